"""Routes that are changed a visit at a time, and keep every rule at their true timing."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.last_mile.routes import ROUNDING, Kind, Problem, Shift, Visit

MOST_REFUSALS = 4
"""A shift that has turned a visit down so often, for its length or for the visit's ready time, is asked no more."""
TRIES_IN_HASTE = 8


class Gap(NamedTuple):
    """A place for a visit: in a load, or as a new load ahead of it."""

    load: int
    position: int | None
    """None for a new load."""
    room: float
    before: int
    after: int
    free_from: float
    """The earliest that the vehicle can leave the node before."""
    due: float
    """The latest that it may reach the node after."""


class Draft:
    """Feasible shifts. Those that it is given are cut down until they keep the rules."""

    def __init__(self, problem: Problem, shifts: Iterable[Shift] = ()) -> None:
        self.problem = problem
        self.shifts: list[Shift] = []
        self._gaps: dict[Shift, list[Gap]] = {}
        for shift in shifts:
            while shift.loads and (misfit := problem.appraise(shift).misfit):
                shift = shift.without(misfit)
            if shift.loads and self._has_spare(shift.kind):
                self.shifts.append(shift)

    @property
    def visits(self) -> list[Visit]:
        return [visit for shift in self.shifts for visit in shift.visits]

    def fill(self, visits: Iterable[Visit]) -> list[Visit]:
        """Insert, in order, those of the visits that it does not make yet, and return those that fit nowhere."""
        made = set(self.visits)
        return [visit for visit in visits if visit not in made and not self.insert(visit)]

    def insert(self, visit: Visit, haste: float = 0.0, hiring: bool = True) -> bool:
        """Put a visit where it adds least, and return whether it fits anywhere.

        `haste` is what it is worth to serve it an hour sooner. Without `hiring`, no further vehicle is hired for it.
        """
        idle = [Shift(kind, ()) for kind in self.problem.kinds if self._has_spare(kind) and (hiring or not kind.hired)]
        shifts = [*self.shifts, *idle]
        offers = sorted(
            (price + haste * start, number, place, gap)
            for number, shift in enumerate(shifts)
            if shift.kind.takes(visit)
            for place, (price, start, gap) in enumerate(self._offers(shift, visit))
        )
        fitting: list[tuple[float, int, Shift]] = []
        refusals: Counter[int] = Counter()
        for _, number, _, gap in offers:
            if refusals[number] == MOST_REFUSALS:
                continue
            longer = _with(shifts[number], gap, visit)
            cost, misfit = self.problem.appraise(longer)
            if misfit:
                refusals[number] += 1
                continue
            if haste:
                cost += haste * self.start_of(visit, longer) - self._cost(shifts[number])
            fitting.append((cost, number, longer))
            if not haste or len(fitting) == TRIES_IN_HASTE:
                break
        if not fitting:
            return False
        _, number, longer = min(fitting, key=lambda option: option[0])
        self._gaps.pop(shifts[number], None)
        self.shifts[number : number + 1] = [longer]
        return True

    def remove(self, visit: Visit) -> bool:
        """Take a visit out, unless its shift needs it as a way round, and return whether it was."""
        number = next(number for number, shift in enumerate(self.shifts) if visit in shift.visits)
        shorter = self.shifts[number].without(visit)
        if shorter.loads and self.problem.appraise(shorter).misfit:
            return False
        self.shifts[number : number + 1] = [shorter] if shorter.loads else []
        return True

    def hire_less(self) -> None:
        """Give each hired shift's loads to an own vehicle, wherever one can take them for no more."""
        appraise = self.problem.appraise
        for hired in [shift for shift in self.shifts if shift.kind.hired]:
            idle = [Shift(kind, ()) for kind in self.problem.kinds if self._has_spare(kind)]
            options = []
            for shift in (shift for shift in (*self.shifts, *idle) if not shift.kind.hired):
                for place in range(len(shift.loads) + 1 if shift.kind.reload or not shift.loads else 0):
                    longer = Shift(shift.kind, (*shift.loads[:place], *hired.loads, *shift.loads[place:]))
                    if not appraise(longer).misfit:
                        options.append((appraise(longer).cost - self._cost(shift), shift, longer))
            if options and (best := min(options, key=lambda option: option[0]))[0] <= appraise(hired).cost + ROUNDING:
                self.shifts = [*(shift for shift in self.shifts if shift not in (hired, best[1])), best[2]]

    def start_of(self, visit: Visit, shift: Shift) -> float:
        """Return when a shift starts to serve one of its visits."""
        starts = [start for timing in self.problem.schedule(shift) for start in timing.starts]
        return starts[shift.visits.index(visit)]

    def _cost(self, shift: Shift) -> float:
        return self.problem.appraise(shift).cost if shift.loads else 0.0

    def _has_spare(self, kind: Kind) -> bool:
        if kind.count is not None and sum(shift.kind is kind for shift in self.shifts) >= kind.count:
            return False
        hire = self.problem.hire
        return not kind.hired or hire is None or sum(shift.kind.hired for shift in self.shifts) < hire

    def _offers(self, shift: Shift, visit: Visit) -> Iterator[tuple[float, float, Gap]]:
        """Yield the gaps that have the room and the time, each with a rough price and start of service."""
        problem, kind, node = self.problem, shift.kind, visit.node
        hours, distance, arrival = kind.free_hours.item, problem.distance.item, problem.traffic.arrival
        stay, stretch = kind.stop_at(visit) + problem.unload_hours * visit.quantity, 1 + problem.padding
        if shift not in self._gaps:
            self._gaps[shift] = [*self._gaps_in(shift)]
        for gap in self._gaps[shift]:
            _, position, room, before, after, free_from, due = gap
            if visit.quantity > room or free_from > visit.deadline or visit.earliest > due:
                continue
            there, onward = hours(before, node), hours(node, after)
            start = max(arrival(max(free_from, visit.ready), there * stretch), visit.earliest)
            if start > visit.deadline + ROUNDING or arrival(start + stay * stretch, onward * stretch) > due + ROUNDING:
                continue
            price = kind.per_distance * (distance(before, node) + distance(node, after) - distance(before, after))
            price += kind.per_hour * ((there + onward - hours(before, after)) / problem.traffic.mean + stay)
            price += (kind.fixed if position is None else 0.0) + (0.0 if shift.loads else kind.per_vehicle)
            yield price, start, gap

    def _gaps_in(self, shift: Shift) -> Iterator[Gap]:
        problem, kind, stretch = self.problem, shift.kind, 1 + self.problem.padding
        calls = [problem.calls(kind, load) for load in shift.loads]
        latest = [[kind.closes]]
        for its_calls in reversed(calls):
            latest.insert(0, problem.latest_arrivals(its_calls, latest[0][0]))
        now, capacity = kind.opens, kind.capacity * (1 + ROUNDING)
        for number, load in enumerate(shift.loads):
            if kind.reload:
                yield Gap(number, None, capacity, kind.depot, kind.depot, now, latest[number][0])
            timing = problem.drive(calls[number], max(now, *(visit.ready for visit in load)), stretch)
            ends = (
                start + call.stay_hours * stretch for start, call in zip(timing.starts, calls[number], strict=False)
            )
            stops = (kind.depot, *(visit.node for visit in load), kind.depot)
            room, now = capacity - sum(visit.quantity for visit in load), timing.returns
            for i, free_from in enumerate((timing.leaves, *ends)):
                yield Gap(number, i, room, stops[i], stops[i + 1], free_from, latest[number][i + 1])
        if kind.reload or not shift.loads:
            yield Gap(len(calls), None, capacity, kind.depot, kind.depot, now, kind.closes)


def urgency(visit: Visit) -> tuple[float, float]:
    """Return a key that sorts by deadline, and among equals puts first the largest, which are the hardest to fit."""
    return visit.deadline, -visit.quantity


def by_urgency(visits: Iterable[Visit]) -> list[Visit]:
    return sorted(visits, key=urgency)


def _with(shift: Shift, gap: Gap, visit: Visit) -> Shift:
    loads = list(shift.loads)
    if gap.position is None:
        loads.insert(gap.load, (visit,))
    else:
        loads[gap.load] = (*loads[gap.load][: gap.position], visit, *loads[gap.load][gap.position :])
    return Shift(shift.kind, tuple(loads))
