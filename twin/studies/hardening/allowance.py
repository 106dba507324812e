"""How much work a search may do.

Work is counted in the seconds that it would take one ordinary core, reckoned from the size of the case and never
from the clock. A seed therefore repeats its search, on any number of workers. Only a time limit brings in the clock.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

from models.case import Case
from twin.results import Simulation
from twin.studies.daily import routing_seconds

DAYS = 5
"""More than a plain simulation has: each replication pays for a warm-up, and a backlog needs days to show."""

A_DAY, A_SHIPMENT, A_TRIP = 2e-3, 2.2e-6, 5e-5
"""The work of simulating each."""
A_SUMMARY, A_ROUTING = 0.03, 8e-5
"""Of going through a plan: at the least, and for each routing."""
A_SITE_AND_NODE = 4e-3
"""Of solving, for each candidate hub and node."""
LEAST_WORK, MOST_WORK = 70.0, 740.0
DAYS_OF_WORK, PLANS_OF_WORK, FEWEST_REPLICATIONS_OF_WORK = 1200, 8, 60

SHARE_FOR_JUDGEMENT, SHARE_FOR_NARROW_LEAD = 0.2, 0.35
JUDGED_USUALLY, JUDGED_IN_HASTE, JUDGED_AT_MOST = 10, 3, 100
SHARE_FOR_NOMINAL, LONGEST_NOMINAL_SECONDS = 0.15, 60.0
SHARE_OF_LIMIT, START_UP_SECONDS = 0.95, 1.5


@dataclass(frozen=True)
class Prices:
    """The work of each step, for one case."""

    day: float
    replication: float
    reading: float
    """To go once through a plan: to check it, to set up its simulation, or to sum that up."""
    plan: float

    @classmethod
    def of(cls, nominal: Simulation) -> Self:
        case, plan = nominal.case, nominal.plan
        day = _freight_work(case) + A_TRIP * float(nominal.outcome.tables.vehicles["trips"].sum())
        day += routing_seconds(case, plan)
        sites = len(case.candidates) if case.parameters.has_hubs else len(case.ids) / 4
        return cls(
            day=day,
            replication=day * (nominal.warmup + nominal.days + 0.5),  # it drains, too
            reading=A_SUMMARY + A_ROUTING * len(plan.routings),
            plan=min(max(A_SITE_AND_NODE * len(case.ids) * sites, 2.0), 40.0) if plan.model else 0.0,
        )


class Allowance:
    """A count of work, of which a part is kept for the judgement."""

    def __init__(self, prices: Prices, judged: int | None, fewest: int = 1) -> None:
        """`judged` is the number of replications for the judgement if the user chose it, or else `fewest` at least."""
        self.prices, self._chosen, self._fewest, self._spent = prices, judged, fewest, 0.0
        sized = min(max(DAYS_OF_WORK * prices.day + PLANS_OF_WORK * prices.plan, LEAST_WORK), MOST_WORK)
        self._total = max(sized, FEWEST_REPLICATIONS_OF_WORK * prices.replication)

    @property
    def left(self) -> float:
        """For the search. The nominal plan is paid for even if it was given, so that `--plan` repeats a study."""
        return (1 - SHARE_FOR_JUDGEMENT) * self._total - 2 * self.prices.plan - self._spent

    @property
    def judged(self) -> int:
        """The replications that the judgement should have."""
        return self._chosen or max(JUDGED_USUALLY, self._fewest, self._pairs_in(SHARE_FOR_JUDGEMENT * self._total))

    def to_judge(self, needed: int) -> int:
        """A narrow lead gets more, from whatever the search left and the largest study may take."""
        if self._chosen:
            return self.judged
        spare = self.left + min(max(MOST_WORK - self._total, 0.0), SHARE_FOR_NARROW_LEAD * self._total)
        return max(self.judged, min(needed, self.judged + self._pairs_in(spare), JUDGED_AT_MOST))

    @property
    def plan_seconds(self) -> float | None:
        """The time limit of one solve."""
        return None

    def can_judge(self, plans: int) -> float:
        """How many more replications of so many plans there is time for."""
        return math.inf

    @contextmanager
    def spending(self, work: float, paced: bool = True) -> Iterator[None]:
        """Work that is not `paced` says nothing about the speed of simulation."""
        self._spent += work
        yield

    def _pairs_in(self, work: float) -> int:
        return min(int(work / (2 * self.prices.replication)), JUDGED_AT_MOST)


class TimedAllowance(Allowance):
    """The work that fits in a time limit, at the pace of the latest simulations."""

    def __init__(self, prices: Prices, judged: int | None, limit: float, started: float) -> None:
        super().__init__(prices, judged)
        self._limit, self._deadline = limit, started + SHARE_OF_LIMIT * limit - START_UP_SECONDS
        self._seconds = self._work = prices.replication

    @property
    def left(self) -> float:
        pairs = max(self.judged, JUDGED_IN_HASTE)
        kept = 2 * (pairs * self.prices.replication + 4 * self.prices.reading)
        return self._work_to_deadline - kept

    @property
    def judged(self) -> int:
        whole = self._limit / self._pace
        if self._chosen:
            return min(self._chosen, max(JUDGED_IN_HASTE, int(whole / 2 / (2 * self.prices.replication))))
        return max(JUDGED_IN_HASTE, self._pairs_in(SHARE_FOR_JUDGEMENT * whole))

    @property
    def plan_seconds(self) -> float:
        return min(self.prices.plan, self._limit / 15)

    def can_judge(self, plans: int) -> float:
        return max(0.0, self._work_to_deadline / plans - 2 * self.prices.reading) // self.prices.replication

    @contextmanager
    def spending(self, work: float, paced: bool = True) -> Iterator[None]:
        started = time.monotonic()
        yield
        if paced:  # The past fades, since workers take a while to start and a machine's load changes.
            self._seconds = self._seconds / 2 + time.monotonic() - started
            self._work = self._work / 2 + work

    @property
    def _pace(self) -> float:
        return self._seconds / self._work

    @property
    def _work_to_deadline(self) -> float:
        return (self._deadline - time.monotonic()) / self._pace


def nominal_seconds(limit: float | None) -> float | None:
    return limit and min(SHARE_FOR_NOMINAL * limit, LONGEST_NOMINAL_SECONDS)


def days_within(case: Case[Any], limit: float | None) -> int:
    """The days of a replication: fewer where a time limit would hold only a handful of the usual ones."""
    day = _freight_work(case) + routing_seconds(case)
    return DAYS if limit is None else min(max(int(limit / (80 * day)), 1), DAYS)


def _freight_work(case: Case[Any]) -> float:
    shipments = case.demand.sum() * case.settings.uncertainty.demand_scale / case.shipment_size
    return A_DAY + A_SHIPMENT * float(shipments)
