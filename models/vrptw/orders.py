"""A morning's orders as visits: those that can be handed over together are joined, and large ones are cut."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from models.daily import Morning
from models.last_mile.routes import ROUNDING, Visit
from models.vrptw.day import Day

Contents = list[tuple[int, float]]
"""Orders, by their place in the morning, each with a quantity."""


def joined_orders(day: Day, morning: Morning) -> dict[Visit, Contents]:
    """Return one visit for all the orders that have the same customer, window, service time and ready time."""
    nodes = morning.customer
    earliest = np.where(np.isnan(morning.earliest), day.earliest[nodes], morning.earliest)
    stop_hours = np.where(np.isnan(morning.service_minutes), day.stop_hours[nodes], morning.service_minutes / 60)
    terms = nodes, earliest, morning.deadline, np.nan_to_num(stop_hours, nan=-1), np.maximum(morning.ready, day.opens)
    groups = defaultdict(list)
    for order, (quantity, *key) in enumerate(zip(*(each.tolist() for each in (morning.quantity, *terms)), strict=True)):
        if quantity > 0:
            groups[tuple(key)].append((order, quantity))
    joined = {}
    for number, ((node, opens, due, stop, ready), contents) in enumerate(groups.items()):
        visit = Visit(number, node, _total(contents), opens, due, math.nan if stop < 0 else stop, ready)
        joined[visit] = contents
    return joined


def cut_orders(
    joined: Mapping[Visit, Contents], whole: float, size: float, piece: float, usual: Mapping[int, Sequence[float]]
) -> dict[Visit, Contents]:
    """Return the visits with each one above `whole` cut into loads of `size`, in multiples of `piece`.

    A customer that orders its average quantity keeps its `usual` parts, if whole pieces make them up.
    """
    visits = {}
    for visit, contents in joined.items():
        parts, planned = [contents], usual.get(visit.node, ())
        if len(planned) > 1 and _are_close(map(_total, trial := _packed(contents, planned, piece)), planned, visit):
            parts = trial
        elif visit.quantity > whole:
            parts = _packed(contents, repeat(size), min(piece, size))
        for part in parts:
            visits[replace(visit, quantity=_total(part), partial=True) if len(parts) > 1 else visit] = part
    return visits


def _packed(contents: Contents, rooms: Iterable[float], piece: float) -> list[Contents]:
    """Fill one room after another, for as long as there are orders and rooms."""
    waiting, parts = contents[::-1], list[Contents]()
    for room in rooms:
        if not waiting:
            break
        parts.append([])
        spare = room * ROUNDING / 2
        while waiting and waiting[-1][1] <= room + spare:
            parts[-1].append(waiting.pop())
            room -= parts[-1][-1][1]
        if waiting and (taken := math.floor((room + spare) / piece) * piece) > 0:
            order, quantity = waiting.pop()
            parts[-1].append((order, taken))
            waiting.append((order, quantity - taken))
    return parts


def _are_close(totals: Iterable[float], planned: Sequence[float], visit: Visit) -> bool:
    """Return whether parts have the planned quantities, and together make up the visit."""
    found = [*totals]
    return len(found) == len(planned) and np.allclose([*found, sum(found)], [*planned, visit.quantity], 1e-9, 0)


def _total(contents: Contents) -> float:
    return sum(quantity for _, quantity in contents)
