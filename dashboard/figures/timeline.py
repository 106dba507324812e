"""What the plan has paid for, hour by hour: the hubs' leases, and the vehicles that leave loaded or not."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import clock, clock_axis
from dashboard.figures.links import route_name
from dashboard.text import capital, escape, node_names, shorten
from dashboard.theme import MUTED, PLANNED, blank_figure, mode_colours
from models.case import Case, Floats
from models.plan import Facility, Service, Timetable, Vehicle
from twin.phrases import counted
from twin.results import Simulation

MOST_FLEETS = 14
ROW_PIXELS = 30
BAR = 0.68
"""The share of a row's height that its peak takes."""
MOST_IN_HOVER = 4
LONGEST_LABEL = 46


@dataclass(frozen=True)
class Outing:
    """One departure of bought vehicles, as planned."""

    service: Service
    vehicle: Vehicle
    count: int
    start: float
    end: float


def outings(run: Simulation) -> list[Outing]:
    vehicles, found = {vehicle.name: vehicle for vehicle in run.plan.vehicles}, []
    planned = run.outcome.tables.services.set_index("service")["planned"]
    for service in run.plan.services:
        if isinstance(leaves := service.leaves, Timetable) and leaves.vehicles:
            vehicle, times = vehicles[service.vehicle], _times(leaves, run.case.parameters.period_hours)
            load = planned[service.id] / leaves.vehicles / len(times)
            ends = (_end(run.case, service, vehicle, start, load) for start in times)
            found += [Outing(service, vehicle, leaves.vehicles, *span) for span in zip(times, ends, strict=True)]
    return found


def _times(leaves: Timetable, period: float) -> list[float]:
    if not leaves.headway_minutes:
        return list(leaves.at)
    first, end = leaves.at
    daily = np.arange(first, min(end, first + 24) - 1e-9, leaves.headway_minutes / 60).tolist() or [first]
    return [24 * day + time for day in range(max(round(period / 24), 1)) for time in daily]


def _end(case: Case[Any], service: Service, vehicle: Vehicle, time: float, load: float) -> float:
    """When it reaches its last stop. Its unloading is spread evenly over the stops before that."""
    driven = service.distances or [case.distance[case.index[a], case.index[b]] for a, b in pairwise(service.stops)]
    for hop, hours in enumerate(service.hours or [distance / vehicle.speed for distance in driven]):
        time += hours
        if hop < len(driven) - 1:
            if service.earliest and (earliest := service.earliest[hop]) is not None:
                time = max(time, earliest)
            parked = service.stop_minutes[hop] if service.stop_minutes else 0.0
            time += (parked + service.unload_minutes * load / (len(driven) - 1)) / 60
    return float(time)


def fleets(run: Simulation) -> dict[str, list[Outing]]:
    """By a row's label, in the finest grouping that leaves few rows: each service, each hub's, each type's."""
    names, hubs, bought = node_names(run.case), set(run.plan.hubs), outings(run)

    def base(service: Service) -> str:
        return names[next((stop for stop in service.stops if stop in hubs), service.stops[0])]

    groupings: list[Callable[[Outing], str]] = [
        lambda its: its.service.pool or f"{its.vehicle.name}: {route_name(its.service, names)}",
        lambda its: f"{its.vehicle.name}: {base(its.service)}",
        lambda its: its.vehicle.name,
    ]
    label = next((each for each in groupings if len(set(map(each, bought))) <= MOST_FLEETS), groupings[-1])
    rows, order = defaultdict(list), [vehicle.name for vehicle in run.plan.vehicles]
    for outing in sorted(bought, key=lambda its: (order.index(its.vehicle.name), its.start)):
        rows[capital(label(outing))].append(outing)
    return rows


def under_way(fleet: list[Outing]) -> tuple[Floats, Floats]:
    """The times at which their number changes, and that number from each on."""
    times, place = np.unique(np.round([(its.start, its.end) for its in fleet], 6).ravel(), return_inverse=True)
    return times, np.bincount(place, np.ravel([(its.count, -its.count) for its in fleet])).cumsum()


def timeline(run: Simulation) -> go.Figure | None:
    """None for a plan with neither leases nor bought vehicles."""
    names, period = node_names(run.case), run.case.parameters.period_hours
    leases = sorted(((hub.open, hub) for hub in run.plan.facilities if hub.open), key=lambda pair: pair[0])
    bought = fleets(run)
    spans = [hours for hours, _ in leases] + [(its.start, its.end) for fleet in bought.values() for its in fleet]
    if not spans:
        return None
    colours, dated = mode_colours(vehicle.mode for vehicle in run.plan.vehicles), period > 24 or np.ptp(spans) > 24
    labels = [f"Hub: {names[hub.node]}" for _, hub in leases] + list(bought)
    notes = [_terms(hub, hours) for hours, hub in leases] + [_size(fleet) for fleet in bought.values()]
    rows = {"tickvals": list(range(len(labels))), "range": [len(labels) - 0.5, -0.5], "zeroline": False}
    beside = {"overlaying": "y", "side": "right", "automargin": True, "fixedrange": True, "showgrid": False}
    figure = blank_figure(
        ROW_PIXELS * len(labels) + 48,
        xaxis=clock_axis(np.min(spans), np.max(spans), 12, period),
        yaxis=rows | {"ticktext": [escape(shorten(label, LONGEST_LABEL)) for label in labels]},
        yaxis2=rows | beside | {"ticktext": notes, "tickfont": {"color": MUTED}, "ticklabelstandoff": 8},
    )
    figure.add_bar(
        base=[opens for (opens, _), _ in leases],
        x=[closes - opens for (opens, closes), _ in leases],
        y=list(range(len(leases))),
        orientation="h",
        width=BAR,
        marker_color=PLANNED,
        name="Leases",
        hovertext=[
            f"<b>{escape(label)}</b><br>{note}" for label, note in zip(labels, notes[: len(leases)], strict=False)
        ],
        hoverinfo="text",
    )
    for row, fleet in enumerate(bought.values(), len(leases)):
        figure.add_traces(list(_fleet_traces(fleet, row, colours[fleet[0].vehicle.mode], names, bool(dated))))
    return figure.add_scatter(x=[None], y=[None], yaxis="y2")  # an axis without a trace is not drawn


def _fleet_traces(
    fleet: list[Outing], row: int, colour: str, names: dict[str, str], dated: bool
) -> Iterator[go.Scatter]:
    times, counts = under_way(fleet)
    floor = row + BAR / 2
    heights = np.repeat([0, *counts], 2)[1:-1] / (counts.max() or 1) * BAR
    area = {"fill": "toself", "fillcolor": colour, "opacity": 0.5, "line": {"width": 0}, "hoverinfo": "skip"}
    yield go.Scatter(x=np.repeat(times, 2), y=floor - heights, mode="lines", **area)

    def hover(leaving: list[Outing]) -> str:
        lines = [
            f"{its.count} × {route_name(its.service, names)}, until {clock(its.end, dated)}"
            for its in leaving[:MOST_IN_HOVER]
        ]
        rest = [f"and {len(leaving) - MOST_IN_HOVER} more"] if len(leaving) > MOST_IN_HOVER else []
        title = f"{capital(clock(leaving[0].start, dated))}: {counted(sum(its.count for its in leaving), 'departure')}"
        return "<br>".join([f"<b>{title}</b>", *map(escape, lines), *rest])

    by_minute = defaultdict(list)
    for outing in fleet:
        by_minute[round(outing.start * 60) / 60].append(outing)
    yield go.Scatter(
        x=list(by_minute),
        y=[floor] * len(by_minute),
        mode="markers",
        marker={"symbol": "triangle-up", "size": 9, "color": colour, "line": {"color": "white", "width": 0.5}},
        hovertext=[hover(leaving) for leaving in by_minute.values()],
        hoverinfo="text",
    )


def _terms(hub: Facility, hours: tuple[float, float]) -> str:
    return "–".join(map(clock, hours)) + (f", crew of {hub.crew}" if hub.crew else "")


def _size(fleet: list[Outing]) -> str:
    departures, peak = sum(its.count for its in fleet), round(under_way(fleet)[1].max())
    return counted(departures, "departure") + (f", up to {peak:,} under way" if departures > 1 and peak else "")
