"""SimPy's processes, and a resource for them that stays quick however long its queue."""

import bisect
from collections.abc import Generator
from operator import attrgetter
from typing import Any

import simpy
from simpy.resources.resource import SortedQueue

Process = Generator[simpy.Event, Any, None]


class _ByUrgency(SortedQueue):
    def append(self, item: Any) -> None:
        bisect.insort(self, item, key=attrgetter("key"))


class Pool(simpy.PriorityResource):
    """A crew or a fleet. SimPy's own sorts the whole queue at each request, which is quadratic under overload."""

    PutQueue = _ByUrgency
