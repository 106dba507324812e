"""What is finite in the world that a plan runs in. Every limit acts under `operations`, and an unstated one is none."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.case import Floats
from models.plan import fleet_sizes
from sim.network.lines import Line, Network

Berth = tuple[int, str, bool]
"""A hub, a type of vehicle, and whether it arrives there or leaves."""


@dataclass(frozen=True)
class FleetPlan:
    """A fleet that the plan states."""

    name: str
    size: int
    home: int
    """The first stop of its service with the most freight."""
    lines: tuple[int, ...]


class Limits:
    def __init__(self, network: Network, freight: Floats, peak: Floats, regular: dict[str, int] | None = None) -> None:
        """By line, `freight` is the planned quantity a period, and `peak` that on its busiest hop.

        Where the lines are not the plan's own, `regular` gives the plan's `regular_trips`.
        """
        self._network, operations, on = network, network.settings.operations, network.causes.operations
        self.planned_trips = np.array([self._trips(line, peak[line.number]) for line in network.lines])
        """By line, in a period. Divisible freight pays for its share of a vehicle."""
        self.fleets = list(_fleets(network, freight)) if on else []
        self.crews = {node: hub.crew for node, hub in network.hubs.items() if hub.crew and on}
        self.fleet_of = {line: number for number, fleet in enumerate(self.fleets) for line in fleet.lines}
        self.by_trip = [on and self._is_paid_by_trip(line) for line in network.lines]
        """By line: whether its vehicles are called for one by one, from no fleet of the plan's."""
        self.regular_trips = self._regular_trips() if regular is None else dict(regular)
        """By mode: the trips in a period that the plan counts on for those lines, rounded up as a whole."""
        self.spot_limit = dict(operations.spot_limit) if on else {}
        self.lead_hours = operations.spot_lead_hours if on else 0.0
        self.spare_berths = self._spare_berths() if on else {}
        """The vehicles that a hub takes in a period, beyond those that the plan buys."""
        self.empty_returns = on and bool(operations.empty_returns)
        self.ways_back: dict[tuple[str, int, int], list[Line]] = defaultdict(list)
        """By type of vehicle and ends: the lines on which a vehicle could earn its way home."""
        for line in network.lines if self.empty_returns else ():
            if line.is_driven and not line.service.crewed:
                self.ways_back[line.vehicle.name, line.stops[0], line.stops[-1]].append(line)

    def with_fleets(self, fleets: list[FleetPlan]) -> Self:
        other = copy.copy(self)
        other.fleets = fleets if self._network.causes.operations else []
        return other

    def is_rationed(self, line: Line) -> bool:
        """Return whether a trip that the plan has not bought needs the spot market's leave."""
        if line.rule.arranged:
            return False
        berths = self.spare_berths and any(berth in self.spare_berths for berth in berths_of(line))
        return line.vehicle.mode in self.spot_limit or bool(self.lead_hours or berths)

    def _trips(self, line: Line, peak: float) -> float:
        if line.planned.bought:
            times, cycle = self._network.timetable(line.planned)
            return line.planned.bought * len(times) * self._network.period / cycle
        trips = peak / line.vehicle.capacity if line.vehicle.capacity else float(peak > 0)
        return math.ceil(trips * (1 - 1e-9)) if line.planned.whole_trips else trips

    def _is_paid_by_trip(self, line: Line) -> bool:
        own = line.planned.scheduled or line.service.crewed or line.number in self.fleet_of
        return line.is_driven and not (own or (line.rule.arranged and self._network.owns(line.service)))

    def _regular_trips(self) -> dict[str, int]:
        trips: dict[str, float] = defaultdict(float)
        for line in self._network.lines:
            if self.by_trip[line.number]:
                trips[line.vehicle.mode] += self.planned_trips[line.number]
        return {mode: math.ceil(total * (1 - 1e-9)) for mode, total in trips.items()}

    def _spare_berths(self) -> dict[Berth, float]:
        stated = [(node, *most) for node, hub in self._network.hubs.items() for most in hub.max_vehicles.items()]
        bought: dict[Berth, float] = Counter()  # type: ignore[assignment]
        for line in self._network.lines if stated else ():
            for berth in berths_of(line) if line.planned.bought else ():
                bought[berth] += self.planned_trips[line.number]
        return {
            (node, vehicle, arriving): max(most - bought[node, vehicle, arriving], 0)
            for node, vehicle, most in stated
            for arriving in (False, True)
        }


def berths_of(line: Line) -> Sequence[Berth]:
    name = line.vehicle.name
    return [(line.stops[0], name, False), *((stop, name, True) for stop in dict.fromkeys(line.stops[1:]))]


def _fleets(network: Network, freight: Floats) -> Iterator[FleetPlan]:
    members: dict[tuple[str, str], list[Line]] = defaultdict(list)
    sizes = fleet_sizes([line.service for line in network.lines])
    for line in network.lines if sizes else ():
        members[line.service.fleet_name].append(line)
    for name, size in sizes.items():
        home = min((-freight[line.number], line.stops[0]) for line in members[name])[1]
        yield FleetPlan(name[1], size, home, tuple(line.number for line in members[name]))
