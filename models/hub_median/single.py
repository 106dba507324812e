"""Annealing for single allocation. A trial moves one hub, and then lets nodes and hubs settle around it.

Each hub heads a cluster. With the freight between every node and every cluster kept up to date, the price
of putting a node in a cluster takes one pass over the hubs.
"""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.hub_median.network import IMPROVES, Design, Network

TRIALS_PER_SWAP = 0.2
"""The length of one annealing, over the number of ways to swap a hub for another candidate."""
FEWEST_TRIALS = 100
HEAT = 0.03
"""The first temperature, as a share of the cost for each hub."""
NEARBY = 0.5
"""The share of trials that move a hub within its own cluster."""
PAIRS_PER_BATCH = 1e7

_summing = partial(compiled, _nrt=False, fastmath={"reassoc"}, forceinline=True)
"""For the innermost sum, which is too short to pay for a call."""


class Clusters(NamedTuple):
    hubs: Ints
    """The candidate that heads each cluster."""
    member_of: Ints
    exchange: Floats
    """[i, c]: from node i to the other nodes of cluster c; then, in as many columns again, the other way."""
    price: Floats
    """[k, c]: of a unit from candidate k to the hub of cluster c; then the other way."""


def anneal(network: Network, hubs: Ints, rng: np.random.Generator) -> Iterator[Design]:
    """From these hubs, yielding the best design so far after each short batch of trials."""
    allocation = network.nearest_allocation(hubs)
    member_of = (allocation[:, None] == hubs).argmax(axis=1)
    between = network.demand - np.diag(network.demand.diagonal())
    exchange = [way[member_of == cluster].sum(axis=0) for way in (between.T, between) for cluster in range(len(hubs))]
    price = np.hstack([network.transfer[:, hubs], network.transfer[hubs].T])
    current = Clusters(hubs.copy(), member_of, np.stack(exchange, axis=1), np.ascontiguousarray(price))
    cost = _settle(network, current)
    best, trial = deepcopy(current), deepcopy(current)

    trials = max(FEWEST_TRIALS, int(TRIALS_PER_SWAP * len(hubs) * len(network.candidates)))
    temperatures = np.linspace(HEAT * cost / len(hubs), 0.0, trials)
    for batch in np.array_split(temperatures, 1 + int(trials * network.demand.size / PAIRS_PER_BATCH)):
        cost = _try_moves(network, current, trial, best, batch, rng.random((len(batch), 4)))
        yield Design(cost, best.hubs.copy(), best.hubs[best.member_of])


@compiled
def _try_moves(
    network: Network, current: Clusters, trial: Clusters, best: Clusters, temperatures: Floats, draws: Floats
) -> float:
    """Updates `current` and `best`, and returns the cost of the best."""
    cost, least = _cost(network, current), _cost(network, best)
    for step, temperature in enumerate(temperatures):
        which_site, whether_nearby, which_cluster, luck = draws[step]
        site = int(which_site * len(network.candidates))
        home = current.member_of[network.candidates[site]]
        cluster = home if whether_nearby < NEARBY else int(which_cluster * network.hub_count)
        if current.hubs[home] == site or network.forced[current.hubs[cluster]]:
            continue
        _copy(current, trial)
        _head(network, trial, cluster, site)
        _move(network, trial, network.candidates[site], cluster)
        tried = _settle(network, trial)
        if tried < cost - temperature * np.log1p(-luck):
            _copy(trial, current)
            cost = tried
            if cost < least:
                _copy(trial, best)
                least = cost
    return least


@compiled
def _settle(network: Network, clusters: Clusters) -> float:
    """Descend to a local optimum, and return its cost."""
    while True:
        while _reallocate(network, clusters):
            pass
        if not _recentre(network, clusters):
            return _cost(network, clusters)


@compiled_in_place
def _reallocate(network: Network, clusters: Clusters) -> bool:
    """Move each node to the cluster where it costs least. Returns whether any moved."""
    hubs, member_of, exchange, price = clusters
    access, moved = network.access, False
    for i in range(len(member_of)):
        home = choice = member_of[i]
        if network.candidates[hubs[home]] == i:
            continue
        least = IMPROVES * (access[i, hubs[home]] + _trunk_cost(exchange, i, price, hubs[home]))
        for cluster in range(len(hubs)):
            k = hubs[cluster]
            if access[i, k] < least and cluster != home:
                cost = access[i, k] + _trunk_cost(exchange, i, price, k)
                if cost < least:
                    choice, least = cluster, cost
        if choice != home:
            _move(network, clusters, i, choice)
            moved = True
    return moved


@compiled
def _recentre(network: Network, clusters: Clusters) -> bool:
    """Give each cluster the best hub among its members. Returns whether any changed."""
    hubs, member_of, exchange, price = clusters
    count, changed = len(hubs), False
    totals = np.zeros((count, 2 * count))
    members, size = np.empty((count, len(member_of)), np.int64), np.zeros(count, np.int64)
    for i, home in enumerate(member_of):
        members[home, size[home]] = i
        size[home] += 1
        for column in range(2 * count):
            totals[home, column] += exchange[i, column]
    for home in range(count):
        totals[home, home] = totals[home, count + home] = 0.0

    own = network.hub_cost.copy()  # of each candidate, with access for the cluster that it is in
    for k, node in enumerate(network.candidates):
        home, access = member_of[node], 0.0
        for member in range(size[home]):
            access += network.access[members[home, member], k]
        own[k] += access
    for k, node in enumerate(network.candidates):
        home = member_of[node]
        hub = hubs[home]
        if k != hub and not network.forced[hub]:
            now = own[hub] + _trunk_cost(totals, home, price, hub)
            if own[k] + _trunk_cost(totals, home, price, k) < IMPROVES * now:
                _head(network, clusters, home, k)
                changed = True
    return changed


@_summing
def _trunk_cost(exchange: Floats, row: int, price: Floats, k: int) -> float:
    """Between hubs, for what `row` sends and receives, were k its hub."""
    cost = 0.0
    for column in range(price.shape[1]):
        cost += exchange[row, column] * price[k, column]
    return max(cost, 0.0)  # running totals can end a rounding error below zero


@compiled_in_place
def _head(network: Network, clusters: Clusters, cluster: int, hub: int) -> None:
    clusters.hubs[cluster] = hub
    for k in range(len(clusters.price)):
        clusters.price[k, cluster] = network.transfer[k, hub]
        clusters.price[k, network.hub_count + cluster] = network.transfer[hub, k]


@compiled_in_place
def _move(network: Network, clusters: Clusters, node: int, cluster: int) -> None:
    _, member_of, exchange, _ = clusters
    home, demand, count = member_of[node], network.demand, network.hub_count
    member_of[node] = cluster
    for i in range(len(member_of)):
        if i != node:
            sends, receives = demand[i, node], demand[node, i]
            exchange[i, home] -= sends
            exchange[i, cluster] += sends
            exchange[i, count + home] -= receives
            exchange[i, count + cluster] += receives


@compiled_in_place
def _cost(network: Network, clusters: Clusters) -> float:
    hubs, member_of, exchange, price = clusters
    cost = 0.0
    for k in hubs:
        cost += network.hub_cost[k]
    for i, home in enumerate(member_of):
        cost += network.access[i, hubs[home]] + _trunk_cost(exchange, i, price, hubs[home]) / 2  # both ends count it
    return cost


@compiled_in_place
def _copy(source: Clusters, target: Clusters) -> None:
    for cluster in range(len(source.hubs)):
        target.hubs[cluster] = source.hubs[cluster]
    for i in range(len(source.member_of)):
        target.member_of[i] = source.member_of[i]
    for original, copy in ((source.exchange, target.exchange), (source.price, target.price)):
        for cell in range(original.size):
            copy.flat[cell] = original.flat[cell]
