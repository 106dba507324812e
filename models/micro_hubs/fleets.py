"""Small changes to the trucks at each lease, by steps of its ladder. The annealer then shows what a change is worth."""

from collections.abc import Iterator

import numpy as np

from models.case import Ints
from models.micro_hubs.market import Market


def suffices(market: Market, steps: Ints) -> bool:
    """Whether there is room enough, every customer is in reach, and no hub is leased twice."""
    taken = steps > 0
    once = len(np.unique(market.hub[taken])) == taken.sum()
    return bool(once) and market.might_suffice(steps)


def one_truck_fewer(market: Market, steps: Ints) -> Iterator[Ints]:
    """A dive only ever rounds up, so it often ends with a truck that tighter packing would save."""
    for lease in np.flatnonzero(steps):
        if suffices(market, fewer := steps - (np.arange(len(steps)) == lease)):
            yield fewer


def shaken(market: Market, steps: Ints, rng: np.random.Generator, tries: int = 50) -> Ints:
    """With some of a lease's steps moved to another, or one dropped or added; once or a few times over."""
    for _ in range(tries):
        changed = steps.copy()
        for _ in range(rng.geometric(0.5)):
            source, target = rng.choice(np.flatnonzero(steps)), rng.integers(len(steps))
            moved = rng.integers(changed[source] + 1)
            changed[source] -= moved
            changed[target] += max(0, moved + rng.choice([-1, 0, 0, 0, 1]))
        changed = np.minimum(changed, market.ladders.top)
        if (changed != steps).any() and suffices(market, changed):
            return changed
    return steps
