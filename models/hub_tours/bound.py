"""A lower bound: what every plan must spend on hubs and tours."""

import numpy as np

from models.hub_tours.network import Network


def least_cost(net: Network) -> float:
    """The cheapest hubs, and the shortest forest of p trees: tours less one arc each are such a forest."""
    free = np.sort(net.hub_cost[net.candidate & ~net.forced])[: net.hubs - net.forced.sum()]
    edge = np.minimum(net.length, net.length.T)
    reach, outside, tree = edge[0], np.arange(len(edge)) > 0, []
    while outside.any():  # Prim's algorithm; SciPy's would take a distance of 0 for no edge
        nearest = np.where(outside, reach, np.inf).argmin()
        tree.append(reach[nearest])
        reach, outside[nearest] = np.minimum(reach, edge[nearest]), False
    forest = sum(sorted(tree)[: len(edge) - net.hubs])
    return float(net.hub_cost[net.forced].sum() + free.sum() + net.length_cost * forest)
