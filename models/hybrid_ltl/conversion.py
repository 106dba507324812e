"""From a design to a Plan, with the case's prices, capacities and time limits."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise

import numpy as np
from pydantic import TypeAdapter

from models.budget import Budget
from models.case import Ints
from models.collector import collector_paused
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import ROUTINGS, facility, lane_id
from models.hybrid_ltl.network import Design, Network, cost_of, hub_capacities, stops_of, time_limits
from models.hybrid_ltl.parameters import HybridLtlCase
from models.plan import Charge, Facility, Fee, Plan, Routing, Service, WhenComplete

LEAVES = WhenComplete(whole_trips=False)
"""A truck waits for its feeders, so a weight break is won or lost on the period's whole load."""
SECONDS_TO_FINISH_A_PAIR = 4e-5
SERVICES = TypeAdapter(tuple[Service, ...])


def seconds_to_finish(network: Network, budget: Budget) -> float:
    """Return the time to keep for ending the annealing under way, building the plan and checking it."""
    return budget.reserve(0.05 + SECONDS_TO_FINISH_A_PAIR * len(network.pairs))


@collector_paused()
def to_plan(case: HybridLtlCase, network: Network, design: Design, bound: float | None = None) -> Plan:
    legs = list(pairwise(stops_of(network, design)))
    used = np.zeros(network.demand.shape, bool)
    for leg in legs:
        used[leg] = True
    np.fill_diagonal(used, False)
    links = np.argwhere(used).tolist()
    names = np.full(used.shape, "", dtype=object)
    names[used] = [lane_id(case, "truck", a, b) for a, b in links]
    priced = cache(partial(_tariff_over, case))  # The two ways along a road mostly share a tariff.
    lanes = (_lane(names[a, b], (case.ids[a], case.ids[b]), priced(case.distance.item(a, b))) for a, b in links)
    return Plan(
        model=case.model,
        cost=cost_of(network, design),
        bound=bound,
        release=CUT_OFF,
        vehicles=(case.parameters.truck.vehicle(case.settings.units),),
        facilities=tuple(_hub(case, hub, design.hub_of) for hub in design.hubs),
        services=SERVICES.validate_python(lanes),
        routings=ROUTINGS.validate_python(_routings(case, network.pairs, [names[leg].tolist() for leg in legs])),
    )


def _routings(case: HybridLtlCase, pairs: Ints, lanes: list[list[str]]) -> Iterator[dict[str, object]]:
    """Yield the fields of each pair's routing. `lanes` names its three legs, with "" for a leg that goes nowhere."""
    ids, limits = case.ids, time_limits(case)[*pairs.T].tolist()
    for (i, j), hours, legs in zip(pairs.tolist(), limits, zip(*lanes, strict=True), strict=True):
        chain = {"services": tuple(filter(None, legs))}
        yield {"origin": ids[i], "destination": ids[j], "chains": (chain,), "within_hours": _due(hours)}


def restate(case: HybridLtlCase, plan: Plan) -> Plan:
    index, limits = case.index, time_limits(case)
    truck = case.parameters.truck.vehicle(case.settings.units)

    def lane(service: Service) -> Service:
        charges = tariff(case, index[service.stops[0]], index[service.stops[-1]])
        return Service.model_validate(_lane(service.id, service.stops, charges))

    def routing(old: Routing) -> Routing:
        due = _due(limits[index[old.origin], index[old.destination]])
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
    return _tariff_over(case, case.distance.item(a, b))


def _tariff_over(case: HybridLtlCase, distance: float) -> tuple[Charge, ...]:
    p = case.parameters
    return (Charge(component="truck", per="unit", rate=p.rate * distance, discounts=p.discounts),)


def _lane(name: str, stops: tuple[str, ...], charges: tuple[Charge, ...]) -> dict[str, object]:
    return {"id": name, "vehicle": "truck", "stops": stops, "leaves": LEAVES, "tariff": charges}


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


def _due(hours: float) -> float | None:
    return float(hours) if math.isfinite(hours) else None
