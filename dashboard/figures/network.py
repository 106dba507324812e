"""The network on a map, to scale, drawn from the case alone."""

from collections import defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.flows import flow_traces
from dashboard.figures.geography import positions
from dashboard.figures.labels import place_labels
from dashboard.text import escape, node_names, number, quantity_unit, shorten, whole_percent
from dashboard.theme import INK, MUTED, SMALL, blank_figure
from models.case import Case, Floats
from twin.phrases import period_name
from twin.results import Run

CANVAS = np.array([660.0, 560.0])
"""The map's pixels on a 1280-pixel screen. Labels are placed for this; more room only spreads them."""
LEGEND_PIXELS = 30
PADDING = np.array([50.0, 30.0])
LONGEST_LABEL = 22


def network_map(run: Run) -> go.Figure:
    points = positions(run.case)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    per_pixel = float((np.ptp(points, axis=0) / (CANVAS - 2 * PADDING)).max()) or 1.0
    low, high = centre - CANVAS / 2 * per_pixel, centre + CANVAS / 2 * per_pixel
    axis = {"visible": False, "fixedrange": False, "automargin": False}
    figure = blank_figure(
        int(CANVAS[1]) + LEGEND_PIXELS,
        xaxis=axis | {"range": [low[0], high[0]]},
        yaxis=axis | {"range": [low[1], high[1]], "scaleanchor": "x"},
        margin={"t": LEGEND_PIXELS},
        plot_bgcolor="#f8f9fb",
        dragmode="pan",
        hoverdistance=10,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        annotations=_labels(run, points, (points - centre) / per_pixel),
    )
    hovers = _zone_hovers(run)
    figure.add_traces(
        [
            *_transit_lines(run.case, points),
            *flow_traces(run, points),
            _zones(run.case, points, hovers),
            _hubs(run, points, hovers),
        ]
    )
    _add_scale_bar(figure, low + np.array([16, 14]) * per_pixel, 130 * per_pixel, run.case)
    return figure


def _transit_lines(case: Case, points: Floats) -> list[go.Scatter]:
    lines = case.tables.get("lines")
    if lines is None or lines.empty:
        return []
    paths = [points[stops.to_numpy(int)] for _, stops in lines.groupby("line", sort=False)["node"]]
    x, y = np.vstack([np.vstack([path, [np.nan, np.nan]]) for path in paths]).T
    line = {"color": "#dbe1e9", "width": 8}
    return [go.Scatter(x=x, y=y, mode="lines", line=line, name="Transit lines", hoverinfo="skip", legendrank=1003)]


def _zone_hovers(run: Run) -> list[str]:
    case, shares = run.case, defaultdict(list)
    for row in run.outcome.tables.zones.itertuples():
        shares[row.zone].append(f"{escape(row.mode)} {whole_percent(row.share)}")
    unit = escape(f"{quantity_unit(case)} a {period_name(case)}")
    zones = zip(node_names(case).items(), case.demand.sum(axis=1), case.demand.sum(axis=0), strict=True)
    return [
        f"<b>{escape(name)}</b><br>Sends {number(sent)} and receives {number(received)} {unit}"
        + (f"<br>By {', '.join(shares[node])}" if shares[node] else "")
        for (node, name), sent, received in zones
    ]


def _zones(case: Case, points: Floats, hovers: list[str]) -> go.Scatter:
    demand = case.demand.sum(axis=0) + case.demand.sum(axis=1)
    largest = np.clip(125 / np.sqrt(len(points)), 7, 26)
    size = np.maximum(largest * np.sqrt(demand / (demand.max() or 1)), 3.5)
    marker = {"size": size, "color": "rgba(106,119,136,0.55)", "opacity": 1, "line": {"color": "white", "width": 0.8}}
    x, y = points.T
    return go.Scatter(
        x=x, y=y, mode="markers", marker=marker, name="Zones", hovertext=hovers, hoverinfo="text", legendrank=1002
    )


def _hubs(run: Run, points: Floats, hovers: list[str]) -> go.Scatter:
    hubs = run.outcome.tables.hubs
    nodes = [run.case.index[hub] for hub in hubs["hub"]]
    texts = [
        f"{hovers[node]}<br>Hub: transfers {number(row.transferred)}, with {number(row.peak)} on hand at the peak"
        for node, row in zip(nodes, hubs.itertuples(), strict=True)
    ]
    marker = {"symbol": "square", "size": 11, "color": INK, "line": {"color": "white", "width": 1.5}}
    x, y = points[nodes].T
    return go.Scatter(
        x=x, y=y, mode="markers", marker=marker, name="Hubs", hovertext=texts, hoverinfo="text", legendrank=1001
    )


def _labels(run: Run, points: Floats, pixels: Floats) -> list[dict[str, Any]]:
    """The busiest hubs get the best places."""
    hubs = run.outcome.tables.hubs.sort_values("transferred", ascending=False, kind="stable")["hub"]
    names, nodes = node_names(run.case), [run.case.index[hub] for hub in hubs]
    texts = [shorten(names[hub], LONGEST_LABEL) for hub in hubs]
    style = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": INK, "standoff": 5, "bgcolor": "rgba(255,255,255,0.88)"}
    return [
        style | {"x": x, "y": y, "ax": offset[0], "ay": -offset[1], "text": escape(text), "font": {"weight": 500}}
        for (x, y), text, offset in zip(
            points[nodes], texts, place_labels(pixels[nodes], texts, CANVAS, pixels), strict=True
        )
        if offset is not None
    ]


def _add_scale_bar(figure: go.Figure, start: Floats, longest: float, case: Case) -> None:
    """In the map's own coordinates, so that it stays true under zoom."""
    decade = 10 ** np.floor(np.log10(longest))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
    x, y = start
    figure.add_shape(type="line", x0=x, x1=x + length, y0=y, y1=y, line={"color": MUTED, "width": 2})
    text, font = f"{length:,.10g} {case.settings.units.distance}", {"size": SMALL, "color": MUTED}
    figure.add_annotation(x=x + length / 2, y=y, yanchor="bottom", text=text, font=font, showarrow=False)
