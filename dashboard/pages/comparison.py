"""Several plans on the same days: which wins, by how much, and what each looks like."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from dash import dcc, html

from dashboard.addresses import view_path
from dashboard.figures.costs import cost_by_plan
from dashboard.figures.differences import difference_plot
from dashboard.figures.links import links
from dashboard.figures.network import network_map
from dashboard.pages.cards import card, graph, table
from dashboard.pages.heading import heading, repeat
from dashboard.text import cost_unit, number, shorten, signed, signed_points
from twin.differences import Differences
from twin.phrases import counted, matchup, one_period, period_name, quality, share_on_time
from twin.results import Comparison, Simulation

CANVASES = {2: np.array([570.0, 500.0]), 3: np.array([368.0, 380.0])}
"""A map's pixels on a 1280-pixel screen, by the number in a row."""


def comparison(result: Comparison) -> html.Main:
    left_out = [f"{name} is left out, since it has no feasible plan: {why}" for name, why in result.left_out.items()]
    top = heading(result.main, [matchup(list(result.plans))], result.verdict, [*left_out, *result.warnings])
    note = f"Simulated mean for a {period_name(result.case)}."
    costs = card("Cost by component", note, graph(cost_by_plan(result)), name="components")
    return html.Main(
        [
            top,
            _differences(result) if result.differences else None,
            _networks(result),
            html.Div([_figures(result), costs], className="details"),
            repeat("comparison", result.command),
        ]
    )


def paired_plots(plans: Sequence[Simulation], rivals: Mapping[str, Differences]) -> html.Div:
    """The first of `plans` minus each of the others, in cost, miles and punctuality."""

    def plot(title: str, unit: str, measure: str, show: Callable[[float], str], *ends: str) -> html.Div:
        label = html.H3([title, " ", html.Span(unit, className="note")])
        return html.Div([label, graph(difference_plot(rivals, measure, show, ends))])

    case, outcome = plans[0].case, plans[0].outcome
    period = period_name(case)
    money, cost = cost_unit(case), partial(signed, like=outcome.cost.mean)
    penalised = any(its.outcome.penalty.mean for its in plans)
    plots = [
        plot("Cost", money, "cost", cost, "cheaper", "dearer"),
        plot("Cost with penalties", money, "total", cost, "cheaper", "dearer") if penalised else None,
        plot("Vehicle miles (VMT)", f"a {period}", "vmt", partial(signed, like=outcome.vmt.mean), "fewer", "more"),
        plot("On time", "percentage points", "on_time", signed_points, "less", "more"),
    ]
    return html.Div(plots, className="gaps")


def _differences(result: Comparison) -> html.Section:
    period = period_name(result.case)
    note = (
        f"Paired {period} by {period}, with the 95% interval, each line on its own scale. "
        f"Grey where it takes in zero: the {period}s simulated cannot tell the plans apart."
    )
    if not result.main.outcome.has_interval:
        note = f"{one_period(result.case)} So any difference may be chance."
    live = [
        dcc.Link(f"Watch beside {shorten(name, 20)}", href=view_path(result.id, "live", beside=name))
        for name in result.differences
    ]
    plots = paired_plots(list(result.plans.values()), result.differences)
    return card(f"How {result.main_name} differs", note, plots, html.P(live, className="onward"), name="differences")


def _networks(result: Comparison) -> html.Div:
    """On one scale, of distance and of freight."""
    columns = 2 if len(result.plans) in (1, 2, 4) else 3
    heaviest = max((link.quantity for its in result.plans.values() for link in links(its)), default=0.0)
    maps = [
        card(name, _about(its), graph(network_map(its, CANVASES[columns], heaviest), zoomable=True), name=f"map-{n}")
        for n, (name, its) in enumerate(result.plans.items(), 1)
    ]
    return html.Div(maps, className=f"networks in-{columns}")


def _about(result: Simulation) -> str:
    plan = result.plan
    hubs = counted(len(plan.hubs), "hub") if plan.hubs else "No hubs"
    return f"{hubs} · {quality(plan)}" if plan.method else hubs


def _figures(result: Comparison) -> html.Section:
    currency, main = result.case.settings.units.currency, result.main.outcome
    cost, miles = partial(number, like=main.cost.mean), partial(number, like=main.vmt.mean)
    rows: dict[str, Callable[[Simulation], str]] = {
        f"Planned cost, {currency}": lambda its: cost(its.plan.cost),
        f"Simulated cost, {currency}": lambda its: cost(its.outcome.cost.mean),
        f"Penalties, apart, {currency}": lambda its: cost(its.outcome.penalty.mean),
        "Planned VMT, miles": lambda its: miles(its.plan.vmt),
        "Simulated VMT, miles": lambda its: miles(its.outcome.vmt.mean),
        "On time": lambda its: share_on_time(its.outcome.on_time.mean, its.no_deadline),
        "CO₂, kg": lambda its: number(its.outcome.co2_kg.mean, main.co2_kg.mean),
    }
    cells = [[label, *map(show, result.plans.values())] for label, show in rows.items()]
    note = f"For a {period_name(result.case)}."
    return card("Planned and simulated", note, table(["", *result.plans], cells), name="figures")
