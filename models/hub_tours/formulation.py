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
from models.milp import set_typical_size


def formulate(net: Network) -> ConcreteModel:
    m = ConcreteModel()
    allocate_each_node_to_an_open_hub(m, len(net.lead), np.flatnonzero(net.candidate).tolist())
    open_the_hubs_asked_for(m, net.hubs, np.flatnonzero(net.forced).tolist())
    carry_each_origins_freight_between_hubs(m, net.demand)
    call_at_each_node_on_its_hubs_tour(m)
    cut_off_short_circuits(m)
    pass_each_tour_through_its_hub(m, net)
    give_each_trunk_one_mode(m, net)
    load_each_trunk_on_its_mode(m, net)
    time_the_tours(m, net)
    keep_lead_times(m, net)
    minimise_cost(m, net)
    return m


def _is_hub(m: ConcreteModel, i: int) -> Var:
    return m.assign[i, i] if i in m.hubs else 0


def call_at_each_node_on_its_hubs_tour(m: ConcreteModel) -> None:
    """Σⱼ tour[i,j,k] = Σⱼ tour[j,i,k] = assign[i,k], with ≤ for the hub itself; and arc[i,j] = Σₖ tour[i,j,k]."""
    m.arcs = Set(initialize=list(permutations(m.nodes, 2)), dimen=2)
    m.arc = Var(m.arcs, domain=Binary)
    m.tour = Var(m.arcs, m.hubs, domain=NonNegativeReals)
    m.called = Var(m.nodes, m.hubs, domain=NonNegativeReals)

    def leave(m: ConcreteModel, i: int, k: int) -> object:
        return quicksum(m.tour[i, j, k] for j in m.nodes if j != i) == m.called[i, k]

    def enter(m: ConcreteModel, i: int, k: int) -> object:
        return quicksum(m.tour[j, i, k] for j in m.nodes if j != i) == m.called[i, k]

    def call(m: ConcreteModel, i: int, k: int) -> object:
        return m.called[k, k] <= m.assign[k, k] if i == k else m.called[i, k] == m.assign[i, k]

    m.leave = Constraint(m.nodes, m.hubs, rule=leave)
    m.enter = Constraint(m.nodes, m.hubs, rule=enter)
    m.call = Constraint(m.nodes, m.hubs, rule=call)
    m.driven = Constraint(m.arcs, rule=lambda m, i, j: m.arc[i, j] == quicksum(m.tour[i, j, k] for k in m.hubs))


def cut_off_short_circuits(m: ConcreteModel) -> None:
    """tour[i,j,k] + tour[j,i,k] ≤ assign[i,k] ≤ called[k,k] for i, j ≠ k. Redundant, but it tightens the LP."""

    def one_way(m: ConcreteModel, i: int, j: int, k: int) -> object:
        return Constraint.Skip if k in (i, j) else m.tour[i, j, k] + m.tour[j, i, k] <= m.assign[i, k]

    m.one_way = Constraint(m.arcs, m.hubs, rule=one_way)
    m.sets_out = Constraint(
        m.nodes, m.hubs, rule=lambda m, i, k: Constraint.Skip if i == k else m.assign[i, k] <= m.called[k, k]
    )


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
    set_typical_size(net.demand.max(), m.carried)

    def all_aboard(m: ConcreteModel, *pair: int) -> object:
        spare = quicksum(m.carried[*pair, v] for v in m.modes[pair]) - quicksum(m.trunk[i, *pair] for i in m.origins)
        return Constraint.Skip if isinstance(spare, int) else spare == 0

    def by_its_mode(m: ConcreteModel, k: int, last: int, v: int) -> object:
        most = np.delete(np.delete(net.demand, last, axis=0), k, axis=1).sum()
        return m.carried[k, last, v] <= most * m.use[k, last, v]

    m.all_aboard = Constraint(m.pairs, rule=all_aboard)
    m.by_its_mode = Constraint(m.options, rule=by_its_mode)


def time_the_tours(m: ConcreteModel, net: Network) -> None:
    """longest_tour ≥ Σ t[i,j] tour[i,j,k]; on a used arc, along[j] ≥ along[i] + t[i,j] unless j is a hub."""
    # No tour is longer than every node's longest drive, so a huge lead time that stands for none stays out of the rows.
    latest = np.minimum(net.lead, net.drive.max(axis=1).sum())
    m.along = Var(m.nodes, bounds=lambda m, i: (0, latest[i]))
    m.longest_tour = Var(domain=NonNegativeReals)

    def comes_back(m: ConcreteModel, k: int) -> object:
        return m.longest_tour >= quicksum(net.drive[arc] * m.tour[*arc, k] for arc in m.arcs)

    def drives_on(m: ConcreteModel, i: int, j: int) -> object:
        excused = (latest[i] + net.drive[i, j]) * (1 - m.arc[i, j] + _is_hub(m, j))
        return m.along[j] >= m.along[i] + net.drive[i, j] - excused

    m.comes_back = Constraint(m.hubs, rule=comes_back)
    m.drives_on = Constraint(m.arcs, rule=drives_on)


def keep_lead_times(m: ConcreteModel, net: Network) -> None:
    """longest_trunk ≥ Σᵥ hours[k,l,v] use[k,l,v], and longest_tour + longest_trunk + along[j] ≤ lead[j]."""
    m.longest_trunk = Var(domain=NonNegativeReals)

    def no_longer(m: ConcreteModel, *pair: int) -> object:
        return m.longest_trunk >= quicksum(net.trunk_hours[*pair, v] * m.use[*pair, v] for v in m.modes[pair])

    m.no_longer = Constraint(m.pairs, rule=no_longer)
    m.in_time = Constraint(m.nodes, rule=lambda m, j: m.longest_tour + m.longest_trunk + m.along[j] <= net.lead[j])


def minimise_cost(m: ConcreteModel, net: Network) -> None:
    hubs = quicksum(net.hub_cost[k] * m.assign[k, k] for k in m.hubs)
    tours = quicksum(net.length_cost * net.length[arc] * m.arc[arc] for arc in m.arcs)
    trunks = quicksum(net.trunk_price[option] * m.carried[option] for option in m.options)
    m.cost = Objective(expr=hubs + tours + trunks)
