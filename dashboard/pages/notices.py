"""What stands in a page's place when there is no run to show."""

from collections.abc import Sequence

from dash import dcc, html


def waiting() -> html.Main:
    return html.Main(html.P("Opening…", role="status"), className="notice")


def no_runs() -> html.Main:
    return html.Main(
        [
            html.H1("No runs yet"),
            html.P("Pick a demo, or upload a workbook of your own, and run it."),
            html.P(dcc.Link("Choose a case", href="/cases", className="button primary")),
            html.P("Or plan and simulate the built-in city in a terminal, then reload this page:"),
            html.Pre("twin run city"),
            html.P("If your runs are in another folder, name it:"),
            html.Pre("twin dashboard --runs FOLDER"),
        ],
        className="notice",
    )


def problem(title: str, problems: Sequence[str]) -> html.Main:
    way_out = html.P(dcc.Link("Go to the newest run", href="/"))
    return html.Main([html.H1(title), *(html.P(line) for line in problems), way_out], className="notice")
