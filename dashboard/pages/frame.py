"""The bar above every page, with the run picker."""

from collections.abc import Sequence
from datetime import datetime

from dash import dcc, html

from dashboard.addresses import run_path
from dashboard.text import counted, number
from twin.phrases import matchup, percent
from twin.store import Entry


def frame(entries: Sequence[Entry], shown: str | None, content: html.Main) -> html.Div:
    brand = dcc.Link([html.Img(src="/assets/icon.svg", alt=""), "Freight Twin"], href="/", className="brand")
    bar = html.Nav([brand, _picker(entries, shown) if entries else None])
    # A new key makes the browser start afresh: the picker closes and the map forgets its zoom.
    return html.Div(html.Div([html.Header(bar, className="bar"), content], key=shown or ""))


def _picker(entries: Sequence[Entry], shown: str | None) -> html.Details:
    summary = html.Summary([shown or "Choose a run", html.Span(counted(len(entries), "run"))])
    choices = html.Ul([_choice(entry, entry.id == shown) for entry in entries])
    return html.Details([summary, choices], className="picker")


def _choice(entry: Entry, shown: bool) -> html.Li:
    costs = f"{number(entry.planned_cost)} planned, {number(entry.simulated_cost)} simulated ({entry.currency})"
    figures = f"Comparison: {matchup(entry.plans)}" if entry.plans else f"{costs} · {percent(entry.on_time)} on time"
    lines = [
        html.Strong(entry.name),
        html.Span(f"{datetime.fromisoformat(entry.created):%d %b %Y, %H:%M} · {entry.model} · {entry.id}"),
        html.Span(figures),
    ]
    return html.Li(dcc.Link(lines, href=run_path(entry.id), className="shown" if shown else ""))
