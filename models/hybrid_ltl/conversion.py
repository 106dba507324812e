"""From a design to a Plan, with the case's prices, capacities and time limits."""

import math
from itertools import pairwise

from models.case import Floats, Ints
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import facility, lane_id
from models.hybrid_ltl.network import Design, Network, cost_of, hub_capacities, time_limits
from models.hybrid_ltl.parameters import HybridLtlCase
from models.plan import Chain, Charge, Facility, Fee, Plan, Routing, Service, WhenComplete

LEAVES = WhenComplete(whole_trips=False)
"""A truck waits for its feeders, so a weight break is won or lost on the period's whole load."""
SECONDS_TO_FINISH_A_PAIR = 2e-4


def seconds_to_finish(network: Network) -> float:
    """Ending the annealing under way, building the plan and checking it."""
    return 0.05 + SECONDS_TO_FINISH_A_PAIR * len(network.pairs)


def to_plan(case: HybridLtlCase, network: Network, design: Design, bound: float | None = None) -> Plan:
    paths = {(i, j): design.path(i, j) for i, j in network.pairs.tolist()}
    links = sorted({link for path in paths.values() for link in pairwise(path)})
    lanes = {link: _lane(case, lane_id(case, "truck", *link), *link) for link in links}
    limits = time_limits(case)
    routings = (
        Routing(
            origin=case.ids[i],
            destination=case.ids[j],
            chains=(Chain(services=tuple(lanes[link].id for link in pairwise(path))),),
            within_hours=_due(limits, i, j),
        )
        for (i, j), path in paths.items()
    )
    return Plan(
        model=case.model,
        cost=cost_of(network, design),
        bound=bound,
        release=CUT_OFF,
        vehicles=(case.parameters.truck.vehicle(case.settings.units),),
        facilities=tuple(_hub(case, hub, design.hub_of) for hub in design.hubs),
        services=tuple(lanes.values()),
        routings=tuple(routings),
    )


def restate(case: HybridLtlCase, plan: Plan) -> Plan:
    index, limits = case.index, time_limits(case)
    truck = case.parameters.truck.vehicle(case.settings.units)

    def lane(service: Service) -> Service:
        restated = _lane(case, service.id, index[service.stops[0]], index[service.stops[-1]])
        return restated.model_copy(update={"stops": service.stops})

    def routing(old: Routing) -> Routing:
        due = _due(limits, index[old.origin], index[old.destination])
        return old.model_copy(update={"within_hours": due, "by": None})

    hubs = (_hub(case, index[hub.node]).model_copy(update={"serves": hub.serves}) for hub in plan.facilities)
    return plan.model_copy(
        update={
            "vehicles": (truck,),
            "facilities": tuple(hubs),
            "services": tuple(map(lane, plan.services)),
            "routings": tuple(map(routing, plan.routings)),
        }
    )


def tariff(case: HybridLtlCase, a: int, b: int) -> tuple[Charge, ...]:
    p = case.parameters
    return (Charge(component="truck", per="unit", rate=p.rate * float(case.distance[a, b]), discounts=p.discounts),)


def _lane(case: HybridLtlCase, name: str, a: int, b: int) -> Service:
    return Service(id=name, vehicle="truck", stops=(case.ids[a], case.ids[b]), leaves=LEAVES, tariff=tariff(case, a, b))


def _hub(case: HybridLtlCase, node: int, allocation: Ints | None = None) -> Facility:
    p, capacity = case.parameters, float(hub_capacities(case)[node])
    return facility(
        case,
        node,
        ["truck"],
        allocation,
        fees=[Fee(component="transfers", per="transfer", rate=p.transfer_cost)],
        transfer_hours=p.transfer_hours,
        capacity=capacity if 0 < capacity < math.inf else None,  # a Facility cannot state 0; the audit enforces it
    )


def _due(limits: Floats, i: int, j: int) -> float | None:
    return float(limits[i, j]) if math.isfinite(limits[i, j]) else None
