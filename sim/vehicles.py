"""Trips as SimPy processes; docks, crews and fleets as the resources that they queue for."""

import math
from collections.abc import Generator, Iterator
from typing import Any

import simpy

from models.plan import Passing
from sim import kernels
from sim.chance import Chance, Source, lognormal
from sim.ledger import Ledger
from sim.network import Line, Network
from sim.records import NONE, Reason
from sim.yard import Yard

Process = Generator[simpy.Event, Any, None]


class Vehicles:
    def __init__(self, env: simpy.Environment, network: Network, yard: Yard, ledger: Ledger, chance: Chance) -> None:
        self.env, self.network, self.yard, self.ledger = env, network, yard, ledger
        self._roads = Roads(network, yard, chance)
        spread = network.settings.uncertainty.dock_cv
        self._dock_noise = {node: chance.dock_noise(spread, node) for node in network.hubs}
        self._transfer_hours = {node: network.transfer_hours(node) for node in network.hubs}
        self._docks: dict[tuple[int, str], simpy.Resource] = {}
        self._crews: dict[int, simpy.PriorityResource] = {}
        self._fleets: dict[int, simpy.PriorityResource] = {}
        if network.causes.operations:
            for node, hub in network.hubs.items():
                self._docks |= {(node, mode): simpy.Resource(env, count) for mode, count in hub.docks.items()}
                if hub.crew:
                    self._crews[node] = simpy.PriorityResource(env, hub.crew)
            for line in network.lines:
                if line.service.fleet:
                    self._fleets[line.number] = simpy.PriorityResource(env, line.service.fleet)

    def send(self, line: Line, day: int | None = None, count: int = 1, stop: int = 0) -> None:
        """Load a vehicle and start its trip.

        `count` vehicles that the plan pays for anyway go on the account of `day`. Any other trip goes on the
        account of the day that released its most urgent freight.
        """
        queue = line.queues[stop]
        urgency = self.yard.leave_by(queue)
        load, quantity, transferred, first_day = self.yard.board(queue, self.env.now, line.room, NONE)
        if transferred:
            self.ledger.stock(line.stops[stop], -transferred, self.env.now)
        share = float(count)
        if day is None and line.room == math.inf and line.vehicle.capacity:
            share = quantity / line.vehicle.capacity  # divisible freight pays for its part of a full vehicle
        self.env.process(self._trip(line, stop, load, quantity, first_day if day is None else day, share, urgency))

    def _trip(
        self, line: Line, first: int, load: int, aboard: float, day: int, share: float, urgency: float
    ) -> Process:
        env, yard = self.env, self.yard
        fleet = self._fleets.get(line.number)
        crew = self._crews.get(line.stops[0]) if line.service.crewed else None
        claims = []
        for resource, reason in ((fleet, Reason.FLEET), (crew, Reason.CREW)):
            if resource:
                claims.append(claim := resource.request(priority=urgency))  # type: ignore[arg-type]
                yield from self._wait(claim, load, reason, line.stops[0])

        started, peak = env.now, aboard
        for stop in range(first + 1, len(line.stops)):
            hours = line.hours[stop - 1]
            if line.in_traffic:
                hours, expected = self._roads.hours(line.stops[stop - 1], line.stops[stop], env.now, hours)
                yard.delay(load, hours - expected, Reason.TRAFFIC, line.stops[stop - 1])
            yield env.timeout(hours)

            node = line.stops[stop]
            if load != NONE:
                if node in self.network.hubs and self.network.causes.operations:
                    yield from self._unload(line, node, load)
                ready = env.now + self._transfer_hours.get(node, 0.0)
                load, quantity, staying = yard.alight(load, stop, env.now, ready)
                aboard -= quantity
                if staying:
                    self.ledger.stock(node, staying, env.now)
            if stop < len(line.queues) and not self._boards_on_demand(line):
                load, quantity, transferred, its_day = yard.board(line.queues[stop], env.now, line.room - aboard, load)
                self.ledger.stock(node, -transferred, env.now)
                aboard += quantity
                peak, day = max(peak, aboard), its_day if day == NONE else day

        for claim in claims:
            claim.resource.release(claim)
        if day != NONE:
            self.ledger.trip(day, line.number, share, env.now - started, peak)

    @staticmethod
    def _boards_on_demand(line: Line) -> bool:
        """Without its timetable, each stop of a line sends its own vehicles."""
        return line.leaves.kind != "timetable"

    def _unload(self, line: Line, node: int, load: int) -> Process:
        """Wait for the hub to open and for a dock, and hold that while unloading."""
        env, hub = self.env, self.network.hubs[node]
        if hub.open:
            opens, closes = hub.open
            since = (env.now - opens + kernels.SLACK) % self.network.period
            if since > closes - opens:
                yield from self._wait(env.timeout(self.network.period - since), load, Reason.CLOSED, node)
        if not (hours := self.network.dock_hours(line, node)):
            return
        unloading = hours * next(self._dock_noise[node])
        docks = None if isinstance(line.service.leaves, Passing) else self._docks.get((node, line.vehicle.mode))
        if docks is None:
            yield env.timeout(unloading)
            return
        with docks.request() as claim:
            yield from self._wait(claim, load, Reason.DOCK, node)
            yield env.timeout(unloading)

    def _wait(self, event: simpy.Event, load: int, reason: Reason, node: int) -> Process:
        since = self.env.now
        yield event
        self.yard.delay(load, self.env.now - since, reason, node)
        self.ledger.wait(node, reason, since, self.env.now - since)


class Roads:
    """Travel times: the hour's speed, the day's weather, and the luck of the trip."""

    def __init__(self, network: Network, yard: Yard, chance: Chance) -> None:
        self._speeds, self._chance = yard.speeds, chance
        self._spread = network.settings.uncertainty
        self._weather: dict[int, float] = {}
        self._luck: dict[tuple[int, int], Iterator[float]] = {}

    def hours(self, start: int, end: int, now: float, free_hours: float) -> tuple[float, float]:
        """How long a trip takes, and how long it does on average at this time of day."""
        day = max(0, int(now // 24))
        if day not in self._weather:
            rng = self._chance.stream(Source.WEATHER, day)
            self._weather[day] = lognormal(rng, self._spread.traffic_cv, 1).item()
        if (start, end) not in self._luck:
            self._luck[start, end] = self._chance.trip_noise(self._spread.travel_cv, start, end)
        noise = self._weather[day] * next(self._luck[start, end])
        actual = kernels.drive(self._speeds, now, free_hours * noise) - now
        return max(actual, 0.0), kernels.drive(self._speeds, now, free_hours) - now
