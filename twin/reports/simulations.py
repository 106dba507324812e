"""A simulation or a run: from the planned figures to the simulated ones."""

import math

from rich.table import Table

from sim.outcome import Estimate, Outcome
from twin.phrases import (
    CAUSE_LABELS,
    aftermath,
    causes_shown,
    co2_name,
    effort_words,
    figure,
    in_brackets,
    percent,
    period_name,
    span,
    stored_as,
    verdict,
)
from twin.plain import Report, table, text
from twin.reports.plans import heading
from twin.results import Run, Simulation
from twin.usage import usages

MOST_NAMED = 3


def simulation_report(result: Simulation) -> Report:
    yield from heading(result.case, result.plan)
    yield _planned_to_simulated(result)
    yield ""
    yield _components(result)
    yield ""
    yield from _service(result)
    yield ""
    yield text(verdict(result), "bold")
    yield text(effort_words(result) + (f" {stored_as(result.id)}" if isinstance(result, Run) else ""), "dim")


def _planned_to_simulated(result: Simulation) -> Table:
    plan, cost, vmt = result.plan, result.outcome.cost, result.outcome.vmt

    def row(label: str, a_cost: float, a_vmt: float) -> tuple[str, str, str]:
        return label, figure(a_cost, cost.mean), figure(a_vmt, vmt.mean)

    def between(estimate: Estimate, low: float, high: float) -> str:
        return f"{figure(low, estimate.mean)} to {figure(high, estimate.mean)}"

    rows = [row("Planned", plan.cost, plan.vmt)]
    if isinstance(result, Run):
        rows += [
            (f"  {CAUSE_LABELS[s.cause]}", span(s.cost, s.cost_high, cost.mean), span(s.vmt, s.vmt_high, vmt.mean))
            for s in causes_shown(result).itertuples()
        ]
    bold = [0, len(rows)]
    rows.append(row("Simulated", cost.mean, vmt.mean))
    if result.outcome.has_interval:
        days = f"  Nine {period_name(result.case)}s in ten"
        rows += [
            ("  95% interval of the mean", between(cost, cost.low, cost.high), between(vmt, vmt.low, vmt.high)),
            (days, between(cost, cost.p05, cost.p95), between(vmt, vmt.p05, vmt.p95)),
        ]
    headers = [
        f"A {period_name(result.case)}",
        f"Cost, {result.case.settings.units.currency}",
        "Vehicle miles",
    ]
    return table(headers, rows, bold=bold)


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
    line = f"On time: {percent(on_time.mean)}{in_brackets(on_time.low, on_time.high, percent)}."
    yield text(f"{'The freight has no deadline.' if result.no_deadline == 1 else line}{_delivery_times(outcome)}")
    for (status, reason), quantity in (
        tables.reasons.groupby(["status", "reason"])["quantity"].sum().nlargest(3).items()
    ):
        share = quantity / outcome.released
        yield text(f"  {f'{share:.2%}' if share >= 1e-4 else 'Under 0.01%'} {status}: {reason}.")
    yield from map(text, aftermath(result))
    yield from _strain(result)
    fills = [f"{vehicle.vehicle} {vehicle.fill:.0%}" for vehicle in tables.vehicles.dropna(subset="fill").itertuples()]
    filled = f"Vehicle fill: {', '.join(fills)}. " if fills else ""
    yield text(f"{filled}{co2_name(result.plan)}: {figure(outcome.co2_kg.mean)} kg a {period_name(result.case)}.")


def _strain(result: Simulation) -> Report:
    """Yield a line each on the lanes with the most late freight, the busiest resources, and hire and empty miles."""
    period, used = period_name(result.case), usages(result)
    late = result.late_services.query("late_share >= 0.001").head(MOST_NAMED)
    if lanes := [f"{row.service} ({percent(row.late_share)} of its load)" for row in late.itertuples()]:
        yield text(f"Most late freight rode on: {', '.join(lanes)}.")
    busiest = {its.resource: its for its in reversed(used) if its.resource != "hire" and its.utilisation > 0}
    if ranked := sorted(busiest.values(), key=lambda its: -its.utilisation):
        yield text(f"Highest utilisation: {', '.join(f'{its.label} {its.utilisation:.0%}' for its in ranked)}.")
    hired = [
        f"{its.name} {figure(its.used)}" + ("" if math.isnan(its.limit) else f" of at most {its.limit:,.0f}")
        for its in used
        if its.resource == "hire" and its.used > 0
    ]
    sentences = [f"Vehicles hired a {period} beyond the plan: {', '.join(hired)}."] if hired else []
    if empty := result.empty_vmt:
        sentences.append(f"Empty miles: {figure(empty)} a {period}, {empty / result.outcome.vmt.mean:.0%} of all.")
    if sentences:
        yield text(" ".join(sentences))


def _delivery_times(outcome: Outcome) -> str:
    hours = outcome.tables.delivery.set_index("percentile")["hours"].dropna()
    times = [f"Half arrives within {_duration(hours[50])}"] if 50 in hours else []
    times += [f"95% within {_duration(hours[95])}"] if 95 in hours else []
    lost = outcome.undelivered / outcome.released if outcome.released else 0.0
    never = [f"{percent(lost)} never arrives"] if lost >= 5e-4 else []
    return f" {', '.join(times + never)}." if times or never else ""


def _duration(hours: float) -> str:
    return f"{hours:.1f} h" if hours < 48 else f"{hours / 24:.1f} days"
