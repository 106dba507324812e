"""How long a drive takes when the speed changes with the hour."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from models.case import Floats


class Traffic:
    """A speed factor for each hour from midnight, or one for all hours.

    A drive that runs into another hour goes on at that hour's speed, so leaving later never arrives earlier.
    """

    def __init__(self, factors: Sequence[float], clock: float = 0.0) -> None:
        """Times count from this hour of the day."""
        self._clock = clock
        self.slowest, self.fastest, self.mean = min(factors), max(factors), sum(factors) / len(factors)
        self.steady = self.slowest == self.fastest
        self._factors = list(factors)
        self._covered = [0.0, *accumulate(factors)]

    def arrival(self, start: float, free_hours: float) -> float:
        """Return when a drive of `free_hours` on an empty road ends; if they are negative, when it had to begin."""
        if self.steady or math.isinf(start):
            return start + free_hours / self.fastest
        whole = math.floor(start := start + self._clock)
        end = start + free_hours / self._factors[whole % 24]
        if whole <= end <= whole + 1:
            return end - self._clock
        day, hour = divmod(whole, 24)
        covered = self._covered[hour] + (start - whole) * self._factors[hour] + free_hours
        more_days, covered = divmod(covered, self._covered[24])
        hour = min(bisect_right(self._covered, covered) - 1, 23)
        return 24 * (day + more_days) + hour + (covered - self._covered[hour]) / self._factors[hour] - self._clock

    def arrivals(self, starts: Floats | float, free_hours: Floats) -> Floats:
        """Return the `arrival` of many drives, each from a finite start."""
        if self.steady:
            return starts + free_hours / self.fastest
        hours, (days, time) = np.arange(25.0), np.divmod(starts + self._clock, 24)
        more_days, covered = np.divmod(np.interp(time, hours, self._covered) + free_hours, self._covered[24])
        return np.asarray(24 * (days + more_days) + np.interp(covered, self._covered, hours) - self._clock)
