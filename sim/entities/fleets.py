"""Vehicles, and the fleets and crews that a trip must claim before it is loaded."""

import bisect
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import simpy
from simpy.resources.resource import SortedQueue

from sim.records import Reason


@dataclass(slots=True, eq=False)
class Vehicle:
    number: int
    home: int
    place: int
    """Where it is, or where the drive that it is on ends."""
    hired: bool = False
    driven: float = 0.0
    """Hours since its driver last rested."""
    stopped_at: float = -math.inf


class _ByUrgency(SortedQueue):
    """SimPy's own sorts the whole queue at each request, which is quadratic under overload."""

    def append(self, item: Any) -> None:
        bisect.insort(self, item, key=attrgetter("key"))


class Pool(simpy.PriorityResource):
    """A hub's crew, or the base of a fleet. The most urgent freight is served first."""

    PutQueue = _ByUrgency
    reason = Reason.CREW

    def __init__(self, env: simpy.Environment, number: int, size: int) -> None:
        super().__init__(env, size)
        self.number = number
        """Its place in the accounts."""
        self.at_doors: dict[simpy.Event, int] = {}
        """For each of its members that waits at a full hub, the event that lets it go, and the hub."""

    def resize(self, size: int) -> None:
        """Have so many members from now on. Those who are too many finish what they are doing."""
        joining, self._capacity = size - self.capacity, size
        for _ in range(int(joining)):
            self._trigger_put(None)


class Fleet(Pool):
    """Each vehicle is either idle at some place, or on one trip. Those that were never used are at home."""

    reason = Reason.FLEET

    def __init__(self, env: simpy.Environment, number: int, size: int, home: int) -> None:
        super().__init__(env, number, size)
        self.home, self.unused = home, size
        self.idle: list[Vehicle] = []

    def take(self, distance: Any, next_number: int) -> Vehicle:
        """Return the nearest vehicle, by each node's `distance`, and of those the one that has stood longest."""
        nearest = min(self.idle, key=lambda vehicle: distance[vehicle.place], default=None)
        if self.unused and (nearest is None or distance[self.home] <= distance[nearest.place]):
            self.unused -= 1
            return Vehicle(next_number, self.home, self.home)
        assert nearest, "a claim is granted only while a vehicle is free"
        self.idle.remove(nearest)
        return nearest

    def next_wanted_at(self, trips: Sequence[tuple[int, int]]) -> int:
        """Return the start of the first of these trips that the idle vehicles cannot cover, or else home."""
        standing = Counter(vehicle.place for vehicle in self.idle if trips)
        standing[self.home] += self.unused
        for start, end in trips:
            if not standing[start]:
                return start
            standing[start] -= 1
            standing[end] += 1
        return self.home
