"""The cheapest trucks for each load that a lease might have."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs.offer import DUST


class Ladders(NamedTuple):
    """By lease and step. Each step takes more than the one before, from step 0, which has no truck.

    With one kind of truck, step n is n trucks. A lease's top step is repeated to the end of its row.
    """

    room: Floats
    cost: Floats
    trucks: Ints
    """By kind, too."""
    top: Ints

    @classmethod
    def of(cls, capacity: Floats, truck_capacity: Floats, truck_cost: Floats, stock: Floats) -> Self:
        """Each lease may use all of the stock."""
        rows = zip(capacity.tolist(), truck_capacity.tolist(), truck_cost.tolist(), strict=True)
        ladders = [_ladder(most, tuple(zip(*kinds, stock.tolist(), strict=True))) for most, *kinds in rows]
        top = np.array([len(ladder) - 1 for ladder in ladders], np.int64)
        steps = np.arange(top.max(initial=0) + 1)
        trucks = np.stack([ladder[np.minimum(steps, len(ladder) - 1)] for ladder in ladders])
        room = np.minimum((trucks * truck_capacity[:, None]).sum(axis=2), capacity[:, None])
        return cls(room, (trucks * truck_cost[:, None]).sum(axis=2), trucks, top)

    def step_for(self, load: Floats) -> Ints:
        """Return each lease's lowest step that takes its load, or else its top."""
        smallest = self.room[:, min(1, self.room.shape[1] - 1)]
        too_small = (self.room < (load - DUST * smallest)[:, None]).sum(axis=1)
        return np.minimum(np.maximum(too_small, load > 0), self.top)


def at(figures: np.ndarray, steps: Ints) -> np.ndarray:
    """Return one of a ladder's figures, at each lease's own step."""
    return np.asarray(figures[np.arange(len(steps)), steps])


@lru_cache(2048)
def _ladder(most: float, kinds: tuple[tuple[float, float, float], ...]) -> Ints:
    """Return the convoys than which none is both as large and as cheap, from each kind's capacity, cost and stock."""
    capacity, cost, _ = np.array(kinds).T
    convoys, one = np.zeros((1, len(kinds)), np.int64), np.eye(len(kinds), dtype=np.int64)
    for kind, (size, _, stock) in enumerate(kinds):
        left = int(min(stock, max(math.ceil(most / size - DUST), 1))) if size and most > 0 else 0
        if len(convoys) == 1:
            convoys, left = np.arange(left + 1)[:, None] * one[kind], 0
        batch = 1
        while left:  # Batches of 1, 2, 4, … trucks add up to any number.
            batch = min(batch, left)
            convoys = np.vstack([convoys, convoys + batch * one[kind]])
            room = np.minimum(convoys @ capacity, most)
            price = convoys @ cost + DUST * convoys.sum(axis=1)
            order = np.lexsort((price, -room))
            cheapest = np.minimum.accumulate(price[order])
            convoys = convoys[order[np.append(True, cheapest[1:] < cheapest[:-1])][::-1]]
            left, batch = left - batch, 2 * batch
    return convoys
