"""The mixed-integer programme. Zones are i and j, hubs k and l; flows are tracked by their origin."""

from itertools import product

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Set, Var, quicksum

from models.metro_taxi.network import FIRST, LAST, Network
from models.milp import set_typical_size


def formulate(network: Network, hubs: int, forced: int = 0) -> ConcreteModel:
    m = ConcreteModel()
    declare_variables(m, network)
    open_the_hubs_asked_for(m, hubs, forced)
    deliver_every_parcel(m, network)
    conserve_parcels_at_the_last_hub(m)
    carry_access_legs_by_taxi_or_truck(m)
    use_open_hubs_only(m, network)
    keep_taxi_allowances(m, network)
    minimise_cost(m, network)
    return m


def declare_variables(m: ConcreteModel, network: Network) -> None:
    m.hubs = Set(initialize=range(len(network.nodes)))
    m.origins = Set(initialize=np.flatnonzero(network.total[FIRST]).tolist())
    m.pairs = Set(dimen=2, initialize=[(i, j) for i, j in np.argwhere(network.demand).tolist()])
    ends = np.argwhere(network.total).tolist()
    m.links = Set(dimen=3, initialize=[(role, k, zone) for (role, zone), k in product(ends, m.hubs)])

    m.open = Var(m.hubs, domain=Binary)
    m.trunk = Var(m.origins, m.hubs, m.hubs, domain=NonNegativeReals, doc="from i, through k and then l")
    m.deliver = Var(m.pairs, m.hubs, domain=NonNegativeReals, doc="from i to j, with l as the last hub")
    m.taxi = Var(m.links, domain=NonNegativeReals)
    m.truck = Var(m.links, domain=NonNegativeReals)
    set_typical_size(network.demand.max(), m.trunk, m.deliver, m.taxi, m.truck)


def open_the_hubs_asked_for(m: ConcreteModel, hubs: int, forced: int) -> None:
    """Σₖ open[k] = p, and open[k] = 1 for the first `forced` hubs"""
    m.hub_count = Constraint(expr=quicksum(m.open.values()) == hubs)
    m.forced = Constraint(range(forced), rule=lambda m, k: m.open[k] == 1)


def deliver_every_parcel(m: ConcreteModel, network: Network) -> None:
    """Σₗ deliver[i,j,l] = W[i,j]"""
    m.demand = Constraint(
        m.pairs, rule=lambda m, i, j: quicksum(m.deliver[i, j, k] for k in m.hubs) == network.demand[i, j]
    )


def conserve_parcels_at_the_last_hub(m: ConcreteModel) -> None:
    """Σₖ trunk[i,k,l] = Σⱼ deliver[i,j,l]"""
    destinations: dict[int, list[int]] = {i: [] for i in m.origins}
    for i, j in m.pairs:
        destinations[i].append(j)

    def rule(m: ConcreteModel, i: int, last: int) -> object:
        arriving = quicksum(m.trunk[i, k, last] for k in m.hubs)
        return arriving == quicksum(m.deliver[i, j, last] for j in destinations[i])

    m.conservation = Constraint(m.origins, m.hubs, rule=rule)


def carry_access_legs_by_taxi_or_truck(m: ConcreteModel) -> None:
    """taxi + truck = Σₗ trunk[i,k,l] on the first leg i → k, and Σᵢ deliver[i,j,l] on the last leg l → j"""

    def rule(m: ConcreteModel, role: int, k: int, zone: int) -> object:
        if role == LAST:
            load = quicksum(m.deliver[i, zone, k] for i in m.origins if (i, zone) in m.pairs)
        else:
            load = quicksum(m.trunk[zone, k, last] for last in m.hubs)
        return m.taxi[role, k, zone] + m.truck[role, k, zone] == load

    m.access = Constraint(m.links, rule=rule)


def use_open_hubs_only(m: ConcreteModel, network: Network) -> None:
    """truck[i → k] ≤ (O[i] − A[i → k]) open[k], and likewise with D[j] for l → j.

    A link has an allowance only where the taxi is cheaper, so no optimum sends by truck what a taxi could take.
    """
    most = network.total[:, None] - network.allowance
    m.linking = Constraint(m.links, rule=lambda m, *link: m.truck[link] <= most[link] * m.open[link[1]])


def keep_taxi_allowances(m: ConcreteModel, network: Network) -> None:
    """taxi[link] ≤ A[link] open[k]"""
    most = network.allowance
    m.allowance = Constraint(m.links, rule=lambda m, *link: m.taxi[link] <= most[link] * m.open[link[1]])


def minimise_cost(m: ConcreteModel, network: Network) -> None:
    hubs = quicksum(network.hub_cost[k] * m.open[k] for k in m.hubs)
    taxi = quicksum(network.taxi[link] * m.taxi[link] for link in m.links)
    truck = quicksum(network.truck[link] * m.truck[link] for link in m.links)
    metro = quicksum(network.metro[k, last] * flow for (_, k, last), flow in m.trunk.items())
    m.cost = Objective(expr=hubs + taxi + truck + metro)
