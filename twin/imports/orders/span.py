"""The days that a history covers. A day without orders is a quiet day, unless it is part of a hole in the records."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from models.case import Ints
from models.errors import InputError
from twin.files.dates import read_moments, written
from twin.files.findings import quoted
from twin.imports.imported import Remarks
from twin.imports.orders.reading import drop
from twin.imports.orders.request import Request

LONGEST_QUIET_DAYS = 14
FEWEST_MISSED = 10
"""A silence is a hole only if this many days of orders would be expected in it."""
STRAY_DAYS, STRAY_SHARE = 60, 0.05
"""Orders are strays if they are this far from all others, and no more than this share of them."""


def within_span(orders: pd.DataFrame, request: Request, remarks: Remarks) -> tuple[pd.DataFrame, Ints]:
    """The orders of the days that count, and those days."""
    since, until = _bound("since", request.since, request, -math.inf), _bound("until", request.until, request, math.inf)
    orders = drop(orders, ~orders["day"].between(since, until), "the date is outside --since and --until", remarks)
    if not (request.since and request.until):
        stray = _strays(orders["day"].to_numpy(np.int64))
        why = f"the date is over {STRAY_DAYS} days from the rest; to keep such, give --since and --until"
        orders = drop(orders.assign(date=orders["day"][stray].map(written)), stray, why, remarks, "date")
    busy = np.unique(orders["day"].to_numpy(np.int64))
    usual_gap = float(np.median(np.diff(busy))) if len(busy) > 1 else 1.0
    days = [busy[:1]]
    for before, after in pairwise(busy):
        if after - before > max(LONGEST_QUIET_DAYS, FEWEST_MISSED * usual_gap):
            remarks.notes.append(
                f"There are no orders between {written(before)} and {written(after)}, so those days do not count."
            )
            before = after - 1
        days.append(np.arange(before, after) + 1)
    return orders, np.concatenate(days)


def _bound(flag: str, text: str | None, request: Request, otherwise: float) -> float:
    if text is None:
        return otherwise
    if math.isnan(day := read_moments([text], request.dates, lambda _: f"--{flag}")[text].day):
        raise InputError(f"--{flag}: {quoted(text)} is not a date. Write it as 2024-01-31.")
    return day


def _strays(days: Ints) -> np.ndarray:
    busy = np.unique(days)
    cluster = np.searchsorted(busy[1:][np.diff(busy) > STRAY_DAYS], days, side="right")
    small = (np.bincount(cluster) <= STRAY_SHARE * len(days))[cluster]
    return small & (small.mean() < 0.5)
