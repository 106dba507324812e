"""A first plan in milliseconds: the search's start, and the answer if there is no time for more."""

import math
from dataclasses import dataclass

import numpy as np

from models.vrptw.day import ROUNDING, Day, Shift

URGENCIES = (0.0, 0.1, 0.3, 0.9)


@dataclass(frozen=True)
class Sketch:
    """A plan that may leave visits out. Visits are positions in `day.visits`."""

    shifts: list[list[list[int]]]
    """Each shift's loads."""
    left_out: list[int]
    periods: list[int] | None
    """How many periods each shift may last, and so how many trucks take turns at it, or None if there is no limit.

    The trucks that the shifts leave over follow, in groups that the search may use.
    """

    def visited(self, day: Day) -> list[Shift]:
        return [[[day.visits[visit] for visit in load] for load in shift] for shift in self.shifts]


def greedy_sketch(day: Day) -> Sketch:
    """Return the better of the sketches whose shifts last one period, and as long as a load would without a limit."""
    free = _most_served(day, None)
    if not day.period_binds:
        return free
    longest = max((day.trucks_for([load]) for shift in free.visited(day) for load in shift), default=1)
    sketches = [_most_served(day, periods) for periods in sorted({1, longest})]
    return min(sketches, key=lambda sketch: (len(sketch.left_out), day.cost(sketch.visited(day))))


def in_longer_shifts(day: Day) -> Sketch | None:
    """Return a sketch that serves everyone in shifts of several periods, or None if none is found.

    Two trucks cannot share three loads of 15 hours within each day, but they can take turns at a shift of all three.
    """
    fleet, periods = day.truck.fleet or 1, 1
    while day.period_binds and periods < fleet:
        periods = min(2 * periods, fleet)
        if not (sketch := _most_served(day, periods)).left_out:
            return sketch
    return None


def _most_served(day: Day, periods: int | None) -> Sketch:
    """Give deadlines more weight until no visit is left out."""
    attempts = []
    for urgency in URGENCIES:
        attempts.append(_fill_trucks(day, urgency, periods))
        if not attempts[-1].left_out:
            break
    return min(attempts, key=lambda attempt: len(attempt.left_out))


def _fill_trucks(day: Day, urgency: float, periods: int | None) -> Sketch:
    """Send each truck next to the visit that it can start soonest or that is due soonest, until none fits.

    A shift lasts at most so many `periods`, unless a visit that is still waiting takes longer by itself.
    """
    truck, period = day.truck, day.case.parameters.period_hours
    node = np.array([visit.node for visit in day.visits])
    quantity = np.array([visit.quantity for visit in day.visits])
    unloading, earliest, home = quantity * day.unload_hours, day.earliest[node], day.hop_hours[node, day.depot]
    outward = day.hop_hours[day.depot, node]
    latest = np.minimum(day.deadline[node], day.deadline[day.depot] - home - unloading) + ROUNDING
    due = np.minimum(latest, day.opens + period)
    waiting = np.ones(len(node), dtype=bool)

    def next_load(now: float, began: float | None, most_hours: float) -> tuple[list[int], float, float | None]:
        """Return the load, when it is back, and when its shift began."""
        load: list[int] = []
        here, room = day.depot, truck.capacity * (1 + ROUNDING)
        while True:
            start = np.maximum(now + day.hop_hours[here, node], earliest)
            hours = start + unloading + home - (start - outward if began is None else began)
            fitting = np.flatnonzero(waiting & (quantity <= room) & (start <= latest) & (hours <= most_hours))
            if not fitting.size:
                return load, now + day.hop_hours[here, day.depot], began
            rank = (1 - urgency) * start[fitting] + urgency * due[fitting]
            load.append(visit := int(fitting[rank.argmin()]))
            began = start[visit] - outward[visit] if began is None else began
            here, now, room = node[visit], start[visit] + unloading[visit], room - quantity[visit]
            waiting[visit] = False

    shifts, turns, spare = [], [], truck.fleet or len(node)
    while spare and waiting.any():
        most_hours = math.inf
        if periods:
            needed = max(periods, math.ceil(day.shortest_rounds[waiting].max() / period - ROUNDING))
            most_hours = min(needed, spare) * period + ROUNDING
        shift: list[list[int]] = []
        load, back, began = next_load(day.opens, None, most_hours)
        while load:
            shift.append(load)
            load, back, began = next_load(back, began, most_hours) if truck.fleet and truck.reload else ([], back, 0.0)
        if not shift:
            break
        shifts.append(shift)
        turns.append(day.trucks_for([[day.visits[visit] for visit in load] for load in shift]) if periods else 1)
        spare -= turns[-1]
    left_out = np.flatnonzero(waiting).tolist()
    if not periods:
        return Sketch(shifts, left_out, None)
    groups, odd = divmod(spare, periods)
    return Sketch(shifts, left_out, turns + [periods] * min(groups, len(node)) + [odd] * (odd > 0))
