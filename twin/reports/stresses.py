"""A stress test, for a terminal or a notebook."""

import math
from typing import Any

from rich.table import Table

from twin.differences import total
from twin.phrases import figure, in_brackets, percent, period_name, points_span, punctuality, span, stored_as
from twin.plain import Report, table, text
from twin.studies.stressing.result import Stress
from twin.studies.stressing.wording import target_words
from twin.study import contents_of


def stress_report(result: Stress) -> Report:
    calm, period = result.unstressed, period_name(result.case)
    on_time, money = calm.outcome.on_time, f"{figure(total(calm.outcome))} {result.case.settings.units.currency}"
    yield text(result.case.name, "bold")
    service = punctuality(on_time.mean, calm.no_deadline) + in_brackets(on_time.low, on_time.high, percent)
    yield text(f"Unstressed, the plan costs {money} a {period} with penalties, and delivers {service}.")
    yield ""
    yield _threats(result)
    if (result.breaking_points["status"] != "missed").any():
        yield ""
        yield _breaking_points(result)
    if len(result.bottlenecks):
        yield ""
        yield _bottlenecks(result)
    yield ""
    yield text(result.verdict, "bold")
    yield from map(text, result.notes)
    count = contents_of(result).facts["simulations"]
    closures = f" All that a closure does is charged to one {period}." if any(result.threats["kind"] == "hub") else ""
    yield text(
        f"{count} simulations of the same {calm.replications} × {calm.days} {period}s, "
        f"seed {calm.seed}. ± is the 95% interval.{closures} {stored_as(result.id)}",
        "dim",
    )


def _threats(result: Stress) -> Table:
    scale = total(result.unstressed.outcome)
    rows = [
        (
            row.label,
            span(row.harm, row.harm_high, scale),
            "" if math.isnan(row.unit_cost_change) else f"{round(row.unit_cost_change, 3) + 0.0:+.1%}",
            points_span(-row.on_time_loss, (row.on_time_loss_high - row.on_time_loss_low) / 2 - row.on_time_loss),
            "" if row.kind != "hub" else "never" if math.isnan(row.recovery_hours) else f"{row.recovery_hours:.1f} h",
        )
        for row in result.threats.itertuples()
    ]
    units = result.case.settings.units
    service = "Delivered" if result.unstressed.no_deadline == 1 else "On time"
    headers = ["Threat", f"Cost with penalties, {units.currency}", f"per {units.quantity}", f"{service}, points"]
    return table([*headers, "Recovers in"], rows)


def _breaking_points(result: Stress) -> Table:
    rows = [(row.finding, _range(row)) for row in result.breaking_points.itertuples()]
    aim = target_words(result.target, result.unstressed.no_deadline)
    return table([f"For {aim}, the plan", "Allowing for chance"], rows)


def _bottlenecks(result: Stress) -> Table:
    rows = [(f"with {row.label}, {row.gives}: {row.figure}",) for row in result.bottlenecks.itertuples()]
    return table(["The resource that gives first"], rows)


def _range(row: Any) -> str:
    """Where the breaking point may lie, given the luck of the days simulated."""

    def level(amount: float) -> str:
        return f"{amount:g} h" if row.unit == "hours" else f"{amount:.0%}"

    if row.low == row.limit:
        return ""
    if math.isnan(row.high):
        return f"{level(row.low)} or more" if row.low else "cannot tell"
    return f"{level(row.low)} to {level(row.high)}"
