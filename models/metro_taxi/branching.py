"""Branch and bound on hubs, lowest bound first: it lifts the bound of a large case and proves a small one."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Ints
from models.metro_taxi.incumbent import Incumbent
from models.metro_taxi.relaxation import BRANCH, SETTLE, Effort, Relaxation
from models.metro_taxi.swaps import Judge

MOST_PRICES_HELD = 1e8


class Branch(NamedTuple):
    """The plans that open the first `forced` of `hubs`, and none but `hubs`."""

    bound: float
    serial: int
    hubs: Ints
    forced: int
    price: NDArray[np.floating]


class Tree:
    def __init__(self, root: Relaxation, best: Incumbent, judge: Judge) -> None:
        self.network, self.count, self.best, self.judge = root.network, root.count, best, judge
        self._serial = count()
        self._most_branches = MOST_PRICES_HELD / root.price.size
        self._open = [Branch(root.bound, next(self._serial), np.arange(len(root.loss)), root.forced, root.price)]
        self._least_closed = math.inf

    @property
    def bound(self) -> float:
        """Return the least bound of any branch, open or closed.

        The best plan's cost plays no part, so that it can still disprove a bound that is wrong.
        """
        return min(self._open[0].bound if self._open else math.inf, self._least_closed)

    def grow(self, effort: Effort) -> None:
        while self._open and self._open[0].bound < self.best.cutoff:
            if len(self._open) > self._most_branches or effort.spent():
                return
            self._explore(heapq.heappop(self._open), effort)
            self.best.raise_bound(self.bound)

    def _explore(self, branch: Branch, effort: Effort) -> None:
        best = self.best
        relaxed = Relaxation(self.network.only(branch.hubs), branch.price, self.count, branch.forced)
        is_leaf = len(branch.hubs) == self.count
        if relaxed.ascend(SETTLE if is_leaf else BRANCH, effort, best.cutoff).bound >= best.cutoff:
            self._close(relaxed.bound)
            return
        if is_leaf:
            self._close(max(best.consider(relaxed, effort), branch.bound))
            return
        likeliest = np.argsort(-relaxed.weight, kind="stable")[: self.count]
        hubs, price = branch.hubs[likeliest], relaxed.price[:, likeliest]
        if self.judge.is_new(hubs) and (choice := self.judge.below(best.cutoff, hubs, price, effort)):
            best.consider(choice.relaxed, effort)

        forced, free, ruled_out = _fix_by_loss(relaxed, best.cutoff)
        self._close(ruled_out)
        if len(forced) == self.count or len(forced) + len(free) == self.count:
            self._add(branch, relaxed, forced, free)
        else:
            hub = free[np.abs(relaxed.weight[free] - 0.5).argmin()]
            self._add(branch, relaxed, np.append(forced, hub), free[free != hub])
            self._add(branch, relaxed, forced, free[free != hub])

    def _close(self, bound: float) -> None:
        self._least_closed = min(self._least_closed, bound)

    def _add(self, parent: Branch, relaxed: Relaxation, forced: Ints, free: Ints) -> None:
        kept = np.concatenate([forced, free]) if len(forced) < self.count else forced
        bound = max(parent.bound, relaxed.bound)
        price = relaxed.price[:, kept].astype(np.float32)  # Only a starting point, and there are many.
        heapq.heappush(self._open, Branch(bound, next(self._serial), parent.hubs[kept], len(forced), price))


def _fix_by_loss(relaxed: Relaxation, cutoff: float) -> tuple[Ints, Ints, float]:
    """Return the hubs that any better plan opens, those still in doubt, and a bound on the plans that this rules out.

    Exchanging a chosen hub for another raises the bound by the difference of their losses.
    """
    loss, room = relaxed.loss, cutoff - relaxed.bound
    ranked = relaxed.forced + np.argsort(loss[relaxed.forced :], kind="stable")
    chosen, others = np.split(ranked, [relaxed.count - relaxed.forced])
    if_shut, if_opened = loss[others[0]] - loss[chosen], loss[others] - loss[chosen[-1]]
    needed, hopeless = if_shut > room, if_opened > room
    least_rise = np.concatenate([if_shut[needed], if_opened[hopeless]]).min(initial=math.inf)
    return (
        np.concatenate([np.arange(relaxed.forced), chosen[needed]]),
        np.concatenate([chosen[~needed], others[~hopeless]]),
        relaxed.bound + float(least_rise),
    )
