"""The rules of departure, each as the facts that the rest of the simulator asks of it.

What a dispatcher then does under each rule is in `sim.policies.departure`.
"""

import math
from typing import Any

import numpy as np

from models import plan
from sim.causes import Causes


class Rule:
    """The defaults are those of a vehicle that leaves as soon as there is freight."""

    kind = "on_demand"
    scheduled = False
    """It leaves by the clock, and takes on freight at every stop."""
    holds = False
    """Freight waits for it by choice, for a fuller or cheaper vehicle."""
    consolidates = False
    """It is sent for any freight that gathers, so it can take over other lanes' freight, or hand on its own."""
    awaits = False
    """It waits for all of a day's freight."""
    passing = False
    """The vehicles are other people's, and were going that way anyway."""
    whole_trips = False
    """The plan itself counts whole trips."""
    bought = 0
    """The vehicles that the plan pays for at each departure, loaded or not."""
    limit = math.inf
    """The most that those take together."""
    spot_from: float | None = None
    """The least load for which a vehicle is hired between departures."""
    allowance: float | None = None
    fallbacks: tuple[str, ...] = ()
    longest_wait: float | None = None
    times: tuple[Any, ...] = ()
    """Lines for which this is equal leave together."""
    arranged = False
    """A morning's routing has found its vehicles, and its service's times count from the replication's start."""
    not_before = -math.inf
    hired = False
    dates: tuple[int, int] | None = None
    """For a round of one morning alone: that morning's period, and the period that pays for it."""

    def under(self, causes: Causes) -> "Rule":
        """Return the rule in force. With its cause off, the model's assumption stands in: a vehicle is always there."""
        return self if causes.operations else AT_ONCE

    def departures(self, first: float, period: float) -> tuple[list[float], float]:
        """Return the times of one cycle of its timetable, from `first` on, and the cycle's length."""
        return [], period


class OnDemand(Rule):
    def __init__(self, stated: plan.OnDemand) -> None:
        self.allowance, self.fallbacks = stated.allowance, stated.fallbacks

    def under(self, causes: Causes) -> Rule:
        return self


class WhenFull(Rule):
    kind = "when_full"
    holds = consolidates = True

    def __init__(self, stated: plan.WhenFull) -> None:
        self.longest_wait = stated.longest_wait_hours


class WhenComplete(Rule):
    kind = "when_complete"
    holds = awaits = True

    def __init__(self, stated: plan.WhenComplete) -> None:
        self.whole_trips = stated.whole_trips

    def under(self, causes: Causes) -> Rule:
        return self if self.whole_trips else super().under(causes)


class Passing(Rule):
    kind = "passing"
    holds = passing = True

    def __init__(self, stated: plan.Passing) -> None:
        self.trips, self.willing = stated.trips, stated.willing
        self.allowance, self.fallbacks = stated.allowance, (stated.fallback,)
        self.longest_wait = stated.longest_wait_hours

    def under(self, causes: Causes) -> Rule:
        return self if causes.taxis else WhenFull(plan.WhenFull(longest_wait_hours=self.longest_wait)).under(causes)


class Timetable(Rule):
    kind = "timetable"
    scheduled = True

    def __init__(self, stated: plan.Timetable) -> None:
        self._stated = stated
        self.bought, self.limit, self.spot_from = stated.vehicles or 0, stated.limit or math.inf, stated.spot_from
        self.times = (stated.at, stated.headway_minutes)

    def under(self, causes: Causes) -> Rule:
        return self if self.bought and self._stated.binding else super().under(causes)

    def departures(self, first: float, period: float) -> tuple[list[float], float]:
        at, minutes = self._stated.at, self._stated.headway_minutes
        if not minutes:
            return sorted(time - (time - first + 1e-9) // period * period for time in at), period
        count = max(1, math.ceil(min(at[1] - at[0], 24) / (minutes / 60) - 1e-9))
        return (at[0] + minutes / 60 * np.arange(count)).tolist(), 24.0


class Arranged(Rule):
    """A round of daily routing. It leaves once its time has come and all of its freight is there."""

    kind = "arranged"
    holds = awaits = arranged = whole_trips = True
    longest_wait = math.inf

    def __init__(self, not_before: float, hired: bool, dates: tuple[int, int] | None) -> None:
        self.not_before, self.hired, self.dates = not_before, hired, dates

    def under(self, causes: Causes) -> Rule:
        return self


AT_ONCE = OnDemand(plan.OnDemand())
_BY_KIND: dict[str, Any] = {rule.kind: rule for rule in (OnDemand, WhenFull, WhenComplete, Passing, Timetable)}


def rule_of(stated: plan.Departure) -> Rule:
    rule: Rule = _BY_KIND[stated.kind](stated)
    return rule
