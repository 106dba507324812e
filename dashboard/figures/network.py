"""The network on a map, to scale, drawn from the case alone."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.colourings import Colouring
from dashboard.figures.flows import flow_traces
from dashboard.figures.geography import positions
from dashboard.figures.labels import place_labels
from dashboard.figures.places import place_traces
from dashboard.figures.viewport import Viewport, with_role
from dashboard.figures.zones import outlines, zone_traces
from dashboard.text import escape, node_names, shorten
from dashboard.theme import INK, MUTED, PLANNED, SMALL, blank_figure
from models.case import Case, Floats
from twin.results import Simulation

CANVAS = np.array([660.0, 560.0])
"""The map's pixels on a 1280-pixel screen. Labels are placed for this; more room only spreads them."""
WIDE_CANVAS = np.array([1190.0, 540.0])
"""The same for a map that has the whole row."""
LEGEND_PIXELS = 30
NARROW_PIXELS = 500
"""Below this width the key takes two lines."""
LONGEST_LABEL = 22
FEW_NODES = 16
TRANSIT = "Transit lines"


def network_map(run: Simulation, canvas: Floats = CANVAS, heaviest: float | None = None) -> go.Figure:
    """Maps of one case with the same `canvas`, and the same `heaviest` link, are on one scale."""
    points = positions(run.case)
    view = framed(run.case, points, canvas)
    figure = draw(run, points, view, heaviest)
    west = bool((points[view.outside(points), 0] < view.centre[0]).any())
    add_scale_bar(figure, view, run.case, on_the_right=west)
    return figure


def framed(case: Case, points: Floats, canvas: Floats, tiled: bool = False) -> Viewport:
    """Round the nodes and their zones."""
    edges = np.vstack([points, *outlines(case, tiled).values()])
    return Viewport.around(edges[~np.isnan(edges[:, 0])], with_role(case, "depot"), canvas)


def draw(
    run: Simulation,
    points: Floats,
    view: Viewport,
    heaviest: float | None = None,
    colouring: Colouring | None = None,
    tiled: bool = False,
) -> go.Figure:
    """The map without its scale bar. With a `colouring`, its lines can be clicked along their length."""
    canvas = view.canvas
    (low, high), outside = view.corners, view.outside(points)
    axis = {"visible": False, "fixedrange": False, "automargin": False}
    key_pixels = LEGEND_PIXELS * (1 if canvas[0] > NARROW_PIXELS else 2)
    figure = blank_figure(
        int(canvas[1]) + key_pixels,
        xaxis=axis | {"range": [low[0], high[0]]},
        yaxis=axis | {"range": [low[1], high[1]], "scaleanchor": "x"},
        margin={"t": key_pixels},
        plot_bgcolor="#f8f9fb",
        dragmode="pan",
        hoverdistance=10,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        annotations=[*_labels(run, points, view), *(_signpost(run.case, points[node], view) for node in outside)],
    )
    figure.add_traces(
        [
            *zone_traces(run, tiled),
            *_transit_lines(run.case, points),
            *flow_traces(run, points, outside, heaviest, colouring, view if colouring else None),
            *place_traces(run, points, canvas[0] / CANVAS[0]),
        ]
    )
    return figure


def is_wide(case: Case) -> bool:
    """Whether the places would leave about half of the usual map empty, above and below them."""
    width, height = np.ptp(np.delete(positions(case), with_role(case, "depot"), axis=0), axis=0)
    return bool(width > 2 * height)


def _transit_lines(case: Case, points: Floats) -> list[go.Scatter]:
    lines = case.tables.get("lines")
    if lines is None or lines.empty:
        return []
    paths = [points[stops.to_numpy(int)] for _, stops in lines.groupby("line", sort=False)["node"]]
    x, y = np.vstack([np.vstack([path, [np.nan, np.nan]]) for path in paths]).T
    # Among a zone's outlines and a city's many lines, a broad band would hide the land.
    line = (
        {"color": "rgba(140,153,170,0.4)", "width": 2} if "zones" in case.tables else {"color": "#dbe1e9", "width": 8}
    )
    return [go.Scatter(x=x, y=y, mode="lines", line=line, name=TRANSIT, hoverinfo="skip", legendrank=1003)]


def _labels(run: Simulation, points: Floats, view: Viewport) -> list[dict[str, Any]]:
    """The busiest hubs get the best places. Where nodes are few, the others are named too, more quietly."""
    hubs = run.outcome.tables.hubs.sort_values("transferred", ascending=False, kind="stable")["hub"]
    names, nodes = node_names(run.case), [run.case.index[hub] for hub in hubs]
    if len(points) <= FEW_NODES:
        nodes += np.setdiff1d(np.arange(len(points)), [*nodes, *view.outside(points)]).tolist()
    texts = [shorten(names[run.case.ids[node]], LONGEST_LABEL) for node in nodes]
    pixels = view.pixels(points)
    style = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": INK, "standoff": 5, "bgcolor": "rgba(255,255,255,0.88)"}
    loud, quiet = style | {"font": {"weight": 600}}, style | {"font": {"color": MUTED}, "arrowcolor": PLANNED}
    offsets = place_labels(pixels[nodes], texts, view.canvas, pixels)
    return [
        (loud if n < len(hubs) else quiet) | {"x": x, "y": y, "ax": offset[0], "ay": -offset[1], "text": escape(text)}
        for n, ((x, y), text, offset) in enumerate(zip(points[nodes], texts, offsets, strict=True))
        if offset is not None
    ]


def _signpost(case: Case, depot: Floats, view: Viewport) -> dict[str, Any]:
    """An arrow at the edge of the map, towards a depot beyond it."""
    (x, y), away = view.edge_towards(depot), float(np.hypot(*(depot - view.centre)))
    east, north = (depot - view.centre) / away
    length = 40 + 45 * abs(east)  # in pixels, to the middle of a label that is wider than it is tall
    style = {"arrowhead": 2, "arrowwidth": 1.5, "arrowcolor": INK, "standoff": 2, "bgcolor": "rgba(255,255,255,0.88)"}
    text = f"Depot, {away:,.{int(away < 100)}f} {case.settings.units.distance}"
    return style | {"x": x, "y": y, "ax": -length * east, "ay": length * north, "text": text, "font": {"weight": 600}}


def add_scale_bar(figure: go.Figure, view: Viewport, case: Case, on_the_right: bool) -> None:
    """In the map's own coordinates, so that it stays true under zoom."""
    (low, high), longest, inset = view.corners, 130 * view.per_pixel, 15 * view.per_pixel
    decade = 10 ** np.floor(np.log10(longest))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
    x, y = high[0] - inset - length if on_the_right else low[0] + inset, low[1] + inset
    figure.add_shape(type="line", x0=x, x1=x + length, y0=y, y1=y, line={"color": MUTED, "width": 2})
    text, font = f"{length:,.10g} {case.settings.units.distance}", {"size": SMALL, "color": MUTED}
    figure.add_annotation(x=x + length / 2, y=y, yanchor="bottom", text=text, font=font, showarrow=False)
