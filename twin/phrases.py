"""Results in words, the same on the command line and in the dashboard."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from models.case import Case
from models.plan import OPTIMAL_GAP, Plan
from models.schema import format_clock
from twin.results import Run, Simulation, bound_caveat, uses_taxis

CAUSE_LABELS = {
    "operations": "Whole trips, timetables and queues",
    "demand": "Demand that varies",
    "taxis": "Taxis that come at random",
    "traffic": "Traffic",
    "disruptions": "Disruptions",
}

BACKLOG_GROWS = "The backlog grows"
"""How the warning begins that a run has no steady state."""


def foremost(warnings: Sequence[str]) -> list[str]:
    """Return the warnings that a reader must see before any figure, since they say that the figures do not hold."""
    return [warning for warning in dict.fromkeys(warnings) if BACKLOG_GROWS in warning]


def period_name(case: Case[Any]) -> str:
    hours = case.parameters.period_hours
    return {24: "day", 168: "week"}.get(round(hours) if hours.is_integer() else 0, "period")


def quantity_unit(case: Case[Any]) -> str:
    """The case's unit in the plural. Symbols, such as kg, and words that may be plural already stay."""
    unit = case.settings.units.quantity
    if unit == "t":  # One letter is lost in a sentence.
        return "tonnes"
    is_word = unit.isalpha() and unit.islower() and (len(unit) > 3 or unit in ("ton", "bag", "box"))
    if not is_word or unit.endswith("s"):
        return unit
    if unit.endswith(("x", "ch", "sh")):
        return f"{unit}es"
    return f"{unit[:-1]}ies" if unit[-1] == "y" and unit[-2] not in "aeiou" else f"{unit}s"


def node_name(case: Case[Any], node: str) -> str:
    return case.nodes["name"].iloc[case.index[node]] or node


def figure(value: float, scale: float | None = None, signed: bool = False) -> str:
    """With the decimals that suit a figure the size of `scale`."""
    size = abs(value if scale is None else scale)
    decimals = 0 if size >= 1000 or size == 0 else 1 if size >= 100 else 2
    return f"{round(value, decimals) + 0.0:{'+' if signed else ''},.{decimals}f}"


def stored_as(run_id: str) -> str:
    """Return the sentence that ends a report. A result that the disk refused has no id."""
    return f"Stored as {run_id}." if run_id else "Not stored."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Never rounded up to a perfect score."""
    if share > 1 - 1e-9:
        return "100%"
    return f"{min(share, 0.9999):.2%}" if share >= 0.999 else f"{share:.1%}"


def share_on_time(share: float, no_deadline: float) -> str:
    """Return a cell for a column of shares on time. Freight with no deadline can only be delivered or not."""
    if no_deadline < 1:
        return percent(share)
    return "no deadline" if share > 1 - 1e-9 else f"no deadline, {percent(share)} delivered"


def punctuality(share: float, no_deadline: float) -> str:
    """Return the words that follow "delivers", such as "98.0% on time"."""
    if no_deadline < 1:
        return f"{percent(share)} on time"
    return f"{'all' if share > 1 - 1e-9 else percent(share)} of the freight, which has no deadline"


def in_brackets(low: float, high: float, show: Callable[[float], str]) -> str:
    """Return an interval to follow its figure, or nothing if it has no width, as that of a single day has none."""
    return f" ({show(low)} to {show(high)})" if low < high else ""


def plus_minus(half: float, show: Callable[[float], str]) -> str:
    """Return an interval's half-width to follow its figure, or nothing if it has no width."""
    return f" ± {show(half).lstrip('+')}" if half > 0 else ""


def one_period(case: Case[Any]) -> str:
    """Return the sentence that stands in for a key to intervals, where a single period was simulated."""
    return f"One {period_name(case)} gives no interval."


def points(change: float, signed: bool = False) -> str:
    """A change in a share, in percentage points."""
    return figure(100 * change, 1, signed)


def span(mean: float, high: float, scale: float, signed: bool = True) -> str:
    """A change and the half-width of its interval, from that interval's upper end."""
    return figure(mean, scale, signed) + plus_minus(high - mean, lambda half: figure(half, scale))


def points_span(mean: float, high: float) -> str:
    """The same for a change in a share."""
    return span(100 * mean, 100 * high, 1)


def moment(hours: float, dated: bool = True) -> str:
    """Such as "day 2 08:30", or the time alone. The first measured day is day 1."""
    day, minute = divmod(round(hours * 60), 24 * 60)
    time = format_clock(minute / 60)
    return f"day {day + 1} {time}" if dated else time


def effort_words(result: Simulation) -> str:
    verb = "Replayed the history in" if result.case.settings.uncertainty.replay else "Simulated"
    return f"{verb} {result.replications} × {result.days} {period_name(result.case)}s, seed {result.seed}."


def causes_shown(run: Run) -> pd.DataFrame:
    """The causes worth a reader's time: not the taxis of a plan, or the disruptions of a case, that has none."""
    present = {"taxis": uses_taxis(run.plan), "disruptions": bool(run.case.settings.disruptions)}
    return run.causes[~run.causes["cause"].isin([cause for cause, there in present.items() if not there])]


def matchup(plans: Sequence[str]) -> str:
    main, *others = plans
    return f"{main} against {', '.join(others)}" if others else f"{main} alone"


def co2_name(plan: Plan) -> str:
    """Off the road no emission is assumed, and a total that leaves out a fleet of planes must say so."""
    used = {service.vehicle for service in plan.services}
    uncounted = any(vehicle.name in used and not vehicle.road and not vehicle.co2 for vehicle in plan.vehicles)
    return "Road CO₂" if uncounted and not any(v.co2 for v in plan.vehicles if not v.road) else "CO₂"


def verdict(result: Simulation) -> str:
    """The one sentence that a manager needs."""
    plan, outcome = result.plan, result.outcome
    cost = f"{figure(outcome.cost.mean)} {result.case.settings.units.currency} a {period_name(result.case)}"
    change = outcome.cost.mean / plan.cost - 1 if plan.cost else 0.0
    if abs(change) < 5e-4:
        against = "as planned"
    else:
        against = f"{abs(change):.1%} {'more' if change > 0 else 'less'} than planned"
        one_random_day = not outcome.has_interval and set(result.switched_on) - {"operations"}
        if one_random_day or outcome.cost.low <= plan.cost <= outcome.cost.high:
            against += " (which may be chance)"
    service = punctuality(outcome.on_time.mean, result.no_deadline)
    sentence = f"In simulation this plan costs {cost}, {against}, and delivers {service}"
    dearer = change >= 5e-4 and outcome.has_interval and outcome.cost.low > plan.cost
    if isinstance(result, Run) and dearer and len(result.causes) > 1:
        sure = result.causes[result.causes["cost_low"] > 0]  # the others may be the luck of these days
        if len(sure):
            largest = CAUSE_LABELS[sure.loc[sure["cost"].idxmax(), "cause"]]
            return f"{sentence}; the largest cause is {largest.lower()}."
    return f"{sentence}."


def aftermath(result: Simulation) -> Iterator[str]:
    """A sentence for each disruption that struck."""
    unit = quantity_unit(result.case)
    for each in result.outcome.disruptions.itertuples():
        times = "once" if each.times == 1 else f"{each.times:,} times"
        harm = f"{figure(each.affected)} {unit}, {figure(each.late, each.affected)} of them late"
        if math.isnan(each.recovery_hours):
            recovery = "some was never delivered"
        else:
            recovery = f"the network recovered {each.recovery_hours:.1f} h after its end"
        yield f'"{each.disruption}" struck {times}. On average it touched {harm}, and {recovery}.'


def quality(plan: Plan) -> str:
    """How good a plan is known to be."""
    if plan.status == "optimal":
        known = "proved optimal"
    elif plan.gap is not None:
        known = f"within {plan.gap:.2%} of a proved bound"
    elif plan.gap_of_kind is None:
        known = "feasible, with no bound"
    elif plan.gap_of_kind <= OPTIMAL_GAP:
        known = "optimal among plans of its kind"
    else:
        known = f"within {plan.gap_of_kind:.2%} of the best plan of its kind"
    if caveat := bound_caveat(plan):
        known += f" ({caveat})"
    cut = {"finished": "", "time limit": "; cut short by the time limit", "interrupt": "; interrupted"}
    return known + cut[plan.stopped]
