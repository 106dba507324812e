"""What a hardened plan must do, and the figure that it should make least."""

import math
from dataclasses import dataclass
from typing import Self

from models.case import Floats
from models.errors import InputError
from sim.outcome import Estimate, Outcome
from twin.studies.arguments import as_share
from twin.studies.hardening.tail import ENOUGH_DAYS, FEWEST_DAYS, TAIL, tail_estimate, tail_scores

ON_TIME = 0.95


@dataclass(frozen=True)
class Goal:
    on_time: float
    """The share of freight that must be on time."""
    keep_punctuality: bool
    """Nobody named a target, so punctuality that the nominal plan has beyond the default is not for sale."""
    worst_days: bool

    @classmethod
    def of(cls, on_time: float | str | None, worst_days: bool) -> Self:
        return cls(ON_TIME if on_time is None else _share(on_time), on_time is None, worst_days)

    def scores(self, totals: Floats) -> Floats:
        """Return, from each day's cost with penalties, figures whose mean is the one to make least."""
        return tail_scores(totals) if self.worst_days else totals

    def estimate(self, ours: Floats, theirs: Floats | None = None) -> Estimate:
        """Return the figure to make least with its interval, less another plan's on the same days if one is given."""
        if self.worst_days:
            return tail_estimate(ours, theirs)
        return Estimate.of(ours if theirs is None else ours - theirs)

    @property
    def fewest_days(self) -> int:
        """The fewest days that can show one plan to be the cheaper."""
        return FEWEST_DAYS if self.worst_days else 2

    def usual_replications(self, days: int) -> int:
        """Return the fewest replications of so many days on which to judge, where the user does not choose."""
        return math.ceil(ENOUGH_DAYS / days) if self.worst_days else 1

    def shortfall(self, days: int) -> tuple[str, ...]:
        """Return a warning if so many judged days say little about the worst of them."""
        if not self.worst_days or days >= ENOUGH_DAYS:
            return ()
        worth = "can show no plan to be cheaper" if days < FEWEST_DAYS else "may miss a rare bad day"
        return (
            f"Only {days} periods were judged, so the cost of the worst {TAIL:.0%} rests on "
            f"{math.ceil(TAIL * days)} of them, is probably too low, and {worth}. Judge on at least {ENOUGH_DAYS}, "
            "with more --replications or a longer --time-limit.",
        )

    def met_by(self, outcome: Outcome) -> bool:
        return outcome.on_time.mean >= self.on_time - 1e-9


def _share(given: float | str) -> float:
    if not 0 <= (share := as_share(given)) <= 1:
        raise InputError(f'on time: give a share from 0 to 1, such as 0.95 or 95%, not "{given}".')
    return share
