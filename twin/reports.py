"""Results as short tables, for a terminal or a notebook."""

import html
import io
from collections.abc import Iterator
from functools import singledispatch
from typing import Any

import pandas as pd
from rich.console import Console, RenderableType
from rich.table import Table

from models.case import Case
from models.plan import Plan
from sim.outcome import Estimate
from twin.differences import Difference
from twin.phrases import (
    CAUSE_LABELS,
    aftermath,
    co2_name,
    figure,
    matchup,
    percent,
    period_name,
    points,
    quality,
    verdict,
)
from twin.plain import table, text
from twin.results import Check, Comparison, Run, Simulation
from twin.study import KINDS, Study

Report = Iterator[RenderableType]
MOST_HUBS_NAMED = 20
MOST_DROPPED_SHOWN = 15


def as_text(result: object) -> str:
    console = Console(file=(page := io.StringIO()), width=100, color_system=None, force_jupyter=False)
    for part in report(result):
        console.print(part)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def as_html(result: object) -> str:
    return f"<pre>{html.escape(as_text(result))}</pre>"


@singledispatch
def report(result: object) -> Report:
    raise TypeError(f"There is no report for {type(result).__name__}.")


def plan_report(case: Case[Any], plan: Plan) -> Report:
    yield from _heading(case, plan)
    rows = [(component.capitalize(), figure(cost, plan.cost)) for component, cost in plan.costs.items()]
    rows += [("Planned cost", figure(plan.cost)), ("Vehicle miles", figure(plan.vmt))]
    yield table([f"A {period_name(case)}", case.settings.units.currency], rows, bold=[len(rows) - 2])
    yield from _screening(case)


def runs_report(listing: pd.DataFrame) -> Report:
    if listing.empty:
        yield text("No runs are stored yet. Make one with: twin run city")
        return
    rows = [
        (
            run.id,
            _title(run.name, run.kind, run.plans),
            figure(run.planned_cost),
            figure(run.simulated_cost),
            percent(run.on_time),
        )
        for run in listing.itertuples()
    ]
    grid = table(["Run", "Case", "Planned", "Simulated", "On time"], rows, words=2)
    grid.columns[0].no_wrap = True  # so that an id can be copied
    yield grid


def _title(case_name: str, kind: str, plans: tuple[str, ...]) -> str:
    if kind in KINDS:
        return f"{case_name} ({kind})"
    return f"{case_name} ({matchup(plans)})" if plans else case_name


@report.register
def _study(result: Study) -> Report:
    yield from result.report()


@report.register
def _check(result: Check) -> Report:
    case = result.case
    quantity = f"{figure(case.demand.sum())} {case.settings.units.quantity} a {period_name(case)}"
    yield text(f"{case.name}: a valid {case.model} case with {len(case.ids):,} nodes and demand of {quantity}.")
    if plan := result.plan:
        price = f"costs {figure(plan.cost)} {case.settings.units.currency} and drives {figure(plan.vmt)} vehicle miles"
        yield text(f"The plan {price}. It {'breaks these rules:' if result.violations else 'keeps every rule.'}")
        yield from (text(f"  {violation}", "red") for violation in result.violations)
    yield from _screening(case)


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


@report.register
def _simulation(result: Simulation) -> Report:
    yield from _heading(result.case, result.plan)
    yield _planned_to_simulated(result)
    yield ""
    yield _components(result)
    yield ""
    yield from _service(result)
    yield ""
    yield text(verdict(result), "bold")
    yield text(_days(result) + (f" Stored as {result.id}." if isinstance(result, Run) else ""), "dim")


@report.register
def _comparison(result: Comparison) -> Report:
    yield text(result.case.name, "bold")
    for name, its in result.plans.items():
        if its.plan.method:
            yield text(f"{name}: planned by {its.plan.method} in {its.plan.seconds:.1f} s, {quality(its.plan)}.")
    for name, reason in result.left_out.items():
        yield text(f"{name} is left out, since it has no feasible plan: {reason}", "yellow")
    yield ""
    yield _side_by_side(result)
    if result.differences:
        yield ""
        yield _differences(result)
    yield ""
    yield text(result.verdict, "bold")
    yield text(f"{_days(result.main)} ± is the 95% interval. Stored as {result.id}.", "dim")


def _side_by_side(result: Comparison) -> Table:
    currency = result.case.settings.units.currency
    money, miles = result.main.outcome.cost.mean, result.main.outcome.vmt.mean
    labels = [f"Cost, {currency}", "  planned", "Penalties, apart", "Vehicle miles", "  planned", "On time"]
    columns = [
        (
            *(figure(cost, money) for cost in (its.outcome.cost.mean, its.plan.cost, its.outcome.penalty.mean)),
            *(figure(vmt, miles) for vmt in (its.outcome.vmt.mean, its.plan.vmt)),
            percent(its.outcome.on_time.mean),
        )
        for its in result.plans.values()
    ]
    headers = [f"A simulated {period_name(result.case)}", *result.plans]
    return table(headers, zip(labels, *columns, strict=True), bold=[0, 3, 5])


def _differences(result: Comparison) -> Table:
    def span(gap: Difference, scale: float) -> str:
        return f"{figure(gap.mean, scale, signed=True)} ± {figure(gap.high - gap.mean, scale)}"

    money, miles = result.main.outcome.cost.mean, result.main.outcome.vmt.mean
    labels = [f"Cost, {result.case.settings.units.currency}", "  with penalties", "Vehicle miles", "On time, points"]
    columns = [
        (
            span(gap.cost, money),
            span(gap.total, money),
            span(gap.vmt, miles),
            f"{points(gap.on_time.mean, signed=True)} ± {points(gap.on_time.high - gap.on_time.mean)}",
        )
        for gap in result.differences.values()
    ]
    return table([f"{result.main_name} minus", *result.differences], zip(labels, *columns, strict=True))


def _days(result: Simulation) -> str:
    verb = "Replayed the history in" if result.case.settings.uncertainty.replay else "Simulated"
    return f"{verb} {result.replications} × {result.days} {period_name(result.case)}s, seed {result.seed}."


def _heading(case: Case[Any], plan: Plan) -> Report:
    yield text(case.name, "bold")
    if plan.method:
        yield text(f"Planned by {plan.method} in {plan.seconds:.1f} s: {quality(plan)}.")
    if plan.hubs:
        names = [case.nodes["name"].iloc[case.index[hub]] or hub for hub in plan.hubs]
        more = f" and {len(names) - MOST_HUBS_NAMED} more" if len(names) > MOST_HUBS_NAMED else ""
        yield text(f"Hubs: {', '.join(names[:MOST_HUBS_NAMED])}{more}.")
    yield ""


def _planned_to_simulated(result: Simulation) -> Table:
    plan, cost, vmt = result.plan, result.outcome.cost, result.outcome.vmt

    def row(label: str, a_cost: float, a_vmt: float) -> tuple[str, str, str]:
        return label, figure(a_cost, cost.mean), figure(a_vmt, vmt.mean)

    def step(total: Estimate, mean: float, high: float) -> str:
        return f"{figure(mean, total.mean, signed=True)} ± {figure(high - mean, total.mean)}"

    def span(estimate: Estimate, low: float, high: float) -> str:
        return f"{figure(low, estimate.mean)} to {figure(high, estimate.mean)}"

    rows = [row("Planned", plan.cost, plan.vmt)]
    if isinstance(result, Run):
        rows += [
            (f"  {CAUSE_LABELS[s.cause]}", step(cost, s.cost, s.cost_high), step(vmt, s.vmt, s.vmt_high))
            for s in result.steps.itertuples()
        ]
    rows += [
        row("Simulated", cost.mean, vmt.mean),
        ("  95% interval of the mean", span(cost, cost.low, cost.high), span(vmt, vmt.low, vmt.high)),
        (
            f"  Nine {period_name(result.case)}s in ten",
            span(cost, cost.p05, cost.p95),
            span(vmt, vmt.p05, vmt.p95),
        ),
    ]
    headers = [
        f"A {period_name(result.case)}",
        f"Cost, {result.case.settings.units.currency}",
        "Vehicle miles",
    ]
    return table(headers, rows, bold=[0, len(rows) - 3])


def _components(result: Simulation) -> Table:
    scale = result.outcome.cost.mean
    rows = [
        (cost.component.capitalize(), figure(cost.planned, scale), figure(cost.mean, scale))
        for cost in result.outcome.tables.costs.itertuples()
    ]
    rows.append(("Penalties, apart", "", figure(result.outcome.penalty.mean, scale)))
    return table([f"Cost, {result.case.settings.units.currency}", "Planned", "Simulated"], rows)


def _span(hours: float) -> str:
    return f"{hours:.1f} h" if hours < 48 else f"{hours / 24:.1f} days"


def _service(result: Simulation) -> Report:
    outcome, tables = result.outcome, result.outcome.tables
    on_time = outcome.on_time
    line = f"On time: {percent(on_time.mean)} ({percent(on_time.low)} to {percent(on_time.high)})."
    if outcome.delivered:
        hours = tables.delivery.set_index("percentile")["hours"]
        line += f" Half arrives within {_span(hours[50])}, 95% within {_span(hours[95])}."
    yield text(line)
    for (status, reason), quantity in (
        tables.reasons.groupby(["status", "reason"])["quantity"].sum().nlargest(3).items()
    ):
        share = quantity / outcome.released
        yield text(f"  {f'{share:.2%}' if share >= 1e-4 else 'Under 0.01%'} {status}: {reason}.")
    yield from map(text, aftermath(result))
    fills = [f"{vehicle.vehicle} {vehicle.fill:.0%}" for vehicle in tables.vehicles.dropna().itertuples()]
    filled = f"Vehicle fill: {', '.join(fills)}. " if fills else ""
    yield text(f"{filled}{co2_name(result.plan)}: {figure(outcome.co2_kg.mean)} kg a {period_name(result.case)}.")
