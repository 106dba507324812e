"""A first plan in milliseconds: the search's start, and the answer if there is no time for more."""

import numpy as np

from models.vrptw.day import ROUNDING, Day

URGENCIES = (0.0, 0.1, 0.3, 0.9)

Sketch = list[list[list[int]]]
"""Each truck's loads, as positions in `day.visits`."""


def greedy_shifts(day: Day) -> tuple[Sketch, list[int]]:
    """The shifts, and the visits that they have no room for. Deadlines weigh more until there are none such."""
    attempts = []
    for urgency in URGENCIES:
        attempts.append(_fill_trucks(day, urgency))
        if not attempts[-1][1]:
            break
    return min(attempts, key=lambda attempt: len(attempt[1]))


def _fill_trucks(day: Day, urgency: float) -> tuple[Sketch, list[int]]:
    """Each truck goes next to the visit that it can start soonest or that is due soonest, until none fits."""
    truck = day.truck
    node = np.array([visit.node for visit in day.visits])
    quantity = np.array([visit.quantity for visit in day.visits])
    unloading, earliest, home = quantity * day.unload_hours, day.earliest[node], day.hop_hours[node, day.depot]
    latest = np.minimum(day.deadline[node], day.deadline[day.depot] - home - unloading) + ROUNDING
    due = np.minimum(latest, day.opens + day.case.parameters.period_hours)
    waiting = np.ones(len(node), dtype=bool)

    def next_load(now: float) -> tuple[list[int], float]:
        """The load, and when it is back."""
        load: list[int] = []
        here, room = day.depot, truck.capacity * (1 + ROUNDING)
        while True:
            start = np.maximum(now + day.hop_hours[here, node], earliest)
            fitting = np.flatnonzero(waiting & (quantity <= room) & (start <= latest))
            if not fitting.size:
                return load, now + day.hop_hours[here, day.depot]
            rank = (1 - urgency) * start[fitting] + urgency * due[fitting]
            load.append(visit := int(fitting[rank.argmin()]))
            here, now, room = node[visit], start[visit] + unloading[visit], room - quantity[visit]
            waiting[visit] = False

    shifts = []
    for _ in range(truck.fleet or len(node)):
        shift: list[list[int]] = []
        load, back = next_load(day.opens)
        while load:
            shift.append(load)
            load, back = next_load(back) if truck.fleet and truck.reload else ([], back)
        if not shift:
            break
        shifts.append(shift)
    return shifts, np.flatnonzero(waiting).tolist()
