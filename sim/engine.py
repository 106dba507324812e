"""One replication: release freight period by period, run the vehicles, and drain."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import simpy

from models.case import Case
from models.plan import OnDemand, Passing, Plan, Timetable, WhenComplete, WhenFull
from sim.causes import Causes
from sim.chance import Chance
from sim.demand import Release, release, replay, surge
from sim.dispatchers import Completer, Consolidator, Dispatcher, Hailer, Hirer, willing_drivers
from sim.history import History
from sim.incidents import draw_incidents
from sim.ledger import Accounts, Ledger
from sim.network import Line, Network
from sim.outages import Outages
from sim.resources import Process
from sim.roads import Roads
from sim.routes import Routes, build_routes
from sim.timetables import keep_timetable
from sim.vehicles import Vehicles
from sim.yard import Yard

LONGEST_WAIT_PERIODS = 365
"""A later deadline stands for "never", and does not prolong a run."""
DRAIN_PERIODS = 7
"""Freight is undelivered if it still waits this many periods after the last deadline."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """Everything that the replications of one simulation have in common."""

    network: Network
    routes: Routes
    seed: int
    days: int
    warmup: int
    history: History | None
    """The orders that take the place of random demand."""

    @classmethod
    def of(cls, case: Case[Any], plan: Plan, causes: Causes, seed: int, days: int, warmup: int) -> Self:
        network = Network(case, plan, causes)
        history = History.of(case) if causes.demand and case.settings.uncertainty.replay else None
        return cls(network, build_routes(case, plan, network, history), seed, days, warmup, history)


def replicate(experiment: Experiment, replication: int) -> Accounts:
    return Replication(experiment, replication).run()


class Replication:
    def __init__(
        self,
        experiment: Experiment,
        replication: int,
        ledger: type[Ledger] = Ledger,
        vehicles: type[Vehicles] = Vehicles,
    ) -> None:
        self.network, self.routes = network, routes = experiment.network, experiment.routes
        self.history, self.warmup = experiment.history, experiment.warmup
        self.periods = experiment.warmup + experiment.days
        deadlines = np.minimum(routes.within_hours, routes.by)
        longest = min(deadlines[np.isfinite(deadlines)].max(initial=0.0), LONGEST_WAIT_PERIODS * network.period)
        self.horizon = (self.periods + DRAIN_PERIODS) * network.period + longest
        self.drained = False
        self.chance = Chance(experiment.seed, replication)
        self.env = simpy.Environment(min(0.0, network.release[0], network.planned_release))
        self.incidents = draw_incidents(network, self.chance, experiment.warmup, self.horizon)
        self.yard = Yard(network, routes, self.periods, len(self.incidents))
        self.ledger = ledger(network, experiment.warmup, experiment.days, self.incidents, itemise=replication == 0)
        self.outages = Outages(network, routes, self.incidents, self.horizon)
        self.env.process(self.outages.watch(self.env, self.yard, over=lambda: self.drained))
        self.env.process(self._periods())
        roads = Roads(network.settings, self.chance, self.incidents)
        self.vehicles = vehicles(self.env, network, self.yard, self.ledger, roads, self.chance)
        self.dispatchers = self._appoint_dispatchers(self.vehicles)

    def run(self) -> Accounts:
        """Between SimPy's events the yard catches up on freight, and adds an event wherever a dispatcher is due."""
        env, yard = self.env, self.yard
        while (next_event := env.peek()) < math.inf or yard.next_ready < math.inf:
            if yard.next_ready <= next_event:
                time, woken = yard.admit(float(next_event))
                if not woken:
                    continue
                env.timeout(max(time - env.now, 0.0), woken).callbacks.append(self._wake)
            env.step()
        yard.abandon()
        self._settle(math.inf)
        return self.ledger.close(yard.tally, yard.cleared)

    def _settle(self, now: float) -> None:
        for finished in self.yard.collect():
            self.ledger.shipments(finished)
        self.ledger.settle(now)

    def _wake(self, call: simpy.Event) -> None:
        for queue in call.value or ():
            self.dispatchers[queue].review()

    def _periods(self) -> Process:
        env, network = self.env, self.network
        for day in range(self.periods):
            self._settle(env.now)
            self._release(day)
            yield env.timeout(network.period)
        while self.yard.busy() and env.now < self.horizon:
            yield env.timeout(network.period / 8)
        self.drained = True

    def _release(self, day: int) -> None:
        for freight in self._freight(day):
            self.yard.receive(freight, day, day * self.network.period)
            self.ledger.release(day, self.routes.origin[self.routes.chain_pair][freight.chain], freight.quantity)

    def _freight(self, day: int) -> Iterator[Release]:
        network, start = self.network, day * self.network.period
        if self.history:
            yield replay(network, self.routes, self.chance, self.history, day - self.warmup)
        else:
            yield release(network, self.routes, self.chance, day)
        first, last = start + network.release[0], start + network.release[0] + network.period
        for incident in self.incidents:
            if incident.disruption.kind == "surge" and incident.start <= last and first < incident.end:
                yield surge(network, self.routes, self.chance, day, incident)

    def _running(self, start: float) -> bool:
        return not self.drained or start < self.periods * self.network.period

    def _appoint_dispatchers(self, vehicles: Vehicles) -> dict[int, Dispatcher]:
        """By queue. A timetable by itself needs none."""
        dispatchers: dict[int, Dispatcher] = {}
        timetables: dict[tuple[Any, ...], list[tuple[Line, Timetable]]] = defaultdict(list)
        for line in self.network.lines:
            queue = line.queues[0]
            if isinstance(timetable := line.service.leaves, Timetable) and (line.bought or line.leaves == timetable):
                # Public lines with the same times share one process, and so one event for all their departures.
                together = (line.number,) if line.bought else (timetable.at, timetable.headway_minutes)
                timetables[together].append((line, timetable))
            match line.leaves:
                case Timetable(spot_from=least_load) if least_load is not None and self.network.causes.operations:
                    dispatchers[queue] = Hirer(line, vehicles, least_load)
                case WhenComplete():
                    dispatchers[queue] = Completer(line, vehicles)
                case WhenFull():
                    dispatchers[queue] = Consolidator(line, vehicles, self.routes.break_even.get(queue, 0.0))
                case Passing():
                    drivers = willing_drivers(self.network, line, line.leaves, self.chance, self.horizon)
                    dispatchers[queue] = Hailer(line, vehicles, drivers)
                case OnDemand():
                    dispatchers |= dict.fromkeys(line.queues, Dispatcher(line, vehicles))
        for lines in timetables.values():
            self.env.process(keep_timetable(lines, vehicles, self.outages, self._running))
        return dispatchers
