"""The matrix products that the bounds spend their time in."""

import numpy as np

from models.case import Floats
from models.compiled import compiled


def product(left: Floats, right: Floats) -> Floats:
    """On one thread. BLAS shares out even small products, and its threads crawl when the cores are busy."""
    return _product(np.ascontiguousarray(left), np.ascontiguousarray(right))


def min_plus(left: Floats, right: Floats) -> Floats:
    """Return, for each i and j, the least of left[i, k] + right[k, j], without an array over all three."""
    return _min_plus(np.ascontiguousarray(left), np.ascontiguousarray(right))


@compiled
def _min_plus(left: Floats, right: Floats) -> Floats:
    least = np.full((len(left), right.shape[1]), np.inf)
    for i in range(len(left)):
        for k in range(len(right)):
            first = left[i, k]
            for j in range(right.shape[1]):
                total = first + right[k, j]
                least[i, j] = total if total < least[i, j] else least[i, j]
    return least


@compiled
def _product(left: Floats, right: Floats) -> Floats:
    """Four terms in one pass spare loads and stores. Beyond the last term, it stands in with a factor of 0."""
    total, last = np.zeros((len(left), right.shape[1])), len(right) - 1
    for row in range(len(left)):
        for a in range(0, len(right), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            of_a, of_b, of_c, of_d = (
                left[row, a],
                left[row, b] * (b > a),
                left[row, c] * (c > b),
                left[row, d] * (d > c),
            )
            for n in range(right.shape[1]):
                total[row, n] += (of_a * right[a, n] + of_b * right[b, n]) + (of_c * right[c, n] + of_d * right[d, n])
    return total
