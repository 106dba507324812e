"""The network on a map, to scale, with no need of tiles."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.colourings import Colouring
from dashboard.figures.flows import flow_traces
from dashboard.figures.geography import GAP, positions, transit_lines, with_role
from dashboard.figures.hubs import busiest_hubs
from dashboard.figures.labels import place_labels
from dashboard.figures.maps import add_scale_bar, blank_map, callout
from dashboard.figures.places import place_traces
from dashboard.figures.streets import add_streets
from dashboard.figures.viewport import Viewport
from dashboard.figures.zones import outlines, zone_traces
from dashboard.text import node_names, shorten
from dashboard.theme import MUTED, PLANNED
from models.case import Case, Floats
from models.daily import asks_for_daily_routes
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
WIDTH_MEANING = "Wider lines carry more simulated freight; larger dots have more demand."


def network_map(run: Simulation, canvas: Floats = CANVAS, heaviest: float | None = None) -> go.Figure:
    """Maps of one case with the same `canvas`, and the same `heaviest` link, are on one scale."""
    points = positions(run.case)
    view = frame_of(run.case, points, canvas)
    figure = draw(run, points, view, heaviest)
    west = bool((points[view.outside(points), 0] < view.centre[0]).any())
    add_scale_bar(figure, view, run.case, on_the_right=west)
    return figure


def frame_of(case: Case, points: Floats, canvas: Floats, tiled: bool = False) -> Viewport:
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
    outside, key_pixels = view.outside(points), LEGEND_PIXELS * (1 if canvas[0] > NARROW_PIXELS else 2)
    figure = blank_map(
        view,
        int(canvas[1]) + key_pixels,
        margin={"t": key_pixels},
        hoverdistance=10,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        annotations=[*_labels(run, points, view), *(_signpost(run.case, node, points[node], view) for node in outside)],
    )
    figure.add_traces(zone_traces(run, tiled))
    if not tiled:  # tiles have their own streets, and their own credit
        add_streets(figure, run.case)
    figure.add_traces(
        [
            *_transit_lines(run.case, points),
            *flow_traces(run, points, outside, heaviest, colouring, view if colouring else None, tiled),
            *place_traces(run, points, zoom_of(canvas)),
        ]
    )
    return figure


def is_routed_daily(run: Simulation) -> bool:
    """Return whether the run's routes were made afresh each morning, so that they are not the plan's services."""
    chosen = asks_for_daily_routes(run.case, run.plan)
    return bool(chosen and run.plan.model and "demand" in run.switched_on and len(run.outcome.tables.stops))


def daily_note(run: Simulation) -> str:
    """Return the sentence to add under the map of a run that is routed daily, and else nothing."""
    return " These are the plan's routes; Drivers has each day's own." if is_routed_daily(run) else ""


def zoom_of(canvas: Floats) -> float:
    """The size of a map over that of a full one."""
    return float(canvas[0] / CANVAS[0])


def is_wide(case: Case) -> bool:
    """Whether the places would leave about half of the usual map empty, above and below them."""
    width, height = np.ptp(np.delete(positions(case), with_role(case, "depot"), axis=0), axis=0)
    return bool(width > 2 * height)


def _transit_lines(case: Case, points: Floats) -> list[go.Scatter]:
    if not (lines := transit_lines(case)):
        return []
    x, y = np.vstack([path for stops in lines for path in (points[stops], GAP)]).T
    # Among a zone's outlines and a city's many lines, a broad band would hide the land.
    line = (
        {"color": "rgba(140,153,170,0.4)", "width": 2} if "zones" in case.tables else {"color": "#dbe1e9", "width": 8}
    )
    return [go.Scatter(x=x, y=y, mode="lines", line=line, name=TRANSIT, hoverinfo="skip", legendrank=1003)]


def _labels(run: Simulation, points: Floats, view: Viewport) -> list[dict[str, Any]]:
    """The busiest hubs get the best places, and then depots, if there are several. A few other nodes are named too."""
    depots = np.setdiff1d(run.case.depots, view.outside(points)) if len(run.case.depots) > 1 else ()
    hubs = [*busiest_hubs(run)["hub"], *(run.case.ids[node] for node in depots)]
    names, nodes = node_names(run.case), [run.case.index[hub] for hub in hubs]
    if len(points) <= FEW_NODES:
        nodes += np.setdiff1d(np.arange(len(points)), [*nodes, *view.outside(points)]).tolist()
    texts = [shorten(names[run.case.ids[node]], LONGEST_LABEL) for node in nodes]
    pixels = view.pixels(points)
    quiet = {"font": {"color": MUTED}, "arrowcolor": PLANNED}
    offsets = place_labels(pixels[nodes], texts, view.canvas, pixels)
    return [
        callout(point, offset, text) | ({} if n < len(hubs) else quiet)
        for n, (point, text, offset) in enumerate(zip(points[nodes], texts, offsets, strict=True))
        if offset is not None
    ]


def depot_label(case: Case, node: int) -> str:
    """Return a depot's name, or just "Depot" if the case has no other."""
    return shorten(node_names(case)[case.ids[node]], LONGEST_LABEL) if len(case.depots) > 1 else "Depot"


def _signpost(case: Case, node: int, depot: Floats, view: Viewport) -> dict[str, Any]:
    """An arrow at the edge of the map, towards a depot beyond it."""
    away = float(np.hypot(*(depot - view.centre)))
    direction = (depot - view.centre) / away
    length = 40 + 45 * abs(direction[0])  # in pixels, to the middle of a label that is wider than it is tall
    text = f"{depot_label(case, node)}, {away:,.{int(away < 100)}f} {case.settings.units.distance}"
    arrow = {"arrowhead": 2, "arrowwidth": 1.5, "standoff": 2}
    return callout(view.edge_towards(depot), -length * direction, text) | arrow
