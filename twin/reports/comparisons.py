"""Plans side by side, and their paired differences."""

from rich.table import Table

from twin.phrases import (
    effort_words,
    figure,
    period_name,
    points_span,
    quality,
    share_on_time,
    span,
    stored_as,
)
from twin.plain import Report, table, text
from twin.results import Comparison


def comparison_report(result: Comparison) -> Report:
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
    key = " ± is the 95% interval." * result.main.outcome.has_interval
    yield text(f"{effort_words(result.main)}{key} {stored_as(result.id)}", "dim")


def _side_by_side(result: Comparison) -> Table:
    currency = result.case.settings.units.currency
    money, miles = result.main.outcome.cost.mean, result.main.outcome.vmt.mean
    labels = [f"Cost, {currency}", "  planned", "Penalties, apart", "Vehicle miles", "  planned", "On time"]
    columns = [
        (
            *(figure(cost, money) for cost in (its.outcome.cost.mean, its.plan.cost, its.outcome.penalty.mean)),
            *(figure(vmt, miles) for vmt in (its.outcome.vmt.mean, its.plan.vmt)),
            share_on_time(its.outcome.on_time.mean, its.no_deadline),
        )
        for its in result.plans.values()
    ]
    headers = [f"A simulated {period_name(result.case)}", *result.plans]
    return table(headers, zip(labels, *columns, strict=True), bold=[0, 3, 5])


def _differences(result: Comparison) -> Table:
    money, miles = result.main.outcome.cost.mean, result.main.outcome.vmt.mean
    labels = [f"Cost, {result.case.settings.units.currency}", "  with penalties", "Vehicle miles", "On time, points"]
    columns = [
        (
            span(gap.cost.mean, gap.cost.high, money),
            span(gap.total.mean, gap.total.high, money),
            span(gap.vmt.mean, gap.vmt.high, miles),
            points_span(gap.on_time.mean, gap.on_time.high),
        )
        for gap in result.differences.values()
    ]
    return table([f"{result.main_name} minus", *result.differences], zip(labels, *columns, strict=True))
