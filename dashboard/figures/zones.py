"""The case's own zones, under the map."""

from collections import defaultdict
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.geography import GAP, on_plane
from dashboard.figures.hubs import members
from models.case import Case, Floats
from twin.results import Simulation

LAND = "rgba(160,172,188,0.2)"
TINTS = tuple(
    f"rgba({rgb},0.2)"
    for rgb in (
        *("70,130,200", "215,165,60", "70,165,125", "190,110,165"),
        *("110,120,135", "90,190,215", "215,115,90", "150,170,60"),
    )
)
"""For the zones of one hub. They are pale, since colour on this map belongs to the lines."""


def outlines(case: Case, tiled: bool = False) -> dict[int, Floats]:
    """Each node's rings as one path, with a gap after each. Nothing, if the case has none that can be placed."""
    table = case.tables.get("zones")
    if table is None or table.empty or not case.geographic:
        return {}
    points, rings = on_plane(case, table, tiled), defaultdict[int, list[Floats]](list)
    for (node, _), rows in table.groupby(["node", "ring"], sort=False).indices.items():
        rings[int(node)] += [points[[*rows, rows[0]]], GAP]
    return {node: np.vstack(parts) for node, parts in rings.items()}


def zone_traces(run: Simulation, tiled: bool = False) -> list[go.Scatter]:
    """Zones that share a hub share a tint."""
    if not (zones := outlines(run.case, tiled)):
        return []
    index, tints, paths = run.case.index, dict[int, str](), defaultdict(list)
    for (hub, served), tint in zip(members(run).items(), cycle(TINTS), strict=False):
        tints |= {index[node]: tint for node in (hub, *served)}
    for node, path in zones.items():
        paths[tints.get(node, LAND)].append(path)
    line = {"color": "rgba(90,102,117,0.45)" if tiled else "white", "width": 1}
    style = {"mode": "lines", "fill": "toself", "line": line, "hoverinfo": "skip", "showlegend": False}
    joined = {tint: np.vstack(its) for tint, its in paths.items()}
    return [go.Scatter(x=xy[:, 0], y=xy[:, 1], fillcolor=tint, name="Outlines", **style) for tint, xy in joined.items()]
