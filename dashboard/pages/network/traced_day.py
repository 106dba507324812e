"""The part of the panel that needs a trace."""

from typing import Any

from dash import html

from dashboard.figures.day import Day, departures_chart, queue_chart
from dashboard.jobs import Status
from dashboard.pages.cards import graph, problem_list
from dashboard.theme import plan_colours
from twin.results import Simulation

LOST = "This was stopped before it ended. Choose it again."


def charts(run: Simulation, day: Day) -> list[Any]:
    left = day.departures
    if left.empty and not day.queue.any():
        return [html.P("Nothing waited here, and nothing left.", className="empty")]
    colours = plan_colours(run.plan)
    key = [
        html.Span([html.I(style={"background": colours[mode]}), f"{count:,} by {mode}"])
        for mode, count in left["mode"].value_counts().items()
    ]
    count = html.Span(key or "None left", className="note network-key")
    queue = graph(queue_chart(run, day)) if day.queue.any() else html.P("Nothing had to wait.", className="note")
    return [
        html.H3("Waiting to leave"),
        queue,
        html.H3(["Departures", count]),
        graph(departures_chart(run, day)) if len(left) else None,
    ]


def unfinished(status: Status) -> html.Div | html.Ul:
    """What stands in for a job's result: a wait, or why it will not come."""
    if status.ended:
        return problem_list(status.problems or [LOST])
    words = "Simulating these days again, vehicle by vehicle…"
    return html.Div([html.Span(words), html.Progress()], className="network-wait", role="status")
