"""The map that a reader works with: coloured as they choose, with the hub or lane that they picked marked on it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.colourings import Colouring
from dashboard.figures.flows import link_paths
from dashboard.figures.geography import GAP, positions, tile_world
from dashboard.figures.hubs import members
from dashboard.figures.links import links
from dashboard.figures.network import TRANSIT, draw, frame_of, zoom_of
from dashboard.figures.places import largest_dot
from dashboard.figures.zones import outlines
from dashboard.theme import INK, MUTED
from models.case import Floats
from twin.results import Simulation

CANVAS = np.array([808.0, 486.0])
"""The map's pixels beside the panel, on a screen of 1280 by 720."""
GLOW = "rgba(255,222,40,0.6)"
KEY_PIXELS = 26
"""Below the map, for the places' key and the scale bar."""


def explorer_map(run: Simulation, colouring: Colouring, tiled: bool, picked: str | None) -> go.Figure:
    """The browser draws its scale bar and tiles, from `layout.meta`, since they must follow the zoom."""
    points = positions(run.case, tiled)
    view = frame_of(run.case, points, CANVAS, tiled)
    figure = draw(run, points, view, colouring=colouring, tiled=tiled)
    figure.add_traces(_allocations(run, points))
    for trace in figure.data:
        if trace.legendrank:  # not a colour of the lines
            trace.legend = "legend2"
        if trace.name == TRANSIT and colouring.is_scale:  # they would pass for the scale's grey
            trace.visible = "legendonly"
    drawn = figure.data
    picks = figure.add_traces(list(marks(run, colouring.shows_idle, tiled, picked).values())).data[len(drawn) :]
    figure.data = (*picks[:3], *drawn, *picks[3:])
    places = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemsizing": "constant"}
    return figure.update_layout(
        height=None,
        plot_bgcolor="rgba(0,0,0,0)",
        paper_bgcolor="rgba(0,0,0,0)",
        legend={"title": {"text": colouring.title, "font": {"weight": 600}}, "uirevision": colouring.title or "mode"},
        legend2=places,
        margin={"b": KEY_PIXELS},
        modebar={"bgcolor": "rgba(255,255,255,0.8)", "color": MUTED, "activecolor": INK},
        uirevision="kept",
        meta={"unit": run.case.settings.units.distance, "world": tile_world(run.case) if tiled else None},
    )


def marks(run: Simulation, idle: bool, tiled: bool, picked: str | None) -> dict[int, go.Scatter]:
    """By their places among the figure's traces, so that a click need send only these.

    Under the rest, a glow on a hub's places or along a lane. Over it, the hub's spokes or the lane again, and rings.
    """
    points, index, (kind, _, name) = positions(run.case, tiled), run.case.index, (picked or "").partition(":")
    land, lane, spokes, served, ringed = [GAP], [GAP], [], [], []
    if kind == "hub":
        ringed, zones = [index[name]], outlines(run.case, tiled)
        own = [index[node] for node in (name, *members(run).get(name, ()))]
        land += [zones[node] for node in own if node in zones]
        served = [node for node in own if node not in zones]
        spokes = [path for node in served for path in (points[[index[name], node]], GAP)]
    elif kind == "lane":
        drawn = links(run, idle)
        for link, paths in zip(drawn, link_paths(run, drawn, points, tiled), strict=True):
            if any(row.service == name for row in link.services):
                lane += [part for path in paths for part in (path, GAP)]
        stops = next(list(dict.fromkeys(its.stops)) for its in run.plan.services if its.id == name)
        ringed = [index[stop] for stop in (stops if len(stops) == 2 else stops[:1])]
    edge, dotted = {"color": MUTED, "width": 1}, {"color": INK, "width": 1.2, "dash": "dot"}
    glow = {"size": largest_dot(run.case, zoom_of(CANVAS)) + 8, "color": GLOW}
    ring = {"symbol": "circle-open", "size": 24, "color": INK, "line": {"width": 2}}
    return {
        0: _mark(np.vstack(land), mode="lines", fill="toself", fillcolor=GLOW, line=edge),
        1: _mark(np.vstack([GAP, points[served]]), mode="markers", marker=glow),
        2: _mark(np.vstack(lane), mode="lines", line={"color": GLOW, "width": 13}),
        -2: _mark(np.vstack(lane + spokes), mode="lines", line=dotted),
        -1: _mark(np.vstack([GAP, points[ringed]]), mode="markers", marker=ring),
    }


def _mark(path: Floats, **style: Any) -> go.Scatter:
    x, y = path.T.tolist()
    return go.Scatter(x=x, y=y, name="Picked", hoverinfo="skip", showlegend=False, **style)


def _allocations(run: Simulation, points: Floats) -> list[go.Scatter]:
    """Off until asked for in the key: most of them lie under a flow."""
    index = run.case.index
    spokes = [points[[index[hub], index[node]]] for hub, served in members(run).items() for node in served]
    if not spokes:
        return []
    x, y = np.vstack([path for spoke in spokes for path in (spoke, GAP)]).T
    line = {"color": MUTED, "width": 1.2, "dash": "dot"}
    style = {"mode": "lines", "line": line, "hoverinfo": "skip", "visible": "legendonly"}
    return [go.Scatter(x=x, y=y, name="Allocations", legendrank=1010, **style)]
