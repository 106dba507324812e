"""What a simulation found."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from models.case import Floats

DISRUPTION_COLUMNS = {"replication": int, "disruption": str} | dict.fromkeys(
    ["start", "end", "affected", "late", "undelivered", "recovery_hours"], float
)
LIMIT_COLUMNS = {"resource": str, "name": str} | dict.fromkeys(
    ["limit", "planned", "used", "utilisation", "wait_hours"], float
)
STOP_COLUMNS = {"day": int, "driver": str, "vehicle": str, "hired": bool, "trip": int, "stop": str} | dict.fromkeys(
    ["arrive", "start", "depart", "quantity", "due"], float
)


@dataclass(frozen=True)
class Estimate:
    """A figure for one period: its mean with a 95% interval, and the range of nine days in ten."""

    mean: float
    low: float
    high: float
    p05: float
    p95: float

    @classmethod
    def of(cls, days: Floats, weights: Floats | None = None) -> Self:
        """From a figure for each replication (rows) and day (columns), weighted if it is a ratio.

        Days of one replication share freight, so the interval rests on the replications' means. With one
        replication it rests on the days instead.
        """
        weights = np.ones_like(days) if weights is None or not weights.any() else weights
        mean = float(np.average(days, weights=weights))
        residuals = (days - mean) * weights / weights.mean()
        samples = residuals.mean(axis=1) if len(days) > 1 else residuals[0]
        n = len(samples)
        half = float(stdtrit(n - 1, 0.975) * samples.std(ddof=1) / np.sqrt(n)) if n > 1 else 0.0
        p05, p95 = np.percentile(days, [5, 95])
        return cls(mean, mean - half, mean + half, float(p05), float(p95))

    def within(self, least: float, most: float = np.inf) -> Self:
        """With the interval cut to what the figure can be."""
        return replace(self, low=max(self.low, least), high=min(self.high, most))


@dataclass(frozen=True, eq=False)
class Tables:
    """The outcome in detail. Figures are means for one period unless a table says otherwise."""

    days: pd.DataFrame
    """Each measured day: replication, day, cost, penalty, vmt, co2_kg, on_time, released, delivered, late,
    undelivered, backlog (held up at the day's end), empty_vmt."""
    costs: pd.DataFrame
    """component, planned, mean, low, high."""
    vehicles: pd.DataFrame
    """vehicle, mode, trips, distance (in the case's unit), vmt, co2_kg, carried, fill (NaN without a capacity),
    empty_vmt."""
    services: pd.DataFrame
    """service, vehicle, mode, planned (quantity), carried, trips, fill, cost, wait_hours (mean, of freight), hired
    (spot trips), late_share (of what it carried, the share that ended late or undelivered)."""
    hubs: pd.DataFrame
    """hub, transferred, peak (the most on hand at once, mean of the replications), dock_wait_hours and
    crew_wait_hours (mean, of a vehicle)."""
    zones: pd.DataFrame
    """zone, mode, quantity, share: how a zone's own freight leaves and reaches it."""
    delivery: pd.DataFrame
    """percentile, hours: the time from release until that share of all freight is delivered; NaN if it never is."""
    reasons: pd.DataFrame
    """status (late or undelivered), reason, place, quantity: totals over all days, of every such shipment."""
    shipments: pd.DataFrame
    """Each late or undelivered shipment of the first replication: day, origin, destination, quantity,
    released, due, delivered (hours from the first measured day's start), status, reason, place."""
    disruptions: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(DISRUPTION_COLUMNS)))
    """Each time that one struck: replication, disruption, start, end (hours from the first measured day's start),
    the quantity affected, how much of that was late or undelivered, recovery_hours (NaN if some never came)."""
    limits: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(LIMIT_COLUMNS)))
    """Each resource that the plan leans on: resource, name, limit (NaN where the case states none), planned, used,
    utilisation, wait_hours. `sim.accounting.utilisation` says what these are for each resource."""
    stops: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(STOP_COLUMNS)))
    """In a case with depots, each driver's stops in the first replication: day, driver, vehicle, hired, trip (of that
    driver's day), stop, arrive, start (of the delivery), depart, quantity, due. Times are as in `shipments`."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The figures of some replications of one plan. Each derives from `tables`."""

    tables: Tables

    def by_day(self, column: str) -> Floats:
        """A column of the days table, with a row for each replication."""
        days = self.tables.days
        return days[column].to_numpy(float).reshape(days["replication"].nunique(), -1)

    @property
    def has_interval(self) -> bool:
        """Whether there is more than one day. With only one, each estimate's `low` and `high` are its mean."""
        return len(self.tables.days) > 1

    def totals(self) -> Floats:
        """Cost with penalties, by replication and day."""
        return self.by_day("cost") + self.by_day("penalty")

    def minus(self, other: Self, column: str) -> Estimate:
        """The difference in a figure, paired day by day: both must have been simulated on the same seed."""
        paired = Estimate.of(self.by_day(column) - other.by_day(column))
        mean = getattr(self, column).mean - getattr(other, column).mean  # a ratio weighs its days unequally
        half = paired.high - paired.mean
        return Estimate(mean, mean - half, mean + half, paired.p05, paired.p95)

    @property
    def cost(self) -> Estimate:
        return Estimate.of(self.by_day("cost")).within(0.0)

    @property
    def penalty(self) -> Estimate:
        return Estimate.of(self.by_day("penalty")).within(0.0)

    @property
    def vmt(self) -> Estimate:
        return Estimate.of(self.by_day("vmt")).within(0.0)

    @property
    def co2_kg(self) -> Estimate:
        return Estimate.of(self.by_day("co2_kg")).within(0.0)

    @property
    def on_time(self) -> Estimate:
        """The share of released freight that is delivered by its deadline."""
        return Estimate.of(self.by_day("on_time"), weights=self.by_day("released")).within(0.0, 1.0)

    @property
    def recovery_hours(self) -> float | None:
        """The mean time from a disruption's end to recovery. None if none struck, or the network never recovered."""
        hours = self.tables.disruptions["recovery_hours"]
        return float(hours.mean()) if len(hours) and hours.notna().all() else None

    @property
    def disruptions(self) -> pd.DataFrame:
        """For each: times (that it struck), and the means of affected, late, undelivered and recovery_hours."""
        struck = self.tables.disruptions.groupby("disruption", sort=False)
        means = struck[["affected", "late", "undelivered", "recovery_hours"]].mean(skipna=False)
        return pd.concat([struck.size().rename("times"), means], axis=1).reset_index()

    @property
    def released(self) -> float:
        return float(self.tables.days["released"].sum())

    @property
    def delivered(self) -> float:
        return float(self.tables.days["delivered"].sum())

    @property
    def late(self) -> float:
        return float(self.tables.days["late"].sum())

    @property
    def undelivered(self) -> float:
        return float(self.tables.days["undelivered"].sum())
