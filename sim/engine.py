"""One replication on one clock: orders come period by period, vehicles run, and at the end the network drains."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import simpy

from models.case import Case
from models.collector import collector_paused
from models.daily import RouterFactory
from models.plan import Plan
from sim.accounting.ledger import Accounts, Ledger
from sim.causes import Causes
from sim.chance import Chance
from sim.demand.incidents import draw_incidents
from sim.demand.orders import Demand, Orders
from sim.entities.clock import Process, until
from sim.entities.roads import Roads
from sim.entities.transport import Transport
from sim.entities.yard import Span, Yard
from sim.network.lines import Network
from sim.network.routes import Routes, build_routes
from sim.policies.daily import DailyRouting, routes_daily
from sim.policies.departure import dispatchers_of
from sim.policies.full_hubs import FullHubs
from sim.policies.recovery import Outages
from sim.policies.routing import PlannedRouting
from sim.policies.schedule import RoutingPolicy
from sim.policies.timetables import start_timetables

DRAIN_PERIODS = 7
"""Freight is undelivered if it still waits this many periods after the last deadline."""
LONGEST_WAIT_PERIODS = 365
"""A later deadline stands for "never", and does not prolong a run."""
FEWEST_TO_SETTLE = 4096
"""The books are brought up to date once so many shipments have been released, and at most once a period."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """Everything that the replications of one simulation have in common."""

    demand: Demand
    network: Network
    routes: Routes
    routing: RoutingPolicy
    """The policy that turns each period's orders into shipments with a way to go."""
    seed: int
    days: int
    warmup: int

    @classmethod
    @collector_paused()
    def of(
        cls,
        case: Case[Any],
        plan: Plan,
        causes: Causes,
        seed: int,
        days: int,
        warmup: int,
        router: RouterFactory | None = None,
    ) -> Self:
        """`router` makes the router of the plan's model, if it has one. It is called only where routes are daily."""
        network = Network(case, plan, causes)
        demand = Demand(case, causes, network.release)
        routes = build_routes(case, plan, network, demand)
        if router and routes_daily(case, plan, causes):
            daily = DailyRouting(case, plan, network, routes, router(case, plan))
            return cls(demand, network, daily.routes, daily, seed, days, warmup)
        return cls(demand, network, routes, PlannedRouting(network, routes), seed, days, warmup)

    @property
    def span(self) -> Span:
        period, periods = self.network.period, self.warmup + self.days
        deadlines = np.minimum(self.routes.within_hours, self.routes.by)
        if history := self.demand.history:
            deadlines = np.append(deadlines, history.beyond(self.days, period))
        longest = min(deadlines[np.isfinite(deadlines)].max(initial=0.0), LONGEST_WAIT_PERIODS * period)
        return Span(self.warmup, periods, (periods + DRAIN_PERIODS) * period + longest)

    @cached_property
    def without_chance(self) -> Accounts:
        """With every cause off, all replications are alike, so one serves for them all."""
        return Replication(self, 0, itemise=True).run()


def replicate(experiment: Experiment, replication: int, itemise: bool | None = None) -> Accounts:
    """Return a replication's accounts. They list each late shipment if asked to, and by default for the first."""
    if not experiment.network.causes.names:
        return experiment.without_chance
    return Replication(experiment, replication, replication == 0 if itemise is None else itemise).run()


class Replication:
    def __init__(
        self,
        experiment: Experiment,
        replication: int,
        itemise: bool,
        ledger: type[Ledger] = Ledger,
        transport: type[Transport] = Transport,
    ) -> None:
        network, span = experiment.network, experiment.span
        self.experiment, self.span, self.period = experiment, span, network.period
        self.chance = chance = Chance(experiment.seed, replication)
        self.env = env = simpy.Environment(min(0.0, network.release[0], network.planned_release))
        self.incidents = draw_incidents(network.disruptions, network.period, chance, span.warmup, span.horizon)
        self.schedule = schedule = experiment.routing.schedule(self._orders, chance, span, self.incidents)
        network, limits = schedule.network, schedule.routes.limits
        roads = Roads(network.settings, chance, self.incidents, network.links)
        self.yard = yard = Yard(env, network, schedule.layout, roads, span, len(self.incidents))
        self.ledger = ledger(network, limits, span.warmup, experiment.days, self.incidents, itemise)
        self.transport = transport(network, limits, yard, self.ledger, roads, chance, schedule.appointments)
        if transport.watched or roads.stormy or network.has_depots:
            yard.lanes["compiled"] = False

        outages = Outages(network, schedule.routes, self.incidents, span.horizon)
        env.process(outages.watch(env, yard, over=lambda: self.transport.over))
        env.process(self._periods())
        if network.hired_crew:
            env.process(self._staff())
        start_timetables(self.transport, outages, self._running)
        for line in network.lines:
            if not yard.is_compiled(line):
                yard.reviews |= {each.queue: each.review for each in dispatchers_of(line, self.transport)}
        FullHubs(self.transport)

    def run(self) -> Accounts:
        self.env.run()
        self.yard.abandon()
        self._settle()
        return self.schedule.reported(self.ledger.close(self.yard.tally, self.yard.hubs, self.yard.cleared))

    def _periods(self) -> Process:
        env, hubs, unsettled = self.env, self.transport.hubs.values(), 0
        put_off = self.schedule.put_off
        for day in range(self.span.periods):
            if unsettled >= FEWEST_TO_SETTLE:
                unsettled = 0
                self._settle()
            unsettled += self._release(day) + 1
            yield env.timeout(self.period)
            self.ledger.backlog(day, self.yard.backlog() + sum(hub.at_docks for hub in hubs) + put_off.get(day, 0.0))
        while self.yard.busy() and env.now < self.span.horizon:
            yield env.timeout(self.period / 8)
        self.transport.over = True
        for hub in hubs:
            hub.send_away()

    def _staff(self) -> Process:
        """Give each hub the couriers of each period, hired ones included."""
        network = self.schedule.network
        for day in range(max(network.hired_crew)[0] + 2):
            yield until(self.env, day * self.period + network.planned_release)
            for hub in self.transport.hubs.values():
                if hub.crew:
                    hub.crew.resize(network.crew(day, hub.node))

    def _running(self, start: float) -> bool:
        return not self.transport.over or start < self.span.periods * self.period

    def _release(self, day: int) -> int:
        """Hand a period's orders to the yard, and return how many shipments they make."""
        count = 0
        for release in self.schedule.releases(day):
            self.yard.receive(release)
            self.ledger.release(day, release.origin, release.quantity)
            count += len(release.quantity)
        return count

    def _orders(self, day: int) -> Iterator[Orders]:
        demand, first = self.experiment.demand, day * self.period + self.experiment.network.release[0]
        yield demand.orders(self.chance, day, self.span.warmup)
        for incident in self.incidents:
            if incident.disruption.kind == "surge" and incident.start <= first + self.period and first < incident.end:
                yield demand.surge(self.chance, day, incident)

    def _settle(self) -> None:
        for finished in self.yard.collect():
            self.ledger.shipments(finished)
        self.ledger.settle()
