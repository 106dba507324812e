"""Rounds the relaxation's hubs a few at a time.

Neighbouring candidates share their weight, so the heaviest, taken all at once, crowd together. Pricing again after
each few lets the rest make way.
"""

import numpy as np

from models.case import Floats, Ints
from models.metro_taxi.relaxation import BRANCH, Effort, Relaxation

SURE, NEGLIGIBLE = 0.9, 0.002
SHARE_A_STEP = 0.15
"""Of the hubs still to be chosen."""
SPARE = 10
"""So many candidates more than are needed stay in the running, whatever their weight."""


def dive(root: Relaxation, effort: Effort) -> tuple[Ints, Floats]:
    """Hubs to open and their prices. Once the effort is spent, the likeliest make up the number."""
    relaxed, count, hubs = root, root.count, np.arange(len(root.weight))
    while True:
        ranked, forced = relaxed.ranked(), relaxed.forced
        forced = max(forced + 1 + int(SHARE_A_STEP * (count - forced)), int((relaxed.weight > SURE).sum()))
        if forced >= count or effort.spent():
            return hubs[ranked[:count]], relaxed.price[:, ranked[:count]]
        kept = ranked[: max(count + SPARE, int((relaxed.weight > NEGLIGIBLE).sum()))]
        hubs = hubs[kept]
        relaxed = Relaxation(root.network.only(hubs), relaxed.price[:, kept], count, forced).ascend(BRANCH, effort)
