"""The nodes table that goes with some orders."""

import math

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


def from_the_depot(orders: pd.DataFrame, known: pd.DataFrame, model: str, remarks: Remarks) -> pd.DataFrame:
    """The orders that a model with one depot can serve. `known` holds the nodes that the case already has."""
    roles = known.set_index("id")["role"] if "role" in known else pd.Series(dtype=str)
    sent = orders.groupby("origin")["quantity"].sum().sort_values(ascending=False, kind="stable")
    if roles.empty and len(sent) > 1:
        raise InputError(
            f"A {model} case has one depot, but the orders have {len(sent):,} origins. "
            f"Keep one with --from, such as the busiest, {quoted(sent.index[0])}; or choose --model hub-median."
        )
    depot = sent.index[0] if roles.empty else roles.index[roles == "depot"][0]
    orders = drop(orders, orders["origin"] != depot, f"the origin is not the depot, {quoted(depot)}", remarks, "origin")
    elsewhere = orders["destination"].isin([depot, *roles.index[roles != "customer"]])
    return drop(orders, elsewhere, "the destination is the depot or a hub, not a customer", remarks, "destination")


def with_roles(nodes: pd.DataFrame, demand: pd.DataFrame) -> pd.DataFrame:
    """Nodes that have no role yet get one, and every customer its quantity."""
    quantity = nodes["id"].map(demand.set_index("destination")["quantity"])
    by_orders = np.select([nodes["id"].isin(demand["origin"]), quantity.notna()], ["depot", "customer"], "hub")
    role = nodes.reindex(columns=["role"])["role"].astype(object).fillna(pd.Series(by_orders, nodes.index))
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
