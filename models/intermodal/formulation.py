"""The intermodal model as a MILP. Nodes are i and j, hubs k and l, vehicle types v, and levels q."""

from itertools import permutations

import numpy as np
from pyomo.core import (
    Binary,
    ConcreteModel,
    Constraint,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Set,
    Var,
    quicksum,
)

from models.hubs.allocation import (
    allocate_each_node_to_an_open_hub,
    carry_each_origins_freight_between_hubs,
    open_the_hubs_asked_for,
)
from models.intermodal.network import Network
from models.milp import set_typical_size


def formulate(network: Network) -> ConcreteModel:
    m = ConcreteModel()
    allocate_each_node_to_an_open_hub(m, len(network.demand), network.candidates.tolist())
    open_the_hubs_asked_for(m, None, network.forced.tolist())
    carry_each_origins_freight_between_hubs(m, network.demand)
    let_freight_pass_through_other_hubs(m)
    buy_room_for_each_lanes_freight(m, network)
    take_one_level_at_most_for_each_mode(m, network)
    keep_vehicles_within_the_docks(m, network)
    minimise_cost(m, network)
    return m


def let_freight_pass_through_other_hubs(m: ConcreteModel) -> None:
    """Σₖ flow[f,k,l] − Σₖ flow[f,l,k] = Σᵢ trunk[i,f,l], at each hub l other than the freight's first hub f."""
    m.lanes = Set(dimen=2, initialize=list(permutations(m.hubs, 2)))
    m.flow = Var(m.hubs, m.lanes, domain=NonNegativeReals)

    def stays(m: ConcreteModel, first: int, hub: int) -> object:
        net = quicksum(m.flow[first, k, hub] - m.flow[first, hub, k] for k in m.hubs if k != hub)
        return net == quicksum(m.trunk[i, first, hub] for i in m.origins)

    m.conservation = Constraint(m.lanes, rule=stays)


def buy_room_for_each_lanes_freight(m: ConcreteModel, network: Network) -> None:
    """Σᵥ carried[k,l,v] = Σ_f flow[f,k,l], and carried[k,l,v] ≤ capacity[v] fleet[k,l,v]."""
    m.types = Set(initialize=range(len(network.capacity)))
    m.fleet = Var(m.lanes, m.types, domain=NonNegativeIntegers)
    m.carried = Var(m.lanes, m.types, domain=NonNegativeReals)
    set_typical_size(network.demand.max(), m.flow, m.carried)

    def loaded(m: ConcreteModel, *lane: int) -> object:
        return quicksum(m.carried[*lane, v] for v in m.types) == quicksum(m.flow[first, *lane] for first in m.hubs)

    m.loading = Constraint(m.lanes, rule=loaded)
    m.room = Constraint(
        m.lanes, m.types, rule=lambda m, *leg: m.carried[leg] <= network.capacity[leg[2]] * m.fleet[leg]
    )


def take_one_level_at_most_for_each_mode(m: ConcreteModel, network: Network) -> None:
    """Σ level[k,q] over a mode's levels ≤ assign[k,k]."""
    m.levels = Set(initialize=range(len(network.level_mode)))
    m.level = Var(m.hubs, m.levels, domain=Binary)

    def one(m: ConcreteModel, k: int, mode: int) -> object:
        return quicksum(m.level[k, q] for q in m.levels if network.level_mode[q] == mode) <= m.assign[k, k]

    m.one_level = Constraint(m.hubs, np.unique(network.level_mode).tolist(), rule=one)


def keep_vehicles_within_the_docks(m: ConcreteModel, network: Network) -> None:
    """Σₗ fleet[k,l,v] ≤ Σ_q berths[k,q,v] level[k,q], and the same for Σₗ fleet[l,k,v]."""

    useful = network.useful_berths()

    def fit(m: ConcreteModel, k: int, v: int, end: int) -> object:
        vehicles = [m.fleet[*lane, v] for lane in m.lanes if lane[end] == k]
        berths = quicksum(useful[k, q, v] * m.level[k, q] for q in m.levels)
        return quicksum(vehicles) <= berths if vehicles else Constraint.Skip

    m.docks = Constraint(m.hubs, m.types, (0, 1), rule=fit)


def minimise_cost(m: ConcreteModel, network: Network) -> None:
    """Hubs and access, levels, vehicles, and handling on arrival."""
    m.cost = Objective(
        expr=quicksum(network.access[index] * assign for index, assign in m.assign.items())
        + quicksum(network.level_cost[index] * level for index, level in m.level.items())
        + quicksum(network.price[leg] * fleet for leg, fleet in m.fleet.items())
        + quicksum(network.handling[leg[1:]] * carried for leg, carried in m.carried.items())
    )
