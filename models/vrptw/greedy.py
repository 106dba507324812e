"""A first plan in milliseconds: the search's start, and the answer if there is no time for more."""

import numpy as np

from models.vrptw.day import ROUNDING, Day


def greedy_shifts(day: Day) -> list[list[list[int]]]:
    """Each truck goes next to whichever visit it can start soonest, until none fits.

    Gives each truck's loads, as positions in `day.visits`. Visits that the fleet has no room for are left out.
    """
    truck = day.truck
    node = np.array([visit.node for visit in day.visits])
    quantity = np.array([visit.quantity for visit in day.visits])
    unloading, earliest, home = quantity * day.unload_hours, day.earliest[node], day.hop_hours[node, day.depot]
    latest = np.minimum(day.deadline[node], day.deadline[day.depot] - home - unloading) + ROUNDING
    waiting = np.ones(len(node), dtype=bool)

    def next_load(now: float) -> tuple[list[int], float]:
        """The load, and when it is back."""
        load, here, room = [], day.depot, truck.capacity * (1 + ROUNDING)
        while True:
            start = np.maximum(now + day.hop_hours[here, node], earliest)
            fitting = np.flatnonzero(waiting & (quantity <= room) & (start <= latest))
            if not fitting.size:
                return load, now + day.hop_hours[here, day.depot]
            load.append(visit := int(fitting[start[fitting].argmin()]))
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
    return shifts
