"""A shipment's path among the case's places."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.charts import tint
from dashboard.figures.geography import positions, with_role
from dashboard.figures.journeys import Journey
from dashboard.figures.labels import place_labels
from dashboard.figures.maps import add_scale_bar, blank_map, callout
from dashboard.figures.streets import add_streets, along, length_of, street_paths
from dashboard.figures.viewport import Viewport
from dashboard.figures.zones import LAND, outlines
from dashboard.text import capital, escape, node_names, shorten
from dashboard.theme import GROUND, INK, MUTED, PLANNED, WORSE
from models.case import Case, Floats
from models.plan import Plan

CANVAS = np.array([690.0, 280.0])
CLOSEST = 5
"""How many times larger than on a map of the whole case a short path may be drawn."""
LONGEST_LABEL = 26
NO_DEPOTS = np.array([], dtype=np.int64)


def journey_map(case: Case, plan: Plan, journey: Journey, colours: Mapping[str, str]) -> go.Figure:
    points, names = positions(case), node_names(case)
    at = dict(zip(case.ids, points, strict=True))
    blamed = [journey.place] if journey.reason else []
    named = list(
        dict.fromkeys([journey.origin, journey.destination, *blamed, *(its.stops[-1] for its in journey.legs)])
    )
    stops = [journey.origin, *(stop for leg in journey.legs for stop in leg.stops[1:]), journey.destination]
    hops = [[(leg.mode, case.index[a], case.index[b]) for a, b in pairwise(leg.stops)] for leg in journey.legs]
    on_streets = street_paths(case, plan, (hop for its in hops for hop in its))
    rides = [[on_streets.get(hop, points[list(hop[1:])]) for hop in its] for its in hops]
    path = np.vstack([at[journey.origin], *(stretch for ride in rides for stretch in ride), at[journey.destination]])
    view = framing(case, points, np.vstack([*(at[node] for node in (*stops, *blamed)), *on_streets.values()]))
    figure = blank_map(
        view,
        int(CANVAS[1]),
        legend={"x": 0, "y": 1, "bgcolor": tint(GROUND, 0.85), "itemclick": False, "itemdoubleclick": False},
        annotations=_labels({node: at[node] for node in named}, names, journey, view, path),
    )

    def dots(nodes: Any, marker: dict[str, Any], name: str | None = None) -> None:
        x, y = np.array([at[node] for node in nodes]).T
        hover = {"hovertext": [escape(names[node]) for node in nodes], "hoverinfo": "text"}
        figure.add_scatter(x=x, y=y, mode="markers", marker=marker, name=name, showlegend=bool(name), **hover)

    if zones := outlines(case):
        x, y = np.vstack(list(zones.values())).T
        land = {"fill": "toself", "fillcolor": LAND, "line": {"color": "white", "width": 1}}
        figure.add_scatter(x=x, y=y, mode="lines", hoverinfo="skip", showlegend=False, **land)
    add_streets(figure, case)
    dots(case.ids, {"color": PLANNED, "size": 5, "opacity": 0.6})
    if not journey.is_delivered:
        x, y = np.array([at[journey.last_seen[0]], at[journey.destination]]).T
        line = {"color": MUTED, "width": 1.5, "dash": "dot"}
        figure.add_scatter(x=x, y=y, mode="lines", line=line, name="Not travelled", hoverinfo="skip")
    for number, leg in enumerate(journey.legs):
        is_new = all(other.mode != leg.mode for other in journey.legs[:number])
        figure.add_traces(ride_traces(leg.mode, rides[number], colours[leg.mode], is_new, view))
    dots(named, {"color": INK, "size": 9, "line": {"color": "white", "width": 1.5}})
    if blamed:
        dots(blamed, {"symbol": "circle-open", "color": WORSE, "size": 19, "line": {"width": 2.5}}, "Time lost")
    add_scale_bar(figure, view, case, on_the_right=True)
    return figure


def framing(case: Case, points: Floats, passed: Floats, canvas: Floats = CANVAS) -> Viewport:
    """Like the network's map, this leaves out a distant depot, which would shrink the last mile to a dot."""
    whole = Viewport.around(points, with_role(case, "depot"), canvas)
    path = seen if len(seen := np.delete(passed, whole.outside(passed), axis=0)) else passed
    close = Viewport.around(path, NO_DEPOTS, canvas)
    needed = 1.25 * close.per_pixel if np.ptp(path, axis=0).any() else 0.0
    return replace(close, per_pixel=max(needed, whole.per_pixel / CLOSEST))


def ride_traces(mode: str, stretches: list[Floats], colour: str, in_key: bool, view: Viewport) -> list[go.Scatter]:
    """Return a ride's line, and an arrow on each stretch that has room for one."""
    line, name = {"color": colour, "width": 3}, escape(capital(mode))
    path = np.vstack([stretches[0][0], *(stretch[1:] for stretch in stretches)])
    ride = go.Scatter(x=path[:, 0], y=path[:, 1], mode="lines", line=line, name=name, showlegend=in_key)
    roomy = [stretch for stretch in stretches if length_of(stretch) > 30 * view.per_pixel]
    tails, tips = np.array([along(its, np.array([0.59, 0.6])) for its in roomy]).reshape(-1, 2, 2).swapaxes(0, 1)
    (x, y), (east, north) = tips.T, (tips - tails).T
    marker = {"symbol": "arrow", "size": 12, "color": colour, "angle": np.degrees(np.arctan2(east, north))}
    arrows = go.Scatter(x=x, y=y, mode="markers", marker=marker, showlegend=False)
    return [trace.update(hoverinfo="skip") for trace in (ride, arrows)]


def _labels(
    at: Mapping[str, Floats], names: Mapping[str, str], journey: Journey, view: Viewport, path: Floats
) -> list[dict[str, Any]]:
    roles = {journey.destination: "To ", journey.origin: "From "}
    texts = [roles.get(node, "") + shorten(names[node], LONGEST_LABEL) for node in at]
    anchors = np.array(list(at.values()))
    for far in view.outside(anchors):
        anchors[far], texts[far] = _entry(path, anchors[far], view), f"{texts[far]}, off the map"
    lines = along(path, np.linspace(0, 1, 600))  # as dots, which labels keep clear of
    offsets = place_labels(view.pixels(anchors), texts, view.canvas, view.pixels(lines))
    placed = zip(anchors, offsets, texts, strict=True)
    return [callout(anchor, offset, text) for anchor, offset, text in placed if offset is not None]


def _entry(path: Floats, far: Floats, view: Viewport) -> Floats:
    """Where the path from a place beyond the map comes into it."""
    seen = np.delete(path, view.outside(path), axis=0)
    line = np.linspace(far, seen[0] if len(seen) else view.centre, 2000)
    return np.delete(line, view.outside(line), axis=0)[:2][-1]
