"""Everything that moved in one replication. Times are hours from the first measured day's start."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from models.case import Floats

INSTANT_HOURS = 1e-4
"""What takes less time than this counts all at once, as it ends."""


@dataclass(frozen=True, eq=False)
class Trace:
    """Columns of names are categorical. The warm-up is there too, at times and days below zero."""

    hops: pd.DataFrame
    """Each drive from one stop to the next, by departure: trip, service, vehicle, mode, origin, destination, unit (the
    vehicle's number), depart, arrive, load, capacity (NaN without one), vehicles, spot, cost (its own charges and its
    freight's), vmt, day (whose account the trip goes on), returning (an empty drive between trips)."""
    legs: pd.DataFrame
    """Each ride, by shipment: shipment, service, vehicle, mode, origin, destination, quantity, arrive, depart, ready
    (when it reached the origin), trip. A hired vehicle's trip may carry the freight of several services."""
    shipments: pd.DataFrame
    """shipment (its row's number), day, origin, destination, quantity, released, due, delivered, status; and, unless
    that is "on time", the reason and its place."""
    fixed_cost: float
    """What hubs, leases and crews cost in a period, overtime aside."""
    period: float
    charges: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each item of the bill, by start: day (whose account it goes on), component, start, end, cost. It runs up evenly
    from its start to its end. A weight break that a day wins applies to all of that day's charges."""

    def journey(self, shipment: int) -> pd.DataFrame:
        """Its legs, with the hours that it spent waiting for each and under way."""
        first, end = self.legs["shipment"].searchsorted([shipment, shipment + 1])
        legs = self.legs.iloc[first:end].reset_index(drop=True)
        return legs.assign(wait_hours=legs["depart"] - legs["ready"], ride_hours=legs["arrive"] - legs["depart"])

    def waiting(self, times: Floats, by: Literal["origin", "service"] = "origin") -> pd.DataFrame:
        """The quantity that waits at each node, or for each service, at ascending times."""
        columns, times = self.legs[by].cat, np.asarray(times, float)
        spells = [(self.legs["ready"], self.legs["depart"], columns.codes, self.legs["quantity"])]
        if by == "origin":  # freight that never left again has no leg to show it
            lost = self.shipments[self.shipments["status"] == "undelivered"]
            since = self.legs.groupby("shipment")["arrive"].max().reindex(lost.index).fillna(lost["released"])
            spells.append((since, np.full(len(lost), np.inf), lost["place"].cat.codes, lost["quantity"]))
        change = np.zeros((len(times) + 1, len(columns.categories)))
        for start, end, column, quantity in spells:
            np.add.at(change, (np.searchsorted(times, start), column), quantity)
            np.subtract.at(change, (np.searchsorted(times, end), column), quantity)
        return pd.DataFrame(change.cumsum(axis=0)[:-1].round(9) + 0.0, times, columns.categories)

    def running_totals(self, times: Floats, day: int | None = None) -> pd.DataFrame:
        """Return the cost and the VMT run up since the first of some ascending times, on one day's account or all."""
        times, charges, hops = np.asarray(times, float), self.charges, self.hops
        if day is not None:
            charges, hops = charges[charges["day"] == day], hops[hops["day"] == day]
        cost = _run_up(times, charges["start"], charges["end"], charges["cost"])
        return pd.DataFrame({"cost": cost, "vmt": _run_up(times, hops["depart"], hops["arrive"], hops["vmt"])}, times)

    def account(self, day: int) -> dict[str, float]:
        """Return a day's figures as a run's table `days` has them, however long after the day they were run up."""
        charges, hops, shipments = (table[table["day"] == day] for table in (self.charges, self.hops, self.shipments))
        quantity = shipments.groupby("status", observed=False)["quantity"].sum()
        figures = {"cost": charges["cost"].sum(), "vmt": hops["vmt"].sum(), "released": quantity.sum()}
        return {name: float(total) for name, total in (figures | dict(quantity[["late", "undelivered"]])).items()}


def _run_up(times: Floats, *columns: pd.Series) -> Floats:
    """Return the sum since the first of the times, of amounts that each grow evenly from a start to an end."""
    start, end, amount = (column.to_numpy(float) for column in columns)
    within = (end >= times[0]) & (start < times[-1])
    start, end, amount, hours = start[within] - times[0], end[within] - times[0], amount[within], times - times[0]

    def before(moments: Floats, weights: Floats) -> Floats:
        return np.bincount(np.searchsorted(hours, moments, "right"), weights, len(hours) + 1)[:-1].cumsum()

    lasting = end - start > INSTANT_HOURS
    pace = np.divide(amount, end - start, out=np.zeros(len(amount)), where=lasting)
    total = before(end, amount * ~lasting)
    for moments, change in ((start, pace), (end, -pace)):
        total = total + hours * before(moments, change) - before(moments, change * moments)
    return (total - total[0]).round(9) + 0.0
