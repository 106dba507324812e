"""A case's order history, cut into periods for a replay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from models.case import Case, Floats, Ints
from models.errors import InputError

OWN_TERMS = ["earliest", "deadline", "service_minutes"]


@dataclass(frozen=True, eq=False)
class History:
    """Orders by period. Their quantities are scaled as the case's demand is."""

    origin: Ints
    destination: Ints
    quantity: Floats
    period: Ints
    midnight: Floats
    """Of the order's day, in hours from its period's start."""
    time: Floats
    """Hours from that midnight; NaN where the history does not say."""
    earliest: Floats
    deadline: Floats
    """The order's own window, in hours from that midnight too."""
    service_minutes: Floats

    @classmethod
    def of(cls, case: Case[Any]) -> Self:
        rows: pd.DataFrame | None = case.tables.get("history")
        if rows is None or not rows["quantity"].any():
            raise InputError(
                "history.csv: the case has no orders to replay. Add them with `twin import orders FILE --out CASE`."
            )
        hours, scale = case.parameters.period_hours, case.settings.uncertainty.demand_scale
        midnight, time = (rows["day"].to_numpy(float) - 1) * 24, rows["time"].to_numpy(float)
        period = (np.maximum(midnight + np.nan_to_num(time), 0) // hours).astype(np.int64)
        quantity = rows["quantity"].to_numpy(float) * case.parameters.demand_factor * scale
        origin, destination = rows["origin"].to_numpy(), rows["destination"].to_numpy()
        if len(depots := case.depots):  # As in the case's demand, the first depot stands for all.
            origin = np.where(np.isin(origin, depots) & ~np.isin(destination, depots), depots[0], origin)
        earliest, deadline, minutes = rows.reindex(columns=OWN_TERMS).to_numpy(float).T
        # A window that had closed when the order was placed is the next day's.
        later = 24 * np.ceil(np.nan_to_num(time - deadline).clip(min=0) / 24)
        times = (midnight - period * hours, time, earliest + later, deadline + later, minutes)
        order = np.argsort(period, kind="stable")
        return cls(*(column[order] for column in (origin, destination, quantity, period, *times)))

    @property
    def periods(self) -> int:
        return int(self.period[-1]) + 1

    @cached_property
    def has_terms(self) -> bool:
        """Whether any order has a window or a service time of its own."""
        return not np.isnan([self.earliest, self.deadline, self.service_minutes]).all()

    def beyond(self, periods: int, hours: float) -> float:
        """Return how long after so many periods, of these hours, the last of their orders' own windows lies."""
        again = (periods - 1 - self.period) % self.periods
        ends = self.midnight + np.fmax(self.earliest, self.deadline) - (again + 1) * hours
        return float(ends[np.isfinite(ends) & (self.period < periods)].max(initial=0.0))

    def during(self, period: int) -> slice:
        """The orders of a measured period. Before the first there are none, and after the last they start again."""
        if period < 0:
            return slice(0)
        period %= self.periods
        return slice(*np.searchsorted(self.period, [period, period + 1]))
