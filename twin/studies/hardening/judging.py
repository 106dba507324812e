"""The search's winner against the nominal plan, on days that the search never saw."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sim.outcome import Estimate
from sim.records import REASONS, Reason
from twin.differences import ROUNDING, Differences
from twin.files.findings import listed
from twin.phrases import figure, node_name, percent, period_name, punctuality
from twin.results import Check, Simulation
from twin.studies.hardening.allowance import Allowance
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.tail import TAIL
from twin.studies.lab import Lab

FIRST_UNSEEN = 10_000
"""The number of a replication beyond any of the search's."""
NOTICEABLY_LATER = 5e-4
MOST_OBSTACLES, MOST_PLACES = 3, 3

REMEDIES = {
    REASONS[Reason.TIGHT]: "a later deadline, an earlier release or a faster vehicle",
    REASONS[Reason.MISSED]: "more departures or a later deadline",
    REASONS[Reason.FULL]: "more room on those departures",
    REASONS[Reason.STRANDED]: "more room on those departures",
    REASONS[Reason.TRAFFIC]: "a later deadline or shorter drives",
    REASONS[Reason.PARKING]: "fewer stops on a round",
    REASONS[Reason.DOCK]: "more docks or quicker unloading",
    REASONS[Reason.CREW]: "a larger crew",
    REASONS[Reason.FLEET]: "a larger fleet",
    REASONS[Reason.VEHICLE_LATE]: "more time between a vehicle's stops and trips",
    REASONS[Reason.REST]: "a later deadline or shorter drives",
    REASONS[Reason.SORTER]: "a faster sorter",
    REASONS[Reason.STORAGE]: "more storage",
    REASONS[Reason.NO_HIRE]: "more bought vehicles or a higher limit on hire",
    REASONS[Reason.PUT_OFF]: "larger rooms, more of them, or more vehicles",
    REASONS[Reason.LEAD]: "more bought vehicles or hire at shorter notice",
    REASONS[Reason.BERTH]: "a hub that takes more vehicles, or larger vehicles",
    REASONS[Reason.CLOSED]: "longer opening hours or another hub",
    REASONS[Reason.OUTAGE]: "a way round that hub or lane",
    REASONS[Reason.NO_ROUTE]: "a routing for that freight",
}
PRICE_KEYS = {
    REASONS[Reason.SORTER]: "sort_rate_price",
    REASONS[Reason.STORAGE]: "storage_price",
    REASONS[Reason.FLEET]: "vehicle_price",
}
"""The key under `[operations]` that puts a remedy up for sale."""


def on_unseen_days(lab: Lab, allowance: Allowance, checks: list[Check], needed: int) -> list[Simulation]:
    """The replications that were kept for this, or more if a narrow lead has `needed` them or the precision asks.

    The count never depends on who is winning on these days, which would bias the interval. A time limit cuts it short.
    """
    wanted, count = max(allowance.to_judge(needed), lab.effort.first_count), 0
    results: list[Simulation] = []
    while count < wanted:
        room = allowance.can_judge(len(checks))
        if count and not room:
            break
        # Against the clock, half at a time: a wrong pace is then found out before it is too late.
        step = wanted - count if room >= 2 * (wanted - count) else max(1, int(room / 2 if room > 4 else room))
        step = min(step, wanted - count)
        with allowance.spending(len(checks) * (step * allowance.prices.replication + 2 * allowance.prices.reading)):
            count += step
            results = lab.simulate(checks, replications=range(FIRST_UNSEEN, FIRST_UNSEEN + count), label="Judging")
        if count == wanted:
            wanted = lab.effort.next_count(count, (its.outcome.cost for its in results))
    return results


@dataclass(frozen=True, eq=False)
class Judgement:
    goal: Goal
    nominal: Simulation
    winner: Simulation
    """The nominal one, if the search found none."""
    nominal_breaks_rules: bool = False

    @cached_property
    def differences(self) -> Differences:
        return Differences.between(self.winner.outcome, self.nominal.outcome)

    @cached_property
    def dearer(self) -> Estimate:
        """The winner minus the nominal plan, in the figure that the goal makes least."""
        return self.goal.estimate(self.winner.outcome.totals(), self.nominal.outcome.totals())

    @property
    def improved(self) -> bool:
        if self.winner is self.nominal:
            return False
        met, was_met = self.goal.met_by(self.winner.outcome), self.goal.met_by(self.nominal.outcome)
        if self.nominal_breaks_rules:
            return True
        if was_met:
            return met and self._cheaper and not (self.goal.keep_punctuality and self._later)
        return met or self.differences.on_time.sign > 0 or (self._cheaper and not self._later)

    @property
    def hardened(self) -> Simulation:
        return self.winner if self.improved else self.nominal

    @property
    def met(self) -> bool:
        return self.goal.met_by(self.hardened.outcome)

    def cost(self, simulated: Simulation) -> Estimate:
        """The figure that the goal makes least."""
        return self.goal.estimate(simulated.outcome.totals()).within(0.0)

    @cached_property
    def obstacles(self) -> pd.DataFrame:
        """If the target is missed: the main reasons, each with its share of all freight, its places and a remedy."""
        outcome, case, rows = self.hardened.outcome, self.hardened.case, []
        reasons = outcome.tables.reasons[: 0 if self.met else None]
        for reason, quantity in reasons.groupby("reason")["quantity"].sum().nlargest(MOST_OBSTACLES).items():
            at = reasons[reasons["reason"] == reason].groupby("place")["quantity"].sum().nlargest(MOST_PLACES)
            places = listed([node_name(case, place) for place in at.index])
            remedy = REMEDIES.get(reason, "")
            if (key := PRICE_KEYS.get(reason)) and not getattr(case.settings.operations, key):
                remedy += f", which can be bought once operations.{key} is set"
            rows.append((reason, quantity / outcome.released, places, remedy))
        return pd.DataFrame(rows, columns=["reason", "share", "places", "remedy"])

    def verdict(self, tried: int) -> str:
        """`tried` is the number of other plans that were raced."""
        if self.improved:
            finding = f"The hardened plan {self._account}."
        elif self.winner is not self.nominal:
            finding = f"The nominal plan stands: on unseen days the search's best plan {self._account}."
        elif tried:
            finding = f"The nominal plan stands: no other plan did better, of {tried:,} tried."
        else:
            finding = "The nominal plan stands: there was no lever to move, or no time to try one."
        return f"{finding} {self._target}"

    @property
    def _cheaper(self) -> bool:
        return self._can_tell and self.dearer.high < -ROUNDING * self.cost(self.nominal).mean

    @property
    def _can_tell(self) -> bool:
        return len(self.nominal.outcome.tables.days) >= self.goal.fewest_days

    @property
    def _later(self) -> bool:
        gap = self.differences.on_time
        return gap.sign < 0 and gap.mean < -NOTICEABLY_LATER

    @property
    def _account(self) -> str:
        case, gap, before = self.nominal.case, self.dearer, self.cost(self.nominal).mean
        period = period_name(case)
        money = f"{figure(abs(gap.mean), before)} {case.settings.units.currency} a {period}"
        share = f" ({abs(gap.mean) / before:.1%})" if before else ""
        days = f" on the worst {TAIL:.0%} of {period}s" if self.goal.worst_days else ""
        chance = "" if self._cheaper or (self._can_tell and gap.low > 0) else ", which may be chance"
        ours, theirs = (percent(its.outcome.on_time.mean) for its in (self.winner, self.nominal))
        cost = f"costs {money}{share} {'less' if gap.mean < 0 else 'more'}{days}, penalties included{chance}"
        if self.nominal.no_deadline == 1:
            return f"{cost}, and delivers {punctuality(self.winner.outcome.on_time.mean, 1.0)}"
        return f"{cost}, and delivers {ours} on time against {theirs}"

    @property
    def _target(self) -> str:
        on_time, target = self.hardened.outcome.on_time, f"{100 * self.goal.on_time:g}% on time"
        it = "The nominal plan" if self.hardened is not self.winner else "It"
        if self.met and self.hardened.no_deadline == 1:
            return f"The freight has no deadline, so the target of {target} asks only that it be delivered."
        if self.met:
            narrowly = ", though by less than the interval" if on_time.low < self.goal.on_time - 1e-9 else ""
            return f"{it} meets the target of {target}{narrowly}."
        first = self.obstacles.iloc[0]
        remedy = f"; that takes {first['remedy']}" if first["remedy"] else ""
        return (
            f"The target of {target} is not met, at {percent(on_time.mean)}. What stands in the way most, for "
            f"{first['share']:.1%} of the freight, chiefly at {first['places']}: {first['reason']}{remedy}."
        )
