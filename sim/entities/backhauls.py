"""Vehicles of no stated fleet that stand away from home, for a load that will take them back."""

import math
from collections import Counter, defaultdict

import simpy

from sim.entities.fleets import Vehicle
from sim.entities.yard import Yard
from sim.network.limits import Limits
from sim.network.lines import Line, Network

Way = tuple[str, int, int]
"""A type of vehicle, where it starts, and where it ends."""


class Backhauls:
    def __init__(self, network: Network, limits: Limits, yard: Yard) -> None:
        self._network, self._limits, self._yard = network, limits, yard
        self._standing: dict[Way, dict[Vehicle, simpy.Event]] = defaultdict(dict)
        self._sent: Counter[Way] = Counter()
        self._period = -math.inf

    def expects_load_back(self, line: Line) -> bool:
        """Count a departure, and return whether the plan has a trip the other way in this period to pair with it."""
        if (period := self._network.period_start(self._yard.env.now)) != self._period:
            self._period = period
            self._sent.clear()
        self._sent[way := _way(line)] += 1
        planned = (math.ceil(self._limits.planned_trips[back.number] - 1e-9) for back in self._lines_back(way))
        return self._sent[way] <= sum(planned)

    def has_load_back(self, line: Line) -> bool:
        """Return whether freight waits at a line's end for its start, beyond what standing vehicles will take."""
        name, home, there = way = _way(line)
        loads = (self._yard.load(back.queues[0]) / min(back.room, 1e300) for back in self._lines_back(way))
        return sum(map(math.ceil, loads)) > len(self._standing[name, there, home])

    def stand(self, vehicle: Vehicle, line: Line) -> simpy.Event:
        """Return an event for when a vehicle that has ended a trip of this line is taken."""
        taken = self._standing[line.vehicle.name, vehicle.place, vehicle.home][vehicle] = self._yard.env.event()
        return taken

    def leave(self, vehicle: Vehicle, line: Line) -> None:
        del self._standing[line.vehicle.name, vehicle.place, vehicle.home][vehicle]

    def take(self, line: Line) -> Vehicle | None:
        """Return the vehicle that has stood longest for a trip like this line's, if any does."""
        if not (standing := self._standing.get(_way(line))):
            return None
        standing.pop(vehicle := next(iter(standing))).succeed()
        return vehicle

    def _lines_back(self, way: Way) -> list[Line]:
        name, home, there = way
        lines = self._limits.ways_back.get((name, there, home), ())
        return [line for line in lines if line.number not in self._limits.fleet_of]


def _way(line: Line) -> Way:
    return line.vehicle.name, line.stops[0], line.stops[-1]
