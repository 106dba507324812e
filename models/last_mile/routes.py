"""A routing problem in hours and money, and the true timing and price of its routes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from models.case import Floats
from models.last_mile.traffic import Traffic

ROUNDING = 1e-9
"""What floating-point sums may be out by."""
MOST_REMEMBERED = 20_000


@dataclass(frozen=True, eq=False)
class Visit:
    """An order, or a part of one that a vehicle can take. It equals only itself."""

    order: int
    node: int
    quantity: float
    earliest: float
    deadline: float = math.inf
    """For the start of service."""
    stop_hours: float = math.nan
    """To park and hand over, whatever the quantity. NaN where the vehicle's own time applies."""
    ready: float = -math.inf
    """When it can leave a depot."""
    partial: bool = False
    """Whether other visits bring the rest of the order."""


@dataclass(frozen=True, eq=False)
class Kind:
    """Vehicles that are alike, at one depot. It equals only itself."""

    name: str
    depot: int
    capacity: float
    free_hours: Floats
    """From each node to each, on an empty road."""
    opens: float
    """The earliest departure."""
    closes: float = math.inf
    """The latest return."""
    count: int | None = None
    """The most shifts, or None for no limit."""
    reload: bool = False
    split: bool = True
    """Whether it takes partial visits."""
    shift_hours: float = math.inf
    stop_hours: float = 0.0
    fixed: float = 0.0
    """For each load."""
    per_distance: float = 0.0
    per_hour: float = 0.0
    """For driving, parking and waiting on the way."""
    idle_per_hour: float = 0.0
    """For unloading."""
    per_vehicle: float = 0.0
    """For each vehicle that a shift takes."""
    turns: int = 1
    """The vehicles that the search expects to take turns at a shift, where `shift_hours` spans several periods."""
    hired: bool = False
    """Whether its shifts count against the problem's `hire`."""

    def takes(self, visit: Visit) -> bool:
        """Return whether an empty vehicle may carry the visit."""
        return visit.quantity <= self.capacity * (1 + ROUNDING) and (self.split or not visit.partial)

    def stop_at(self, visit: Visit) -> float:
        """Return the hours that the visit takes, unloading aside."""
        return self.stop_hours if math.isnan(visit.stop_hours) else visit.stop_hours


Load = tuple[Visit, ...]
"""What a vehicle delivers between leaving its depot and coming back, in order."""


class Shift(NamedTuple):
    """One vehicle's loads, in order."""

    kind: Kind
    loads: tuple[Load, ...]

    @property
    def visits(self) -> list[Visit]:
        return [visit for load in self.loads for visit in load]

    def without(self, visit: Visit) -> "Shift":
        loads = (tuple(other for other in load if other is not visit) for load in self.loads)
        return Shift(self.kind, tuple(load for load in loads if load))


class Call(NamedTuple):
    """A visit or a return to the depot, with the drive to it."""

    free_hours: float
    earliest: float
    deadline: float
    stay_hours: float


class Timing(NamedTuple):
    """One load, as driven."""

    leaves: float
    starts: tuple[float, ...]
    """When service starts at each visit."""
    returns: float
    hours: tuple[float, ...]
    """Of each drive, the one home included."""


class Appraisal(NamedTuple):
    cost: float
    misfit: Visit | None
    """If the shift breaks a rule, a visit that it would do better without."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The roads and the vehicles with which visits are made. Matrices are by node number."""

    distance: Floats
    traffic: Traffic
    kinds: tuple[Kind, ...]
    unload_hours: float = 0.0
    """For each unit."""
    period_hours: float = math.inf
    """A shift starts again after so long, and so takes a vehicle for each period that it lasts."""
    padding: float = 0.0
    """The share by which each drive and each stop is taken to be longer when the deadlines are tested."""
    hire: int | None = None
    """The most shifts of all hired kinds together, or None for no limit."""
    _appraisals: dict[Shift, Appraisal] = field(default_factory=dict, init=False, repr=False)

    def calls(self, kind: Kind, load: Load) -> list[Call]:
        """Return a load's visits and its return. Parts of one order that follow each other make one stop."""
        calls, here, hours = [], kind.depot, kind.free_hours.item
        for visit, following in pairwise((*load, None)):
            assert visit is not None
            stop = 0.0 if following and following.order == visit.order else kind.stop_at(visit)
            stay = stop + self.unload_hours * visit.quantity
            calls.append(Call(hours(here, visit.node), visit.earliest, visit.deadline, stay))
            here = visit.node
        return [*calls, Call(hours(here, kind.depot), -math.inf, kind.closes, 0.0)]

    def latest_arrivals(self, calls: Sequence[Call], back_by: float) -> list[float]:
        """Return the last moment to leave the depot, and to reach each call, that keeps every padded deadline."""
        latest, arrival, stretch = [], self.traffic.arrival, 1 + self.padding
        for free_hours, _, deadline, stay in reversed(calls):
            latest.append(by := min(deadline, back_by - stay * stretch))
            back_by = arrival(by, -free_hours * stretch)
        return [back_by, *reversed(latest)]

    def drive(self, calls: Sequence[Call], leaves: float, stretch: float = 1.0) -> Timing:
        """Return the timing of a load that leaves at a given time, with each drive and stop `stretch` times as long."""
        now, starts, hours, arrival = leaves, [], [], self.traffic.arrival
        for free_hours, earliest, _, stay in calls:
            arrives = arrival(now, free_hours * stretch)
            hours.append(max(arrives - now, 0.0))
            starts.append(start := max(arrives, earliest))
            now = start + stay * stretch
        return Timing(leaves, tuple(starts[:-1]), now, tuple(hours))

    def schedule(self, shift: Shift) -> list[Timing]:
        """Time each load to leave just late enough to avoid what waiting it can, keeping its other slack for bad luck.

        That never delays its return. A shift that would then be too long starts later, to avoid what waiting it can at
        the depot too, or else to meet faster roads.
        """
        return self._schedule(shift, [self.calls(shift.kind, load) for load in shift.loads])

    def vehicles_for(self, timings: Sequence[Timing]) -> int:
        """Return the vehicles that must take turns at a shift: one for each period that it lasts."""
        return max(1, math.ceil(span(timings) / self.period_hours - ROUNDING))

    def appraise(self, shift: Shift) -> Appraisal:
        """Return a shift's cost, and whether it keeps the rules."""
        if (known := self._appraisals.get(shift)) is None:
            if len(self._appraisals) >= MOST_REMEMBERED:
                self._appraisals.clear()
            calls = [self.calls(shift.kind, load) for load in shift.loads]
            timings = self._schedule(shift, calls)
            misfit = next(self.misfits(shift, calls, timings), None)
            known = self._appraisals[shift] = Appraisal(self._price(shift, timings), misfit)
        return known

    def cost(self, shifts: Iterable[Shift]) -> float:
        return sum(self.appraise(shift).cost for shift in shifts)

    def misfits(self, shift: Shift, calls: Sequence[Sequence[Call]], timings: Sequence[Timing]) -> Iterator[Visit]:
        """Yield a visit for each rule that a shift breaks when it is driven at these times."""
        kind, back = shift.kind, -math.inf
        for load, its_calls, timing in zip(shift.loads, calls, timings, strict=True):
            yield from (visit for visit in load if not kind.takes(visit))
            if sum(visit.quantity for visit in load) > kind.capacity * (1 + ROUNDING):
                yield max(reversed(load), key=lambda visit: visit.deadline)
            yield from _second_calls(load)
            if self.padding:
                timing = self.drive(its_calls, max(timing.leaves, back), 1 + self.padding)
            yield from (v for v, start in zip(load, timing.starts, strict=True) if start > v.deadline + ROUNDING)
            if (back := timing.returns) > kind.closes + ROUNDING:
                yield load[-1]
        if span(timings) > kind.shift_hours + ROUNDING or (len(shift.loads) > 1 and not kind.reload):
            yield shift.loads[-1][-1]

    def quickest_ways(self, kind: Kind, visits: Sequence[Visit]) -> tuple[Floats, Floats]:
        """Return free hours that no way to each visit can beat, and none from the start of its stop to the depot.

        Distances need not obey the triangle inequality, so the quickest way may pass other visits.
        """
        nodes, place = np.unique([kind.depot, *(visit.node for visit in visits)], return_inverse=True)
        stops = np.full(len(nodes), math.inf)
        np.minimum.at(stops, place, [0.0, *map(kind.stop_at, visits)])
        hops = kind.free_hours[np.ix_(nodes, nodes)] + stops[:, None] * self.traffic.slowest
        out, back = hops[place[0]], hops[:, place[0]]
        if ((out[:, None] + hops).min(axis=0) < out - ROUNDING).any() or ((hops + back).min(1) < back - ROUNDING).any():
            graph = csgraph.csgraph_from_dense(hops, null_value=math.inf)
            out, back = csgraph.dijkstra(graph, indices=place[0]), csgraph.dijkstra(graph.T, indices=place[0])
        return out[place[1:]], back[place[1:]]

    def _schedule(self, shift: Shift, calls: list[list[Call]]) -> list[Timing]:
        kind, ready = shift.kind, [max(visit.ready for visit in load) for load in shift.loads]
        latest = [math.inf]
        for its_calls in reversed(calls):
            latest.insert(0, self.latest_arrivals(its_calls, latest[0])[0])

        def starting_from(now: float) -> list[Timing]:
            timings = []
            for its_calls, first, last in zip(calls, ready, latest, strict=False):
                timings.append(self.drive(its_calls, max(now, first, min(self._without_waiting(its_calls), last))))
                now = timings[-1].returns
            return timings

        timings = starting_from(kind.opens)
        if len(calls) > 1 and span(timings) > min(kind.shift_hours, self.period_hours):
            start = -math.inf
            for its_calls, first in zip(reversed(calls), reversed(ready), strict=True):
                start = max(first, self._without_waiting(its_calls, start))
            timings = starting_from(max(kind.opens, min(start, latest[0])))
        if not self.traffic.steady and span(timings) > kind.shift_hours + ROUNDING:
            first, last = timings[0].leaves, min(latest[0], timings[0].leaves + 24)
            for start in (*range(math.floor(first) + 1, math.ceil(last)), max(first, last)):
                if span(later := starting_from(float(start))) <= kind.shift_hours:
                    return later
        return timings

    def _without_waiting(self, calls: Sequence[Call], back_from: float = -math.inf) -> float:
        """Return the first departure that reaches no call before it opens, and is not back before `back_from`."""
        arrival = self.traffic.arrival
        for free_hours, earliest, _, stay in reversed(calls):
            back_from = arrival(max(earliest, back_from - stay), -free_hours)
        return back_from

    def _price(self, shift: Shift, timings: Sequence[Timing]) -> float:
        kind = shift.kind
        cost = kind.per_vehicle * self.vehicles_for(timings)
        for load, timing in zip(shift.loads, timings, strict=True):
            stops = (kind.depot, *(visit.node for visit in load), kind.depot)
            unloading = self.unload_hours * sum(visit.quantity for visit in load)
            cost += kind.fixed + kind.per_distance * sum(map(self.distance.item, pairwise(stops)))
            cost += kind.per_hour * (timing.returns - timing.leaves - unloading) + kind.idle_per_hour * unloading
        return cost


def span(timings: Sequence[Timing]) -> float:
    """Return the hours from a shift's first departure to its last return."""
    return timings[-1].returns - timings[0].leaves


def _second_calls(load: Load) -> Iterator[Visit]:
    """Yield the visits that come back to an order which the load has already left."""
    seen = set()
    for before, visit in pairwise(load):
        seen.add(before.order)
        if visit.order != before.order and visit.order in seen:
            yield visit
