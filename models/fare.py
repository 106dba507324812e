"""A price by distance, as on a taximeter."""

from itertools import pairwise

import numpy as np
from pydantic import field_validator

from models.case import Floats
from models.schema import Amount, Positive, Record

Steps = tuple[tuple[Amount, Amount], ...]


class Fare(Record):
    """The base, plus each step's rate for the distance within that step; then rounded up; then capped."""

    base: Amount
    """The price of a trip of any length."""
    steps: Steps = ()
    """[from, rate]: the price of each unit of distance between `from` and the next step."""
    round_up: Positive | None = None
    """The fare is rounded up to a multiple of this."""
    max: Amount | None = None
    """No trip costs more."""

    @field_validator("steps")
    @classmethod
    def _ascending(cls, steps: Steps) -> Steps:
        for (earlier, _), (later, _) in pairwise(steps):
            if later <= earlier:
                raise ValueError(f"steps must ascend by distance, but {later:g} comes after {earlier:g}")
        return steps

    def at(self, distance: Floats) -> Floats:
        """The fare for each distance."""
        fare = np.full(np.shape(distance), self.base, dtype=float)
        for (start, rate), (end, _) in pairwise([*self.steps, (np.inf, 0.0)]):
            fare += rate * (np.clip(distance, start, end) - start)
        if self.round_up is not None:
            # In floats 0.1 × 3 is a little over 0.3, which must not cost a whole step more.
            fare = np.ceil(np.round(fare / self.round_up, 9)) * self.round_up
        return fare if self.max is None else np.minimum(fare, self.max)
