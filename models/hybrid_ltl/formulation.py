"""The MILP. Pairs are (i, j), hubs k and l, links (a, b), and tiers of the tariff t.

It needs factors that fall with weight: a flow exactly at a break may then be left to pick its own tier.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeReals, Objective, Var, quicksum

from models.hubs.allocation import allocate_each_node_to_an_open_hub, open_the_hubs_asked_for
from models.hybrid_ltl.network import Network, path_of

Link = tuple[int, int]
Route = tuple[int, int, int, int]
"""Origin, first hub, last hub, destination."""


def formulate(network: Network, candidates: Sequence[int], count: int, forced: Sequence[int]) -> ConcreteModel:
    m = ConcreteModel()
    routes = list(routes_in_time(network, candidates))
    allocate_each_node_to_an_open_hub(m, len(network.demand), candidates)
    open_the_hubs_asked_for(m, count, forced)
    send_each_pair_one_way(m, network, routes)
    go_only_by_own_hubs(m, routes)
    respect_hub_capacity(m, network, routes)
    put_each_link_in_one_tier(m, network, routes)
    minimise_cost(m, network, routes)
    return m


def routes_in_time(network: Network, candidates: Sequence[int]) -> Iterator[Route]:
    """The routes by hubs that keep their time limit. An end of the pair that is a hub is its own."""
    for (i, j), k, last in product(network.pairs.tolist(), candidates, candidates):
        if k != last and (k == j or last == i or i == j):
            continue
        path = path_of(i, k, last, j)
        hours = sum(network.hours[link] for link in pairwise(path)) + network.transfer_hours * len(path[1:-1])
        if hours <= network.limit[i, j]:
            yield i, k, last, j


def send_each_pair_one_way(m: ConcreteModel, network: Network, routes: list[Route]) -> None:
    """direct[i,j] + Σₖₗ via[i,k,l,j] = 1. With `direct` and `assign` binary, so is `via`."""
    pairs = [(i, j) for i, j in network.pairs.tolist()]
    in_time = network.direct & (network.hours <= network.limit)
    m.direct = Var(pairs, domain=Binary, bounds=lambda m, i, j: (0, int(in_time[i, j])))
    m.via = Var(routes, domain=NonNegativeReals)
    ways = {pair: [m.direct[pair]] for pair in pairs}
    for route in routes:
        ways[route[0], route[3]].append(m.via[route])
    m.one_way = ConstraintList()
    for choices in ways.values():
        m.one_way.add(quicksum(choices) == 1)


def go_only_by_own_hubs(m: ConcreteModel, routes: list[Route]) -> None:
    """Σₗ via[i,k,l,j] ≤ assign[i,k], and Σₖ via[i,k,l,j] ≤ assign[j,l]."""
    needing = defaultdict(list)
    for i, k, last, j in routes:
        needing["first", j, i, k].append(m.via[i, k, last, j])
        needing["last", i, j, last].append(m.via[i, k, last, j])
    m.own_hubs = ConstraintList()
    for (_, _, node, hub), choices in needing.items():
        m.own_hubs.add(quicksum(choices) <= m.assign[node, hub])


def respect_hub_capacity(m: ConcreteModel, network: Network, routes: list[Route]) -> None:
    """Σ W[i,j] via[i,k,l,j], over the routes that stop at h, ≤ capacity[h] assign[h,h]."""
    stopping = defaultdict(list)
    for route in routes:
        for hub in path_of(*route)[1:-1]:
            stopping[hub].append(network.demand[route[0], route[3]] * m.via[route])
    m.capacity = ConstraintList()
    for hub, quantities in stopping.items():
        if network.capacity[hub] < network.demand.sum():
            m.capacity.add(quicksum(quantities) <= network.capacity[hub] * m.assign[hub, hub])


def put_each_link_in_one_tier(m: ConcreteModel, network: Network, routes: list[Route]) -> None:
    """Σₜ tier[a,b,t] = 1; a pair's use of a link is Σₜ ride[i,j,a,b,t], with ride ≤ tier; and
    Σᵢⱼ W[i,j] ride[i,j,a,b,t] ≥ break[t] tier[a,b,t].

    Keeping the pairs apart stops a fraction of a tier from discounting the whole of one pair's freight.
    """
    uses: dict[Link, dict[Link, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for i, j in m.direct:
        if i != j:
            uses[i, j][i, j].append(m.direct[i, j])
    for route in routes:
        for link in pairwise(path_of(*route)):
            uses[link][route[0], route[3]].append(m.via[route])
    most = {link: np.sum([network.demand[pair] for pair in pairs]) for link, pairs in uses.items()}
    tiers = {link: range(network.tier(most[link]) + 1) for link in uses}

    m.tier = Var([(*link, t) for link in uses for t in tiers[link]], domain=Binary)
    m.ride = Var([(*pair, *link, t) for link in uses for pair in uses[link] for t in tiers[link]], bounds=(0, 1))
    m.tiers = ConstraintList()
    for link, pairs in uses.items():
        m.tiers.add(quicksum(m.tier[link, t] for t in tiers[link]) == 1)
        for pair, choices in pairs.items():
            m.tiers.add(quicksum(m.ride[pair, link, t] for t in tiers[link]) == quicksum(choices))
            for t in tiers[link]:
                m.tiers.add(m.ride[pair, link, t] <= m.tier[link, t])
        for t in tiers[link][1:]:
            flow = quicksum(network.demand[pair] * m.ride[pair, link, t] for pair in pairs)
            m.tiers.add(flow >= network.breaks[t] * m.tier[link, t])


def minimise_cost(m: ConcreteModel, network: Network, routes: list[Route]) -> None:
    """Hubs, haulage at each link's factor, and transfers."""
    demand, price, factors = network.demand, network.price, network.factors
    hubs = quicksum(network.hub_cost[k] * m.assign[k, k] for k in m.hubs)
    haulage = quicksum(demand[i, j] * price[a, b] * factors[t] * m.ride[i, j, a, b, t] for i, j, a, b, t in m.ride)
    transfers = quicksum(demand[r[0], r[3]] * len(path_of(*r)[1:-1]) * m.via[r] for r in routes)
    m.cost = Objective(expr=hubs + haulage + network.transfer_cost * transfers)
