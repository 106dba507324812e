"""A shipment's hours, leg by leg, between its release and its deadline."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.journeys import INSTANT, Journey
from dashboard.text import capital, duration, escape, shorten
from dashboard.theme import INK, MUTED, PALE_GREY, RULE, SMALL, WORSE, blank_figure
from twin.phrases import moment

ROW_PIXELS = 30
FRAME_PIXELS = 86
LONGEST_NAME = 20
MOST_TICKS = 7
TICK_HOURS = (1 / 60, 2 / 60, 5 / 60, 10 / 60, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168)
WAIT = {"color": RULE, "pattern": {"shape": "/", "fgcolor": PALE_GREY, "bgcolor": RULE, "size": 6, "solidity": 0.2}}


def journey_timeline(journey: Journey, names: Mapping[str, str], colours: Mapping[str, str]) -> go.Figure:
    """A row for each leg. What was never delivered has one more, in which it waits to the edge."""
    place, since = journey.last_seen
    last = max(time for time in (since, journey.delivered, journey.due) if np.isfinite(time))
    span = max(last - journey.released, 0.1)
    start, end = journey.released - 0.02 * span, last + (0.03 if journey.is_delivered else 0.25) * span

    def called(node: str) -> str:
        return escape(shorten(names[node], LONGEST_NAME))

    rows = [f"{escape(capital(leg.mode))} to {called(leg.stops[-1])}" for leg in journey.legs]
    waits = [(n, leg.ready, leg.depart, f"Waits at {called(leg.stops[0])}") for n, leg in enumerate(journey.legs)]
    if not journey.is_delivered or not rows:
        rows.append(f"At {called(place)}")
    if journey.is_delivered:
        waits.append((len(rows) - 1, since, journey.delivered, f"Handed over at {called(place)}"))

    figure = blank_figure(
        FRAME_PIXELS + ROW_PIXELS * len(rows),
        barmode="overlay",
        bargap=0.35,
        margin={"t": 22, "r": 24, "l": 100},
        xaxis={"range": [start, end], "title": {"text": "Time of day", "standoff": 4}} | _ticks(start, end),
        yaxis={"range": [len(rows) - 0.5, -0.5], "tickvals": list(range(len(rows))), "ticktext": rows},
        uniformtext={"mode": "hide", "minsize": SMALL},
    )
    figure.add_traces([_bar(*wait, WAIT, INK) for wait in waits if wait[2] - wait[1] > INSTANT])
    for row, leg in enumerate(journey.legs):
        marker = {"color": colours[leg.mode], "line": {"color": colours[leg.mode], "width": 1}}
        figure.add_trace(_bar(row, leg.depart, leg.arrive, rows[row], marker, None))
    if not journey.is_delivered:
        stranded = _bar(len(rows) - 1, since, end, "", WAIT, INK)
        figure.add_trace(stranded.update(text="never delivered", hovertext=f"At {called(place)} from {moment(since)}"))
    _mark_limits(figure, journey, start, end)
    return figure


def _bar(row: int, start: float, end: float, what: str, marker: dict[str, Any], ink: str | None) -> go.Bar:
    return go.Bar(
        y=[row],
        base=[start],
        x=[end - start],
        orientation="h",
        marker=marker,
        text=duration(end - start),
        textposition="inside",
        textangle=0,
        insidetextanchor="middle",
        insidetextfont={"color": ink},
        hovertext=f"<b>{what}</b><br>{moment(start)} to {moment(end)}: {duration(end - start)}",
        hoverinfo="text",
    )


def _mark_limits(figure: go.Figure, journey: Journey, start: float, end: float) -> None:
    def mark(time: float, word: str, colour: str, side: str) -> None:
        figure.add_shape(type="line", x0=time, x1=time, y0=0, y1=1, yref="paper", line={"color": colour, "width": 1.5})
        text, font = f"{word} {moment(time).split()[-1]}", {"color": colour, "weight": 600}
        figure.add_annotation(
            x=time, y=1, yref="paper", xanchor=side, yanchor="bottom", text=text, font=font, showarrow=False
        )

    along = (journey.due - start) / (end - start)
    # Where the two would collide, the release's name goes over the rows' names.
    mark(journey.released, "Released", MUTED, "right" if along < 0.45 else "left")
    if journey.has_deadline:
        mark(journey.due, "Due", WORSE, "left" if along < 0.45 else "right" if along > 0.9 else "center")
        shade = {"fillcolor": WORSE, "opacity": 0.07, "line_width": 0, "layer": "below"}
        figure.add_shape(type="rect", x0=journey.due, x1=end, y0=0, y1=1, yref="paper", **shade)


def _ticks(start: float, end: float) -> dict[str, Any]:
    """At round times. The day is named at the first, and wherever it changes."""
    least = (end - start) / MOST_TICKS
    step = next((hours for hours in TICK_HOURS if hours >= least), 168 * np.ceil(least / 168))
    times = np.arange(np.ceil(start / step), end / step) * step
    days, _, clocks = zip(*(moment(time).rpartition(" ") for time in times), strict=True)
    fresh = [day != before for day, before in zip(days, (None, *days), strict=False)]
    texts = [f"{clock}<br>{day}" if new else clock for day, clock, new in zip(days, clocks, fresh, strict=True)]
    return {"tickvals": times, "ticktext": texts, "tickangle": 0}
