"""The part of the panel that needs a trace."""

from typing import Any

from dash import html

from dashboard.figures.day import Day, departures_chart, has_fill, queue_chart
from dashboard.jobs import Status
from dashboard.pages.cards import graph
from dashboard.text import counted
from twin.results import Simulation

LOST = "This was stopped before it ended. Choose it again."


def charts(run: Simulation, day: Day) -> list[Any]:
    left = day.departures
    if left.empty and not day.queue.any():
        return [html.P("Nothing waited here, and nothing left.", className="empty")]
    count = html.Span(counted(len(left), "departure"), className="note")
    queue = graph(queue_chart(run, day)) if day.queue.any() else html.P("Nothing had to wait.", className="note")
    return [
        html.H3("Waiting to leave"),
        queue,
        html.H3(["Fill of each departure" if has_fill(day) else "Load of each departure", count]),
        graph(departures_chart(run, day)) if len(left) else None,
    ]


def unfinished(status: Status) -> html.Div | html.Ul:
    """What stands in for a job's result: a wait, or why it will not come."""
    if status.ended:
        return html.Ul([html.Li(line) for line in status.problems or [LOST]], className="problems", role="alert")
    words = "Simulating these days again, vehicle by vehicle…"
    return html.Div([html.Span(words), html.Progress()], className="network-wait", role="status")
