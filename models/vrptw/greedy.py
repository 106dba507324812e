"""A first plan in milliseconds: the search's start, and the answer if there is no time for more."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.last_mile.routes import ROUNDING, Kind, Load, Problem, Shift, Visit
from models.last_mile.scaling import SPARE_VEHICLES
from models.vrptw.day import Day

URGENCIES = (0.0, 0.1, 0.3, 0.9)


@dataclass(frozen=True)
class Sketch:
    """A plan that may leave visits out, and the problem on which the search goes on from it.

    Where shifts can outlast a period, that problem has each fleet divided into groups that take turns at a shift.
    """

    problem: Problem
    visits: list[Visit]
    shifts: list[Shift]

    @cached_property
    def left_out(self) -> float:
        """The quantity that it does not deliver."""
        made = {visit for shift in self.shifts for visit in shift.visits}
        return sum(visit.quantity for visit in self.visits if visit not in made)


def greedy_sketch(day: Day) -> Sketch:
    """Return the first sketch that serves everyone, with ever smaller loads, or else the one that comes closest."""
    sketches = []
    for visits in day.cuttings():
        sketches.append(_best_division(day, visits))
        if not sketches[-1].left_out:
            break
    return min(sketches, key=lambda sketch: sketch.left_out)


def in_longer_shifts(day: Day, visits: list[Visit]) -> Sketch | None:
    """Return a sketch that serves everyone in shifts of several periods, or None if none is found.

    Two trucks cannot share three loads of 15 hours within each day, but they can take turns at a shift of all three.
    """
    fleet, periods = max(kind.count or 1 for kind in day.problem.kinds), 1
    while day.period_binds and periods < fleet:
        periods = min(2 * periods, fleet)
        if not (sketch := _most_served(day, visits, periods)).left_out:
            return sketch
    return None


def in_turns(kind: Kind, turns: int, count: int | None, period_hours: float) -> Kind:
    """Return `count` groups of a kind's trucks, in each of which so many take turns at a shift of so many periods."""
    return replace(kind, turns=turns, count=count, shift_hours=min(kind.shift_hours, turns * period_hours))


def _best_division(day: Day, visits: list[Visit]) -> Sketch:
    """Return the better of the sketches whose shifts last one period, and as long as a load would without a limit."""
    free = _most_served(day, visits, None)
    if not day.period_binds:
        return free
    longest = max((day.trucks_for(Shift(kind, (load,))) for kind, loads in free.shifts for load in loads), default=1)
    sketches = [_most_served(day, visits, periods) for periods in sorted({1, longest})]
    return min(sketches, key=lambda sketch: (sketch.left_out, sketch.problem.cost(sketch.shifts)))


def _most_served(day: Day, visits: list[Visit], periods: int | None) -> Sketch:
    """Give deadlines more weight until no visit is left out."""
    fillers, attempts = [Filler(day, kind, visits) for kind in day.problem.kinds], []
    for urgency in URGENCIES:
        shifts = _fill_trucks(day, fillers, urgency, periods)
        attempts.append(_divided(day, visits, shifts, periods) if periods else Sketch(day.problem, visits, shifts))
        if not attempts[-1].left_out:
            break
    return min(attempts, key=lambda attempt: attempt.left_out)


class Filler:
    """Builds shifts for one kind of truck. Arrays are by visit."""

    def __init__(self, day: Day, kind: Kind, visits: list[Visit]) -> None:
        self.day, self.kind, self.visits, problem = day, kind, visits, day.problem
        self._node = np.array([visit.node for visit in visits])
        self._quantity = np.array([visit.quantity if kind.takes(visit) else math.inf for visit in visits])
        unloading = np.array([visit.quantity for visit in visits]) * problem.unload_hours
        self._stay = unloading + np.array([*map(kind.stop_at, visits)])
        self._earliest, self._deadline = day.earliest[self._node], day.deadline[self._node]
        self._outward, self._home = kind.free_hours[kind.depot, self._node], kind.free_hours[self._node, kind.depot]
        last_start = kind.closes - self._home / problem.traffic.mean - self._stay
        self._due = np.minimum(np.minimum(self._deadline, last_start), day.opens + problem.period_hours)
        rounds = np.add(*day.quickest_ways[kind])[np.searchsorted(day.customers, self._node)]
        self._shortest_rounds = rounds / problem.traffic.fastest + unloading

    def periods_needed(self, waiting: NDArray[np.bool_]) -> int:
        """Return the periods that the longest of these visits takes by itself."""
        return math.ceil(self._shortest_rounds[waiting].max() / self.day.problem.period_hours - ROUNDING)

    def shift(self, waiting: NDArray[np.bool_], urgency: float, most_hours: float) -> tuple[Shift, NDArray[np.bool_]]:
        """Return a shift, and the visits that still wait after it.

        The truck goes next to the visit that it can start soonest or that is due soonest, until none fits.
        """
        kind, traffic, waiting = self.kind, self.day.problem.traffic, waiting.copy()
        loads: list[Load] = []
        load: list[Visit] = []
        here, now, room, began = kind.depot, kind.opens, kind.capacity * (1 + ROUNDING), None
        while kind.reload or not loads:
            start = np.maximum(traffic.arrivals(now, kind.free_hours[here, self._node]), self._earliest)
            back = traffic.arrivals(start + self._stay, self._home)
            leaves = traffic.arrivals(start, -self._outward) if began is None else began
            in_time = (start <= self._deadline + ROUNDING / 2) & (back <= kind.closes + ROUNDING / 2)
            fits = waiting & (self._quantity <= room) & in_time & (back - leaves <= most_hours + ROUNDING / 2)
            if (fitting := np.flatnonzero(fits)).size:
                chosen = fitting[((1 - urgency) * start[fitting] + urgency * self._due[fitting]).argmin()]
                load.append(visit := self.visits[chosen])
                began = leaves[chosen] if began is None else began
                here, now, room = visit.node, start[chosen] + self._stay[chosen], room - visit.quantity
                waiting[chosen] = False
            elif load:
                loads.append(tuple(load))
                now = traffic.arrival(now, kind.free_hours[here, kind.depot])
                load, here, room = [], kind.depot, kind.capacity * (1 + ROUNDING)
            else:
                break
        return Shift(kind, tuple(loads)), waiting


def _fill_trucks(day: Day, fillers: list[Filler], urgency: float, periods: int | None) -> list[Shift]:
    """Send out, again and again, the kind of truck whose next shift costs least for each unit.

    A fleet's shift lasts at most so many `periods`, unless a visit that is still waiting takes longer by itself.
    """
    problem, waiting = day.problem, np.ones(len(fillers[0].visits), dtype=bool)
    shifts, spare = [], {kind: kind.count or math.inf for kind in problem.kinds}

    def unit_cost(shift: Shift) -> float:
        return problem.appraise(shift).cost / sum(visit.quantity for visit in shift.visits)

    while waiting.any():
        trials = []
        for filler in fillers:
            kind, most_hours = filler.kind, filler.kind.shift_hours
            if periods and day.has_fleet(kind):
                turns = min(max(periods, filler.periods_needed(waiting)), spare[kind])
                most_hours = min(most_hours, turns * problem.period_hours)
            if spare[kind] > 0 and (trial := filler.shift(waiting, urgency, most_hours))[0].loads:
                trials.append(trial)
        if not trials:
            break
        shift, waiting = min(trials, key=lambda trial: unit_cost(trial[0]))
        shifts.append(shift)
        spare[shift.kind] -= day.trucks_for(shift) if periods else 1
    return shifts


def _divided(day: Day, visits: list[Visit], shifts: list[Shift], periods: int) -> Sketch:
    """Return the sketch with each fleet in groups, for its shifts and of its spare trucks; an ample one evenly."""
    period, kinds, regrouped = day.problem.period_hours, list[Kind](), list[Shift]()
    left_out = len(visits) - sum(len(shift.visits) for shift in shifts)
    plenty = min(2 * sum(len(shift.loads) for shift in shifts) + SPARE_VEHICLES + left_out, len(visits))
    for kind in day.problem.kinds:
        own = [shift for shift in shifts if shift.kind is kind]
        turns = [day.trucks_for(shift) for shift in own]
        if not day.has_fleet(kind):
            groups = dict.fromkeys([1, *turns], kind)
        elif kind.count is None:
            groups = {each: in_turns(kind, each, None, period) for each in {periods, *turns}}
        elif kind.count // plenty >= max([periods, *turns]):
            groups = dict.fromkeys([periods, *turns], in_turns(kind, kind.count // plenty, plenty, period))
        else:
            full, odd = divmod(max(kind.count - sum(turns), 0), periods)
            sizes = Counter(turns) + Counter({periods: full}) + Counter({odd: int(odd > 0)})
            groups = {each: in_turns(kind, each, count, period) for each, count in sizes.items()}
        kinds += dict.fromkeys(groups.values())
        regrouped += [Shift(groups[each], shift.loads) for shift, each in zip(own, turns, strict=True)]
    return Sketch(replace(day.problem, kinds=tuple(kinds)), visits, regrouped)
