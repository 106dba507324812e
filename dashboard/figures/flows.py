"""The freight on each link of the map, by mode."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.text import capital, escape, node_names, number, quantity_unit, whole_percent
from dashboard.theme import mode_colours
from models.case import Floats, Ints
from twin.phrases import period_name
from twin.results import Simulation

# A trace has one width, so links are drawn in classes: a few traces, however many links there are.
WIDTHS = np.array([0.5, 1.0, 1.7, 2.6, 3.8, 5.2, 7.0])
WIDEST_FOR_A_TOUR = 2
"""As an index into WIDTHS. A tour is known to carry its load, but not how far, and must not hide its stops."""
OFF_THE_MAP_OPACITY = 0.3
FEW_LINKS = 60
MOST_SERVICES_IN_HOVER = 4
BEND = 0.14


@dataclass
class Link:
    """Two nodes that one mode joins, in either direction."""

    mode: str
    ends: tuple[int, int]
    quantity: float = 0.0
    on_tour: bool = False
    services: list[str] = field(default_factory=list)


def links(run: Simulation) -> list[Link]:
    """Every hop of a service that carried freight. A run holds a tour's load as a whole, so each hop has it."""
    services = {service.id: service for service in run.plan.services}
    names, index, found = node_names(run.case), run.case.index, dict[tuple[str, int, int], Link]()
    for row in run.outcome.tables.services.query("carried > 0").itertuples():
        service = services[row.service]
        nodes = [index[stop] for stop in service.stops]
        description = _describe(row, [names[stop] for stop in service.stops])
        # A service that covers no distance, such as a bank of lockers, has no order of stops: each comes to it.
        stays = service.distances is not None and not any(service.distances)
        hops = [(nodes[0], node) for node in nodes] if stays else pairwise(nodes)
        for a, b in dict.fromkeys((min(hop), max(hop)) for hop in hops if hop[0] != hop[1]):
            link = found.setdefault((row.mode, a, b), Link(row.mode, (a, b)))
            link.quantity += row.carried
            link.on_tour |= len(set(nodes)) > 2
            link.services.append(description)
    return list(found.values())


def flow_traces(run: Simulation, points: Floats, outside: Ints, heaviest: float | None) -> list[go.Scatter]:
    """The widest line stands for `heaviest`, by default this run's own. Lines to nodes `outside` the map are faint."""
    drawn, colours = links(run), mode_colours(vehicle.mode for vehicle in run.plan.vehicles)
    heaviest = heaviest or max((link.quantity for link in drawn), default=0.0)
    classes: dict[tuple[bool, int, str], list[Floats]] = defaultdict(list)
    hovers: dict[str, list[tuple[Floats, str]]] = defaultdict(list)
    sharing: Counter[tuple[int, int]] = Counter()
    unit = escape(f"{quantity_unit(run.case)} a {period_name(run.case)}")
    for link in drawn:
        path = _path(points[link.ends[0]], points[link.ends[1]], sharing[link.ends])
        sharing[link.ends] += 1
        width = int(np.abs(WIDTHS - WIDTHS[-1] * np.sqrt(link.quantity / heaviest)).argmin())
        within = not np.isin(link.ends, outside).any()
        if link.on_tour or not within:
            width = min(width, WIDEST_FOR_A_TOUR)
        classes[within, width, link.mode] += [path, np.full((1, 2), np.nan)]
        hovers[link.mode].append((path[len(path) // 2], _hover(link, unit)))

    # The more links there are, the thinner all are drawn and the more the light ones fade.
    room = max(np.sqrt(FEW_LINKS / max(len(drawn), FEW_LINKS)), 0.2)
    opacity = np.linspace(0.7 * room, 0.85, len(WIDTHS))
    traces = []
    for (within, width, mode), paths in sorted(classes.items()):
        x, y = np.vstack(paths).T
        line = {"color": colours[mode], "width": max(WIDTHS[width] * room**0.4, WIDTHS[0])}
        shade = opacity[width] if within else OFF_THE_MAP_OPACITY
        traces.append(_trace(mode, x=x, y=y, mode="lines", line=line, opacity=shade, hoverinfo="skip"))
    for mode in filter(hovers.__contains__, colours):
        middles, texts = zip(*hovers[mode], strict=True)
        x, y = np.array(middles).T
        unseen = {"size": 4, "opacity": 0}
        traces.append(_trace(mode, x=x, y=y, mode="markers", marker=unseen, hovertext=texts, hoverinfo="text"))
        key = _trace(mode, x=[None], y=[None], mode="lines", line={"color": colours[mode], "width": 4})
        traces.append(key.update(name=escape(capital(mode)), showlegend=True))
    return traces


def _trace(group: str, **properties: Any) -> go.Scatter:
    return go.Scatter(legendgroup=f"mode {escape(group)}", showlegend=False, **properties)


def _path(start: Floats, end: Floats, earlier: int) -> Floats:
    """Straight for the first mode on a link; later ones bow to alternate sides, so that all show."""
    along = np.linspace(0, 1, 13 if earlier else 3)[:, None]
    bow = BEND * ((earlier + 1) // 2) * (-1) ** earlier * 2 * along * (1 - along)
    return start + along * (end - start) + bow * (end - start)[::-1] * [-1, 1]


def _describe(row: Any, stops: list[str]) -> str:
    route = " → ".join(stops) if len(stops) <= 3 else f"Tour of {len(set(stops)) - 1} stops from {stops[0]}"
    fill = f", {whole_percent(row.fill)} full" if np.isfinite(row.fill) else ""
    figures = f"{number(row.planned)} planned, {number(row.carried)} simulated; {number(row.trips)} trips{fill}"
    return f"<b>{escape(route)}</b><br>{figures}"


def _hover(link: Link, unit: str) -> str:
    rest = len(link.services) - MOST_SERVICES_IN_HOVER
    lines = [f"{escape(capital(link.mode))}, {unit}", *link.services[:MOST_SERVICES_IN_HOVER]]
    return "<br>".join([*lines, f"and {rest} more"] if rest > 0 else lines)
