"""Which lanes are too thin to be worth a vehicle, and how their freight goes instead.

A model that prices trucks by the unit spreads freight over many lanes with a few parcels each. A dispatcher
who pays by the trip keeps the thick ones, and sends the rest round by them.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from sim.network.lines import Line, Network, Ride
from sim.network.rules import Passing
from sim.network.ways import Path, Ways


class Detours:
    def __init__(self, network: Network, flows: Mapping[Ride, float], hold_hours: float) -> None:
        """`flows` is the planned quantity a period; `hold_hours`, how long freight can typically wait."""
        self._network = network
        self._hold_hours = hold_hours
        self._window_hours = network.release[-1] - network.release[0]
        self._flows = defaultdict(float, flows)
        self._paths: dict[tuple[int, int], Path | None] = {}
        self.prices = [line.unit_price for line in network.lines]
        """Of one unit, by line."""
        self.thin: set[Ride] = set()
        """Lanes that are avoided whenever there is time."""
        self.relief: dict[Ride, Path] = {}
        """For each lane that is paid by the trip, the cheapest way round it by thicker lanes, if any."""
        rerouting = network.causes.operations and network.dispatch.reroute
        self._lines = [line for line in network.lines if rerouting and _has_room(line)]
        self._cheapest = Ways(network, self._lines, self.prices).cheapest
        if rerouting:
            self._expect_fallbacks()
            self._close_thin_lanes()

    def price(self, path: Path) -> float:
        """Of one unit."""
        return sum([self.prices[ride.line] for ride in path])

    def break_even(self, lane: Ride) -> float:
        """The load below which going round is cheaper than a trip."""
        return self._break_even(lane, self.relief[lane])

    def path(self, start: int, end: int) -> Path | None:
        """The cheapest way that avoids thin lanes."""
        if (start, end) not in self._paths:
            self._paths[start, end] = self._thick_ways.cheapest(start, end)
        return self._paths[start, end]

    @cached_property
    def _thick_ways(self) -> Ways:
        thin = {lane.line for lane in self.thin}
        return Ways(self._network, (line for line in self._lines if line.number not in thin), self.prices)

    def _break_even(self, lane: Ride, way_round: Path) -> float:
        line = self._network.lines[lane.line]
        per_unit = line.unit_price - line.trip_price / line.room
        return min(line.room, line.trip_price / max(self.price(way_round) - per_unit, 1e-12))

    def _expect_fallbacks(self) -> None:
        """Add to each fallback lane the freight that, on an average day, no taxi will come for."""
        network = self._network
        for ride, flow in list(self._flows.items()):
            line = network.lines[ride.line]
            if isinstance(taxi := line.rule, Passing):
                per_hour = taxi.trips * taxi.willing * network.settings.uncertainty.taxi_scale / network.period
                met = flow * -math.expm1(-per_hour * self._hold_hours)
                seats = per_hour * min(self._window_hours + self._hold_hours, network.period) * line.room
                fallback = network.ride(taxi.fallbacks[0], *(line.service.stops[i] for i in ride[1:]))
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


def _has_room(line: Line) -> bool:
    """For any freight: not a passing taxi, nor room that is meant for other freight."""
    return not (line.planned.bought or line.rationed or line.planned.awaits)


def _is_hired_lane(line: Line) -> bool:
    return line.planned.consolidates and len(line.stops) == 2 and line.trip_price > 0
