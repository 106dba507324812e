"""How one plan fared against another on the same days."""

from dataclasses import dataclass
from typing import Self

from sim.outcome import Estimate, Outcome

ROUNDING = 1e-7
"""A difference below this share of the figures themselves is arithmetic, and tells nothing about the plans."""


@dataclass(frozen=True)
class Difference:
    """One plan's figure minus another's, paired day by day, with its 95% interval."""

    mean: float
    low: float
    high: float
    sign: int
    """1 or -1 if the interval lies wholly above or below zero; 0 if the days simulated cannot tell."""


@dataclass(frozen=True)
class Differences:
    """Of figures for one period."""

    cost: Difference
    penalty: Difference
    total: Difference
    """Cost and penalty together: what decides which plan wins."""
    vmt: Difference
    on_time: Difference

    @classmethod
    def between(cls, ours: Outcome, theirs: Outcome) -> Self:
        def judged(paired: Estimate, scale: float) -> Difference:
            noise = ROUNDING * scale
            sign = (paired.low > noise) - (paired.high < -noise) if ours.has_interval else 0
            return Difference(paired.mean, paired.low, paired.high, sign)

        money = max(total(ours), total(theirs))
        daily = [outcome.totals() for outcome in (ours, theirs)]
        return cls(
            cost=judged(ours.minus(theirs, "cost"), money),
            penalty=judged(ours.minus(theirs, "penalty"), money),
            total=judged(Estimate.of(daily[0] - daily[1]), money),
            vmt=judged(ours.minus(theirs, "vmt"), ours.vmt.mean),
            on_time=judged(ours.minus(theirs, "on_time"), 1.0),
        )


def total(outcome: Outcome) -> float:
    """Mean cost and penalty for one period."""
    return outcome.cost.mean + outcome.penalty.mean
