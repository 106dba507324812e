"""How far a job has got, for any page that waits for one."""

from typing import Any

from dash import dcc, html

from dashboard.jobs import Status

POLL_MILLISECONDS = 150


def gauge(status: Status) -> list[Any]:
    """The step in hand over its bar, which paces to and fro while the step's size is unknown."""
    count = f"{status.done:,} of {status.total:,} · " if status.total else ""
    minutes, seconds = divmod(int(status.seconds), 60)
    words = [html.Span(status.label or "Starting"), html.Span(f"{count}{minutes}:{seconds:02d}", className="note")]
    extent: dict[str, Any] = {"value": str(status.done), "max": str(status.total)} if status.total else {}
    extent["aria-label"] = "Progress"
    return [html.P(words), html.Progress(**extent)]


def ticker(name: str, ticks: int = 1) -> dcc.Interval:
    """After its first `ticks`, it ticks once more each time that a callback raises its `max_intervals`.

    Dash drops an answer if its question has been asked again, so a steady tick would starve a slow server's page.
    """
    return dcc.Interval(id=name, interval=POLL_MILLISECONDS, n_intervals=0, max_intervals=ticks)
