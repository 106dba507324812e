"""A case and its plan, before any simulation."""

from typing import Any

from models.case import Case
from models.plan import Plan
from twin.phrases import figure, node_name, period_name, quality, quantity_unit
from twin.plain import Report, table, text
from twin.results import Check

MOST_HUBS_NAMED = 20
MOST_DROPPED_SHOWN = 15


def plan_report(case: Case[Any], plan: Plan) -> Report:
    yield from heading(case, plan)
    rows = [(component.capitalize(), figure(cost, plan.cost)) for component, cost in plan.costs.items()]
    rows += [("Planned cost", figure(plan.cost)), ("Vehicle miles", figure(plan.vmt))]
    yield table([f"A {period_name(case)}", case.settings.units.currency], rows, bold=[len(rows) - 2])
    yield from _screening(case)


def check_report(result: Check) -> Report:
    case = result.case
    quantity = f"{figure(case.demand.sum())} {quantity_unit(case)} a {period_name(case)}"
    yield text(f"{case.name}: a valid {case.model} case with {len(case.ids):,} nodes and demand of {quantity}.")
    if plan := result.plan:
        price = f"costs {figure(plan.cost)} {case.settings.units.currency} and drives {figure(plan.vmt)} vehicle miles"
        yield text(f"The plan {price}. It {'breaks these rules:' if result.violations else 'keeps every rule.'}")
        yield from (text(f"  {violation}", "red") for violation in result.violations)
    yield from _screening(case)


def heading(case: Case[Any], plan: Plan) -> Report:
    yield text(case.name, "bold")
    if plan.method:
        yield text(f"Planned by {plan.method} in {plan.seconds:.1f} s: {quality(plan)}.")
    if plan.hubs:
        names = [node_name(case, hub) for hub in plan.hubs]
        more = f" and {len(names) - MOST_HUBS_NAMED} more" if len(names) > MOST_HUBS_NAMED else ""
        yield text(f"Hubs: {', '.join(names[:MOST_HUBS_NAMED])}{more}.")
    yield ""


def _screening(case: Case[Any]) -> Report:
    if not case.screening:
        return
    weights, ranking = case.screening.weights, case.screening.ranking
    yield ""
    yield text(f"Screening by entropy-weighted TOPSIS keeps {ranking['kept'].sum()} of {len(ranking)} candidates.")
    rows = [(row.column, row.kind, f"{row.weight:.3f}") for row in weights.itertuples()]
    yield table(["Criterion", "Kind", "Weight"], rows, words=2)
    yield ""
    shown = ranking[ranking["kept"] | (ranking["rank"] <= ranking["kept"].sum() + MOST_DROPPED_SHOWN)]
    places = [
        (
            str(row.rank),
            row.name or row.id,
            "forced open" if row.forced else "kept" if row.kept else "dropped",
            f"{row.score:.3f}",
        )
        for row in shown.itertuples()
    ]
    yield table(["Rank", "Candidate", "", "Score"], places, words=3)
    if more := len(ranking) - len(shown):
        yield text(f"{more:,} more are dropped; --json lists them all.", "dim")
