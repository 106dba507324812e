"""What the searches found, in words."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from models.case import Case
from models.schema import format_clock
from sim.records import REASONS, Reason
from twin.phrases import figure, percent, period_name
from twin.results import Simulation
from twin.studies.stressing.bisection import Search, meets
from twin.studies.stressing.bottlenecks import Bottleneck, bottleneck
from twin.studies.stressing.probes import Probe, Use, failures
from twin.studies.stressing.reliance import unlimited_hire
from twin.studies.stressing.threats import Closure, Demand, Threat, place_name

PARTS = {
    REASONS[Reason.HELD]: ("the dispatcher's margin at {}", "the dispatcher's margin"),
    REASONS[Reason.TIGHT]: ("the time allowed from {}", "the time allowed on the slowest routes"),
    REASONS[Reason.MISSED]: ("the connection at {}", "the slack in connections"),
    REASONS[Reason.FULL]: ("room on vehicles from {}", "room on vehicles"),
    REASONS[Reason.STRANDED]: ("room on vehicles from {}", "room on vehicles"),
    REASONS[Reason.TRAFFIC]: ("the margin for traffic near {}", "the margin for traffic"),
    REASONS[Reason.PARKING]: ("the margin for parking near {}", "the margin for parking"),
    REASONS[Reason.DOCK]: ("unloading at {}", "unloading at the hubs"),
    REASONS[Reason.CREW]: ("{}'s crew", "the crew of several hubs"),
    REASONS[Reason.FLEET]: ("the fleet at {}", "the fleet"),
    REASONS[Reason.VEHICLE_LATE]: ("the timetable at {}", "the timetable"),
    REASONS[Reason.REST]: ("the margin for a driver's rest near {}", "the margin for drivers' rests"),
    REASONS[Reason.SORTER]: ("{}'s sorter", "sorting at the hubs"),
    REASONS[Reason.STORAGE]: ("{}'s storage", "storage at the hubs"),
    REASONS[Reason.NO_HIRE]: ("hire at {}", "hire"),
    REASONS[Reason.LEAD]: ("the wait for hired vehicles at {}", "the wait for hired vehicles"),
    REASONS[Reason.BERTH]: ("the limit on vehicles from {}", "the hubs' limit on vehicles"),
    REASONS[Reason.CLOSED]: ("{}'s closing time", "the hubs' closing time"),
    REASONS[Reason.OUTAGE]: ("freight held up at {}", "freight with no way round"),
    REASONS[Reason.DIVERTED]: ("the way round from {}", "the way round"),
    REASONS[Reason.STORM]: ("the margin for a storm near {}", "the margin for a storm"),
}
"""For each reason to be late, the part of the plan that gave: at one place, and everywhere."""
LEAST_MONEY = 0.005
ONE_PLACE = 0.4
"""A place is named if it has this share of its reason's growth."""


class Part(NamedTuple):
    words: str
    reason: str
    place: str
    """Empty if no one place stands out."""


def weakest_part(case: Case[Any], growth: pd.Series) -> Part | None:
    if growth.empty:
        return None
    reason = growth.groupby("reason").sum().idxmax()
    by_place = growth[reason]
    place = by_place.idxmax() if by_place.max() >= ONE_PLACE * by_place.sum() else ""
    here, everywhere = PARTS.get(reason, ("freight at {}", "freight at several places"))
    return Part(here.format(place_name(case, place)) if place else everywhere, reason, place)


def resource_at_break(calm: Simulation, search: Search) -> Bottleneck | None:
    """Return the resource that gives at the lowest level of a threat that breaks the plan, if it is a resource."""
    if not search.breaks_at:
        return None
    broken = search.probes[search.breaks_at]
    return bottleneck(calm.case, calm.plan, broken.growth, broken.use, search.probes[0].use)


def finding(calm: Simulation, search: Search, with_figure: bool = False) -> str:
    """Return what the plan does under one threat, to follow "It"."""
    case = calm.case
    threat, holds, breaks = search.threat, search.holds_to, search.breaks_at
    if holds is None:
        return "misses the target unstressed"
    since = f" from {format_clock(threat.rush.start)}" if isinstance(threat, Closure) else ""
    if breaks is None:
        price = _price(case, threat, search.probes[holds])
        hiring = f", hiring {hired} without limit" if (hired := unlimited_hire(calm.plan, search)) else ""
        return f"holds even with {threat.words(holds)}{since}, {price}{hiring}"
    if search.status == "unsearched":
        return f"breaks with {threat.words(breaks)}{since}; shorter closures were not tried"
    words = f"holds to {threat.words(holds)}{since}" if holds else f"breaks already at {threat.words(breaks)}{since}"
    if resource := resource_at_break(calm, search):
        return f"{words}; {resource.gives} gives first" + f": {resource.figure}" * with_figure
    part = weakest_part(case, search.probes[breaks].growth)
    # That a closure delays the closed hub's freight is no news.
    if part is None or (isinstance(threat, Closure) and part.reason == REASONS[Reason.OUTAGE]):
        return words
    return f"{words}; {part.words} gives first"


def verdict(calm: Simulation, searches: Sequence[Search], target: float) -> str:
    """Return where the plan breaks and what gives, what it leans on to hold, and which threats hurt most."""
    case, no_deadline = calm.case, calm.no_deadline
    aim, met = target_words(target, no_deadline), meets(calm.outcome.on_time.mean, target)
    sentences = [_limits(calm, searches, aim) if met else _missed(calm, aim)]
    for search in searches:
        if hired := unlimited_hire(calm.plan, search):
            sentences.append(
                f"To hold with {search.threat.words(search.holds_to or 0)}, it hires {hired} a {period_name(case)} "
                "beyond the plan, since the case sets no limit."
            )
    if no_deadline == 1:
        sentences.append("The freight has no deadline, so a delay alone breaks nothing.")
    trials = {search.threat: search.probes[search.threat.trial] for search in searches}
    costliest = max(trials, key=lambda threat: trials[threat].harm.mean)
    if costly := trials[costliest].harm.mean >= LEAST_MONEY:
        price = _price(case, costliest, trials[costliest])
        sentences.append(f"The costliest threat is {costliest.words(costliest.trial)}, {price}.")
    latest = max(trials, key=lambda threat: trials[threat].on_time_loss.mean)
    if (loss := trials[latest].on_time_loss).low > 0 and loss.mean >= 0.001:
        subject = "That also" if costly and latest == costliest else f"Of all threats, {latest.words(latest.trial)}"
        what = "delivery" if no_deadline == 1 else "punctuality"
        sentences.append(f"{subject} hurts {what} most, by {100 * loss.mean:.1f} points.")
    return " ".join(sentences)


def target_words(target: float, no_deadline: float = 0.0) -> str:
    """Return the target in words. Freight with no deadline can only be delivered or not."""
    return f"{100 * target:g}% {'delivered' if no_deadline == 1 else 'on time'}"


def _limits(calm: Simulation, searches: Sequence[Search], aim: str) -> str:
    broken = sorted((search for search in searches if search.breaks_at), key=lambda search: search.breaks_at or 0)
    if not broken:
        return f"Nothing that was tried takes this plan below {aim}."
    lasting = [search for search in broken if not isinstance(search.threat, Closure)]
    closures = [search for search in broken if isinstance(search.threat, Closure)]
    findings = ". It ".join(finding(calm, search, with_figure=True) for search in lasting + closures[:1])
    return f"Against a target of {aim}, this plan {findings}."


def _missed(calm: Simulation, aim: str) -> str:
    case, late, use = calm.case, failures(calm.outcome), Use.of(calm.outcome)
    share, part = calm.outcome.on_time.mean, weakest_part(case, late)
    why = f" (mostly: {part.reason}{f', at {place_name(case, part.place)}' if part.place else ''})" if part else ""
    words = f"Even unstressed this plan misses its target of {aim}, with {percent(share)}{why}."
    if resource := bottleneck(case, calm.plan, late, use, use):
        words += f" What gives is {resource.gives}: {resource.figure}."
    lower = math.floor(share * 20 - 0.5) / 20
    return words + (f" To see how much more it takes, try --on-time {lower:g}." if lower > 0 else "")


def _price(case: Case[Any], threat: Threat, probe: Probe) -> str:
    harm = probe.harm
    if abs(harm.mean) < LEAST_MONEY:
        return "at no cost"
    money = f"{figure(abs(harm.mean))} {case.settings.units.currency} {'more' if harm.mean > 0 else 'less'}"
    words = f"for {money}" if isinstance(threat, Closure) else f"for {money} a {period_name(case)}"
    if isinstance(threat, Demand) and abs(probe.unit_cost_change) >= 0.005:  # more freight is no waste in itself
        words += f" ({probe.unit_cost_change:+.0%} per {case.settings.units.quantity})"
    return f"{words}, which may be chance" if harm.low <= 0 <= harm.high else words
