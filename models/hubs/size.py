"""The size of the constraint families that the hub models share."""

from typing import Any

import numpy as np

from models.case import Case


def origins_and_pairs(case: Case[Any]) -> tuple[int, int]:
    """Return how many nodes send freight, and how many pairs exchange any."""
    return int(case.demand.any(axis=1).sum()), int(np.count_nonzero(case.demand))


def single_allocation_size(case: Case[Any]) -> int:
    """Return the coefficients that allocate nodes to hubs, carry each origin's freight between hubs, and price both."""
    (origins, pairs), hubs = origins_and_pairs(case), len(case.candidates)
    return hubs * (3 * origins * hubs + pairs + 5 * len(case.ids))
