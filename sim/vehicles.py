"""Trips as SimPy processes; docks, crews and fleets as the resources that they queue for."""

import math
from collections.abc import Generator, Iterator
from typing import Any

import simpy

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
        hubs = network.hubs if network.causes.operations else {}
        self._doors = {node for node, hub in hubs.items() if hub.open or hub.dock_minutes}
        self._docks = {
            (node, mode): simpy.Resource(env, count) for node, hub in hubs.items() for mode, count in hub.docks.items()
        }
        self._crews = {node: simpy.PriorityResource(env, hub.crew) for node, hub in hubs.items() if hub.crew}
        self._needs = [list(self._needed(line)) for line in network.lines]
        self._meets_others = [
            bool(needs) or line.boardings > 1 or any((n, line.vehicle.mode) in self._docks for n in line.stops[1:])
            for line, needs in zip(network.lines, self._needs, strict=True)
        ]

    def _needed(self, line: Line) -> Iterator[tuple[simpy.PriorityResource, Reason]]:
        """What a trip holds from start to end. The most urgent load gets it first."""
        if line.service.fleet and self.network.causes.operations:
            yield simpy.PriorityResource(self.env, line.service.fleet), Reason.FLEET
        if line.service.crewed and line.stops[0] in self._crews:
            yield self._crews[line.stops[0]], Reason.CREW

    def send(self, line: Line, day: int | None = None, count: int = 1, stop: int = 0) -> None:
        """Load a vehicle and start its trip.

        `count` vehicles that the plan pays for anyway go on the account of `day`. Any other trip goes on the
        account of the day that released its most urgent freight.
        """
        queue, now = line.queues[stop], self.env.now
        urgency = self.yard.leave_by(queue)
        load, quantity, transferred, first_day = self.yard.board(queue, now, line.room, NONE)
        self.ledger.stock(line.stops[stop], -transferred, now)
        share = float(count)
        if day is None and line.room == math.inf and line.vehicle.capacity:
            share = quantity / line.vehicle.capacity  # divisible freight pays for its part of a full vehicle
        trip = self._trip(line, stop, load, quantity, first_day if day is None else day, share, urgency)
        if self._meets_others[line.number]:
            self.env.process(trip)
        else:
            next(trip, None)  # it never waits for an event, so it needs none: most trips, and most of the speed

    def _trip(
        self, line: Line, first: int, load: int, aboard: float, day: int, share: float, urgency: float
    ) -> Process:
        """A vehicle keeps its own clock, `now`, and lets the world catch up wherever it meets others."""
        env, yard = self.env, self.yard
        claims = []
        for resource, reason in self._needs[line.number]:
            claims.append(claim := resource.request(priority=urgency))  # type: ignore[arg-type]
            yield from self._queue(claim, load, reason, line.stops[0])

        now = started = env.now
        peak = aboard
        for stop in range(first + 1, len(line.stops)):
            node, hours = line.stops[stop], line.hours[stop - 1]
            if line.in_traffic:
                hours, expected = self._roads.hours(line.stops[stop - 1], node, now, hours)
                yard.delay(load, hours - expected, Reason.TRAFFIC, line.stops[stop - 1])
            now += hours

            if load != NONE:
                if node in self._doors:
                    now = yield from self._unload(line, node, load, now)
                load, quantity, staying = yard.alight(load, stop, now, now + self._transfer_hours.get(node, 0.0))
                self.ledger.stock(node, staying, now)
                aboard -= quantity
            if stop < line.boardings:
                yield self._until(now)
                load, quantity, transferred, its_day = yard.board(line.queues[stop], now, line.room - aboard, load)
                self.ledger.stock(node, -transferred, now)
                aboard += quantity
                peak, day = max(peak, aboard), its_day if day == NONE else day

        if claims:
            yield self._until(now)
            for claim in claims:
                claim.resource.release(claim)
        self.ledger.trip(day, line.number, share, now - started, peak)

    def _unload(self, line: Line, node: int, load: int, now: float) -> Generator[simpy.Event, Any, float]:
        """Wait for the hub to open and for a dock, and hold that while unloading. Returns when that ends."""
        if hours := self.network.hubs[node].open:
            since = (now - hours[0]) % self.network.period
            if since > hours[1] - hours[0] + kernels.SLACK:
                self.yard.delay(load, self.network.period - since, Reason.CLOSED, node)
                now += self.network.period - since
        if not (unloading := self.network.dock_hours(line, node)):
            return now
        unloading *= next(self._dock_noise[node])
        if not (docks := self._docks.get((node, line.vehicle.mode))):
            return now + unloading
        yield self._until(now)
        with docks.request() as claim:
            yield from self._queue(claim, load, Reason.DOCK, node)
            yield self.env.timeout(unloading)
        return self.env.now

    def _queue(self, claim: simpy.Event, load: int, reason: Reason, node: int) -> Process:
        since = self.env.now
        yield claim
        self.yard.delay(load, self.env.now - since, reason, node)
        self.ledger.wait(node, reason, since, self.env.now - since)

    def _until(self, time: float) -> simpy.Timeout:
        return self.env.timeout(max(time - self.env.now, 0.0))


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
