"""What a hardened plan must do, and the figure that it should make least."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.case import Floats
from models.errors import InputError
from sim.outcome import Outcome
from twin.studies.arguments import as_share

ON_TIME = 0.95
TAIL = 0.05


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
        """From each day's cost with penalties, figures whose mean is the one to make least.

        The mean of the worst days is VaR + E[(cost − VaR)⁺] / 5% (Rockafellar and Uryasev). Written so, it is a
        mean over all days, and pairs between two plans as any other does.
        """
        if not self.worst_days:
            return totals
        threshold = np.quantile(totals, 1 - TAIL, method="inverted_cdf")
        return threshold + np.maximum(totals - threshold, 0.0) / TAIL

    def met_by(self, outcome: Outcome) -> bool:
        return outcome.on_time.mean >= self.on_time - 1e-9


def _share(given: float | str) -> float:
    if not 0 <= (share := as_share(given)) <= 1:
        raise InputError(f'on time: give a share from 0 to 1, such as 0.95 or 95%, not "{given}".')
    return share
