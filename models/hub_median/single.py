"""Annealing for single allocation. A trial moves one hub, and then lets nodes and hubs settle around it.

Each hub heads a cluster. With the freight between every node and every cluster kept up to date, the price
of putting a node in a cluster takes one pass over the hubs.
"""

from collections.abc import Iterator
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled
from models.hub_median.network import Design, Network

TRIALS_PER_SWAP = 0.2
"""The length of one annealing, over the number of ways to swap a hub for another candidate."""
FEWEST_TRIALS = 100
HEAT = 0.03
"""The first temperature, as a share of the cost for each hub."""
NEARBY = 0.5
"""The share of trials that move a hub within its own cluster."""
PAIRS_PER_BATCH = 1e7
IMPROVES = 1 - 1e-12


class Clusters(NamedTuple):
    hubs: Ints
    """The candidate that heads each cluster."""
    member_of: Ints
    sends: Floats
    """[i, c]: from node i to the other nodes of cluster c."""
    receives: Floats


def anneal(network: Network, hubs: Ints, rng: np.random.Generator) -> Iterator[Design]:
    """From these hubs, yielding the best design so far after each short batch of trials."""
    allocation = network.nearest_allocation(hubs)
    member_of = (allocation[:, None] == hubs).argmax(axis=1)
    members, between = np.eye(len(hubs))[member_of], network.demand - np.diag(network.demand.diagonal())
    sends, receives = np.einsum("ij,jc->ic", between, members), np.einsum("ji,jc->ic", between, members, order="C")
    current = Clusters(hubs.copy(), member_of, sends, receives)
    cost = _settle(network, current)
    best = deepcopy(current)

    trials = max(FEWEST_TRIALS, int(TRIALS_PER_SWAP * len(hubs) * len(network.candidates)))
    temperatures = np.linspace(HEAT * cost / len(hubs), 0.0, trials)
    for batch in np.array_split(temperatures, 1 + int(trials * network.demand.size / PAIRS_PER_BATCH)):
        cost = _try_moves(network, current, best, batch, rng.random((len(batch), 4)))
        yield Design(cost, best.hubs.copy(), best.hubs[best.member_of])


@compiled
def _try_moves(network: Network, current: Clusters, best: Clusters, temperatures: Floats, draws: Floats) -> float:
    """Updates `current` and `best`, and returns the cost of the best."""
    cost, least = _cost(network, current), _cost(network, best)
    trial = Clusters(current.hubs.copy(), current.member_of.copy(), current.sends.copy(), current.receives.copy())
    for step, temperature in enumerate(temperatures):
        which_site, whether_nearby, which_cluster, luck = draws[step]
        site = int(which_site * len(network.candidates))
        home = current.member_of[network.candidates[site]]
        cluster = home if whether_nearby < NEARBY else int(which_cluster * network.hub_count)
        if current.hubs[home] == site or network.forced[current.hubs[cluster]]:
            continue
        _copy(current, trial)
        trial.hubs[cluster] = site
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


@compiled
def _reallocate(network: Network, clusters: Clusters) -> bool:
    """Move each node to the cluster where it costs least. Returns whether any moved."""
    hubs, member_of, sends, receives = clusters
    access, transfer, moved = network.access, network.transfer, False
    for i in range(len(member_of)):
        home = choice = member_of[i]
        if network.candidates[hubs[home]] == i:
            continue
        least = IMPROVES * (access[i, hubs[home]] + _trunk_cost(transfer, hubs, sends, receives, i, hubs[home]))
        for cluster, k in enumerate(hubs):
            if cluster != home and access[i, k] < least:
                cost = access[i, k] + _trunk_cost(transfer, hubs, sends, receives, i, k)
                if cost < least:
                    choice, least = cluster, cost
        if choice != home:
            _move(network, clusters, i, choice)
            moved = True
    return moved


@compiled
def _recentre(network: Network, clusters: Clusters) -> bool:
    """Give each cluster the best hub among its members. Returns whether any changed."""
    hubs, member_of, sends, receives = clusters
    access, transfer, changed = network.access, network.transfer, False
    outward, inward = np.zeros((len(hubs), len(hubs))), np.zeros((len(hubs), len(hubs)))
    own = network.hub_cost.copy()  # of each candidate, with access for the cluster that it is in
    for i, home in enumerate(member_of):
        for cluster in range(len(hubs)):
            if cluster != home:
                outward[home, cluster] += sends[i, cluster]
                inward[home, cluster] += receives[i, cluster]
    cluster_of = np.empty(len(own), np.int64)
    for k, node in enumerate(network.candidates):
        cluster_of[k] = member_of[node]
    for i, home in enumerate(member_of):
        for k in range(len(own)):
            own[k] += access[i, k] if cluster_of[k] == home else 0.0
    for k in range(len(own)):
        home = cluster_of[k]
        hub = hubs[home]
        if k != hub and not network.forced[hub]:
            now = own[hub] + _trunk_cost(transfer, hubs, outward, inward, home, hub)
            if own[k] < now and own[k] + _trunk_cost(transfer, hubs, outward, inward, home, k) < IMPROVES * now:
                hubs[home], changed = k, True
    return changed


@compiled
def _trunk_cost(transfer: Floats, hubs: Ints, sends: Floats, receives: Floats, row: int, k: int) -> float:
    """Between hubs, for what `row` sends and receives, were k its hub."""
    cost = 0.0
    for cluster in range(len(hubs)):
        cost += sends[row, cluster] * transfer[k, hubs[cluster]] + receives[row, cluster] * transfer[hubs[cluster], k]
    return max(cost, 0.0)  # running totals can end a rounding error below zero


@compiled
def _move(network: Network, clusters: Clusters, node: int, cluster: int) -> None:
    _, member_of, sends, receives = clusters
    home, demand = member_of[node], network.demand
    member_of[node] = cluster
    for i in range(len(member_of)):
        if i != node:
            sends[i, home] -= demand[i, node]
            sends[i, cluster] += demand[i, node]
            receives[i, home] -= demand[node, i]
            receives[i, cluster] += demand[node, i]


@compiled
def _cost(network: Network, clusters: Clusters) -> float:
    hubs, member_of, sends, _ = clusters
    cost = 0.0
    for k in hubs:
        cost += network.hub_cost[k]
    for i, home in enumerate(member_of):
        cost += network.access[i, hubs[home]]
        for cluster in range(len(hubs)):
            cost += sends[i, cluster] * network.transfer[hubs[home], hubs[cluster]]
    return cost


@compiled
def _copy(source: Clusters, target: Clusters) -> None:
    for cluster in range(len(source.hubs)):
        target.hubs[cluster] = source.hubs[cluster]
    for i in range(len(source.member_of)):
        target.member_of[i] = source.member_of[i]
        for cluster in range(len(source.hubs)):
            target.sends[i, cluster] = source.sends[i, cluster]
            target.receives[i, cluster] = source.receives[i, cluster]
