"""How much to simulate."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from models.case import Case
from models.errors import InputError
from models.plan import Plan
from sim.outcome import Estimate
from twin.studies.arguments import as_share, require_at_least

LONGEST_WARMUP = 7
FEWEST_FOR_PRECISION = 5
"""Fewer replications could agree by luck."""
MOST_FOR_PRECISION = 1000


@dataclass(frozen=True)
class Effort:
    """Which days to simulate, and with what."""

    replications: int
    days: int
    warmup: int | None
    seed: int
    workers: int | None
    progress: bool
    precision: float | str | None = None
    """As 0.01 or "1%": add replications until the 95% interval of cost is within this share of its mean."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then do the work."""

    def __post_init__(self) -> None:
        require_at_least(1, replications=self.replications, days=self.days, workers=self.workers)
        require_at_least(0, warmup=self.warmup, seed=self.seed)
        if self.precision is not None and not 0 < self._share < 1:
            raise InputError(f'precision: give a share between 0 and 1, such as 1% or 0.01, not "{self.precision}".')
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            raise InputError(f"scheduler: give an address such as tcp://127.0.0.1:8786, not {self.scheduler!r}.")

    def warmup_for(self, case: Case[Any], plan: Plan) -> int:
        """By default, the periods that it takes to fill the network: those of the longest deadline."""
        if self.warmup is not None:
            return self.warmup
        longest = max((routing.within_hours or 0.0 for routing in plan.routings), default=0.0)
        return min(max(1, math.ceil(longest / case.parameters.period_hours)), LONGEST_WARMUP)

    @property
    def first_count(self) -> int:
        return self.replications if self.precision is None else max(self.replications, FEWEST_FOR_PRECISION)

    def next_count(self, count: int, costs: Iterable[Estimate]) -> int:
        """The replications to have next, given the `costs` from `count` of them: no more, if that is enough.

        An interval narrows with the root of the count. An early width is rough, so no step more than triples it.
        """
        if self.precision is None or (excess := max(map(_spread, costs)) / self._share) <= 1:
            return count
        wanted = math.ceil(count * min(max(excess, 1.05), math.sqrt(3)) ** 2)
        return max(count, min(wanted, MOST_FOR_PRECISION))

    def shortfall(self, count: int, cost: Estimate) -> tuple[str, ...]:
        """A warning, if `cost` is less precise than was asked."""
        if self.precision is None or _spread(cost) <= self._share:
            return ()
        return (
            f"After {count:,} replications the cost is known to ±{100 * _spread(cost):.3g}%, not the "
            f"±{100 * self._share:g}% asked for. Precision adds none beyond {MOST_FOR_PRECISION:,}: "
            "give more --days or --replications.",
        )

    @property
    def _share(self) -> float:
        return as_share(self.precision or 0.0)


def _spread(cost: Estimate) -> float:
    """Half the interval, as a share of the mean."""
    return (cost.high - cost.mean) / abs(cost.mean) if cost.mean else 0.0
