"""The shipments that wait for daily routing: gathered into orders, and dealt to the parts that a router sends."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from models.case import Ints
from models.daily import Part
from sim.entities.yard import Release
from sim.records import NONE, Records

# Times count from the replication's start. Most fields are those of a `Release`.
PIECE = np.dtype(
    [
        *((name, "i8") for name in ("day", "origin", "destination", "step", "incident", "reason")),
        *((name, "f8") for name in ("quantity", "time", "ready", "due", "earliest", "service_minutes")),
        ("morning", "i8"),  # the first period that may route it
        ("number", "i8"),  # of its order, if that has a service time of its own
        ("afternoon", "?"),  # it came in after the first departure, and cannot wait for tomorrow
    ]
)


def as_orders(pieces: Records, day: int, opens: float) -> tuple[Records, Ints]:
    """Return a morning's shipments sorted into orders, and where each order begins.

    One order is all that a customer gets under the same terms. What is overdue has lost its window, and goes together.
    """
    older = pieces["day"] < day
    overdue = older & (pieces["due"] < opens)
    pieces["ready"][older] = np.maximum(pieces["ready"][older], opens)
    pieces["earliest"][overdue], pieces["afternoon"][older] = np.nan, False
    window = np.nan_to_num(pieces["earliest"], nan=-np.inf), np.where(overdue, -np.inf, pieces["due"])
    terms = np.array([pieces["afternoon"], *window, pieces["number"], pieces["destination"]], float)
    order = np.lexsort([pieces["time"], *terms])
    differs = (terms[:, order[1:]] != terms[:, order[:-1]]).any(axis=0)
    return pieces[order], np.flatnonzero(np.append(True, differs))


def dealt(pieces: Records, first: Ints, parts: Sequence[Part]) -> tuple[Records, Ints]:
    """Return the shipments, each with the part of its order that takes it, or NONE. One that straddles two is cut."""
    of_order: dict[int, list[int]] = defaultdict(list)
    for number, part in enumerate(parts):
        of_order[part.order].append(number)
    cut = []
    for order, rows in enumerate(np.split(np.arange(len(pieces)), first[1:])):
        quantity, own = pieces["quantity"][rows], of_order[order]
        ends, limits = np.cumsum(quantity), np.cumsum([parts[number].quantity for number in own])
        if own and limits[-1] > ends[-1] * (1 + 1e-6):
            raise ValueError("a router sent more than was ordered")
        if inside := [limit for limit in limits if limit < ends[-1] and np.abs(ends - limit).min() > 1e-9 * ends[-1]]:
            cuts = np.union1d(ends, inside)
            rows, quantity, ends = rows[np.searchsorted(ends, cuts)], np.diff(cuts, prepend=0.0), cuts
        cut.append((rows, np.array([*own, NONE])[np.searchsorted(limits, ends - quantity / 2)], quantity))
    rows, taken, quantity = map(np.concatenate, zip(*cut, strict=True))
    pieces = pieces[rows]
    pieces["quantity"] = quantity
    return pieces, taken


def as_releases(pieces: Records) -> dict[int, list[Release]]:
    """Return each period's releases: one for its usual orders, and one for each surge."""
    pieces = pieces[np.lexsort([pieces["ready"], pieces["incident"], pieces["day"]])]
    releases: dict[int, list[Release]] = defaultdict(list)
    for rows in np.split(pieces, np.flatnonzero(np.diff(pieces["day"]) | np.diff(pieces["incident"])) + 1):
        if len(rows):
            columns = {name: rows[name] for name in Release._fields}
            day, incident = (columns.pop(name).item(0) for name in ("day", "incident"))
            releases[day].append(Release(day=day, incident=incident, **columns))
    return releases
