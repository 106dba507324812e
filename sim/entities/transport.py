"""A vehicle's day, as a SimPy process: it is claimed, comes, loads, drives, calls at its stops, and goes home."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Any

import simpy

from sim.accounting.ledger import Ledger
from sim.accounting.stops import Sheet, Stop
from sim.chance import Chance
from sim.entities.backhauls import Backhauls
from sim.entities.clock import Process, start, until
from sim.entities.fleets import Fleet, Pool, Vehicle
from sim.entities.hubs import Hub
from sim.entities.market import Offer, SpotMarket
from sim.entities.roads import Roads
from sim.entities.trips import Appointment, Stand, Trip
from sim.entities.yard import Yard
from sim.network.limits import Limits
from sim.network.lines import Line, Network
from sim.records import NONE, SLACK, Reason

Companions = Callable[[], Sequence[tuple[Line, float]]]
"""Gives other lines whose overflow a hired vehicle takes too, each with the quantity that stays for its own."""


class Transport:
    watched = False
    """Whether every trip must pass through this class, as it must for a trace."""

    def __init__(
        self,
        network: Network,
        limits: Limits,
        yard: Yard,
        ledger: Ledger,
        roads: Roads,
        chance: Chance,
        appointments: Mapping[tuple[int, int], Appointment],
    ) -> None:
        self.env, self.network, self.yard, self.ledger, self._roads = yard.env, network, yard, ledger, roads
        self._limits, self._numbers, self._appointments = limits, itertools.count(), appointments
        self._market = SpotMarket(yard.env, network, limits, yard.horizon)
        self._backhauls = Backhauls(network, limits, yard)
        fleets = [Fleet(yard.env, number, its.size, its.home) for number, its in enumerate(limits.fleets)]
        self._fleets = {line: fleets[number] for line, number in limits.fleet_of.items()}
        crews = {node: Pool(yard.env, len(fleets) + n, size) for n, (node, size) in enumerate(limits.crews.items())}
        hubs = network.hubs if network.causes.operations else ()
        self.hubs = {node: Hub(network, yard, chance, node, crews.get(node)) for node in hubs}
        self._doors = {node for node in hubs if network.has_door(node)}
        self._stands: dict[int, Stand] = {}
        self.over = False
        """Whether the run has ended, so that nobody waits for room any more."""

    def stand(self, line: Line, stop: int = 0) -> Stand:
        if (queue := line.queues[stop]) not in self._stands:
            self._stands[queue] = Stand(line, stop, queue)
        return self._stands[queue]

    def pools(self, line: Line) -> tuple[Pool, ...]:
        """Return what a trip holds from start to end: its fleet and its crew, where it has them."""
        hub = self.hubs.get(line.stops[0]) if line.service.crewed else None
        return tuple(pool for pool in (self._fleets.get(line.number), hub and hub.crew) if pool)

    def send(self, stand: Stand) -> None:
        """Call a vehicle for the freight that waits at a stand."""
        start(self.env, self._called(stand))

    def run_bought(self, line: Line, day: int) -> None:
        """Call the vehicles that the plan has bought for this time, which leave with or without freight."""
        operations, rule = self.network.causes.operations, line.planned
        together = [rule.limit if operations else math.inf]
        for bought in [1] * rule.bought if operations else [rule.bought]:
            start(self.env, self._bought(self.stand(line), bought, day, together))

    def hire(self, stand: Stand, companions: Companions) -> None:
        """Call a spot vehicle. It stops only where it delivers."""
        start(self.env, self._hired(stand, companions))

    # The three ways in which a trip begins.

    def _called(self, stand: Stand) -> Process:
        line, called = stand.line, self.env.now
        if self._limits.by_trip[line.number] and not (yield from self._from_the_market(stand)):
            return
        trip, claims = yield from self._claim(stand, self.pools(line))
        self._board(trip, line.room)
        trip.vehicles = line.vehicles_for(trip.aboard)
        if line.rule.dates and trip.day != NONE:
            trip.day = line.rule.dates[1]
        if line.rule.hired:
            trip.spot = trip.vehicle.hired = True
        yield from self._work(trip, claims, called)

    def _bought(self, stand: Stand, bought: int, day: int, together: list[float]) -> Process:
        line, called = stand.line, self.env.now
        trip, claims = yield from self._claim(stand, self.pools(line), day)
        self._board(trip, min(line.room, together[0]))
        trip.vehicles = line.vehicles_for(trip.aboard, bought)
        together[0] -= trip.aboard
        yield from self._work(trip, claims, called)

    def _hired(self, stand: Stand, companions: Companions) -> Process:
        if not (yield from self._from_the_market(stand)):
            return
        others, line = companions(), stand.line
        trip = Trip(self._new_vehicle(line, 0), line, 0, self.env.now, spot=True)
        trip.vehicle.hired = True
        self._board(trip, line.room)
        for other, keep in others if trip.aboard else ():
            with self.yard.set_aside(other.queues[0], keep):
                load, quantity, _ = self.yard.board(other.queues[0], trip.now, line.room - trip.aboard, NONE)
            trip.onward += ((other, load),)
            trip.peak = trip.aboard = trip.aboard + quantity
        yield from self._work(trip, (), trip.now)

    def _from_the_market(self, stand: Stand) -> Generator[simpy.Event, Any, bool]:
        """Return whether a vehicle came. If none is to be had, the dispatcher thinks again in the next period."""
        if not self._limits.is_rationed(stand.line):
            return True
        offer = self._market.claim(stand.line)
        if isinstance(offer, Reason):
            yield from self._go_without(stand, self._market.reopening(self.yard.leave_by(stand.queue)), offer)
            return False
        if offer is Offer.HIRED and self._limits.lead_hours:
            stand.coming += 1
            yield self.env.timeout(self._limits.lead_hours)
            stand.coming -= 1
            self._came_late(stand, Reason.LEAD, since=self.env.now - self._limits.lead_hours)
        return True

    def _claim(
        self, stand: Stand, pools: tuple[Pool, ...], day: int = NONE
    ) -> Generator[simpy.Event, Any, tuple[Trip, list[Any]]]:
        """Wait for a vehicle and a courier, and for the vehicle to come from wherever it is."""
        env, line, claims = self.env, stand.line, []
        here = line.stops[stand.stop]
        stand.coming += 1
        for pool in pools:
            since = env.now
            claims.append(claim := pool.request(priority=self.yard.leave_by(stand.queue)))  # type: ignore[arg-type]
            if not claim.triggered:
                yield from self._go_without(stand, claim, pool.reason)
            self.ledger.claim(pool.number, since, env.now - since)
        fleet = self._fleets.get(line.number)
        if fleet is None:
            vehicle = self._new_vehicle(line, stand.stop)
        else:
            vehicle = fleet.take(self.network.distance[:, here], next(self._numbers))
        if vehicle.place != here and self._returns(line):
            since = env.now
            yield from self._drive_empty(vehicle, line, here, self.yard.day_of(stand.queue), pools)
            self._came_late(stand, Reason.FLEET, since)
        vehicle.place = here
        stand.coming -= 1
        return Trip(vehicle, line, stand.stop, env.now, pools, day=day), claims

    def _go_without(self, stand: Stand, event: simpy.Event, reason: Reason) -> Process:
        since = self.env.now
        stand.refused += 1
        self.yard.was_short(stand.queue, reason, math.inf, since)
        yield event
        stand.refused -= 1
        self.yard.was_short(stand.queue, reason, math.inf if stand.refused else self.env.now, since)

    def _came_late(self, stand: Stand, reason: Reason, since: float) -> None:
        """Note that a vehicle is here at last. That ends no shortage while another call goes without."""
        if not stand.refused:
            self.yard.was_short(stand.queue, reason, self.env.now, since)

    def _new_vehicle(self, line: Line, stop: int) -> Vehicle:
        standing = self._backhauls.take(line) if self._returns(line) else None
        return standing or Vehicle(next(self._numbers), line.stops[stop], line.stops[stop])

    def _returns(self, line: Line) -> bool:
        return self._limits.empty_returns and line.is_driven

    # The trip itself.

    def _work(self, trip: Trip, claims: Sequence[Any], called: float) -> Process:
        """Make the trip, unless its freight has gone another way meanwhile, and then free the vehicle."""
        line, fleet = trip.line, None if trip.spot else self._fleets.get(trip.line.number)
        paired = self._returns(line) and not fleet and self._backhauls.expects_load_back(line)
        if trip.day != NONE or (line.boardings > 1 and not trip.spot):  # A timetable's later stops may have freight.
            yield from self._travel(trip, called)
        if claims or self._returns(line):
            yield until(self.env, trip.now)
        if fleet:
            yield from self._rejoin(trip, fleet, claims)
            return
        for claim in claims:
            claim.resource.release(claim)
        cancelled = trip.day == NONE and trip.vehicle.home == line.stops[0]
        if self._returns(line) and trip.vehicle.place != trip.vehicle.home and not cancelled:
            yield from self._go_home(trip, paired)

    def _travel(self, trip: Trip, called: float) -> Process:
        line, started = trip.line, trip.now
        # With its timetable off, a tour starts where the freight is. The plan pays for all of it even so.
        trip.distance, skipped_hours = sum(line.distances[: trip.stop]), sum(line.hours[: trip.stop])
        day = line.rule.dates[0] if line.rule.dates else trip.day
        listed = self.ledger.wants_stops(day, line) or self.ledger.wants_stops(trip.day, line)
        sheet = [Stop(trip.vehicle.place, started, started, started)] if listed else []
        for stop in self._spot_calls(trip) if trip.spot else range(trip.stop + 1, len(line.stops)):
            self._drive(trip, stop)
            arrived, call = trip.now, self._call(trip) if sheet else None
            loads_here, node = stop < line.boardings and not trip.spot, trip.vehicle.place
            if trip.load != NONE:
                staying = (yield from self._dock(trip)) if node in self._doors else self._serve(trip, started)
                if staying and line.is_driven and not loads_here and self.network.storage[node] < math.inf:
                    yield from self._wait_for_room(trip, self.hubs[node])
            if sheet:
                sheet.append(Stop(node, arrived, trip.served if call else arrived, trip.now, *call or ()))
            if loads_here:
                yield until(self.env, trip.now)
                self._board(trip, line.room - trip.aboard)
        if sheet:
            self.ledger.sheets.append(Sheet(day, line, trip.spot, sheet))
        if line.service.crewed and line.stops[0] in self.hubs:
            self._note_overtime(trip, line.stops[0], called, crew=True)
        for pool in trip.pools:
            self.ledger.busy(trip.day, pool.number, trip.now - started)
        if line.service.counted_distance is not None:
            trip.distance, trip.empty = line.length, 0.0
        self._book(trip, line, trip.now - started - trip.unloading + skipped_hours)

    def _call(self, trip: Trip) -> tuple[float, float] | None:
        """Return the quantity aboard for the stop that a trip has reached, and when it is due unless that is a hub."""
        for call in self.yard.calls(trip.line, trip.load):
            if call.stop == trip.stop:
                return call.quantity, math.nan if trip.vehicle.place in self.network.hubs else call.by
        return None

    def _book(self, trip: Trip, line: Line, hours: float) -> None:
        self.ledger.trip(trip.day, line.number, trip.spot, trip.vehicles, trip.distance, hours, trip.peak, trip.empty)

    def _spot_calls(self, trip: Trip) -> Iterator[int]:
        """Yield positions among the stops of `trip.line`, which changes as the vehicle turns to its next load."""
        yield from (call.stop for call in self.yard.calls(trip.line, trip.load))
        while trip.onward:
            (trip.line, trip.load), trip.onward = trip.onward[0], trip.onward[1:]
            yield from (call.stop for call in self.yard.calls(trip.line, trip.load))
        if trip.stop < len(trip.line.stops) - 1:
            yield len(trip.line.stops) - 1

    def _delay(self, trip: Trip, hours: float, reason: Reason, node: int, incident: int = NONE) -> None:
        """Note against all that is aboard why it lost time, if it did."""
        if hours > 0:
            for load in (trip.load, *(load for _, load in trip.onward)):
                self.yard.delay(load, hours, reason, node, incident)

    def _board(self, trip: Trip, room: float) -> None:
        trip.load, quantity, day = self.yard.board(trip.line.queues[trip.stop], trip.now, room, trip.load)
        trip.aboard += quantity
        trip.peak = max(trip.peak, trip.aboard)
        if trip.day == NONE:
            trip.day = day

    def _drive(self, trip: Trip, stop: int) -> None:
        line = trip.line
        if trip.vehicle.place == line.stops[stop - 1]:
            self._move(trip, line.stops[stop], line.distances[stop - 1], line.hours[stop - 1])
        else:
            self._move(trip, line.stops[stop], *self.network.short_cut(line, trip.vehicle.place, line.stops[stop]))
        trip.stop = stop

    def _move(self, trip: Trip, end: int, distance: float, hours: float) -> None:
        """Drive to a place through the traffic, with whatever rests fall due."""
        vehicle, line, start = trip.vehicle, trip.line, trip.vehicle.place
        hours, in_traffic, in_storm, storm = self._roads.drive(line, start, end, trip.now, hours)
        self._delay(trip, in_traffic, Reason.TRAFFIC, start)
        self._delay(trip, in_storm, Reason.STORM, start, storm)
        if self.network.driving_hours < math.inf and line.vehicle.road and line.is_driven:
            rest = self.network.settings.operations.rest_hours or 0.0
            driven = hours + (0.0 if trip.now - vehicle.stopped_at >= rest - SLACK else vehicle.driven)
            rests = self.network.rests(driven)
            vehicle.driven, hours = driven - rests * self.network.driving_hours, hours + rests * rest
            self._delay(trip, rests * rest, Reason.REST, start)
        trip.now, trip.distance = trip.now + hours, trip.distance + distance
        trip.empty += distance if trip.aboard <= SLACK else 0.0
        vehicle.place, vehicle.stopped_at = end, trip.now

    def _serve(self, trip: Trip, started: float) -> float:
        """Hand over the freight for this stop, and return the part that goes on. A stop with none takes no time."""
        line, hop, now = trip.line, trip.stop - 1, trip.now
        service, node = line.service, trip.vehicle.place
        earliest, minutes = self._terms(line, hop, node, started)
        trip.served = now = max(now, earliest)
        pace = service.unload_minutes / 60 if node in self.hubs else 0.0
        trip.load, quantity, staying = self.yard.alight(trip.load, trip.stop, now, pace)
        if not quantity:
            return 0.0
        trip.aboard -= quantity
        if planned := minutes / 60:
            parking = self._roads.parking(node, planned) if line.in_traffic else planned
            self._delay(trip, parking - planned, Reason.PARKING, node)
            now += parking
        # The models have a hub take in all of a vehicle's freight at once.
        unloading = quantity * (pace if node in self.network.hubs else service.unload_minutes / 60)
        trip.now, trip.unloading = now + unloading, trip.unloading + unloading
        return staying

    def _terms(self, line: Line, hop: int, node: int, started: float) -> tuple[float, float]:
        """Return the time before which a stop takes no freight, and the minutes that parking and serving it take."""
        service, earliest = line.service, -math.inf
        minutes = service.stop_minutes[hop] if service.stop_minutes else 0.0
        if service.earliest and (opens := service.earliest[hop]) is not None:
            earliest = opens if line.rule.arranged else self.network.period_start(started) + opens
        if self._appointments and line.is_driven:
            period = round(self.network.period_start(started) / self.network.period)
            if own := self._appointments.get((period, node)):
                earliest = earliest if math.isnan(own.earliest) else own.earliest
                minutes = minutes if math.isnan(own.service_minutes) else own.service_minutes
        return earliest, minutes

    def _dock(self, trip: Trip) -> Generator[simpy.Event, Any, float]:
        """Wait for the hub to open and for a dock, and hold that while unloading."""
        line, node, arrived = trip.line, trip.vehicle.place, trip.now
        hub = self.hubs[node]
        if hub.facility.open and (opens := self.network.working_hours(node, arrived)[0]) > arrived:
            if not hub.facility.overtime:  # there, to come early is no mishap
                self._delay(trip, opens - arrived, Reason.CLOSED, node)
            trip.now = opens
        if docks := hub.docks.get(line.vehicle.mode):
            yield until(self.env, trip.now)
            since, hub.at_docks = self.env.now, hub.at_docks + trip.aboard
            yield (claim := docks.request())
            trip.now, hub.at_docks = self.env.now, hub.at_docks - trip.aboard
            self._delay(trip, trip.now - since, Reason.DOCK, node)
            self.ledger.dock(node, since, trip.now - since)
        if hub.facility.dock_minutes:
            usual, luck = self.network.dock_hours(line, node), next(hub.dock_noise)
            self._delay(trip, usual * (luck - 1), Reason.DOCK, node)
            trip.now += usual * luck
        staying = self._serve(trip, arrived)
        self._note_overtime(trip, node, arrived, crew=False)
        if docks:
            yield until(self.env, trip.now)
            docks.release(claim)
        return staying

    def _wait_for_room(self, trip: Trip, hub: Hub) -> Process:
        """Stand clear of the docks until the hub has taken in the load."""
        yield until(self.env, trip.now + SLACK / 100)  # by when the freight has tried the door
        if self.over or not hub.is_full:
            return
        unloaded = hub.unloaded()
        for pool in trip.pools:
            pool.at_doors[unloaded] = hub.node
        yield unloaded
        for pool in trip.pools:
            del pool.at_doors[unloaded]
        self._delay(trip, self.env.now - trip.now, Reason.STORAGE, hub.node)
        trip.now = self.env.now

    def _note_overtime(self, trip: Trip, node: int, since: float, crew: bool) -> None:
        if self.hubs[node].facility.overtime:
            closes = self.network.working_hours(node, since)[1]
            self.ledger.overtime(trip.day, node, trip.now - closes, crew, closes)

    # The way home.

    def _rejoin(self, trip: Trip, fleet: Fleet, claims: Sequence[Any]) -> Process:
        """Return a vehicle to its fleet. Away from home, it takes a load back if it can, and else drives back empty."""
        vehicle, line, day = trip.vehicle, trip.line, self.yard.today if trip.day == NONE else trip.day
        for claim in claims[1:]:
            claim.resource.release(claim)
        if self._returns(line) and vehicle.place != fleet.home:
            ways = self._limits.ways_back.get((line.vehicle.name, vehicle.place, fleet.home), ())
            loaded = [way for way in ways if self.yard.load(way.queues[0])]
            at_will = (way for way in loaded if not way.rule.scheduled)
            if back := next((way for way in at_will if self._fleets.get(way.number, fleet) is fleet), None):
                trip = Trip(vehicle, back, 0, self.env.now, (fleet,))
                self._board(trip, back.room)
                self.yard.remind(back.queues[0])
                self.ledger.backhaul(trip.day, back.number)
                yield from self._travel(trip, trip.now)
                yield until(self.env, trip.now)
            elif not (
                fleet.queue
                or any(self._fleets.get(way.number) is fleet for way in loaded)
                or fleet.next_wanted_at(self._bought_trips(fleet)) == vehicle.place
            ):
                yield from self._drive_empty(vehicle, line, fleet.home, day, (fleet,))
        fleet.idle.append(vehicle)
        fleet.release(claims[0])

    def _bought_trips(self, fleet: Fleet) -> list[tuple[int, int]]:
        """Return the ends of each trip that the plan has bought of a fleet, over the next cycle and in order."""
        trips = []
        for line in (self.network.lines[number] for number in self._limits.fleets[fleet.number].lines):
            if line.rule.bought:
                times, cycle = self.network.timetable(line.rule)
                waits = ((time + SLACK - self.env.now) % cycle for time in times)
                trips += [(wait, line.stops[0], line.stops[-1]) for wait in waits] * line.rule.bought
        return [(start, end) for _, start, end in sorted(trips)]

    def _go_home(self, trip: Trip, paired: bool) -> Process:
        """Stand for up to a period if a load back is planned or waits, and without one drive back empty."""
        vehicle, line, day = trip.vehicle, trip.line, self.yard.today if trip.day == NONE else trip.day
        if paired or self._backhauls.has_load_back(line):
            taken = self._backhauls.stand(vehicle, line)
            yield taken | self.env.timeout(self.network.period + SLACK)
            if taken.triggered:
                return
            self._backhauls.leave(vehicle, line)
            day = self.ledger.day_after(day)
        yield from self._drive_empty(vehicle, line, vehicle.home, day, ())

    def _drive_empty(self, vehicle: Vehicle, line: Line, end: int, day: int, pools: Sequence[Pool]) -> Process:
        """Drive to a place with no load, at a line's pace and prices."""
        trip = Trip(vehicle, line, 0, started := self.env.now, day=day, spot=vehicle.hired)
        self._move(trip, end, *self.network.short_cut(line, vehicle.place, end))
        self._book_return(trip, trip.now - started)
        for pool in pools:
            self.ledger.busy(day, pool.number, trip.now - started)
        yield until(self.env, trip.now)

    def _book_return(self, trip: Trip, hours: float) -> None:
        self.ledger.empty_return(trip.day, trip.line.number, trip.spot, trip.distance, hours)
