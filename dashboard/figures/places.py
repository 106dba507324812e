"""The nodes of the map: zones or customers, hubs, and depots."""

from collections import defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.geography import with_role
from dashboard.text import capital, escape, freight_unit, hub_terms, node_names, number, whole_percent
from dashboard.theme import INK, MUTED
from models.case import Case, Floats, Ints
from twin.depots import sent_by_node
from twin.results import Simulation

HALO = {"color": "white", "width": 1.5}
HUB = {"symbol": "square", "size": 11, "color": INK, "line": HALO}
DEPOT = {"symbol": "diamond", "size": 13, "color": INK, "line": HALO}
UNUSED_SITE = {"symbol": "square", "size": 7, "color": "white", "line": {"color": MUTED, "width": 1}}
ZONE = {"color": "rgba(106,119,136,0.55)", "opacity": 1, "line": {"color": "white", "width": 0.8}}


def place_traces(run: Simulation, points: Floats, zoom: float) -> list[go.Scatter]:
    case, hovers = run.case, _hovers(run)
    hubs = np.array([case.index[hub] for hub in run.plan.hubs], dtype=np.int64)
    depots, sites, customers = (with_role(case, role) for role in ("depot", "hub", "customer"))
    zones = customers if len(customers) else np.arange(len(points))

    demand = (case.demand.sum(axis=0) + case.demand.sum(axis=1))[zones]
    largest = largest_dot(case, zoom)
    sizes = np.maximum(
        largest * np.sqrt(demand / (demand.max() or 1)), 5 if len(customers) or len(zones) <= 100 else 3.5
    )
    layers: dict[str, tuple[Ints, dict[str, Any]]] = {
        "Unused sites": (np.setdiff1d(sites, hubs) if len(hubs) else hubs, UNUSED_SITE),
        "Customers" if len(customers) else "Zones": (zones, ZONE | {"size": sizes}),
        "Depots" if len(depots) > 1 else "Depot": (depots, DEPOT),
        "Hubs": (hubs, HUB),
    }
    return [
        go.Scatter(
            x=points[nodes, 0],
            y=points[nodes, 1],
            mode="markers",
            marker=marker,
            name=name,
            hovertext=[hovers[node] for node in nodes],
            hoverinfo="text",
            customdata=[f"hub:{case.ids[node]}" for node in nodes],
            legendrank=1001 + len(layers) - depth,
        )
        for depth, (name, (nodes, marker)) in enumerate(layers.items())
        if len(nodes)
    ]


def largest_dot(case: Case, zoom: float) -> float:
    """In pixels. It is smaller where outlines already show where the zones are."""
    count = len(with_role(case, "customer")) or len(case.ids)
    return float(min(zoom, 1.3) * np.clip(125 / np.sqrt(count), 7, 26) * (0.65 if "zones" in case.tables else 1))


def _hovers(run: Simulation) -> list[str]:
    case, tables = run.case, run.outcome.tables
    unit = escape(freight_unit(case))
    lines = {node: [f"<b>{escape(name)}</b>"] for node, name in node_names(case).items()}
    for node, sent, received in zip(case.ids, sent_by_node(case, run.plan), case.demand.sum(axis=0), strict=True):
        if flows := [f"{verb} {number(n)}" for verb, n in (("sends", sent), ("receives", received)) if n]:
            lines[node].append(f"{' and '.join(flows).capitalize()} {unit}")
    shares = defaultdict(list)
    for row in tables.zones.itertuples():
        shares[row.zone].append(f"{escape(row.mode)} {whole_percent(row.share)}")
    for node, modes in shares.items():
        lines[node].append(f"By {', '.join(modes)}")
    for row in tables.hubs.itertuples():
        lines[row.hub].append(f"Hub: transfers {number(row.transferred)}, with {number(row.peak)} on hand at the peak")
    for hub in run.plan.facilities:
        lines[hub.node] += map(capital, hub_terms(hub))
    return ["<br>".join(its) for its in lines.values()]
