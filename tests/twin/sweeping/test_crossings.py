"""Break-even points, on differences whose zeros can be read off."""

from dataclasses import astuple
from math import nan

import numpy as np
import pytest

from twin.studies.sweeping.crossings import crossings


@pytest.mark.parametrize(
    ("mean", "half", "expected"),
    [
        ([-3, -1, 1, 3], 2, [(15, 5, 25, True)]),  # 0.2 x - 3, and that ± 2
        ([3, 1, -1, -3], 2, [(15, 5, 25, False)]),
        ([-1, 1, 3, 5], 2, [(5, nan, 15, True)]),  # the interval takes in zero from the first point on
        ([-1, 3, 3, -1], 0, [(2.5, 2.5, 2.5, True), (27.5, 27.5, 27.5, False)]),
        ([-1, 0, 0, 1], 0, [(15, 10, 20, True)]),
        ([1, 0, 1, 2], 0, []),  # it touches, and does not cross
        ([-1, nan, 1, 2], 0, []),
    ],
)
def test_crossings(mean, half, expected):
    mean = np.array(mean, dtype=float)
    found = crossings(np.array([0.0, 10, 20, 30]), mean, mean - half, mean + half)
    assert [astuple(its) for its in found] == [pytest.approx(its, nan_ok=True) for its in expected]
