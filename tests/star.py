"""A whole model in one file, to start from: open one hub, and send all freight through it.

minimise    Σ_k (hub_cost_k + rate × Σ_ij w_ij (d_ik + d_kj)) y_k
subject to  Σ_k y_k = 1,  y_k = 1 where k is forced open,  y binary
"""

from itertools import pairwise

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var

from models.errors import InfeasibleError
from models.hubs import rules
from models.hubs.parameters import HUB_COST, LineHaul, Truck, default_deadline, hub_costs, hub_count_problems
from models.hubs.parts import facility, lane_id
from models.milp import minimise
from models.model import Model, Verdict
from models.plan import Chain, Charge, Plan, Routing, Service, WhenComplete
from models.schema import DEMAND, DISTANCES, Amount, nodes_table


class Star(LineHaul):
    rate: Amount = 1.0
    """For a unit of freight over a unit of distance."""
    truck: Truck = Truck()


def formulate(cost_by_hub, forced):
    m = ConcreteModel()
    m.open = Var(list(cost_by_hub), domain=Binary)
    m.one_hub = Constraint(expr=sum(m.open.values()) == 1)
    m.forced_open = Constraint(forced, rule=lambda m, k: m.open[k] == 1)
    m.cost = Objective(expr=sum(cost * m.open[k] for k, cost in cost_by_hub.items()))
    return m


def solve(case, budget):
    haul = case.demand.sum(axis=1) @ case.distance + case.distance @ case.demand.sum(axis=0)
    costs = hub_costs(case) + case.parameters.rate * haul
    found = minimise(formulate, ({k: costs[k] for k in case.candidates.tolist()}, case.forced.tolist()), budget)
    if found.values is None:
        raise InfeasibleError("No hub was chosen in time. Give a longer time limit.")
    (hub,) = found.values["open"]
    return plan_through(case, hub).model_copy(update={"cost": found.cost, "bound": found.bound})


def plan_through(case, hub):
    truck = case.parameters.truck.vehicle(case.settings.units)
    legs = {(i, j): [(a, b) for a, b in pairwise((i, hub, j)) if a != b] for i, j in np.argwhere(case.demand).tolist()}
    lanes = {
        (a, b): Service(
            id=lane_id(case, "truck", a, b),
            vehicle=truck.name,
            stops=(case.ids[a], case.ids[b]),
            leaves=WhenComplete(whole_trips=False),
            tariff=(Charge(component="haul", per="unit", rate=case.parameters.rate * float(case.distance[a, b])),),
        )
        for a, b in sorted({leg for its in legs.values() for leg in its})
    }
    routings = tuple(
        Routing(
            origin=case.ids[i],
            destination=case.ids[j],
            chains=(Chain(services=tuple(lanes[leg].id for leg in its)),),
            within_hours=default_deadline(case, truck.speed),
        )
        for (i, j), its in legs.items()
    )
    hubs = (facility(case, hub, [truck.mode]),)
    return Plan(model=case.model, vehicles=(truck,), facilities=hubs, services=(*lanes.values(),), routings=routings)


def audit(case, plan):
    stops = {service.id: [case.index[stop] for stop in service.stops] for service in plan.services}
    haul, violations = 0.0, [*rules.hub_violations(case, plan, 1)]
    for routing in plan.routings:
        ends = case.index[routing.origin], case.index[routing.destination]
        for chain in routing.chains:
            haul += chain.share * case.demand[ends] * sum(case.distance[*stops[name]] for name in chain.services)
            called_at = {routing.origin, *(case.ids[stops[name][1]] for name in chain.services)}
            if not called_at & set(plan.hubs):
                violations.append(f"Freight from {routing.origin} to {routing.destination} misses the hub.")
    costs = {"hubs": rules.hub_cost(case, plan), "haul": case.parameters.rate * haul}
    return Verdict(costs, haul / case.parameters.truck.capacity * case.settings.units.miles, tuple(violations))


def restate(case, plan):
    fresh = plan_through(case, case.index[plan.hubs[0]])
    return plan.model_copy(
        update={part: getattr(fresh, part) for part in ("vehicles", "facilities", "services", "routings")}
    )


MODEL = Model(
    name="star",
    parameters=Star,
    tables=(nodes_table(HUB_COST), DEMAND, DISTANCES),
    problems=lambda case: hub_count_problems(case, 1),
    methods={"exact": f"{__name__}:solve"},
    choose=lambda case: "exact",
    audit=audit,
    restate=restate,
)
