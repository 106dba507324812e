"""A run's first page: the verdict, the figures behind it, the network, and why plan and simulation differ."""

from dash import html

from dashboard.figures.geography import has_coordinates
from dashboard.figures.network import network_map
from dashboard.figures.waterfall import waterfall
from dashboard.pages.cards import card, graph
from dashboard.pages.details import details
from dashboard.pages.key_figures import key_figures
from dashboard.text import counted
from twin.phrases import period_name, quality, verdict
from twin.results import Run


def overview(run: Run) -> html.Main:
    pictures = html.Div([_network(run), _causes(run)], className="pictures")
    command = html.Pre(run.command, tabIndex=0)
    repeat = card("Repeat this run", "One click selects the command.", command, name="repeat")
    return html.Main([_heading(run), key_figures(run), pictures, details(run), repeat])


def _heading(run: Run) -> html.Div:
    title = html.Div([html.H1(run.case.name), html.P(" · ".join(_facts(run)), className="note")], className="title")
    warnings = [html.Li(warning) for warning in dict.fromkeys(run.warnings)]
    listed = html.Ul(warnings, className="warnings") if warnings else None
    return html.Div([title, html.P(verdict(run), className="verdict"), listed], className="heading")


def _facts(run: Run) -> list[str]:
    plan = run.plan
    return [
        run.case.model,
        f"method {plan.method}" if plan.method else "given plan",
        quality(plan),
        f"{counted(run.replications, 'replication')} of {counted(run.days, period_name(run.case))}",
        f"seed {run.seed}",
    ]


def _network(run: Run) -> html.Section:
    note = "Wider lines carry more simulated freight; larger zones have more demand. Click the key to hide a mode."
    if not has_coordinates(run.case):
        note += " The case has no coordinates, so places are laid out from their distances."
    return card("The network", note, graph(network_map(run), zoomable=True), name="network")


def _causes(run: Run) -> html.Section:
    return card(
        "Why the simulation differs from the plan",
        "Each step adds one thing that the plan leaves out, on the same simulated days.",
        html.H3("Cost"),
        graph(waterfall(run, "cost")),
        html.H3("Vehicle miles (VMT)"),
        graph(waterfall(run, "vmt")),
        name="causes",
    )
