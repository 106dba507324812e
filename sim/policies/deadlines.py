"""When a shipment is due, and in which period its own window opens."""

import numpy as np

from models.case import Floats, Ints
from sim.demand.orders import Terms
from sim.network.lines import Network


def due_times(
    within_hours: Floats, by: Floats, time: Floats, recorded: bool, terms: Terms | None, period: float
) -> Floats:
    """Return the deadlines, counted from the period's start. `within_hours` and `by` are overwritten."""
    start = np.fmax(time, terms.earliest) if terms else time
    if recorded:  # Nobody promises noon today to an order placed at three.
        by += np.ceil(np.maximum(start - by, 0.0) / period) * period
    within_hours += start
    due = np.minimum(within_hours, by, out=within_hours)
    return np.where(np.isnan(terms.deadline), due, terms.deadline) if terms else due


def first_period(network: Network, earliest: Floats | float) -> Ints:
    """Return how many periods after its own an order's window opens. Each period's work starts with its release."""
    waits = (np.nan_to_num(earliest) - max(network.planned_release, 0.0)) // network.period
    return np.asarray(np.maximum(waits, 0), np.int64)
