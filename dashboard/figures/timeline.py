"""What the plan has paid for, hour by hour: the hubs' leases, and the vehicles that leave loaded or not."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import clock_axis
from dashboard.figures.fleets import Outing, fleets, under_way
from dashboard.figures.links import route_name
from dashboard.text import capital, escape, hub_terms, node_names, shorten
from dashboard.theme import MUTED, PLANNED, blank_figure, plan_colours
from twin.phrases import counted, moment
from twin.results import Simulation

ROW_PIXELS = 30
BAR = 0.68
"""The share of a row's height that its peak takes."""
MOST_IN_HOVER = 4
LONGEST_LABEL = 46


def timeline(run: Simulation) -> go.Figure | None:
    """None for a plan with neither leases nor bought vehicles."""
    names, period = node_names(run.case), run.case.parameters.period_hours
    leases = sorted(((hub.open, hub) for hub in run.plan.facilities if hub.open), key=lambda pair: pair[0])
    bought = fleets(run)
    spans = [hours for hours, _ in leases] + [(its.start, its.end) for fleet in bought.values() for its in fleet]
    if not spans:
        return None
    colours, dated = plan_colours(run.plan), period > 24 or np.ptp(spans) > 24
    labels = [f"Hub: {names[hub.node]}" for _, hub in leases] + list(bought)
    notes = [", ".join(hub_terms(hub)) for _, hub in leases] + [_size(fleet) for fleet in bought.values()]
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
            f"{its.count} × {route_name(its.service, names)}, until {moment(its.end, dated)}"
            for its in leaving[:MOST_IN_HOVER]
        ]
        rest = [f"and {len(leaving) - MOST_IN_HOVER} more"] if len(leaving) > MOST_IN_HOVER else []
        title = f"{capital(moment(leaving[0].start, dated))}: {counted(sum(its.count for its in leaving), 'departure')}"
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


def _size(fleet: list[Outing]) -> str:
    departures, peak = sum(its.count for its in fleet), round(under_way(fleet)[1].max())
    return counted(departures, "departure") + (f", up to {peak:,} under way" if departures > 1 and peak else "")
