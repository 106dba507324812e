"""The warm-up and the length of a default run, chosen from its backlog, and the warning where it has no steady state.

Work is counted in rough microseconds, from the trips and shipments of a day, so that a seed repeats on any machine.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.case import Case
from sim.accounting.steady import growth, memory, truncation
from sim.causes import Causes
from sim.outcome import Outcome
from twin.phrases import counted, figure, period_name, quantity_unit
from twin.results import Check

WORK_FOR_A_DAY, WORK_FOR_A_TRIP, WORK_FOR_A_RIDE = 400, 40, 0.7
WORK_FOR_NO_BIAS, WORK_FOR_PRECISION, WORK_FOR_RARE_DAYS = 60e6, 5e6, 1e6
"""The most that one plan's replications spend on a warm-up, on more days after it, and on meeting a rare busy day."""
CARRIED_OVER = 0.01
"""A mean backlog of this share of a day's freight can bias a short run."""
NEAR_A_LIMIT = 0.5
"""From this utilisation on, a rare busy day can pass a limit."""
PILOT_DAYS, PILOT_REPLICATIONS, FIRST_PILOT = (24, 96, 384), 5, 1_000_000
"""A pilot's replications are numbered apart, so that they share no day with the run that they size."""
SURE_GROWTH = 0.05
"""A backlog that gains this share of a day's freight each day needs no longer pilot."""
MEMORIES_TO_WARM_UP, WARMUPS_TO_MEASURE, LONGEST_DAYS = 3, 10, 200

Pilot = Callable[[range, int], Outcome]
"""Simulates a plan with no warm-up: these replications, of so many days."""


@dataclass(frozen=True)
class Length:
    warmup: int
    days: int
    gain: float | None = None
    """What the backlog gains in a period, if there is no steady state."""
    settled: bool = True
    """Whether the run is long enough for the backlog that it has."""


def is_open_ended(checked: Check, causes: Causes) -> bool:
    """Return whether a trial stands for the long run. A replay does not, nor the days round a dated disruption."""
    settings = checked.case.settings
    dated = causes.disruptions and any(each.rate is None for each in settings.disruptions)
    return causes.operations and not (dated or (causes.demand and settings.uncertainty.replay))


def length_for(checked: Check, first: Outcome, short: Length, pilot: Pilot, routing_seconds: float) -> Length:
    """Return the length that a plan needs, given its outcome over the `short` one.

    All plans of a study get the longest length, so `routing_seconds` is the most that a morning takes for any of them.
    """
    replications, work = len(first.by_day("backlog")), _work(checked.case, first) + 1e6 * routing_seconds
    if not _carries_over(first):
        days = int(WORK_FOR_RARE_DAYS / work / replications) - short.warmup if _near_a_limit(checked, first) else 0
        if days < 2 * short.days:
            return short
        if days < PILOT_DAYS[0]:
            return Length(short.warmup, days)
        short = Length(short.warmup, min(days, LONGEST_DAYS))
    periods, plenty, rare = (
        int(most / work / replications) for most in (WORK_FOR_NO_BIAS, WORK_FOR_PRECISION, WORK_FOR_RARE_DAYS)
    )
    lengths = [days for days in PILOT_DAYS if days * PILOT_REPLICATIONS * work <= WORK_FOR_NO_BIAS]
    needed = gain = None
    for days in lengths:
        outcome = pilot(range(FIRST_PILOT, FIRST_PILOT + PILOT_REPLICATIONS), days)
        backlog, freight = outcome.by_day("backlog"), outcome.by_day("released").mean()
        gain = growth(backlog[:, days // 2 :], freight)
        if gain and gain > SURE_GROWTH * freight:
            gain = growth(backlog, freight) or gain  # It grew from the start, so all the days can measure it.
            break
        if not gain and (cut := truncation(backlog)) is not None:
            needed = max(short.warmup, cut, math.ceil(MEMORIES_TO_WARM_UP * memory(backlog[:, cut:])))
            if needed <= days / 4:
                break
    if not lengths or gain:
        return Length(short.warmup, short.days, gain if lengths else _gain(first), settled=False)
    warmup = max(min(needed or lengths[-1] // 2, periods - short.days, LONGEST_DAYS), short.warmup)
    days = max(min(WARMUPS_TO_MEASURE * warmup, plenty - warmup), min(warmup, periods - warmup), rare - warmup)
    days = max(min(days, LONGEST_DAYS), short.days)
    return Length(warmup, days, settled=needed is not None and warmup >= needed)


def as_given(outcome: Outcome, warmup: int, days: int) -> Length:
    """Return what a run's own days show, where its length was not chosen from a pilot."""
    backlog = outcome.by_day("backlog")
    steady = not _carries_over(outcome) or not np.ptp(backlog)
    remembered = MEMORIES_TO_WARM_UP * memory(backlog)
    long_enough = days >= PILOT_DAYS[0] and warmup >= remembered and days >= WARMUPS_TO_MEASURE * remembered / 2
    return Length(warmup, days, _gain(outcome), steady or long_enough or not warmup)


def unsteadiness(case: Case[Any], outcome: Outcome, length: Length) -> Iterator[str]:
    """Yield the warning that comes before all others, if the figures are not those of a steady state."""
    period, unit = period_name(case), quantity_unit(case)
    simulated = f"{counted(length.days, period)} after a warm-up of {length.warmup:,}"
    if length.gain:
        yield (
            f"The backlog grows by {figure(length.gain)} {unit} a {period}, so there is no steady state in sight. The "
            f"figures hold only for the {simulated}, and a longer run would be worse."
        )
    elif not length.settled:
        yield (
            f"The backlog has not settled: {figure(outcome.by_day('backlog').mean())} {unit} are carried over on an "
            f"average {period}, and {simulated} are too few to show its steady state. The figures may flatter, and "
            "their intervals may miss the long run: give more --warmup and --days."
        )


def longest(lengths: Sequence[Length]) -> tuple[int, int]:
    """Return the warm-up and the days that serve all of some plans, which must meet the same days."""
    return max(length.warmup for length in lengths), max(length.days for length in lengths)


def _gain(outcome: Outcome) -> float | None:
    return growth(outcome.by_day("backlog"), outcome.by_day("released").mean())


def _carries_over(outcome: Outcome) -> bool:
    return bool(outcome.by_day("backlog").mean() > CARRIED_OVER * outcome.by_day("released").mean())


def _near_a_limit(checked: Check, outcome: Outcome) -> bool:
    """Return whether a limit is well used, or a timetable's room, or anything was ever carried over."""
    assert checked.plan
    timetabled = [service.leaves.kind == "timetable" for service in checked.plan.services]
    shares = (outcome.tables.limits["utilisation"], outcome.tables.services["fill"][timetabled])
    return any((share >= NEAR_A_LIMIT).any() for share in shares) or bool(outcome.by_day("backlog").any())


def _work(case: Case[Any], outcome: Outcome) -> float:
    services = outcome.tables.services
    rides = services["carried"].sum() / case.shipment_size
    return float(WORK_FOR_A_DAY + WORK_FOR_A_TRIP * services["trips"].sum() + WORK_FOR_A_RIDE * rides)
