"""A lower bound: every shared link at the best factor that it could reach, and no time limits or capacities.

Each origin still has one hub, but may reach a destination from whichever hub is cheapest; or the same with origins
and destinations exchanged, if that is higher. This relaxation only falls as hubs are added, so its value with all the
candidates that are not yet ruled out bounds every choice among them. Branching on the lowest such value raises the
bound, and can stop at any moment.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from models.case import Floats, Ints
from models.compiled import vectorised
from models.hubs.algebra import min_plus
from models.hybrid_ltl.network import Network
from models.hybrid_ltl.parameters import HybridLtlCase

Nodes = tuple[int, ...]


class Relaxation:
    """Origins are down the side of `demand` and `price`."""

    def __init__(self, network: Network, demand: Floats, price: Floats) -> None:
        def leg(most: Floats) -> Floats:
            """With the cost of a stop, of which a route has one fewer than it has legs."""
            unit = price * np.minimum.accumulate(network.factors)[network.tier(most)] + network.transfer_cost
            np.fill_diagonal(unit, 0.0)
            return unit

        self.demand, self.stop = demand, network.transfer_cost
        # A direct link that is not also the pair's route by hubs carries that pair alone.
        self.direct = price * network.factor(demand) if network.direct else np.full_like(price, network.fine)
        self.collection = leg(demand.sum(axis=1, keepdims=True))
        self.trunk = leg(demand.sum(keepdims=True))
        self.delivery = leg(demand.sum(axis=0, keepdims=True))

    def haulage(self, hubs: Ints, certain: int) -> float:
        """With any of `hubs`, of which the first `certain` are open."""
        onward = min_plus(self.trunk[hubs[:, None], hubs], self.delivery[hubs]) - self.stop
        by_own_hub = _by_own_hub(self.demand, self.collection.take(hubs, axis=1), onward, self.direct)
        least = by_own_hub.min(axis=1)
        least[hubs[:certain]] = by_own_hub[hubs[:certain], np.arange(certain)]
        return float(least.sum())


@vectorised
def _by_own_hub(demand: Floats, collection: Floats, onward: Floats, direct: Floats) -> Floats:
    """Return the cost of each origin's freight from each hub, where each pair goes direct if that is cheaper."""
    cost = np.empty(collection.shape)
    for i in range(len(demand)):
        for k in range(len(onward)):
            total, first = 0.0, collection[i, k]
            for j in range(len(demand)):
                unit = first + onward[k, j]
                unit = unit if unit > 0.0 else 0.0
                total += demand[i, j] * (unit if unit < direct[i, j] else direct[i, j])
            cost[i, k] = total
    return cost


def rising_bounds(case: HybridLtlCase, network: Network) -> Iterator[float]:
    """Valid bounds, each at least the one before. The last is the relaxation's optimum."""
    count, demand, price = case.parameters.hubs, network.demand, network.price
    relaxations = Relaxation(network, demand, price), Relaxation(network, demand.T.copy(), price.T.copy())

    def branch(chosen: Nodes, undecided: Nodes) -> tuple[float, Nodes, Nodes]:
        if len(chosen) == count:
            undecided = ()
        elif len(chosen) + len(undecided) == count:
            chosen, undecided = chosen + undecided, ()
        hubs = np.array(chosen + undecided)
        rents = network.hub_cost[hubs]
        rents[len(chosen) :].sort()
        haulage = max(relaxation.haulage(hubs, len(chosen)) for relaxation in relaxations)
        return haulage + float(rents[:count].sum()), chosen, undecided

    # The most central first, since ruling those out raises the bound most.
    free = np.setdiff1d(case.candidates, case.forced)
    remoteness = demand.sum(axis=1) @ price + price @ demand.sum(axis=0)
    frontier = [branch(tuple(case.forced.tolist()), tuple(free[np.argsort(remoteness[free])].tolist()))]
    while True:
        bound, chosen, undecided = heapq.heappop(frontier)
        yield bound
        if not undecided:
            return
        heapq.heappush(frontier, branch(chosen + undecided[:1], undecided[1:]))
        heapq.heappush(frontier, branch(chosen, undecided[1:]))
