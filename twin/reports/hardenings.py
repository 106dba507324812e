"""A hardening as short tables."""

import numpy as np
from rich.table import Table

from twin.differences import Difference, total
from twin.phrases import figure, period_name, points_span, share_on_time, span, stored_as
from twin.plain import Report, table, text
from twin.studies.hardening.result import Hardening
from twin.studies.hardening.tail import TAIL

MOST_POINTS_SHOWN = 8
MOST_STEPS_SHOWN = 3


def hardening_report(result: Hardening) -> Report:
    yield text(result.case.name, "bold")
    yield ""
    yield _side_by_side(result)
    if len(result.changes):
        yield ""
        yield text("What changed", "bold")
        yield from (text(f"  {change}") for change in result.changes["change"])
    if len(result.candidates) > 1:
        yield ""
        yield _frontier(result)
    if len(result.own_or_hire):
        yield ""
        yield _own_or_hire(result)
    if len(result.obstacles):
        yield ""
        rows = [(row.reason, row.places, row.remedy, f"{row.share:.2%}") for row in result.obstacles.itertuples()]
        yield table(["What stands in the way", "Chiefly at", "It takes", "Of all freight"], rows, words=3)
    yield ""
    yield text(result.verdict, "bold")
    its = result.hardened
    days = f"{its.replications} × {its.days} {period_name(result.case)}s that the search never saw, seed {its.seed}"
    interval = " ± is the paired 95% interval." if result.improved else ""
    yield text(f"Judged on {days}.{interval} {stored_as(result.id)}", "dim")


def _side_by_side(result: Hardening) -> Table:
    period, gaps = period_name(result.case), result.differences
    both = result.nominal, result.hardened
    money, miles = total(result.nominal.outcome), result.nominal.outcome.vmt.mean

    def row(label: str, values: list[float], gap: Difference, scale: float) -> tuple[str, ...]:
        return label, *(figure(value, scale) for value in values), span(gap.mean, gap.high, scale)

    planned, late = [its.plan.cost for its in both], gaps.on_time
    rows = [
        ("Planned cost", *(figure(cost, money) for cost in planned), figure(planned[1] - planned[0], money, True)),
        row("Simulated cost", [its.outcome.cost.mean for its in both], gaps.cost, money),
        row("Penalties", [its.outcome.penalty.mean for its in both], gaps.penalty, money),
        row("Cost with penalties", [total(its.outcome) for its in both], gaps.total, money),
    ]
    if result.worst_days:
        worst = [result.objective[name]["mean"] for name in ("nominal", "hardened")]
        gap = Difference(**result.objective["difference"], sign=0)
        rows.append(row(f"  on the worst {TAIL:.0%} of {period}s", worst, gap, money))
    bold = [len(rows) - 1, len(rows) + 1]
    rows.append(row("Vehicle miles", [its.outcome.vmt.mean for its in both], gaps.vmt, miles))
    change = f"{points_span(late.mean, late.high)} points"
    rows.append(("On time", *(share_on_time(its.outcome.on_time.mean, its.no_deadline) for its in both), change))
    headers = [f"A {period}, {result.case.settings.units.currency}", "Nominal", "Hardened", "Difference"]
    columns = len(headers) if result.improved else 2
    return table(headers[:columns], (cells[:columns] for cells in rows), bold=bold)


def _frontier(result: Hardening) -> Table:
    """Evenly spaced points of it, with the nominal and hardened plans among them."""
    plans = result.candidates
    on_it = plans.index[plans["frontier"]]
    spaced = on_it[np.linspace(0, len(on_it) - 1, MOST_POINTS_SHOWN).round().astype(int)]
    shown = plans[plans.index.isin(spaced) | (plans["role"] != "")]
    money = total(result.nominal.outcome)
    rows = [
        (
            row.role or _shortened(row.plan),
            figure(row.cost, money),
            share_on_time(row.on_time, result.nominal.no_deadline),
        )
        for row in shown.itertuples()
    ]
    cost = f"Worst {TAIL:.0%}" if result.worst_days else "With penalties"
    title = f"The frontier of {len(plans):,} plans, on the search's own days"
    return table([title, cost, "On time"], rows, bold=np.flatnonzero(shown["role"] != "").tolist())


def _own_or_hire(result: Hardening) -> Table:
    curve, money = result.own_or_hire, total(result.nominal.outcome)
    rows = [
        (
            row.resource.capitalize(),
            f"{row.owned:,}",
            f"{row.hired:,.1f}",
            figure(row.cost, money),
            share_on_time(row.on_time, result.nominal.no_deadline),
        )
        for row in curve.itertuples()
    ]
    chosen = curve["owned"] == [result.staffing[resource]["owned"] for resource in curve["resource"]]
    cost = f"Worst {TAIL:.0%}" if result.worst_days else "With penalties"
    headers = ["Own or hire, on the search's own days", "Owned", f"Hired a {period_name(result.case)}", cost, "On time"]
    return table(headers, rows, bold=np.flatnonzero(chosen).tolist())


def _shortened(words: str) -> str:
    """A plan's last steps are what set it apart."""
    steps = words.split("; ")
    return words if len(steps) <= MOST_STEPS_SHOWN else "; ".join(["…", *steps[-MOST_STEPS_SHOWN:]])
