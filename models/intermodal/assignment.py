"""The paper's vehicle assignment (its section 3.3), which prices a hub network for `vns`. Compiled."""

# ruff: noqa: NPY002  (numba keeps a generator of its own behind these names)

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled
from models.intermodal.network import DUST, Network

EXCHANGES = 30


@compiled
def assign_vehicles(
    network: Network, most: Ints, hub_of: Ints, hubs: Ints, deleted: np.ndarray, seed: int
) -> tuple[float, Ints, Floats, Floats]:
    """The cost, infinite if the docks overflow; the fleet; each arc's flow; and the part of it that is rerouted.

    `most` is [k, v]: the berths of each hub's largest levels. `deleted` marks arcs, by their ends' node numbers.
    """
    np.random.seed(seed)
    count, types = len(hubs), len(network.mode)
    flow, rerouted = _shortest_path_flows(network, hub_of, hubs, deleted)
    fleet = np.zeros((count, count, types), np.int64)
    free = np.zeros((2, count, types), np.int64)
    for a in range(count):
        for v in range(types):
            free[0, a, v] = free[1, a, v] = most[hubs[a], v]
    spent = np.zeros((count, count))
    for _ in range(count * count):  # the busiest arc first
        busiest, a, b = DUST, -1, -1
        for start in range(count):
            for end in range(count):
                if flow[start, end] > busiest and not fleet[start, end].sum():
                    busiest, a, b = flow[start, end], start, end
        if a < 0:
            break
        spent[a, b] = _load_arc(network, hubs, fleet, free, a, b, flow[a, b], -1, 0)
        if spent[a, b] == np.inf:
            return np.inf, fleet, flow, rerouted
    if count > 2:
        _exchange(network, hubs, fleet, free, flow, spent)
    cost = spent.sum() + _levels_cost(network, most, hubs, free)
    for i, hub in enumerate(hub_of):
        cost += network.access[i, hub]
    return cost, fleet, flow, rerouted


@compiled
def _shortest_path_flows(network: Network, hub_of: Ints, hubs: Ints, deleted: np.ndarray) -> tuple[Floats, Floats]:
    count = len(hubs)
    number = np.zeros(len(hub_of), np.int64)
    length, onward = np.zeros((count, count)), np.zeros((count, count), np.int64)
    for a in range(count):
        number[hubs[a]] = a
        for b in range(count):
            length[a, b] = 1e30 if deleted[hubs[a], hubs[b]] else network.distance[hubs[a], hubs[b]]
            onward[a, b] = b
    for via in range(count):
        for a in range(count):
            for b in range(count):
                if length[a, via] + length[via, b] < length[a, b] - DUST:
                    length[a, b], onward[a, b] = length[a, via] + length[via, b], onward[a, via]
    wanted, flow, rerouted = np.zeros((count, count)), np.zeros((count, count)), np.zeros((count, count))
    for i in range(len(hub_of)):
        for j in range(len(hub_of)):
            wanted[number[hub_of[i]], number[hub_of[j]]] += network.demand[i, j]
    for a in range(count):
        for b in range(count):
            here = a
            while here != b:
                flow[here, onward[here, b]] += wanted[a, b]
                rerouted[here, onward[here, b]] += wanted[a, b] * deleted[hubs[a], hubs[b]]
                here = onward[here, b]
    return flow, rerouted


@compiled
def _load_arc(
    network: Network, hubs: Ints, fleet: Ints, free: Ints, a: int, b: int, left: float, limited: int, limit: int
) -> float:
    """Load an arc afresh, each time on the vehicle that is cheapest for what it would carry, and give the cost.

    The type `limited` gets at most `limit` vehicles.
    """
    for v in range(len(network.mode)):
        free[0, a, v] += fleet[a, b, v]
        free[1, b, v] += fleet[a, b, v]
        fleet[a, b, v] = 0
    cost = 0.0
    while left > DUST:
        best, least = -1, np.inf
        for v in range(len(network.mode)):
            unit = network.price[hubs[a], hubs[b], v] / min(left, network.capacity[v]) + network.handling[hubs[b], v]
            if unit < least and free[0, a, v] and free[1, b, v] and (v != limited or fleet[a, b, v] < limit):
                best, least = v, unit
        if best < 0:
            return np.inf
        fleet[a, b, best] += 1
        free[0, a, best] -= 1
        free[1, b, best] -= 1
        cost += least * min(left, network.capacity[best])
        left -= network.capacity[best]
    return cost


@compiled
def _exchange(network: Network, hubs: Ints, fleet: Ints, free: Ints, flow: Floats, spent: Floats) -> None:
    """At a hub that is full of one type, move one such vehicle from one arc to another if that is cheaper."""
    full = np.argwhere(free == 0)
    for _ in range(EXCHANGES if len(full) else 0):
        side, hub, v = full[np.random.randint(0, len(full))]
        giver, taker = np.random.randint(0, len(hubs)), np.random.randint(0, len(hubs))
        a, b, c, d = (giver, hub, taker, hub) if side else (hub, giver, hub, taker)
        if giver == taker or not fleet[a, b, v]:
            continue
        new_fleet, new_free = fleet.copy(), free.copy()
        given = _load_arc(network, hubs, new_fleet, new_free, a, b, flow[a, b], v, fleet[a, b, v] - 1)
        taken = _load_arc(network, hubs, new_fleet, new_free, c, d, flow[c, d], v, fleet[c, d, v] + 1)
        if given + taken < spent[a, b] + spent[c, d]:
            spent[a, b], spent[c, d] = given, taken
            for u in range(len(network.mode)):
                for start, end in ((a, b), (c, d)):
                    fleet[start, end, u] = new_fleet[start, end, u]
                    free[0, start, u], free[1, end, u] = new_free[0, start, u], new_free[1, end, u]


@compiled
def _levels_cost(network: Network, most: Ints, hubs: Ints, free: Ints) -> float:
    cost = 0.0
    for a, hub in enumerate(hubs):
        for mode in range(network.mode.max() + 1):
            least = np.inf
            for level in range(len(network.level_mode)):
                fits, used = True, False
                for v in range(len(network.mode)):
                    needed = (most[hub, v] - min(free[0, a, v], free[1, a, v])) * (network.mode[v] == mode)
                    fits &= needed <= network.berths[hub, level, v]
                    used |= needed > 0
                if fits:
                    least = min(least, network.level_cost[hub, level] * used)
            cost += least if len(network.level_mode) else 0.0
    return cost
