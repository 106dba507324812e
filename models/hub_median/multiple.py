"""Choosing hubs under multiple allocation, where the hubs alone settle every route."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled_in_place, vectorised
from models.hub_median.network import IMPROVES, Design, Network

MOST_STEPS_TO_ENUMERATE = 2.5e9
STEPS_PER_CALL = 50_000
"""What calling a kernel costs, in steps of its innermost loop."""


def descend(network: Network, hubs: Ints, rng: np.random.Generator) -> Iterator[Design]:
    """Replace each hub in turn with the best candidate for its place, until none changes. Yields after each."""
    design = network.priced(rng.permutation(hubs))
    yield design
    free = np.flatnonzero(~network.forced[design.hubs])
    turn = settled = 0
    while settled < len(free):
        place = free[turn % len(free)]
        costs = _costs_with_one_more(network, np.delete(design.hubs, place), 0)
        turn, settled = turn + 1, settled + 1
        if costs.min() < IMPROVES * design.cost:
            hubs = design.hubs.copy()
            hubs[place] = costs.argmin()
            design, settled = Design(float(costs.min()), hubs), 1
        yield design


def few_enough_to_enumerate(network: Network) -> bool:
    free, wanted = int((~network.forced).sum()), network.hub_count - int(network.forced.sum())
    if not wanted:
        return True
    pairs = network.demand.size
    calls = math.comb(free, wanted - 1) * (STEPS_PER_CALL + network.hub_count * pairs)
    return calls + math.comb(free, wanted) * pairs <= MOST_STEPS_TO_ENUMERATE


def enumerate_hubs(network: Network) -> Iterator[Design]:
    """For every choice of all hubs but the last, the best design. The optimum is among them."""
    forced, free = np.flatnonzero(network.forced).tolist(), np.flatnonzero(~network.forced).tolist()
    if len(forced) == network.hub_count:
        yield network.priced(np.array(forced))
        return
    for chosen in combinations(free[:-1], network.hub_count - len(forced) - 1):
        hubs = np.array([*forced, *chosen], dtype=np.int64)
        costs = _costs_with_one_more(network, hubs, chosen[-1] + 1 if chosen else 0)
        yield Design(float(costs.min()), np.append(hubs, costs.argmin()))


@vectorised
def _costs_with_one_more(network: Network, hubs: Ints, start: int) -> Floats:
    """The cost of `hubs` and each other candidate from `start` on; infinite for the rest.

    A pair keeps its route, or has the new hub first, or has it last: one pass over the pairs prices a candidate.
    """
    demand, collect, transfer, distribute = network.demand, network.collect, network.transfer, network.distribute
    nodes, sites = collect.shape
    without = np.full((nodes, nodes), np.inf)
    for i in range(nodes):
        for last in hubs:
            inbound = _cheapest_way_in(collect, transfer, hubs, i, last)
            for j in range(nodes):
                without[i, j] = _least(without[i, j], inbound + distribute[last, j])

    costs, onward = np.full(sites, np.inf), np.empty(nodes)
    for new in range(start, sites):
        cost, is_open = network.hub_cost[new], False
        for j in range(nodes):
            onward[j] = distribute[new, j]
        for last in hubs:
            cost += network.hub_cost[last]
            is_open |= last == new
            for j in range(nodes):
                onward[j] = _least(onward[j], transfer[new, last] + distribute[last, j])
        if is_open:
            continue
        for i in range(nodes):
            straight, inbound = collect[i, new], _cheapest_way_in(collect, transfer, hubs, i, new)
            for j in range(nodes):
                cost += demand[i, j] * _least(without[i, j], _least(straight + onward[j], inbound + distribute[new, j]))
        costs[new] = cost
    return costs


@compiled_in_place
def _cheapest_way_in(collect: Floats, transfer: Floats, hubs: Ints, i: int, last: int) -> float:
    least = np.inf
    for k in hubs:
        least = _least(least, collect[i, k] + transfer[k, last])
    return least


@compiled_in_place
def _least(a: float, b: float) -> float:
    """One instruction, where `min` takes several to mind NaN."""
    return a if a < b else b
