"""Pyomo's constraint families for single allocation. Nodes are i and j; candidate hubs are k and l.

An allocation is an array with each node's hub, as node numbers. A hub is its own.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Set, Var, quicksum

from models.case import Floats, Ints
from models.milp import Values, set_typical_size


def allocate_each_node_to_an_open_hub(m: ConcreteModel, nodes: int, candidates: Sequence[int]) -> None:
    """Σₖ assign[i,k] = 1, and assign[i,k] ≤ assign[k,k]: a hub is open if it is allocated to itself."""
    m.nodes = Set(initialize=range(nodes))
    m.hubs = Set(initialize=list(map(int, candidates)))
    m.assign = Var(m.nodes, m.hubs, domain=Binary)
    m.one_hub = Constraint(m.nodes, rule=lambda m, i: quicksum(m.assign[i, k] for k in m.hubs) == 1)
    m.open_hub = Constraint(
        m.nodes, m.hubs, rule=lambda m, i, k: Constraint.Skip if i == k else m.assign[i, k] <= m.assign[k, k]
    )


def open_the_hubs_asked_for(m: ConcreteModel, count: int | None, forced: Sequence[int]) -> None:
    """Σₖ assign[k,k] = p if the model has a p, and assign[k,k] = 1 for each hub that is forced open."""
    if count is not None:
        m.hub_count = Constraint(expr=quicksum(m.assign[k, k] for k in m.hubs) == count)
    m.forced = Constraint(list(map(int, forced)), rule=lambda m, k: m.assign[k, k] == 1)


def carry_each_origins_freight_between_hubs(m: ConcreteModel, demand: Floats) -> None:
    """Σₗ trunk[i,k,l] = O[i] assign[i,k], and Σₖ trunk[i,k,l] = Σⱼ W[i,j] assign[j,l].

    Freight goes straight from its first hub to its last, so distances need not obey the triangle inequality.
    """
    m.origins = Set(initialize=np.flatnonzero(demand.sum(axis=1)).tolist())
    m.trunk = Var(m.origins, m.hubs, m.hubs, domain=NonNegativeReals)
    set_typical_size(demand.max(), m.trunk)

    def leaves(m: ConcreteModel, i: int, k: int) -> object:
        return quicksum(m.trunk[i, k, last] for last in m.hubs) == demand[i].sum() * m.assign[i, k]

    def arrives(m: ConcreteModel, i: int, last: int) -> object:
        wanted = quicksum(demand[i, j] * m.assign[j, last] for j in np.flatnonzero(demand[i]).tolist())
        return quicksum(m.trunk[i, k, last] for k in m.hubs) == wanted

    m.first_hub = Constraint(m.origins, m.hubs, rule=leaves)
    m.last_hub = Constraint(m.origins, m.hubs, rule=arrives)


def allocation_in(values: Values) -> Ints:
    return np.array([k for _, k in sorted(values["assign"])], dtype=np.int64)


def start_from(allocation: Ints, demand: Floats | None = None) -> dict[str, dict[tuple[int, ...], float]]:
    """The values of `assign`, and with `demand` those of `trunk`, for a warm start."""
    hub = allocation.tolist()
    trunk: dict[tuple[int, ...], float] = defaultdict(float)
    if demand is not None:
        for i, j in np.argwhere(demand).tolist():
            trunk[i, hub[i], hub[j]] += demand[i, j]
    return {"assign": dict.fromkeys(enumerate(hub), 1.0), "trunk": dict(trunk)}
