"""A plan in milliseconds, so that every method has one however soon it is stopped."""

import numpy as np

from models.case import Ints
from models.metro_taxi.network import FIRST, LAST, Flows, Network


def greedy_hubs(network: Network, count: int, forced: int = 0) -> Ints:
    """Open the first `forced` hubs, and then the one that saves the most on access until there are `count`."""
    alone = network.access_cost(network.total[:, None])
    best = alone.max(axis=1, keepdims=True)
    hubs: list[int] = []
    for _ in range(count):
        cost = network.hub_cost + np.minimum(alone, best).sum(axis=(0, 2))
        cost[hubs] = np.inf
        hubs.append(len(hubs) if len(hubs) < forced else int(cost.argmin()))
        best = np.minimum(best, alone[:, hubs[-1:]])
    return np.sort(hubs)


def by_cheapest_hub(network: Network) -> Flows:
    """With all of the network's hubs open, each zone sends through one and receives through one."""
    hub = network.mean_price().argmin(axis=1)
    origin, destination = np.nonzero(network.demand)
    paths = np.column_stack([origin, hub[FIRST, origin], hub[LAST, destination], destination])
    return Flows(network, paths, network.demand[origin, destination])
