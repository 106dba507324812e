"""Local search over sets of hubs.

A set is judged by the bound on routing through it. From its neighbour's prices, one or two iterations are
enough to rule out most sets, and only the winner needs its flows worked out.
"""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.metro_taxi.network import Network
from models.metro_taxi.relaxation import SETTLE, SWAP, Effort, Relaxation

LEAST_GAIN = 1e-6
NEARBY = 3
"""Nearly every swap that gains puts a candidate in the place of one of so many hubs nearest to it."""
KICKED = 3
MOST_IDLE_KICKS = 4


class Choice(NamedTuple):
    hubs: Ints
    relaxed: Relaxation


class Judge:
    """Bounds sets of hubs, and remembers them so that none is ruled out twice. Every set has the first `forced`."""

    def __init__(self, network: Network, forced: int = 0) -> None:
        self.network, self.forced = network, forced
        self._bounds: dict[bytes, float] = {}

    def below(self, cutoff: float, hubs: Ints, price: Floats, effort: Effort) -> Choice | None:
        """The hubs with their settled bound, unless it reaches `cutoff`."""
        key = np.sort(hubs).tobytes()
        if self._bounds.get(key, -math.inf) >= cutoff:
            return None
        relaxed = Relaxation(self.network.only(hubs), price)
        if relaxed.ascend(SWAP, effort, cutoff).bound < cutoff:
            relaxed.ascend(SETTLE, effort, cutoff)
        self._bounds[key] = relaxed.bound
        # A bound that was cut short flatters its hubs.
        return Choice(hubs, relaxed) if relaxed.bound < cutoff and not effort.out_of_time() else None

    def is_new(self, hubs: Ints) -> bool:
        return np.sort(hubs).tobytes() not in self._bounds


def local_optima(
    start: Choice, ranked: Ints, judge: Judge, rng: np.random.Generator, effort: Effort
) -> Iterator[Choice]:
    """Ever better sets: descend, then kick the best and descend again. `ranked` has the likeliest hubs first."""
    best = _descend(start, ranked, NEARBY, judge, effort)
    best = _descend(best, ranked, len(best.hubs), judge, effort)
    yield best
    idle = 0
    while idle < MOST_IDLE_KICKS and len(ranked) > len(best.hubs) and not effort.spent():
        idle += 1
        closed = ranked[~np.isin(ranked, best.hubs)]
        movable = np.flatnonzero(best.hubs >= judge.forced)
        size, odds = min(KICKED, len(closed), len(movable)), 1 / np.arange(3, len(closed) + 3)
        entering = rng.choice(closed, size, replace=False, p=odds / odds.sum())
        places = rng.choice(movable, size, replace=False)
        if kicked := judge.below(math.inf, *_exchange(best, places, entering, judge.network), effort):
            found = _descend(kicked, ranked, NEARBY, judge, effort)
            if found.relaxed.bound < _cutoff(best) and set(found.hubs) != set(best.hubs):
                best, idle = found, 0
                yield best


def _descend(current: Choice, ranked: Ints, places: int, judge: Judge, effort: Effort) -> Choice:
    """Try each candidate in the `places` of the hubs nearest to it, until a whole turn gains nothing."""
    network, idle = judge.network, 0
    for hub in cycle(ranked):
        idle += 1
        if idle > len(ranked):
            break
        if hub in current.hubs:
            continue
        nearest = np.argsort(network.truck[0, hub, network.nodes[current.hubs]], kind="stable")
        for place in nearest[current.hubs[nearest] >= judge.forced][:places]:
            if effort.spent():
                return current
            if better := judge.below(_cutoff(current), *_exchange(current, place, hub, network), effort):
                current, idle = better, 0
                break
    return current


def _exchange(choice: Choice, places: Ints, entering: Ints, network: Network) -> tuple[Ints, Floats]:
    """A newcomer starts at the price that each zone pays now, as far as its own costs allow."""
    places, entering = np.atleast_1d(places, entering)
    hubs, price = choice.hubs.copy(), choice.relaxed.price.copy()
    hubs[places] = entering
    price[:, places] = price.min(axis=1, keepdims=True).clip(network.taxi[:, entering], network.truck[:, entering])
    return hubs, price


def _cutoff(choice: Choice) -> float:
    return choice.relaxed.bound - LEAST_GAIN * abs(choice.relaxed.bound)
