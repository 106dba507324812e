"""Which lanes are too thin to be worth a vehicle, and how their freight goes instead.

A model that prices trucks by the unit spreads freight over many lanes with a few parcels each. A dispatcher
who pays by the trip keeps the thick ones, and sends the rest round by them.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Mapping

from models.plan import Passing, WhenComplete, WhenFull
from sim.network import Line, Network, Ride

Path = tuple[Ride, ...]


class Detours:
    def __init__(self, network: Network, flows: Mapping[Ride, float], hold_hours: float) -> None:
        """`flows` is the planned quantity a period; `hold_hours`, how long freight can typically wait."""
        self._network = network
        self._hold_hours = hold_hours
        self._window_hours = network.release[-1] - network.release[0]
        self._flows = defaultdict(float, flows)
        self._paths: dict[tuple[int, int], Path | None] = {}
        self._to_hubs: dict[int, list[tuple[Ride, int]]] = defaultdict(list)
        self._between: dict[tuple[int, int], list[tuple[Ride, int]]] = defaultdict(list)
        self._prices = [line.unit_price for line in network.lines]
        self.thin: set[Ride] = set()
        """Lanes that are avoided whenever there is time."""
        self.relief: dict[Ride, Path] = {}
        """For each lane that is paid by the trip, the cheapest way round it by thicker lanes, if any."""
        if network.causes.operations and network.dispatch.reroute:
            self._map_rides()
            self._expect_fallbacks()
            self._close_thin_lanes()

    def price(self, path: Path) -> float:
        """Of one unit."""
        return sum(self._prices[ride.line] for ride in path)

    def break_even(self, lane: Ride) -> float:
        """The load below which going round is cheaper than a trip."""
        if lane not in self.relief:
            return 0.0
        return self._break_even(lane, self.relief[lane])

    def path(self, start: int, end: int) -> Path | None:
        """The cheapest way that avoids thin lanes."""
        if (start, end) not in self._paths:
            self._paths[start, end] = self._cheapest(start, end, lambda ride: ride not in self.thin)
        return self._paths[start, end]

    def _break_even(self, lane: Ride, way_round: Path) -> float:
        line = self._network.lines[lane.line]
        per_unit = line.unit_price - line.trip_price / line.room
        return min(line.room, line.trip_price / max(self.price(way_round) - per_unit, 1e-12))

    def _map_rides(self) -> None:
        """Rides that freight can count on: not a passing taxi, nor room that is meant for other freight."""
        network = self._network
        for line in network.lines:
            leaves = line.service.leaves
            if line.bought or isinstance(leaves, Passing | WhenComplete) or getattr(leaves, "allowance", None):
                continue
            for board in range(len(line.queues)):
                for alight in range(board + 1, len(line.stops)):
                    ride, start, end = Ride(line.number, board, alight), line.stops[board], line.stops[alight]
                    self._between[start, end].append((ride, end))
                    if end in network.hubs:
                        self._to_hubs[start].append((ride, end))

    def _expect_fallbacks(self) -> None:
        """Add to each fallback lane the freight that, on an average day, no taxi will come for."""
        network = self._network
        for ride, flow in list(self._flows.items()):
            line = network.lines[ride.line]
            if isinstance(taxi := line.leaves, Passing):
                per_hour = taxi.trips * taxi.willing * network.settings.uncertainty.taxi_scale / network.period
                met = flow * -math.expm1(-per_hour * self._hold_hours)
                seats = per_hour * min(self._window_hours + self._hold_hours, network.period) * line.room
                fallback = network.ride(taxi.fallback, *(line.service.stops[i] for i in ride[1:]))
                self._flows[fallback] += flow - min(met, seats if per_hour else 0.0)

    def _close_thin_lanes(self) -> None:
        """From the thinnest up, close each lane whose usual load is below its break-even."""
        network, flows = self._network, self._flows
        departures = max(1.0, math.ceil(self._window_hours / self._hold_hours))

        def thickness(lane: Ride) -> tuple[float, Ride]:
            return flows[lane] / network.lines[lane.line].trip_price, lane

        lanes = {Ride(line.number, 0, 1) for line in network.lines if _is_hired_lane(line)}
        pending = sorted(map(thickness, lanes))
        while pending:
            entry = heapq.heappop(pending)
            lane = entry[1]
            if entry != thickness(lane):  # it has gained freight from a closed lane
                heapq.heappush(pending, thickness(lane))
                continue
            self.thin.add(lane)
            way_round = self._cheapest(network.start(lane), network.end(lane), lambda r: r not in self.thin)
            if way_round and flows[lane] / departures < self._break_even(lane, way_round):
                for ride in way_round:
                    flows[ride] += flows[lane]
            else:
                self.thin.remove(lane)

        # Freight only ever moves to a thicker lane, so it cannot go round in circles.
        rank = {lane: (lane not in self.thin, thickness(lane)) for lane in lanes}
        for lane in sorted(lanes):

            def thicker(ride: Ride, lane: Ride = lane) -> bool:
                return ride not in self.thin and (ride not in rank or rank[ride] > rank[lane])

            if way_round := self._cheapest(network.start(lane), network.end(lane), thicker):
                self.relief[lane] = way_round

    def _cheapest(self, start: int, end: int, allowed: Callable[[Ride], bool]) -> Path | None:
        """Dijkstra's algorithm, changing at hubs only. Of two ways at one price, the one with fewer rides."""
        frontier: list[tuple[float, int, int, Path]] = [(0.0, 0, start, ())]
        best = {start: 0.0}
        while frontier:
            price, _, node, path = heapq.heappop(frontier)
            if node == end:
                return path
            if price > best[node]:
                continue
            for ride, there in (*self._between.get((node, end), ()), *self._to_hubs.get(node, ())):
                total = price + self._prices[ride.line]
                if total < best.get(there, math.inf) and allowed(ride):
                    best[there] = total
                    heapq.heappush(frontier, (total, len(path) + 1, there, (*path, ride)))
        return None


def _is_hired_lane(line: Line) -> bool:
    return isinstance(line.service.leaves, WhenFull) and len(line.stops) == 2 and line.trip_price > 0
