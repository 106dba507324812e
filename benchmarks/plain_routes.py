"""The standing orders of the plain SimPy model: each pair's legs, the thin lanes, and the way round each lane.

The rules are those of "The dispatcher" in docs/simulation.md, written a second time without `sim`.
"""

import heapq
import math
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from models.case import Case
from models.plan import Passing, Plan, Service, Timetable, Vehicle, WhenFull


@dataclass(eq=False, slots=True)
class Lane:
    number: int
    service: Service
    vehicle: Vehicle
    start: int
    end: int
    distance: float
    hours: float
    """On an empty road."""
    dock_hours: float
    handling_hours: float
    """At its far end."""
    capacity: float
    per_trip: float
    per_parcel: float
    longest_wait: float
    flow: float = 0.0
    """Parcels on a usual day."""
    thin: bool = False
    way_round: "Way" = ()
    break_even: float = 0.0
    """The load below which the way round is cheaper than a trip."""
    fills: "Lane | None" = None
    """For a taxi, the truck that takes its waiting parcels if there is room."""

    @property
    def price(self) -> float:
        """For a parcel on a full vehicle."""
        return self.per_parcel + self.per_trip / self.capacity


Way = tuple[Lane, ...]


@dataclass(eq=False, slots=True)
class Leg:
    """A lane, and the rest of the journey."""

    lane: Lane
    then: "Leg | None"
    price: float
    """From here to the end."""
    sharers: int
    """This leg and the later ones that hold parcels: they share the spare time."""
    backup: "Leg | None" = None
    shunned: bool = False
    """The backup is preferred, if there is time for it."""


class Orders:
    def __init__(self, case: Case[Any], plan: Plan) -> None:
        self._hubs = {case.index[node] for node in plan.hubs}
        self.lanes = {service.id: _lane(case, plan, number) for number, service in enumerate(plan.services)}
        self._from: dict[int, list[Lane]] = defaultdict(list)
        self._legs: dict[tuple[Lane, Leg | None], Leg] = {}
        self._open_ways: dict[tuple[int, int], Way] = {}
        self.journeys: dict[tuple[int, int], tuple[list[Leg | None], list[float], float]] = {}
        """For each pair: the first leg of each chain, the chains' shares, and the hours allowed."""
        for routing in plan.routings:
            pair = case.index[routing.origin], case.index[routing.destination]
            ways = [tuple(self.lanes[name] for name in chain.services) for chain in routing.chains]
            shares = [chain.share for chain in routing.chains]
            self.journeys[pair] = [self._leg(way, None) for way in ways], shares, routing.within_hours or math.inf
            for way, share in zip(ways, shares, strict=True):
                for lane in way:
                    lane.flow += case.demand.item(pair) * share

        if plan.dispatch.reroute:
            release = case.settings.operations.release or plan.release
            window = release[-1] - release[0]
            hold = statistics.median(hours for _, _, hours in self.journeys.values()) / 2 * plan.dispatch.hold
            hold = min(max(hold, 0.1), 24.0)
            self._expect_fallbacks(case.settings.uncertainty.taxi_scale, window, hold)
            self._close_thin_lanes(departures=max(1, math.ceil(window / hold)))
        self._give_taxis_a_truck()
        self._give_trucks_a_way_round()

    def _leg(self, way: Way, then: Leg | None) -> Leg | None:
        for lane in reversed(way):
            if (lane, then) not in self._legs:
                price = lane.price + (then.price if then else 0.0)
                later = then.sharers - isinstance(then.lane.service.leaves, Timetable) if then else 0
                self._legs[lane, then] = Leg(lane, then, price, 1 + later)
            then = self._legs[lane, then]
        return then

    def _expect_fallbacks(self, scale: float, window: float, hold: float) -> None:
        for lane in self.lanes.values():
            if isinstance(taxi := lane.service.leaves, Passing):
                per_hour = taxi.trips * taxi.willing * scale / 24
                seats = per_hour * min(window + hold, 24.0) * lane.capacity
                self.lanes[taxi.fallback].flow += lane.flow - min(lane.flow * (1 - math.exp(-per_hour * hold)), seats)
            else:
                self._from[lane.start].append(lane)

    def _close_thin_lanes(self, departures: int) -> None:
        def thickness(lane: Lane) -> tuple[float, int]:
            return lane.flow / lane.per_trip, lane.number

        trucks = [lane for lane in self.lanes.values() if isinstance(lane.service.leaves, WhenFull) and lane.per_trip]
        pending = sorted((thickness(lane), lane) for lane in trucks)
        while pending:
            was, lane = heapq.heappop(pending)
            if was != thickness(lane):
                heapq.heappush(pending, (thickness(lane), lane))
                continue
            lane.thin = True
            way = self._cheapest(lane.start, lane.end, lambda other: not other.thin)
            lane.thin = bool(way) and lane.flow / departures < _break_even(lane, way)
            for other in way if lane.thin else ():
                other.flow += lane.flow

        rank = {lane: (not lane.thin, thickness(lane)) for lane in trucks}
        for lane in trucks:

            def thicker(other: Lane, least: tuple[Any, ...] = rank[lane]) -> bool:
                return not other.thin and (other not in rank or rank[other] > least)

            if way := self._cheapest(lane.start, lane.end, thicker):
                lane.way_round, lane.break_even = way, _break_even(lane, way)

    def _give_taxis_a_truck(self) -> None:
        for leg in list(self._legs.values()):
            if isinstance(taxi := leg.lane.service.leaves, Passing):
                truck = self.lanes[taxi.fallback]
                leg.backup = self._leg((truck,), leg.then)
                leg.lane.fills = truck.way_round[0] if truck.thin else truck

    def _give_trucks_a_way_round(self) -> None:
        for leg in list(self._legs.values()):
            lane, then = leg.lane, leg.then
            if lane.way_round:
                leg.backup, leg.shunned = self._rejoining(lane.way_round, then), lane.thin
                continue
            # A train to a hub whose lane is closed would be wasted.
            train = not lane.per_trip and not leg.backup
            if train and then and then.lane.thin and (way := self._open_way(lane.start, then.lane.end)):
                leg.backup, leg.shunned = self._leg(way, then.then), True

    def _rejoining(self, way: Way, then: Leg | None) -> Leg | None:
        """The way round a lane, or its first leg and then straight to a later stop, whichever is the cheapest."""
        options = [(way, then)]
        while then:
            end, then = then.lane.end, then.then
            if (onward := self._open_way(way[0].end, end)) or way[0].end == end:
                options.append(((way[0], *onward), then))
        return self._leg(*min(options, key=lambda it: _price(it[0]) + (it[1].price if it[1] else 0.0)))

    def _open_way(self, start: int, end: int) -> Way:
        if (start, end) not in self._open_ways:
            self._open_ways[start, end] = self._cheapest(start, end, lambda lane: not lane.thin)
        return self._open_ways[start, end]

    def _cheapest(self, start: int, end: int, allowed: Callable[[Lane], bool]) -> Way:
        """By trucks and trains, changing at hubs. Empty if there is none."""
        best: dict[int, tuple[float, Way]] = {start: (0.0, ())}
        frontier = [(0.0, 0, start)]
        while frontier:
            price, _, node = heapq.heappop(frontier)
            if node == end:
                return best[node][1]
            for lane in self._from[node] if price == best[node][0] else ():
                if lane.end == end or lane.end in self._hubs:
                    total = price + lane.price
                    if (lane.end not in best or total < best[lane.end][0]) and allowed(lane):
                        best[lane.end] = total, (*best[node][1], lane)
                        heapq.heappush(frontier, (total, len(best[lane.end][1]), lane.end))
        return ()


def _lane(case: Case[Any], plan: Plan, number: int) -> Lane:
    service = plan.services[number]
    vehicle = next(vehicle for vehicle in plan.vehicles if vehicle.name == service.vehicle)
    start, end = (case.index[stop] for stop in service.stops)
    distance = service.distances[0] if service.distances else case.distance.item(start, end)
    hub = next((hub for hub in plan.facilities if hub.node == service.stops[1]), None)
    longest_wait = getattr(service.leaves, "longest_wait_hours", None)
    return Lane(
        number,
        service,
        vehicle,
        start,
        end,
        distance=distance if service.counted_distance is None else service.counted_distance,
        hours=service.hours[0] if service.hours else distance / vehicle.speed,
        dock_hours=hub.dock_minutes / 60 if hub and isinstance(service.leaves, WhenFull) else 0.0,
        handling_hours=hub.handling_minutes / 60 if hub else 0.0,
        capacity=vehicle.capacity or math.inf,
        per_trip=sum(charge.rate for charge in service.tariff if charge.per == "trip"),
        per_parcel=sum(charge.rate for charge in service.tariff if charge.per == "unit"),
        longest_wait=24.0 if longest_wait is None else longest_wait,
    )


def _price(way: Way) -> float:
    return sum(lane.price for lane in way)


def _break_even(lane: Lane, way: Way) -> float:
    return min(lane.capacity, lane.per_trip / max(_price(way) - lane.per_parcel, 1e-12))
