"""Plans raced on common random numbers: a few days for all, and more for those that stay close."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from models.case import Floats
from models.plan import Plan
from twin.results import Check, Simulation
from twin.studies.hardening.allowance import Allowance
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.moves import Move
from twin.studies.lab import Lab

MOST_REPLICATIONS = 64
FIRST_REPLICATIONS = 4
ONE_SURVIVOR_IN = 3
CLEARLY, CONVINCINGLY = 2.0, 6.0
"""Standard errors. The second allows for the search's own days flattering its winner."""
CAUTION = 1.5
"""Standard errors by which a plan must clear the target, so that it still does on unseen days."""
SAME_PUNCTUALITY = 1e-4
PRICE_OF_SHORTFALL = 10.0
"""Where the target is missed, one point nearer to it is worth a tenth of the nominal cost."""


@dataclass(eq=False)
class Contender:
    """A plan at the true case's prices, how it was reached, and its days so far."""

    check: Check
    design: str = ""
    """The words of the redesign that it stems from; empty for the nominal design."""
    moves: tuple[Move, ...] = ()
    rival: "Contender | None" = None
    """The leader when it entered. It is much like that one, so their differences have the least noise."""
    days: Floats = field(default_factory=lambda: np.empty((3, 0, 0)))
    """Cost with penalties, the on-time share, and the quantity released; by replication and day."""

    @property
    def plan(self) -> Plan:
        assert self.check.plan
        return self.check.plan

    @property
    def replications(self) -> int:
        return self.days.shape[1]

    @property
    def words(self) -> str:
        latest = {(move.lever, move.place): move.words for move in self.moves}
        return "; ".join(filter(None, [self.design, *latest.values()])) or "nominal"

    def record(self, simulated: Simulation) -> None:
        outcome = simulated.outcome
        more = np.array([outcome.totals(), outcome.by_day("on_time"), outcome.by_day("released")])
        self.days = np.concatenate([self.days, more], axis=1) if self.replications else more

    def on_time(self, replications: int) -> float:
        _, shares, released = self.days[:, :replications]
        return float(np.average(shares, weights=released)) if released.any() else 1.0


@dataclass(frozen=True)
class Standing:
    """Where a plan would stand on all of the search's days, going by its differences on those that it has run."""

    cost: float
    on_time: float
    slack: float = 0.0
    """By how much it is safely punctual enough. Below zero it is not."""
    cost_error: float = 0.0
    on_time_error: float = 0.0
    """The standard errors of its differences from its rival."""


class Race:
    """Keeps the score. Every plan is measured against the leader of its round, and so on back to the nominal plan."""

    def __init__(self, lab: Lab, goal: Goal, allowance: Allowance, nominal: Contender) -> None:
        self._lab, self._goal, self._allowance = lab, goal, allowance
        self.nominal = self.leader = nominal
        self.label = "Hardening"

    def run(self, field: Sequence[Contender], work: float) -> list[Contender]:
        """Successive halving, in about this much work. Returns those that lasted, the most promising first."""
        replication, count = self._allowance.prices.replication, 0
        while field:
            rungs = 1 + math.ceil(math.log(len(field), ONE_SURVIVOR_IN) - 1e-9)
            step = min(max(1, int(work / rungs / (len(field) * replication))), max(FIRST_REPLICATIONS, 2 * count))
            count = min(count + step, MOST_REPLICATIONS)
            work -= self.extend([self.nominal, self.leader, *field], count)
            field = [entrant for entrant in self._ranked(field) if not self.beaten(entrant)]
            survivors = field[: max(2, math.ceil(len(field) / ONE_SURVIVOR_IN))]
            if count == MOST_REPLICATIONS or min(work, self._allowance.left) < len(survivors) * replication:
                break
            field = survivors
        return list(field)

    def extend(self, contenders: Sequence[Contender], count: int) -> float:
        """Bring each up to `count` replications, as far as the allowance goes. Returns the work that it took."""
        prices, spent = self._allowance.prices, 0.0
        wanting = [entrant for entrant in dict.fromkeys(contenders) if entrant.replications < count]
        for done, group in groupby(wanting, key=lambda entrant: entrant.replications):
            each, waiting = (count - done) * prices.replication + 2 * prices.reading, list(group)
            while waiting:
                if (left := self._allowance.left) < each:
                    return spent
                size = max(1, int(left / 2 / each))  # against the clock, a wrong pace is found out in time
                batch, waiting = waiting[:size], waiting[size:]
                with self._allowance.spending(each * len(batch)):
                    checks = [entrant.check for entrant in batch]
                    results = self._lab.simulate(checks, replications=range(done, count), label=self.label)
                for entrant, simulated in zip(batch, results, strict=True):
                    entrant.record(simulated)
                spent += each * len(batch)
        return spent

    def set_against_leader(self, contenders: Sequence[Contender]) -> None:
        """Measure these against the leader from now on, unless it is itself measured through them."""
        line = [self.leader]
        while rival := line[-1].rival:
            line.append(rival)
        for entrant in contenders:
            if entrant not in line:
                entrant.rival = self.leader

    def standing(self, entrant: Contender) -> Standing:
        nominal, goal = self.nominal, self._goal
        if not (against := entrant.rival):
            cost, on_time = float(goal.scores(nominal.days[0]).mean()), nominal.on_time(nominal.replications)
            return Standing(cost, on_time, self._slack(entrant, on_time))
        base, n = self.standing(against), min(entrant.replications, against.replications)
        dearer = goal.scores(entrant.days[0, :n]) - goal.scores(against.days[0, :n])
        on_time = min(max(base.on_time + entrant.on_time(n) - against.on_time(n), 0.0), 1.0)
        errors = _error(dearer), _error(entrant.days[1, :n] - against.days[1, :n])
        return Standing(base.cost + float(dearer.mean()), on_time, self._slack(entrant, on_time), *errors)

    def merit(self, cost: float, slack: float) -> float:
        """Cost, with a price on any shortfall. Less is better."""
        return cost + PRICE_OF_SHORTFALL * float(self.nominal.days[0].mean() or 1.0) * max(0.0, -slack)

    def rank(self, cost: float, slack: float) -> tuple[bool, float]:
        """A plan that is punctual enough comes before any that is not."""
        return slack < 0, self.merit(cost, slack)

    def best(self, contenders: Sequence[Contender]) -> Contender:
        return min(contenders, key=lambda entrant: self.rank((its := self.standing(entrant)).cost, its.slack))

    def frontier(self, contenders: Sequence[Contender]) -> list[Contender]:
        """Those than which no other is both as cheap and as punctual, from the cheapest up."""
        standings = {entrant: self.standing(entrant) for entrant in contenders}
        found: list[Contender] = []
        for entrant in sorted(standings, key=lambda its: (round(standings[its].cost, 6), -standings[its].on_time)):
            if not found or standings[entrant].on_time > standings[found[-1]].on_time + 1e-9:
                found.append(entrant)
        return found

    def beaten(self, entrant: Contender) -> bool:
        """Whether it trails the leader even with the benefit of the doubt."""
        if self.leader.check.violations:
            return False
        ours, theirs = self.standing(entrant), self.standing(self.leader)
        hoped = self.rank(ours.cost - CLEARLY * ours.cost_error, ours.slack + CLEARLY * ours.on_time_error)
        return hoped >= self.rank(theirs.cost, theirs.slack)

    def overtakes(self, entrant: Contender) -> bool:
        """Whether it is ahead of the leader, by more than half a standard error if that is on cost."""
        ours, theirs = self.standing(entrant), self.standing(self.leader)
        doubt = ours.cost_error / 2 + 1e-6 * abs(theirs.cost)
        ahead = self.rank(ours.cost + doubt, ours.slack) < self.rank(theirs.cost, theirs.slack)
        return ahead or bool(self.leader.check.violations)

    def replications_to_tell(self, entrant: Contender) -> int:
        """How many fresh ones would probably show its saving on the nominal plan, going by the search's days."""
        n = min(entrant.replications, self.nominal.replications)
        dearer = self._goal.scores(entrant.days[0, :n]) - self._goal.scores(self.nominal.days[0, :n])
        return math.ceil(n * (CONVINCINGLY * _error(dearer) / dearer.mean()) ** 2) if dearer.mean() < 0 else 0

    def _ranked(self, field: Sequence[Contender]) -> list[Contender]:
        """By turns the best by rank and by merit: a cheap plan that is a little late may yet prove punctual."""
        standings = {entrant: self.standing(entrant) for entrant in field if entrant.replications}
        orders = (
            sorted(standings, key=lambda entrant: key(standings[entrant].cost, standings[entrant].slack))
            for key in (self.rank, self.merit)
        )
        return list(dict.fromkeys(entrant for pair in zip(*orders, strict=True) for entrant in pair))

    def _slack(self, entrant: Contender, on_time: float) -> float:
        """The doubt is that of the search's days and the judgement's together."""
        nominal, shares = self.nominal, entrant.days[1]
        doubt = CAUTION * math.sqrt((1 / nominal.replications + 1 / self._allowance.judged) / shares.shape[1])
        slack = on_time - self._goal.on_time - doubt * float(shares.std()) + 1e-9
        if not self._goal.keep_punctuality:
            return slack
        n = min(entrant.replications, nominal.replications)
        gain = on_time - nominal.on_time(nominal.replications)
        return min(slack, gain + SAME_PUNCTUALITY - doubt / 2 * float((shares[:n] - nominal.days[1, :n]).std()))


def _error(differences: Floats) -> float:
    """Of their mean, as if days were independent: near enough to steer by, and the judgement does not rest on it."""
    return float(differences.std(ddof=1) / math.sqrt(differences.size)) if differences.size > 1 else 0.0
