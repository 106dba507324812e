"""What a timetable allows for sorting and for drivers' rests. Where the case states neither, it is nothing."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from models.case import Case, Floats
from models.plan import Facility

ROUNDING = 1e-6
"""Taken off a rate, so that the last shipment is ready before a departure and not a rounding error after it."""


def sort_rates(case: Case[Any], hubs: Iterable[Facility] = ()) -> Floats:
    """Return by node the quantity that a hub there sorts in an hour, with what these hubs add. It may be infinite."""
    stated = case.settings.operations.sort_rate or math.inf
    rates = np.full(len(case.ids), stated)
    if "sort_rate" in case.nodes:
        rates[:] = case.by_node("sort_rate", stated)
    for hub in hubs:
        rates[case.index[hub.node]] += hub.extra_sort_rate
    return rates * (1 - ROUNDING)


def with_rests(case: Case[Any], hours: float) -> float:
    """Return how long a fresh driver takes for so many hours at the wheel."""
    operations = case.settings.operations
    if operations.driving_hours is None or operations.rest_hours is None:
        return hours
    return hours + operations.rest_hours * max(math.ceil(hours / operations.driving_hours - 1e-9) - 1, 0)
