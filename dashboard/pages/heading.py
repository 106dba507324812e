"""What every page of a run begins and ends with."""

from collections.abc import Sequence

from dash import html

from twin.phrases import counted, period_name
from twin.results import Simulation


def heading(result: Simulation, facts: Sequence[str], verdict: str, warnings: Sequence[str]) -> html.Div:
    days = f"{counted(result.replications, 'replication')} of {counted(result.days, period_name(result.case))}"
    note = html.P(" · ".join([*facts, days, f"seed {result.seed}"]), className="note")
    title = html.Div([html.H1(result.case.name), note], className="title")
    listed = html.Ul([html.Li(line) for line in dict.fromkeys(warnings)], className="warnings") if warnings else None
    return html.Div([title, html.P(verdict, className="verdict"), listed], className="heading")


def repeat(noun: str, command: str) -> html.Section:
    note = html.P("One click selects the command.", className="note on-screen")
    parts = [html.H2(f"Repeat this {noun}"), note, html.Pre(command, tabIndex=0)]
    return html.Section(parts, className="card", id="repeat")
