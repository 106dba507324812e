"""The freight on each link of the map."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.colourings import Colouring, by_mode
from dashboard.figures.geography import GAP
from dashboard.figures.links import Link, links, route_name
from dashboard.figures.streets import along, length_of, street_paths
from dashboard.figures.viewport import Viewport
from dashboard.text import capital, escape, freight_unit, node_names, number, whole_percent
from models.case import Floats, Ints
from twin.results import Simulation

# A trace has one width, so links are drawn in classes: a few traces, however many links there are.
WIDTHS = np.array([0.5, 1.0, 1.7, 2.6, 3.8, 5.2, 7.0])
WIDEST_FOR_A_TOUR = 2
"""As an index into WIDTHS. A tour is known to carry its load, but not how far, and must not hide its stops."""
OFF_THE_MAP_OPACITY = 0.3
FEW_LINKS = 60
MOST_SERVICES_IN_HOVER = 4
BEND = 0.14
HANDLE_PIXELS = 14
"""Plotly feels the pointer at points alone, so a line that can be clicked has unseen ones this far apart."""
LINKS_WITH_HANDLES = 150
"""The heaviest. The others have one, in the middle."""


def flow_traces(
    run: Simulation,
    points: Floats,
    outside: Ints,
    heaviest: float | None,
    colouring: Colouring | None = None,
    clickable_in: Viewport | None = None,
    tiled: bool = False,
) -> list[go.Scatter]:
    """The widest line stands for `heaviest`, by default this run's own. Lines to nodes `outside` the map are faint."""
    colouring = colouring or by_mode(run.plan)
    drawn, beyond, labels = links(run, colouring.shows_idle), set(outside.tolist()), list(colouring.colours)
    weights = np.array([max(link.quantity, link.planned * colouring.shows_idle) for link in drawn])
    widths = WIDTHS[-1] * np.sqrt(weights / (heaviest or weights.max(initial=0.0) or 1.0))
    widths = np.abs(WIDTHS - widths[:, None]).argmin(axis=1)
    heavy = set(np.argsort(-weights, kind="stable")[:LINKS_WITH_HANDLES].tolist())
    hubs = points[[run.case.index[hub] for hub in run.plan.hubs]]
    classes: dict[tuple[bool, int, int], list[Floats]] = defaultdict(list)
    handles: dict[str, list[tuple[Floats, str, str]]] = defaultdict(list)
    shapes = link_paths(run, drawn, points, tiled)
    for n, (link, paths, hover) in enumerate(zip(drawn, shapes, _hovers(run, drawn), strict=True)):
        label, within = colouring.classify(link), beyond.isdisjoint(link.ends)
        width = min(widths[n], WIDEST_FOR_A_TOUR) if link.on_tour or not within else widths[n]
        classes[within, width, labels.index(label)] += [part for path in paths for part in (path, GAP)]
        spots = [spot for path in paths for spot in _handles(path, hubs, clickable_in if n in heavy else None)]
        handles[label] += [(spot, hover, f"lane:{link.services[0].service}") for spot in spots]

    # The more links there are, the thinner all are drawn and the more the light ones fade.
    room = max(np.sqrt(FEW_LINKS / max(len(drawn), FEW_LINKS)), 0.2)
    opacity, thinnest = np.linspace(0.7 * room, 0.85, len(WIDTHS)), WIDTHS[0]
    if colouring.is_scale:  # each line must be solid enough to be matched with the key
        opacity, thinnest = np.linspace(room**0.6, 1.0, len(WIDTHS)), max(WIDTHS[2] * room, thinnest)
    traces = []
    for (within, width, rank), paths in sorted(classes.items()):
        x, y = np.vstack(paths).T
        line = {"color": colouring.colours[labels[rank]], "width": max(WIDTHS[width] * room**0.4, thinnest)}
        shade = opacity[width] if within else OFF_THE_MAP_OPACITY * (1 + colouring.is_scale)
        traces.append(_trace(labels[rank], x=x, y=y, mode="lines", line=line, opacity=shade, hoverinfo="skip"))
    for label, colour in colouring.colours.items():
        if handles[label]:
            places, texts, picks = zip(*handles[label], strict=True)
            x, y = np.array(places).T

            told = {"hovertext": texts, "customdata": picks if clickable_in else None}
            unseen = {"size": 4, "opacity": 0}
            traces.append(_trace(label, x=x, y=y, mode="markers", marker=unseen, hoverinfo="text", **told))
        if handles[label] or colouring.is_scale:
            key = _trace(label, x=[None], y=[None], mode="lines", line={"color": colour, "width": 4})
            traces.append(key.update(name=escape(label), showlegend=True))
    return traces


def link_paths(run: Simulation, drawn: list[Link], points: Floats, tiled: bool) -> list[list[Floats]]:
    """Return each link's paths: along the streets in each direction that it is travelled, or else one line."""
    hops = [[(link.mode, *ends) for ends in sorted(link.directions)] for link in drawn]
    on_streets = street_paths(run.case, run.plan, (hop for its in hops for hop in its), tiled)
    found = []
    for link, its, bow in zip(drawn, hops, _bows(drawn), strict=True):
        paths = [on_streets[hop] for hop in its if hop in on_streets]
        retraced = len(paths) == 2 and np.array_equal(paths[0], paths[1][::-1])
        found.append(paths[: 1 if retraced else 2] or [_curve(points[list(link.ends)], bow)])
    return found


def _bows(drawn: list[Link]) -> list[float]:
    """The first mode between two places goes straight; later ones bow to alternate sides, so that all show."""
    sharing: Counter[tuple[int, int]] = Counter()
    found = []
    for link in drawn:
        earlier = sharing[link.ends]
        found.append(BEND * ((earlier + 1) // 2) * (-1) ** earlier)
        sharing[link.ends] += 1
    return found


def _curve(ends: Floats, bow: float) -> Floats:
    (start, end), share = ends, np.linspace(0, 1, 13 if bow else 3)[:, None]
    return start + share * (end - start) + bow * 2 * share * (1 - share) * (end - start)[::-1] * [-1, 1]


def _handles(path: Floats, hubs: Floats, view: Viewport | None) -> list[Floats]:
    """None is so near a hub that it would take a click meant for that. Without a `view`, there is only the middle."""
    if view is None:
        return list(along(path, np.array([0.5])))
    reach = HANDLE_PIXELS * view.per_pixel
    spots = along(path, np.linspace(0, 1, int(np.clip(length_of(path) / reach, 3, 80)))[1:-1])
    clear = (np.linalg.norm(spots[:, None] - hubs, axis=2) > reach).all(axis=1)
    return list(spots[clear]) or [spots[len(spots) // 2]]


def _trace(group: str, **properties: Any) -> go.Scatter:
    return go.Scatter(legendgroup=f"lines {escape(group)}", showlegend=False, **properties)


def _hovers(run: Simulation, drawn: list[Link]) -> list[str]:
    names, services = node_names(run.case), {service.id: service for service in run.plan.services}
    unit = escape(freight_unit(run.case))

    def describe(row: Any) -> str:
        fill = f", {whole_percent(row.fill)} full" if np.isfinite(row.fill) else ""
        figures = f"{number(row.planned)} planned, {number(row.carried)} simulated; {number(row.trips)} trips{fill}"
        return f"<b>{escape(route_name(services[row.service], names))}</b><br>{figures}"

    def hover(link: Link) -> str:
        rest = len(link.services) - MOST_SERVICES_IN_HOVER
        lines = [f"{escape(capital(link.mode))}, {unit}", *map(describe, link.services[:MOST_SERVICES_IN_HOVER])]
        return "<br>".join([*lines, f"and {rest} more"] if rest > 0 else lines)

    return [hover(link) for link in drawn]
