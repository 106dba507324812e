"""A hardening: the frontier, how the hardened plan differs, and what still stands in its way."""

from collections.abc import Callable

from dash import dcc, html

from dashboard.addresses import view_path
from dashboard.figures.frontier import frontier_plot
from dashboard.figures.staffing import own_or_hire_plot
from dashboard.pages.cards import bullets, card, graph, table
from dashboard.pages.comparison import paired_plots
from dashboard.pages.heading import heading, repeat
from dashboard.pages.offers import plan_link
from dashboard.text import capital, cost_unit, number
from twin.differences import total
from twin.phrases import counted, period_name, share_on_time
from twin.results import Simulation
from twin.studies.hardening.result import Hardening
from twin.studies.hardening.tail import TAIL
from twin.studies.stressing.wording import target_words
from twin.study import contents_of


def harden_page(result: Hardening) -> html.Main:
    aim = target_words(result.target, result.nominal.no_deadline)
    facts = ["Hardening", f"target {aim}, {'met' if result.met else 'missed'}"]
    beside = [_changes(result), _differences(result) if result.improved else _figures(result)]
    return html.Main(
        [
            heading(result.hardened, facts, result.verdict, result.warnings),
            _obstacles(result) if len(result.obstacles) else None,
            html.Div([_frontier(result), html.Div(beside, className="study-stack")], className="study-pair"),
            html.Div(_own_or_hire(result), className="study-pair") if len(result.own_or_hire) else None,
            html.Div([_on_frontier(result), _figures(result) if result.improved else None], className="study-pair"),
            repeat("hardening", result.command),
        ]
    )


def _objective(result: Hardening) -> str:
    worst = f" on the worst {TAIL:.0%} of {period_name(result.case)}s" if result.worst_days else ""
    return f"Cost with penalties{worst}"


def _frontier(result: Hardening) -> html.Section:
    period = period_name(result.case)
    figure = frontier_plot(result, f"{_objective(result)}, {cost_unit(result.case)}")
    note = f"{counted(len(result.candidates), 'plan')}, on the search's own {period}s. Up and to the left is better."
    return card("Cost against reliability", note, graph(figure), name="harden-frontier")


def _own_or_hire(result: Hardening) -> list[html.Section]:
    cards, period = [], period_name(result.case)
    for resource, its in result.staffing.items():
        if len(curve := result.own_or_hire[result.own_or_hire["resource"] == resource]):
            cost = f"{_objective(result)}, {cost_unit(result.case)}"
            figure = own_or_hire_plot(curve, its["owned"], f"Own {resource}", cost)
            note = f"The rest are hired. On the search's own {period}s, with the share on time at each point."
            cards.append(card(f"Own or hire {resource}", note, graph(figure), name=f"harden-{resource}"))
    return cards


def _on_frontier(result: Hardening) -> html.Section | None:
    plans = result.candidates[result.candidates["frontier"] | (result.candidates["role"] != "")]
    if len(plans) == 1:
        return None
    money = total(result.nominal.outcome)
    rows = [
        (
            html.Strong(capital(row.role)) if row.role else capital(row.plan),
            number(row.cost, money),
            share_on_time(row.on_time, result.nominal.no_deadline),
        )
        for row in plans.itertuples()
    ]
    note = f"Those unbeaten on both counts, and the nominal plan, on the search's own {period_name(result.case)}s."
    return card("On the frontier", note, table(["Plan", _objective(result), "On time"], rows), name="harden-plans")


def _changes(result: Hardening) -> html.Section:
    if not result.improved:
        links = html.P(plan_link(result.id, "nominal", "Download the nominal plan"), className="onward")
        return card("Nothing changed", "No other plan proved better.", links, name="harden-changes")
    live = dcc.Link("Watch both", href=view_path(result.id, "live", plan="hardened", beside="nominal"))
    links = html.P([plan_link(result.id, "hardened", "Download the plan"), live], className="onward")
    changes = bullets(result.changes["change"], "study-changes")
    return card("What changed", "", changes, links, name="harden-changes")


def _differences(result: Hardening) -> html.Section:
    period = period_name(result.case)
    note = f"Paired on {period}s that the search never saw, with the 95% interval. Grey where it takes in zero."
    plots = paired_plots([result.hardened, result.nominal], {"nominal": result.differences})
    return card("How the hardened plan differs", note, plots, name="differences")


def _obstacles(result: Hardening) -> html.Section:
    rows = [(capital(row.reason), row.places, row.remedy, f"{row.share:.2%}") for row in result.obstacles.itertuples()]
    listed = table(["Why freight is not on time", "Chiefly at", "It takes", "Of all freight"], rows, words=3)
    return card("What stands in the way of the target", "", listed, name="harden-obstacles")


def _figures(result: Hardening) -> html.Section:
    plans, money = contents_of(result).simulations, total(result.nominal.outcome)
    costs: dict[str, Callable[[Simulation], float]] = {
        "Planned cost": lambda its: its.plan.cost,
        "Simulated cost": lambda its: its.outcome.cost.mean,
        "Penalties": lambda its: its.outcome.penalty.mean,
        "Cost with penalties": lambda its: total(its.outcome),
    }
    rows = [[label, *(number(cost(its), money) for its in plans.values())] for label, cost in costs.items()]
    if result.worst_days:
        rows.append([_objective(result), *(number(result.objective[name]["mean"], money) for name in plans)])
    rows.append(["Vehicle miles", *(number(its.outcome.vmt.mean) for its in plans.values())])
    rows.append(["On time", *(share_on_time(its.outcome.on_time.mean, its.no_deadline) for its in plans.values())])
    period = period_name(result.case)
    note = f"For a {period}, in {result.case.settings.units.currency}, on {period}s that the search never saw."
    return card("Planned and simulated", note, table(["", *map(capital, plans)], rows), name="harden-figures")
