"""The map that a reader works with: coloured as they choose, with the hub or lane that they picked marked on it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.colourings import Colouring
from dashboard.figures.flows import GAP, bows, curve
from dashboard.figures.geography import positions, tile_world
from dashboard.figures.links import links
from dashboard.figures.network import draw
from dashboard.figures.viewport import Viewport, with_role
from dashboard.figures.zones import outlines
from dashboard.theme import INK, MUTED
from models.case import Floats
from twin.results import Simulation

CANVAS = np.array([808.0, 500.0])
"""The map's pixels beside the panel, on a screen of 1280 by 720."""
MARKS = 3
"""The figure's first traces mark what is picked, so that a click need send only those."""


def explorer_map(run: Simulation, colouring: Colouring, tiled: bool, picked: str | None) -> go.Figure:
    """The browser draws its scale bar and tiles, from `layout.meta`, since they must follow the zoom."""
    points = positions(run.case, tiled)
    view = Viewport.around(points, with_role(run.case, "depot"), CANVAS)
    figure = draw(run, points, view, colouring=colouring, tiled=tiled)
    figure.add_traces(_allocations(run, points))
    for trace in figure.data:
        if trace.legendrank:  # not a colour of the lines
            trace.legend = "legend2"
    figure.add_traces(marks(run, colouring.shows_idle, tiled, picked))
    figure.data = figure.data[-MARKS:] + figure.data[:-MARKS]
    places = {"x": 0.005, "y": 0.99, "yanchor": "top", "bgcolor": "rgba(255,255,255,0.8)", "itemsizing": "constant"}
    return figure.update_layout(
        height=None,
        plot_bgcolor="rgba(0,0,0,0)",
        paper_bgcolor="rgba(0,0,0,0)",
        legend={"title": {"text": colouring.title, "font": {"weight": 600}}, "uirevision": colouring.title or "mode"},
        legend2=places,
        uirevision="kept",
        meta={"unit": run.case.settings.units.distance, "world": tile_world(run.case) if tiled else None},
    )


def marks(run: Simulation, idle: bool, tiled: bool, picked: str | None) -> list[go.Scatter]:
    """The zones of a picked hub; a glow under a picked lane, or under the hub's spokes; and rings round the ends."""
    points, index, (kind, _, name) = positions(run.case, tiled), run.case.index, (picked or "").partition(":")
    land, glow, ringed = [GAP], [GAP], []
    if kind == "hub":
        ringed = [index[name]]
        served = [index[node] for hub in run.plan.facilities if hub.node == name for node in hub.serves]
        zones = outlines(run.case, tiled)
        land += [zones[node] for node in (*ringed, *served) if node in zones]
        glow += [path for node in served if node not in zones for path in (points[[index[name], node]], GAP)]
    elif kind == "lane":
        drawn = links(run, idle)
        for link, bow in zip(drawn, bows(drawn), strict=True):
            if any(row.service == name for row in link.services):
                glow += [curve(points[list(link.ends)], bow), GAP]
        stops = next(list(dict.fromkeys(its.stops)) for its in run.plan.services if its.id == name)
        ringed = [index[stop] for stop in (stops if len(stops) == 2 else stops[:1])]
    ring = {"symbol": "circle-open", "size": 24, "color": INK, "line": {"width": 2}}
    edge = {"color": "rgba(23,33,46,0.45)", "width": 1}
    halo = {"color": "rgba(255,214,0,0.6)", "width": 13 if kind == "lane" else 6}
    return [
        _mark(np.vstack(land), mode="lines", fill="toself", fillcolor="rgba(255,214,0,0.3)", line=edge),
        _mark(np.vstack(glow), mode="lines", line=halo),
        _mark(np.vstack([GAP, points[ringed]]), mode="markers", marker=ring),
    ]


def _mark(path: Floats, **style: Any) -> go.Scatter:
    x, y = path.T.tolist()
    return go.Scatter(x=x, y=y, name="Picked", hoverinfo="skip", showlegend=False, **style)


def _allocations(run: Simulation, points: Floats) -> list[go.Scatter]:
    """Off until asked for in the key: most of them lie under a flow."""
    index = run.case.index
    spokes = [points[[index[hub.node], index[node]]] for hub in run.plan.facilities for node in hub.serves]
    if not spokes:
        return []
    x, y = np.vstack([path for spoke in spokes for path in (spoke, GAP)]).T
    line = {"color": MUTED, "width": 1.2, "dash": "dot"}
    style = {"mode": "lines", "line": line, "hoverinfo": "skip", "visible": "legendonly"}
    return [go.Scatter(x=x, y=y, name="Allocations", legendrank=1010, **style)]
