"""Each customer's usual window and service time, with which the average day is planned."""

import math
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Floats
from models.last_mile.trucks import based_trucks
from models.micro_hubs.paths import Paths
from models.schema import format_clock
from twin.files.findings import quoted
from twin.imports.imported import Remarks
from twin.imports.orders.windows import ENDS
from twin.phrases import counted


def opening_hours(orders: pd.DataFrame, case: Case[Any]) -> dict[str, Any]:
    """Return a new case's slot, begun early enough for every order's window and, for rooms, kept until the last."""
    windows = _on_their_own_day(orders).dropna(subset=ENDS, how="all")
    if windows.empty:
        return {}
    p, way = case.parameters, _hours_on_the_way(case)[windows["destination"].map(case.index)]
    if p.has_hubs:
        first = max(math.floor(np.nanmin([p.slot_starts[0], *(windows["deadline"] - way), *windows["earliest"]])), 0)
        length = np.nanmax([p.slot_starts[0] + p.slot_hours, *windows["deadline"]]) - first
    else:
        open_ended = windows["deadline"][windows["earliest"].isna()]
        first = max(math.floor(min([p.slot_starts[0], *(open_ended - 1)])), 0)
        length = max(p.slot_hours, (first + way - windows["earliest"].fillna(first)).max())
    return {"slot_starts": [format_clock(first)], "slot_hours": min(math.ceil(length), 24)}


def with_usual_terms(nodes: pd.DataFrame, orders: pd.DataFrame, case: Case[Any], remarks: Remarks) -> pd.DataFrame:
    """Return the nodes with each customer's commonest window and median service time. `case` has these nodes.

    A customer keeps what it had if most of its orders state nothing, or if the case's hours cannot meet its window.
    """
    cells = {}
    if len(minutes := orders.groupby("destination")["service_minutes"].median().dropna()):
        cells["service_minutes"] = minutes.map("{:g}".format)
    if len(usual := _commonest_windows(orders)):
        missed = _out_of_reach(usual, case)
        cells |= {end: usual[end][~missed].dropna().map(format_clock) for end in ENDS}
        if not missed.all():
            remarks.notes.append(
                f"The average day is planned with the commonest window of {counted(int((~missed).sum()), 'customer')}. "
                "Each order keeps its own in the history."
            )
        if missed.any():
            remarks.notes.append(
                f"The usual window of {counted(int(missed.sum()), 'customer')}, such as "
                f"{quoted(usual.index[missed][0])}, is not in nodes.csv: no delivery could keep it within the case's "
                "slots and the hours in nodes.csv. Change those, and import again."
            )
    before = nodes.reindex(columns=list(cells)).astype(object)
    stated = {name: nodes["id"].map(its).astype(object) for name, its in cells.items() if len(its)}
    return nodes.assign(**{name: its.where(its.notna(), before[name]) for name, its in stated.items()})


def _on_their_own_day(orders: pd.DataFrame) -> pd.DataFrame:
    """Return the windows from the midnight before each opens: every day has some that were ordered days before."""
    days_ahead = (orders["earliest"] // 24).fillna(0)
    return orders[ENDS].sub(24 * days_ahead, axis=0).round(6).assign(destination=orders["destination"])


def _commonest_windows(orders: pd.DataFrame) -> pd.DataFrame:
    """Return them by customer. Of those that are as common, the widest is taken, and then the one that ends last."""
    counts = _on_their_own_day(orders).value_counts(dropna=False).reset_index()
    closes = counts["deadline"].fillna(math.inf)
    ranked = counts.assign(stated=counts[ENDS].notna().any(axis=1), closes=closes)
    ranked = ranked.assign(width=closes - counts["earliest"].fillna(0))
    ranked = ranked.sort_values(["count", "stated", "width", "closes"]).drop_duplicates("destination", keep="last")
    return ranked[ranked["stated"]].set_index("destination")[ENDS].sort_index()


def _out_of_reach(usual: pd.DataFrame, case: Case[Any]) -> np.ndarray:
    """Return whether each window is missed even by a delivery that goes straight there as early as it can."""
    p, at = case.parameters, [case.index[customer] for customer in usual.index]
    earliest, deadline = (usual[end].fillna(case.nodes[end].iloc[at].set_axis(usual.index)) for end in ENDS)
    way, first = _hours_on_the_way(case)[at], p.slot_starts[0]
    if p.has_hubs:
        return np.asarray((first + way > deadline) | (earliest > deadline))
    starts = np.maximum(first - p.slot_hours + way, earliest.fillna(first))
    depot_closes = case.by_node("deadline", math.inf)[case.depots].max()
    return np.asarray((starts > deadline) | (starts + way > depot_closes))


def _hours_on_the_way(case: Case[Any]) -> Floats:
    """Return by node the hours from the nearest room on foot, or else from the nearest depot in the slowest traffic."""
    p = case.parameters
    if p.has_hubs:
        walk = Paths(case, "walks", p.cart.speed).hours(case.candidates[:, None], np.arange(len(case.ids))).min(axis=0)
        return np.asarray(walk + case.demand.sum(axis=0) * p.unload_minutes / 60)
    drives = [case.drive_hours(truck.speed)[depot] for truck, depot in based_trucks(case)]
    return np.asarray(np.min(drives, axis=0) / min(case.settings.traffic.speed_factor))
