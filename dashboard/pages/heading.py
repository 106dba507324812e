"""What every page of a run begins and ends with."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.pages.cards import bullets, warning_list
from dashboard.text import effort
from twin.phrases import foremost
from twin.results import Simulation


def heading(result: Simulation, facts: Sequence[str], verdict: str, warnings: Sequence[str]) -> html.Div:
    sizes = [effort(result.case, result.replications, result.days), f"seed {result.seed}"]
    return titled(result.case.name, [*facts, *sizes], verdict, warnings)


def titled(name: str, facts: Sequence[str], verdict: str, warnings: Sequence[str], question: str = "") -> html.Div:
    title = html.Div([html.H1(name), html.P(" · ".join(facts), className="note")], className="title")
    asked = html.P(question, className="note") if question else None
    others = [warning for warning in warnings if warning not in foremost(warnings)]
    return html.Div([alarm(warnings), title, asked, html.P(verdict, className="verdict"), warning_list(others)])


def alarm(warnings: Sequence[str]) -> html.Ul | None:
    """Return the banner for the warnings that come before all else on a page, if there are any."""
    return bullets(lines, "alarm", role="alert") if (lines := foremost(warnings)) else None


def repeat(noun: str, command: str, **properties: Any) -> html.Section:
    """The `properties` are the command's."""
    note = html.P("One click selects the command.", className="note on-screen")
    parts = [html.H2(f"Repeat this {noun}"), note, html.Pre(command, tabIndex=0, **properties)]
    return html.Section(parts, className="card", id="repeat")
