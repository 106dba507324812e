"""Everything that moved in one replication. Times are hours from the first measured day's start."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.case import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """Columns of names are categorical. The warm-up is there too, at times and days below zero."""

    hops: pd.DataFrame
    """Each drive from one stop to the next, by departure: trip, service, vehicle, mode, origin, destination, unit (the
    vehicle's number), depart, arrive, load, capacity (NaN without one), vehicles, spot, cost, vmt."""
    legs: pd.DataFrame
    """Each ride, by shipment: shipment, service, vehicle, mode, origin, destination, quantity, arrive, depart, and
    ready: when it reached the origin."""
    shipments: pd.DataFrame
    """shipment (its row's number), day, origin, destination, quantity, released, due, delivered, status; and, unless
    that is "on time", the reason and its place."""
    fixed_cost: float
    """What hubs, leases and crews cost in a period, overtime aside."""
    period: float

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

    def running_totals(self, times: Floats) -> pd.DataFrame:
        """Cost and VMT since the first of the times. A hop counts when it departs, and fixed costs evenly."""
        times = np.asarray(times, float)
        gone = self.hops["depart"].searchsorted(times)
        cost, vmt = (np.concatenate([[0.0], self.hops[name].cumsum()])[gone] for name in ("cost", "vmt"))
        fixed = self.fixed_cost * (times - times[0]) / self.period
        return pd.DataFrame({"cost": cost - cost[0] + fixed, "vmt": vmt - vmt[0]}, times)
