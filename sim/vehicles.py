"""Trips as SimPy processes; docks, crews and fleets as the resources that they queue for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import simpy

from models.plan import Timetable
from sim.chance import Chance
from sim.ledger import Ledger
from sim.network import Line, Network
from sim.records import NONE, Reason
from sim.resources import Pool, Process
from sim.roads import Roads
from sim.spot import companions
from sim.yard import Yard


@dataclass(slots=True)
class Trip:
    """A vehicle under way. It keeps its own clock, and lets the world catch up wherever it meets others."""

    line: Line
    stop: int
    node: int
    now: float
    urgency: float
    load: int = NONE
    aboard: float = 0.0
    peak: float = 0.0
    day: int = NONE
    """Whose account it goes on: that of the day that released its most urgent freight, unless it is bought."""
    vehicles: float = 1.0
    spot: bool = False
    onward: tuple[tuple[Line, int], ...] = ()
    """Loads of other lines, which a spot vehicle delivers next."""
    distance: float = 0.0
    unloading: float = 0.0
    """Hours that its tariff leaves out."""
    number: int = NONE
    """In a trace."""


class Vehicles:
    def __init__(
        self, env: simpy.Environment, network: Network, yard: Yard, ledger: Ledger, roads: Roads, chance: Chance
    ) -> None:
        self.env, self.network, self.yard, self.ledger, self._roads = env, network, yard, ledger, roads
        spread = network.settings.uncertainty
        self._dock_noise = {node: chance.dock_noise(spread.dock_cv, node) for node in network.hubs}
        self._transfer_hours = {node: network.transfer_hours(node) for node in network.hubs}
        self._hubs = hubs = network.hubs if network.causes.operations else {}
        self._doors = {node for node, hub in hubs.items() if hub.open or hub.docks or hub.dock_minutes}
        self._docks = {
            (node, mode): simpy.Resource(env, count) for node, hub in hubs.items() for mode, count in hub.docks.items()
        }
        self._crews = {node: Pool(env, hub.crew) for node, hub in hubs.items() if hub.crew}
        self._fleets: dict[str | int, Pool] = {}
        self._needs = [list(self._needed(line)) for line in network.lines]
        self._meets_others = [
            bool(needs) or line.boardings > 1 or any((n, line.vehicle.mode) in self._docks for n in line.stops[1:])
            for line, needs in zip(network.lines, self._needs, strict=True)
        ]
        self._direct = [self._is_direct(line) for line in network.lines]

    def send(self, line: Line, stop: int = 0) -> None:
        """Start a vehicle for the freight that waits at a stop."""
        if self._direct[line.number]:
            self._run_direct(line)
            return
        trip = self._loaded(line, stop, line.room)
        trip.vehicles = line.vehicles_for(trip.aboard)
        self._start(trip)

    def run_bought(self, line: Line, timetable: Timetable, day: int) -> None:
        """Start the vehicles that the plan has bought for this time, with or without freight."""
        count = timetable.vehicles or 0
        departures = [1] * count if self.network.causes.operations else [count]
        limit = timetable.limit if timetable.limit and self.network.causes.operations else math.inf
        for bought in departures:
            trip = self._loaded(line, 0, min(line.room, limit))
            trip.day, trip.vehicles = day, line.vehicles_for(trip.aboard, bought)
            limit -= trip.aboard
            self._start(trip)

    def hire(self, line: Line) -> None:
        """Start a spot vehicle, with what other lines' overflow it can take too. It calls only where it delivers."""
        others = companions(self.network, self.yard, line, self.env.now)
        trip = self._loaded(line, 0, line.room)
        trip.spot = True
        for other, keep, _ in others:
            with self.yard.set_aside(other.queues[0], keep):
                part = self._loaded(other, 0, line.room - trip.aboard)
            trip.onward += ((other, part.load),)
            trip.peak = trip.aboard = trip.aboard + part.aboard
        self.env.process(self._travel(trip))

    def _is_direct(self, line: Line) -> bool:
        """Whether a trip is one whole vehicle that drives to one place, meets nobody, and is empty at once."""
        service = line.service
        lingers = service.earliest or service.stop_minutes or service.unload_minutes or line.stops[1] in self._doors
        whole = not line.bought and (line.room < math.inf or not line.vehicle.capacity)
        return len(line.stops) == 2 and whole and not (lingers or service.crewed or self._meets_others[line.number])

    def _run_direct(self, line: Line) -> None:
        """What `_travel` would do, in one call on the yard. Nearly all of a city's trips are such."""
        (start, end), now, ledger = line.stops, self.env.now, self.ledger
        drive = self._roads.drive(line, start, end, now, line.hours[0])
        quantity, transferred, day, staying = self.yard.carry(line, now, drive, self._transfer_hours.get(end, 0.0))
        if transferred:
            ledger.stock(start, -transferred, now)
        if staying:
            ledger.stock(end, staying, now + drive[0])
        ledger.trip(day, line.number, False, 1.0, line.length, drive[0], quantity)

    def _needed(self, line: Line) -> Iterator[tuple[Pool, Reason]]:
        """What a trip holds from start to end. The most urgent load gets it first."""
        service = line.service
        if service.fleet and self.network.causes.operations:
            fleet = Pool(self.env, service.fleet)
            yield self._fleets.setdefault(service.pool or line.number, fleet), Reason.FLEET
        if service.crewed and line.stops[0] in self._crews:
            yield self._crews[line.stops[0]], Reason.CREW

    def _loaded(self, line: Line, stop: int, room: float) -> Trip:
        trip = Trip(line, stop, line.stops[stop], self.env.now, self.yard.leave_by(line.queues[stop]))
        self._board(trip, room)
        return trip

    def _start(self, trip: Trip) -> None:
        if self._meets_others[trip.line.number]:
            self.env.process(self._travel(trip))
        else:
            next(self._travel(trip), None)  # it never waits for an event, so it needs none

    def _travel(self, trip: Trip) -> Process:
        line, home, called = trip.line, trip.line.stops[0], trip.now
        claims = []
        for resource, reason in () if trip.spot else self._needs[line.number]:
            claims.append(claim := resource.request(priority=trip.urgency))  # type: ignore[arg-type]
            yield from self._queue(trip, claim, reason, home)

        started = trip.now
        for stop in self._spot_calls(trip) if trip.spot else range(trip.stop + 1, len(line.stops)):
            self._drive(trip, stop)
            if trip.load != NONE and trip.node in self._doors:
                yield from self._call_at_hub(trip)
            elif trip.load != NONE:
                self._serve(trip, started)
            if stop < line.boardings and not trip.spot:
                yield self._until(trip.now)
                self._board(trip, line.room - trip.aboard)

        if claims:
            yield self._until(trip.now)
            for claim in claims:
                claim.resource.release(claim)
        if line.service.crewed and home in self._hubs:
            self._note_overtime(trip, home, called, crew=True)
        distance = trip.distance if line.service.counted_distance is None else line.length
        self._book(trip, line.number, distance, trip.now - started - trip.unloading)

    def _book(self, trip: Trip, line: int, distance: float, hours: float) -> None:
        self.ledger.trip(trip.day, line, trip.spot, trip.vehicles, distance, hours, trip.peak)

    def _spot_calls(self, trip: Trip) -> Iterator[int]:
        """Positions among the stops of `trip.line`, which changes as the vehicle turns to its next load."""
        for trip.line, trip.load in ((trip.line, trip.load), *trip.onward):  # noqa: B020
            yield from (call.stop for call in self.yard.calls(trip.line, trip.load))
        if trip.stop < len(trip.line.stops) - 1:
            yield len(trip.line.stops) - 1

    def _board(self, trip: Trip, room: float) -> None:
        line = trip.line
        trip.load, quantity, transferred, day = self.yard.board(line.queues[trip.stop], trip.now, room, trip.load)
        self.ledger.stock(line.stops[trip.stop], -transferred, trip.now)
        trip.aboard += quantity
        trip.peak = max(trip.peak, trip.aboard)
        if trip.day == NONE:
            trip.day = day

    def _drive(self, trip: Trip, stop: int) -> None:
        line = trip.line
        start, end = trip.node, line.stops[stop]
        if start == line.stops[stop - 1]:
            distance, hours = line.distances[stop - 1], line.hours[stop - 1]
        else:
            distance, hours = self.network.short_cut(line, start, end)
        hours, in_traffic, in_storm, storm = self._roads.drive(line, start, end, trip.now, hours)
        self.yard.delay(trip.load, in_traffic, Reason.TRAFFIC, start)
        self.yard.delay(trip.load, in_storm, Reason.STORM, start, storm)
        trip.stop, trip.node, trip.now, trip.distance = stop, end, trip.now + hours, trip.distance + distance

    def _serve(self, trip: Trip, started: float) -> None:
        """Hand over the freight for this stop. A stop that has none takes no time."""
        line, hop, now = trip.line, trip.stop - 1, trip.now
        service, node = line.service, trip.node
        if service.earliest and (earliest := service.earliest[hop]) is not None:
            now = max(now, self.network.period_start(started) + earliest)
        pace = service.unload_minutes / 60 if node in self._hubs else 0.0
        ready = now + self._transfer_hours.get(node, 0.0)
        trip.load, quantity, staying = self.yard.alight(trip.load, trip.stop, now, ready, pace)
        if not quantity:
            return
        self.ledger.stock(node, staying, now)
        trip.aboard -= quantity
        if service.stop_minutes and (planned := service.stop_minutes[hop] / 60):
            parking = self._roads.parking(node, planned) if line.in_traffic else planned
            self.yard.delay(trip.load, parking - planned, Reason.PARKING, node)
            now += parking
        # The models have a hub take in all of a vehicle's freight at once.
        unloading = quantity * (pace if node in self._transfer_hours else service.unload_minutes / 60)
        trip.now, trip.unloading = now + unloading, trip.unloading + unloading

    def _call_at_hub(self, trip: Trip) -> Process:
        """Wait for the hub to open and for a dock, and hold that while unloading."""
        line, node = trip.line, trip.node
        hub, arrived = self._hubs[node], trip.now
        if hub.open and (opens := self.network.working_hours(node, arrived)[0]) > arrived:
            if not hub.overtime:  # there, to come early is no mishap
                self.yard.delay(trip.load, opens - arrived, Reason.CLOSED, node)
            trip.now = opens
        if docks := self._docks.get((node, line.vehicle.mode)):
            yield self._until(trip.now)
            yield from self._queue(trip, claim := docks.request(), Reason.DOCK, node)
        if hub.dock_minutes:
            trip.now += self.network.dock_hours(line, node) * next(self._dock_noise[node])
        self._serve(trip, arrived)
        self._note_overtime(trip, node, arrived, crew=False)
        if docks:
            yield self._until(trip.now)
            docks.release(claim)

    def _note_overtime(self, trip: Trip, node: int, since: float, crew: bool) -> None:
        if self._hubs[node].overtime:
            self.ledger.overtime(trip.day, node, trip.now - self.network.working_hours(node, since)[1], crew)

    def _queue(self, trip: Trip, claim: simpy.Event, reason: Reason, node: int) -> Process:
        since = self.env.now
        yield claim
        trip.now = self.env.now
        self.yard.delay(trip.load, trip.now - since, reason, node)
        self.ledger.wait(node, reason, since, trip.now - since)

    def _until(self, time: float) -> simpy.Timeout:
        return self.env.timeout(max(time - self.env.now, 0.0))
