"""A simulation or a run: from the planned figures to the simulated ones."""

from rich.table import Table

from sim.outcome import Estimate
from twin.phrases import (
    CAUSE_LABELS,
    aftermath,
    causes_shown,
    co2_name,
    effort_words,
    figure,
    percent,
    period_name,
    span,
    stored_as,
    verdict,
)
from twin.plain import Report, table, text
from twin.reports.plans import heading
from twin.results import Run, Simulation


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
    rows += [
        row("Simulated", cost.mean, vmt.mean),
        ("  95% interval of the mean", between(cost, cost.low, cost.high), between(vmt, vmt.low, vmt.high)),
        (
            f"  Nine {period_name(result.case)}s in ten",
            between(cost, cost.p05, cost.p95),
            between(vmt, vmt.p05, vmt.p95),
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
        line += f" Half arrives within {_duration(hours[50])}, 95% within {_duration(hours[95])}."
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


def _duration(hours: float) -> str:
    return f"{hours:.1f} h" if hours < 48 else f"{hours / 24:.1f} days"
