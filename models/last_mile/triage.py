"""One morning's routes, which must exist whatever was ordered: on time where possible, else late, else tomorrow."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.budget import Budget
from models.last_mile.insertion import Draft, by_urgency, urgency
from models.last_mile.routes import ROUNDING, Problem, Shift, Timing, Visit, span
from models.last_mile.search import Progress, Work, improve

ITERATIONS_A_VISIT, MOST_ITERATIONS = 12, 6_000
SHORT_SEARCH = Work(0, neighbours=20, most_changes=10, retimings=3, first_temperature=0.05)
HASTE = 0.25
"""Serving a late order an hour sooner is worth this many hours of a vehicle's driving."""


def route_morning(
    problem: Problem, visits: Sequence[Visit], start: Sequence[Shift], seed: int
) -> list[tuple[Shift, list[Timing]]]:
    """Return timed shifts that make as many of the visits as they can, the most urgent first, at a low cost.

    `start` need not keep the rules. A visit that comes too late is returned as a copy with a later deadline.
    """
    triage = Triage(problem, visits, seed)
    triage.route_on_time(start)
    triage.add_the_rest()
    triage.draft.hire_less()
    triage.hasten()
    return [(shift, triage.schedule(shift)) for shift in triage.draft.shifts]


class Triage:
    """The steps of `route_morning`. A visit that cannot be on time is routed as a copy without a deadline."""

    def __init__(self, problem: Problem, visits: Sequence[Visit], seed: int) -> None:
        self._padded, self._plain, self._seed = problem, replace(problem, padding=0.0), seed
        self._visits = by_urgency(visits)
        self._undated = {visit: replace(visit, deadline=math.inf) for visit in visits}
        self._original = {copy: visit for visit, copy in self._undated.items()}
        self._in_reach = _within_reach(self._plain, self._visits)
        self.draft = Draft(problem)

    def route_on_time(self, start: Sequence[Shift]) -> None:
        """Route all that can be on time with the padding, and with them those that are late whatever is done."""
        problem = self._padded
        safe = _within_reach(problem, self._visits) if problem.padding else self._in_reach
        late = _within_reach(problem, [self._undated[v] for v in self._visits if v not in self._in_reach])
        wanted = [v if v in safe else self._undated[v] for v in self._visits if v in safe or self._undated[v] in late]
        self.draft = Draft(problem, _only(start, set(wanted)))
        left = self.draft.fill(wanted)
        if not left or not _has_room(problem, wanted) or not self._search(wanted):
            for _ in range(2 if left else 1):  # Shorter routes may make time for more.
                self._search(self.draft.visits)
                self.draft.fill(wanted)

    def add_the_rest(self) -> None:
        """Add each visit on time without the padding, or else late, or else in place of less urgent ones."""
        self.draft = Draft(self._plain, self.draft.shifts)
        waiting = self._waiting()
        if self._padded.padding and waiting:
            wanted = [*self.draft.visits, *(visit for visit in waiting if visit in self._in_reach)]
            if self.draft.fill(wanted) and _has_room(self._plain, wanted):
                self._search(wanted)
            waiting = self._waiting()
        possible = _within_reach(self._plain, [self._undated[visit] for visit in waiting])
        left = [visit for visit in waiting if self._undated[visit] in possible and not self._add(visit)]
        if left:
            made = self.draft.visits
            urgent = {visit for visit in made if urgency(self._original.get(visit, visit)) <= urgency(left[0])}
            if len(urgent) < len(made):
                self.draft = Draft(self._plain, _only(self.draft.shifts, urgent))
                for visit in self._waiting():
                    self._add(visit)
                self._search(self.draft.visits)
                for visit in self._waiting():
                    self._add(visit)

    def hasten(self) -> None:
        """Move each late visit forward where that is worth its price, and hold it to the time that it then has."""
        draft = self.draft
        for visit in by_urgency(self._original[copy] for copy in draft.visits if copy in self._original):
            copy, before = self._undated[visit], list(draft.shifts)
            if not draft.remove(copy) or (visit in self._in_reach and draft.insert(visit)):
                continue
            if not draft.insert(copy, self._haste(), hiring=False):
                draft.shifts = before
            number, shift = next((n, shift) for n, shift in enumerate(draft.shifts) if copy in shift.visits)
            held = replace(visit, deadline=draft.start_of(copy, shift))
            loads = tuple(tuple(held if other is copy else other for other in load) for load in shift.loads)
            draft.shifts[number] = Shift(shift.kind, loads)

    def schedule(self, shift: Shift) -> list[Timing]:
        """Return a shift's timing with what padding it can keep."""
        timings = self._padded.schedule(shift)
        return timings if span(timings) <= shift.kind.shift_hours + ROUNDING else self._plain.schedule(shift)

    def _waiting(self) -> list[Visit]:
        made = {self._original.get(visit, visit) for visit in self.draft.visits}
        return [visit for visit in self._visits if visit not in made]

    def _add(self, visit: Visit) -> bool:
        return (visit in self._in_reach and self.draft.insert(visit)) or self.draft.insert(self._undated[visit])

    def _search(self, visits: Sequence[Visit]) -> bool:
        """Improve the draft, and return whether it now makes all of these visits."""
        problem, shifts = self.draft.problem, self.draft.shifts
        iterations = min(ITERATIONS_A_VISIT * len(visits), MOST_ITERATIONS)
        progress = Progress(Budget(seed=self._seed), SHORT_SEARCH._replace(iterations=iterations))
        if len(self.draft.visits) == len(visits):
            progress.offer(problem, shifts)
        if visits:
            improve(problem, visits, shifts, progress)
        mended = Draft(problem, progress.closest if progress.best is None else progress.best)
        mended.fill(visits)
        if len(mended.visits) >= len(self.draft.visits):
            self.draft = mended
        return len(self.draft.visits) == len(visits)

    def _haste(self) -> float:
        """Return what an hour is worth to a late order. Where driving is free, any price will do."""
        problem, rates = self._plain, []
        for kind, loads in self.draft.shifts:
            hop = kind.depot, loads[0][0].node
            speed = problem.distance.item(hop) / (kind.free_hours.item(hop) or math.inf) * problem.traffic.mean
            rates.append(kind.per_hour + kind.per_distance * speed)
        return HASTE * min(filter(None, rates), default=1.0)


def _within_reach(problem: Problem, visits: Sequence[Visit]) -> set[Visit]:
    """Return the visits that some vehicle might make on time, if it had nothing else to do."""
    if not visits:
        return set()
    traffic, stretch, reached = problem.traffic, 1 + problem.padding, np.zeros(len(visits), bool)
    figures = [(visit.ready, visit.earliest, visit.deadline, visit.quantity) for visit in visits]
    ready, earliest, deadline, quantity = np.array(figures).T
    unloading = quantity * problem.unload_hours
    for kind in problem.kinds:
        if kind.count == 0 or (kind.hired and problem.hire == 0) or reached.all():
            continue
        out, back = problem.quickest_ways(kind, visits)
        start = np.maximum(traffic.arrivals(np.maximum(ready, kind.opens), out * stretch), earliest)
        in_time = (start <= deadline + ROUNDING) & (traffic.arrivals(start + unloading, back) <= kind.closes + ROUNDING)
        short = (out + back) / traffic.fastest + unloading <= kind.shift_hours + ROUNDING
        reached |= in_time & short & np.array([kind.takes(visit) for visit in visits])
    return {visit for visit, within in zip(visits, reached, strict=True) if within}


def _has_room(problem: Problem, visits: Sequence[Visit]) -> bool:
    """Return whether the vehicles might hold all of the visits, time aside."""
    room = 0.0
    for kind in problem.kinds:
        count = problem.hire if kind.hired else kind.count
        if count is None or (count and kind.reload):
            return True
        room += count * kind.capacity
    return sum(visit.quantity for visit in visits) <= room * (1 + ROUNDING)


def _only(shifts: Sequence[Shift], visits: set[Visit]) -> list[Shift]:
    """Return the shifts without any other visits than these."""
    kept = ((kind, [tuple(v for v in load if v in visits) for load in loads]) for kind, loads in shifts)
    return [Shift(kind, tuple(filter(None, loads))) for kind, loads in kept]
