"""The hub-tours MILP. Nodes are i and j, candidate hubs k and l, and modes v."""

from itertools import permutations

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Set, Var, quicksum

from models.hub_tours.network import Network
from models.hubs.allocation import (
    allocate_each_node_to_an_open_hub,
    carry_each_origins_freight_between_hubs,
    open_the_hubs_asked_for,
)


def formulate(net: Network) -> ConcreteModel:
    m = ConcreteModel()
    allocate_each_node_to_an_open_hub(m, len(net.lead), np.flatnonzero(net.candidate).tolist())
    open_the_hubs_asked_for(m, net.hubs, np.flatnonzero(net.forced).tolist())
    carry_each_origins_freight_between_hubs(m, net.demand)
    call_at_each_node_once(m)
    keep_each_tour_to_one_hub(m)
    pass_each_tour_through_its_hub(m, net)
    give_each_trunk_one_mode(m, net)
    load_each_trunk_on_its_mode(m, net)
    time_the_tours(m, net)
    keep_lead_times(m, net)
    minimise_cost(m, net)
    return m


def _is_hub(m: ConcreteModel, i: int) -> Var:
    return m.assign[i, i] if i in m.hubs else 0


def call_at_each_node_once(m: ConcreteModel) -> None:
    """1 − assign[i,i] ≤ Σⱼ arc[i,j] = Σⱼ arc[j,i] ≤ 1: only a hub may be on no tour."""
    m.arcs = Set(initialize=list(permutations(m.nodes, 2)), dimen=2)
    m.arc = Var(m.arcs, domain=Binary)
    m.called = Var(m.nodes, bounds=(0, 1))
    m.leave = Constraint(m.nodes, rule=lambda m, i: quicksum(m.arc[i, j] for j in m.nodes if j != i) == m.called[i])
    m.enter = Constraint(m.nodes, rule=lambda m, i: quicksum(m.arc[j, i] for j in m.nodes if j != i) == m.called[i])
    m.on_a_tour = Constraint(m.nodes, rule=lambda m, i: m.called[i] + _is_hub(m, i) >= 1)


def keep_each_tour_to_one_hub(m: ConcreteModel) -> None:
    """arc[i,j] + assign[i,k] − assign[j,k] ≤ 1."""
    m.same_hub = Constraint(m.arcs, m.hubs, rule=lambda m, i, j, k: m.arc[i, j] + m.assign[i, k] - m.assign[j, k] <= 1)


def pass_each_tour_through_its_hub(m: ConcreteModel, net: Network) -> None:
    """Each node but a hub takes one token off its van: Σᵢ tokens[i,j] − Σᵢ tokens[j,i] ≥ 1 − (n − p + 1) assign[j,j],
    and tokens[i,j] ≤ (n − p) arc[i,j]. Times alone would let nodes that are no distance apart form a tour.
    """
    most = len(m.nodes) - net.hubs
    m.tokens = Var(m.arcs, domain=NonNegativeReals)
    m.tokens_ride = Constraint(m.arcs, rule=lambda m, i, j: m.tokens[i, j] <= most * m.arc[i, j])

    def takes_one(m: ConcreteModel, j: int) -> object:
        taken = quicksum(m.tokens[i, j] - m.tokens[j, i] for i in m.nodes if i != j)
        return taken >= 1 - (most + 1) * _is_hub(m, j)

    m.takes_one = Constraint(m.nodes, rule=takes_one)


def give_each_trunk_one_mode(m: ConcreteModel, net: Network) -> None:
    """Σₗ Σᵥ use[k,l,v] = (p − 1) assign[k,k], and Σᵥ use[k,l,v] ≤ assign[l,l], over the modes that both ends have."""
    m.pairs = Set(initialize=list(permutations(m.hubs, 2)), dimen=2)
    m.modes = Set(m.pairs, initialize=lambda m, *pair: np.flatnonzero(net.trunk_hours[pair] < np.inf).tolist())
    m.options = Set(initialize=[(*pair, v) for pair in m.pairs for v in m.modes[pair]], dimen=3)
    m.use = Var(m.options, domain=Binary)
    m.joined = Var(m.pairs, bounds=(0, 1))
    m.one_mode = Constraint(m.pairs, rule=lambda m, *kl: quicksum(m.use[*kl, v] for v in m.modes[kl]) == m.joined[kl])
    m.to_a_hub = Constraint(m.pairs, rule=lambda m, k, last: m.joined[k, last] <= m.assign[last, last])

    def to_every_hub(m: ConcreteModel, k: int) -> object:
        return quicksum(m.joined[k, last] for last in m.hubs if last != k) == (net.hubs - 1) * m.assign[k, k]

    if net.hubs > 1:
        m.to_every_hub = Constraint(m.hubs, rule=to_every_hub)


def load_each_trunk_on_its_mode(m: ConcreteModel, net: Network) -> None:
    """Σᵥ carried[k,l,v] = Σᵢ trunk[i,k,l], and carried[k,l,v] ≤ use[k,l,v] × all not from l or to k."""
    m.carried = Var(m.options, domain=NonNegativeReals)

    def all_aboard(m: ConcreteModel, *pair: int) -> object:
        spare = quicksum(m.carried[*pair, v] for v in m.modes[pair]) - quicksum(m.trunk[i, *pair] for i in m.origins)
        return Constraint.Skip if isinstance(spare, int) else spare == 0

    def by_its_mode(m: ConcreteModel, k: int, last: int, v: int) -> object:
        most = np.delete(np.delete(net.demand, last, axis=0), k, axis=1).sum()
        return m.carried[k, last, v] <= most * m.use[k, last, v]

    m.all_aboard = Constraint(m.pairs, rule=all_aboard)
    m.by_its_mode = Constraint(m.options, rule=by_its_mode)


def time_the_tours(m: ConcreteModel, net: Network) -> None:
    """On an arc that is used, along[j] ≥ along[i] + t[i,j] unless j is a hub, and longest_tour ≥ along[i] + t[i,j]."""
    m.along = Var(m.nodes, bounds=lambda m, i: (0, net.lead[i]))
    m.longest_tour = Var(domain=NonNegativeReals)

    def arrival(m: ConcreteModel, i: int, j: int, off: object) -> object:
        return m.along[i] + net.drive[i, j] - (net.lead[i] + net.drive[i, j]) * (1 - m.arc[i, j] + off)

    m.drives_on = Constraint(m.arcs, rule=lambda m, i, j: m.along[j] >= arrival(m, i, j, _is_hub(m, j)))
    m.comes_back = Constraint(m.arcs, rule=lambda m, i, j: m.longest_tour >= arrival(m, i, j, 0))
    driven = quicksum(net.drive[arc] * m.arc[arc] for arc in m.arcs)
    m.above_the_mean = Constraint(expr=net.hubs * m.longest_tour >= driven)  # redundant, but it tightens the LP


def keep_lead_times(m: ConcreteModel, net: Network) -> None:
    """longest_trunk ≥ Σᵥ hours[k,l,v] use[k,l,v], and longest_tour + longest_trunk + along[j] ≤ lead[j]."""
    m.longest_trunk = Var(domain=NonNegativeReals)

    def no_longer(m: ConcreteModel, *pair: int) -> object:
        return m.longest_trunk >= quicksum(net.trunk_hours[*pair, v] * m.use[*pair, v] for v in m.modes[pair])

    m.no_longer = Constraint(m.pairs, rule=no_longer)
    m.in_time = Constraint(m.nodes, rule=lambda m, j: m.longest_tour + m.longest_trunk + m.along[j] <= net.lead[j])


def minimise_cost(m: ConcreteModel, net: Network) -> None:
    hubs = quicksum(net.hub_cost[k] * m.assign[k, k] for k in m.hubs)
    tours = quicksum(net.hourly_cost * net.drive[arc] * m.arc[arc] for arc in m.arcs)
    trunks = quicksum(net.trunk_price[option] * m.carried[option] for option in m.options)
    m.cost = Objective(expr=hubs + tours + trunks)
