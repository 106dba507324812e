"""The nodes table that goes with some orders."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from models.case import Floats
from models.errors import InputError
from twin.files.findings import quoted
from twin.imports.globe import points_km
from twin.imports.imported import Dropped, Remarks
from twin.imports.orders.places import axes_of
from twin.imports.orders.reading import drop
from twin.phrases import counted


def from_the_depots(
    orders: pd.DataFrame, known: pd.DataFrame, named: Sequence[str], remarks: Remarks
) -> tuple[pd.DataFrame, list[str]]:
    """Return the orders that go from a depot to a customer, and the depots.

    The nodes that the case already has are `known`, and keep their roles. Of the rest, the depots are those `named`,
    or else each that sends at least as many orders as it gets: a customer who returns something is none.
    """
    roles = known.set_index("id")["role"] if "role" in known else pd.Series(dtype=str)
    if others := [node for node in named if roles.get(node, "depot") != "depot"]:
        raise InputError(f"--from: {quoted(others[0])} is a {roles[others[0]]} in this case. Change its role first.")
    sent, received = (orders[end].value_counts(sort=False) for end in ("origin", "destination"))
    senders = named or sent.index[sent >= received.reindex(sent.index, fill_value=0)]
    depots = [*roles.index[roles == "depot"], *(node for node in senders if node not in roles.index)]
    delivered = orders["origin"].isin(depots) & ~orders["destination"].isin(depots)
    if roles.empty and not named and delivered.mean() <= 0.5:
        raise InputError(
            "Many of the orders' origins are destinations too, so it is not clear which are the depots. Name each with "
            f"--from, such as the busiest, {quoted(sent.idxmax())}; or choose --model hub-median."
        )
    orders = drop(orders, ~orders["origin"].isin(depots), "the origin is not a depot", remarks, "origin")
    elsewhere = orders["destination"].isin([*depots, *roles.index[roles != "customer"]])
    orders = drop(orders, elsewhere, "the destination is a depot or a hub, not a customer", remarks, "destination")
    return orders, depots


def with_roles(nodes: pd.DataFrame, demand: pd.DataFrame, depots: Sequence[str], remarks: Remarks) -> pd.DataFrame:
    """Nodes that have no role yet get one, and every customer its quantity from all depots together."""
    quantity = nodes["id"].map(demand.groupby("destination")["quantity"].sum())
    by_orders = np.select([nodes["id"].isin(depots), quantity.notna()], ["depot", "customer"], "hub")
    role = nodes.reindex(columns=["role"])["role"].astype(object).fillna(pd.Series(by_orders, nodes.index))
    if (count := int((role == "depot").sum())) > 1:
        remarks.notes.append(
            f"There are {count:,} depots. Any of them may serve any customer, wherever its orders came from."
        )
    return nodes.assign(role=role, quantity=quantity.fillna(0.0).where(role == "customer"))


def nearest_sites(sites: pd.DataFrame, served: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """The sites that are the nearest to some place."""
    served = served.reindex(columns=(axes := axes_of(sites))).apply(pd.to_numeric)
    if served.isna().any(axis=None):
        raise InputError(f"--sites: they have {' and '.join(axes)}, but the orders' places do not all have those.")
    _, nearest = KDTree(_flat(sites[axes])).query(_flat(served))
    kept = sites.iloc[np.unique(nearest)]
    if len(kept) < len(sites):
        remarks.dropped.append(Dropped(counted(len(sites) - len(kept), "site"), "no place has it as its nearest"))
    return kept


def reach_of(nodes: pd.DataFrame) -> float:
    """Roughly the distance across all nodes, and at least 1."""
    return max(math.hypot(*np.ptp(_flat(nodes[axes_of(nodes)]), axis=0)), 1.0)


def _flat(coordinates: pd.DataFrame) -> Floats:
    """Points between which straight lines are distances: for degrees, kilometres through the globe."""
    if "lat" not in coordinates:
        return coordinates.to_numpy(float)
    return points_km(*coordinates.to_numpy(float).T)
