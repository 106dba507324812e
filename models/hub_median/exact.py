"""The flow formulations, after Ernst and Krishnamoorthy. Nodes are i and j; candidate hubs are k and l."""

from collections import defaultdict

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Set, Var, quicksum

from models import milp
from models.budget import Budget
from models.case import Floats
from models.hub_median.conversion import seconds_to_finish, to_plan
from models.hub_median.network import Design, Network, network_of
from models.hub_median.parameters import HubMedianCase
from models.hub_median.search import find_design, lagrangian_bound
from models.hubs import allocation
from models.plan import Plan


def solve(case: HubMedianCase, budget: Budget) -> Plan:
    network, reserve = network_of(case), seconds_to_finish(case, budget)
    best = find_design(case, network, budget, reserve)
    # HiGHS has no bound until it has solved its first LP, which can outlast a time limit.
    early_bound = lagrangian_bound(network, best, budget, reserve)
    formulate = formulate_multiple if best.allocation is None else formulate_single
    result = milp.minimise(formulate, (network,), budget, start=_start_from(network, best), reserve=reserve)
    if result.values is not None and (found := _design_in(network, result.values)).cost < best.cost:
        best = found
    bounds = [bound for bound in (early_bound, result.bound) if bound is not None]
    return to_plan(case, network, best, max(bounds, default=None))


def formulate_single(network: Network) -> ConcreteModel:
    m = ConcreteModel()
    allocation.allocate_each_node_to_an_open_hub(m, len(network.demand), network.candidates.tolist())
    allocation.open_the_hubs_asked_for(m, network.hub_count, network.candidates[network.forced].tolist())
    allocation.carry_each_origins_freight_between_hubs(m, network.demand)
    minimise_cost_of_single(m, network)
    return m


def formulate_multiple(network: Network) -> ConcreteModel:
    m = ConcreteModel()
    open_the_hubs_asked_for(m, network)
    deliver_each_pair_from_open_hubs(m, network.demand)
    bring_each_origins_freight_through_open_hubs(m, network.demand)
    minimise_cost_of_multiple(m, network)
    return m


def minimise_cost_of_single(m: ConcreteModel, network: Network) -> None:
    """Σ hub_cost[k] assign[k,k] + Σ access[i,k] assign[i,k] + Σ transfer[k,l] trunk[i,k,l]."""
    site = {node: k for k, node in enumerate(m.hubs)}
    m.cost = Objective(
        expr=quicksum(network.hub_cost[site[k]] * m.assign[k, k] for k in m.hubs)
        + quicksum(network.access[i, site[k]] * m.assign[i, k] for i, k in m.assign)
        + quicksum(network.transfer[site[k], site[last]] * m.trunk[i, k, last] for i, k, last in m.trunk)
    )


def open_the_hubs_asked_for(m: ConcreteModel, network: Network) -> None:
    """Σₖ opened[k] = p, and opened[k] = 1 for each hub that is forced open."""
    m.hubs = Set(initialize=range(len(network.candidates)))
    m.opened = Var(m.hubs, domain=Binary)
    m.hub_count = Constraint(expr=quicksum(m.opened[k] for k in m.hubs) == network.hub_count)
    m.forced = Constraint(np.flatnonzero(network.forced).tolist(), rule=lambda m, k: m.opened[k] == 1)


def deliver_each_pair_from_open_hubs(m: ConcreteModel, demand: Floats) -> None:
    """Σₗ deliver[i,j,l] = 1, and deliver[i,j,l] ≤ opened[l]."""
    m.pairs = Set(dimen=2, initialize=list(map(tuple, np.argwhere(demand).tolist())))
    m.deliver = Var(m.pairs, m.hubs, domain=NonNegativeReals)
    m.delivered = Constraint(m.pairs, rule=lambda m, i, j: quicksum(m.deliver[i, j, last] for last in m.hubs) == 1)
    m.open_last = Constraint(m.pairs, m.hubs, rule=lambda m, i, j, last: m.deliver[i, j, last] <= m.opened[last])


def bring_each_origins_freight_through_open_hubs(m: ConcreteModel, demand: Floats) -> None:
    """Σₗ trunk[i,k,l] ≤ opened[k], and Σₖ trunk[i,k,l] = Σⱼ W[i,j] / O[i] deliver[i,j,l], as shares of O[i]."""
    m.origins = Set(initialize=np.flatnonzero(demand.sum(axis=1)).tolist())
    m.trunk = Var(m.origins, m.hubs, m.hubs, domain=NonNegativeReals)

    def leaves(m: ConcreteModel, i: int, k: int) -> object:
        return quicksum(m.trunk[i, k, last] for last in m.hubs) <= m.opened[k]

    def arrives(m: ConcreteModel, i: int, last: int) -> object:
        share = demand[i] / demand[i].sum()
        wanted = quicksum(share[j] * m.deliver[i, j, last] for j in np.flatnonzero(share).tolist())
        return quicksum(m.trunk[i, k, last] for k in m.hubs) == wanted

    m.first_hub = Constraint(m.origins, m.hubs, rule=leaves)
    m.last_hub = Constraint(m.origins, m.hubs, rule=arrives)


def minimise_cost_of_multiple(m: ConcreteModel, network: Network) -> None:
    """Σ hub_cost[k] opened[k] + Σ O[i] (collect[i,k] + transfer[k,l]) trunk[i,k,l]
    + Σ W[i,j] distribute[l,j] deliver[i,j,l]."""
    demand, sent = network.demand, network.sent
    inbound = sent[:, None, None] * (network.collect[:, :, None] + network.transfer)
    m.cost = Objective(
        expr=quicksum(network.hub_cost[k] * m.opened[k] for k in m.hubs)
        + quicksum(inbound[index] * m.trunk[index] for index in m.trunk)
        + quicksum(demand[i, j] * network.distribute[last, j] * m.deliver[i, j, last] for i, j, last in m.deliver)
    )


def _start_from(network: Network, design: Design) -> milp.Values:
    if design.allocation is not None:
        return allocation.start_from(network.candidates[design.allocation], network.demand)
    first, last = (np.searchsorted(network.candidates, ends).tolist() for ends in network.routes(design))
    sent, deliver = network.sent, {}
    trunk: dict[tuple[int, int, int], float] = defaultdict(float)
    for i, j in np.argwhere(network.demand).tolist():
        deliver[i, j, last[i][j]] = 1.0
        trunk[i, first[i][j], last[i][j]] += network.demand[i, j] / sent[i]
    return {"opened": dict.fromkeys(design.hubs.tolist(), 1.0), "deliver": deliver, "trunk": dict(trunk)}


def _design_in(network: Network, values: milp.Values) -> Design:
    if "opened" in values:
        return network.priced(np.array(sorted(values["opened"]), dtype=np.int64))
    hub = np.searchsorted(network.candidates, allocation.allocation_in(values))
    return network.priced(np.unique(hub), hub)
