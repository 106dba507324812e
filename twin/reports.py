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
from twin.phrases import CAUSE_LABELS, figure, percent, period_name, quality, verdict
from twin.plain import table, text
from twin.results import Check, Run, Simulation

Report = Iterator[RenderableType]
MOST_HUBS_NAMED = 20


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


def runs_report(listing: pd.DataFrame) -> Report:
    if listing.empty:
        yield text("No runs are stored yet. Make one with: twin run city")
        return
    rows = [
        (run.id, run.name, figure(run.planned_cost), figure(run.simulated_cost), percent(run.on_time))
        for run in listing.itertuples()
    ]
    grid = table(["Run", "Case", "Planned", "Simulated", "On time"], rows, words=2)
    grid.columns[0].no_wrap = True  # so that an id can be copied
    yield grid


@report.register
def _check(result: Check) -> Report:
    case = result.case
    quantity = f"{figure(case.demand.sum())} {case.settings.units.quantity} a {period_name(case)}"
    yield text(f"{case.name}: a valid {case.model} case with {len(case.ids):,} nodes and demand of {quantity}.")
    if plan := result.plan:
        price = f"costs {figure(plan.cost)} {case.settings.units.currency} and drives {figure(plan.vmt)} vehicle miles"
        yield text(f"The plan {price}. It {'breaks these rules:' if result.violations else 'keeps every rule.'}")
        yield from (text(f"  {violation}", "red") for violation in result.violations)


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
    days = f"{result.replications} × {result.days} {period_name(result.case)}s, seed {result.seed}"
    yield text(f"Simulated {days}." + (f" Stored as {result.id}." if isinstance(result, Run) else ""), "dim")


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
            for s in result.causes.itertuples()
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


def _service(result: Simulation) -> Report:
    outcome, tables = result.outcome, result.outcome.tables
    on_time = outcome.on_time
    line = f"On time: {percent(on_time.mean)} ({percent(on_time.low)} to {percent(on_time.high)})."
    if outcome.delivered:
        hours = tables.delivery.set_index("percentile")["hours"]
        line += f" Half arrives within {hours[50]:.1f} h, 95% within {hours[95]:.1f} h."
    yield text(line)
    for (status, reason), quantity in (
        tables.reasons.groupby(["status", "reason"])["quantity"].sum().nlargest(3).items()
    ):
        share = quantity / outcome.released
        yield text(f"  {f'{share:.2%}' if share >= 1e-4 else 'Under 0.01%'} {status}: {reason}.")
    fills = [f"{vehicle.vehicle} {vehicle.fill:.0%}" for vehicle in tables.vehicles.dropna().itertuples()]
    filled = f"Vehicle fill: {', '.join(fills)}. " if fills else ""
    yield text(f"{filled}CO₂: {figure(outcome.co2_kg.mean)} kg a {period_name(result.case)}.")
