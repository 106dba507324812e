"""Where one plan overtakes another, by straight lines between the points of a sweep."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.case import Floats


@dataclass(frozen=True)
class Crossing:
    value: float
    low: float
    high: float
    """The stretch around `value` over which the interval takes in zero. NaN at an end that the sweep does not reach."""
    rising: bool
    """Whether the difference is above zero after it."""


def crossings(x: Floats, mean: Floats, low: Floats, high: Floats) -> Iterator[Crossing]:
    """Each change of sign in a difference and its interval, given at ascending `x`.

    No line is drawn across a NaN. A stretch of ties counts only if the signs on its two sides differ.
    """
    for before, after in pairwise(np.flatnonzero(mean).tolist()):
        if not mean[before] * mean[after] < 0:
            continue
        rising = bool(mean[after] > 0)
        behind, ahead = (high, low) if rising else (-low, -high)
        first = _zero(x, mean, before, before + 1)
        last = _zero(x, mean, after - 1, after)
        start = next((_zero(x, behind, i, i + 1) for i in range(before, -1, -1) if not behind[i] >= 0), math.nan)
        end = next((_zero(x, ahead, i - 1, i) for i in range(after, len(x)) if not ahead[i] <= 0), math.nan)
        yield Crossing((first + last) / 2, start, end, rising)


def _zero(x: Floats, y: Floats, i: int, j: int) -> float:
    return float(x[i] + (x[j] - x[i]) * y[i] / (y[i] - y[j]))
