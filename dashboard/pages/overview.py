"""A run's first page: the verdict, the figures behind it, the network, and why plan and simulation differ."""

from dash import html

from dashboard.figures.geography import LAID_OUT, has_coordinates
from dashboard.figures.network import CANVAS, WIDE_CANVAS, WIDTH_MEANING, daily_note, is_wide, network_map
from dashboard.figures.waterfall import waterfall
from dashboard.pages.cards import card, graph, onward
from dashboard.pages.details import details
from dashboard.pages.heading import heading, repeat
from dashboard.pages.key_figures import key_figures
from dashboard.pages.variation import disruptions, spread
from twin.phrases import quality, verdict
from twin.results import Run


def overview(run: Run) -> html.Main:
    wide = is_wide(run.case)
    pictures = html.Div([_network(run, wide), _causes(run)], className="pictures wide" if wide else "pictures")
    plan = run.plan
    facts = [run.case.model, f"method {plan.method}" if plan.method else "given plan", quality(plan)]
    top = heading(run, facts, verdict(run), run.warnings)
    below = [spread(run), disruptions(run), details(run), repeat("run", run.command)]
    return html.Main([top, key_figures(run), pictures, *below], id="overview")


def _network(run: Run, wide: bool) -> html.Section:
    note = WIDTH_MEANING + daily_note(run)
    if not has_coordinates(run.case):
        note += f" {LAID_OUT}"
    links = onward(run.id, {"network": "Explore", "live": "Play a day"})
    drawn = graph(network_map(run, WIDE_CANVAS if wide else CANVAS), zoomable=True)
    return card("The network", note, links, drawn, name="network")


def _causes(run: Run) -> html.Section:
    falls = [
        html.Div([html.H3("Cost"), graph(waterfall(run, "cost"))]),
        html.Div([html.H3("Vehicle miles (VMT)"), graph(waterfall(run, "vmt"))]),
    ]
    return card(
        "Why the simulation differs from the plan",
        "Each step adds one thing that the plan leaves out, on the same simulated days.",
        onward(run.id, {"what-if": "Try a change"}),
        html.Div(falls, className="falls"),
        name="causes",
    )
