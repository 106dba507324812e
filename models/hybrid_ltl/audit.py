"""The price and the rules of a hybrid-ltl plan, from the case alone. No solver shares this code."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise

from models.hubs.rules import allocation_violations, hub_cost, hub_of_each_node, hub_violations
from models.hybrid_ltl.parameters import HybridLtlCase, Steps
from models.model import Verdict
from models.plan import Plan, changes

Path = tuple[str, ...]
TOLERANCE = 1e-7


def audit(case: HybridLtlCase, plan: Plan) -> Verdict:
    p, paths = case.parameters, _quantity_by_path(case, plan)
    flows: dict[Path, float] = defaultdict(float)
    stopping: dict[str, float] = defaultdict(float)
    for path, quantity in paths.items():
        for link in pairwise(path):
            flows[link] += quantity
        for stop in path[1:-1]:
            stopping[stop] += quantity

    haulage = {link: flow * _length(case, link) for link, flow in flows.items()}
    costs = {
        "hubs": hub_cost(case, plan),
        "truck": p.rate * sum(haulage[link] * _reached(p.discounts, flow, 1.0) for link, flow in flows.items()),
        "transfers": p.transfer_cost * sum(stopping.values()),
    }
    violations = (
        *hub_violations(case, plan, p.hubs),
        *allocation_violations(case, plan),
        *_wrong_services(plan),
        *_split_pairs(plan),
        *_wrong_routes(case, plan, paths),
        *_late_routes(case, paths),
        *_full_hubs(case, stopping),
    )
    return Verdict(costs, sum(haulage.values()) / p.truck.capacity * case.settings.units.miles, violations)


def _quantity_by_path(case: HybridLtlCase, plan: Plan) -> dict[Path, float]:
    services = {service.id: service for service in plan.services}
    paths: dict[Path, float] = defaultdict(float)
    for routing in plan.routings:
        demand = float(case.demand[case.index[routing.origin], case.index[routing.destination]])
        for chain in routing.chains:
            if demand * chain.share:
                paths[routing.origin, *changes(chain, services), routing.destination] += demand * chain.share
    return paths


def _length(case: HybridLtlCase, path: Path) -> float:
    return sum(float(case.distance[case.index[a], case.index[b]]) for a, b in pairwise(path))


def _reached(steps: Steps, amount: float, otherwise: float) -> float:
    return next((value for start, value in reversed(steps) if amount >= start * (1 - 1e-9)), otherwise)


def _wrong_services(plan: Plan) -> Iterator[str]:
    first: dict[Path, str] = {}
    for service in plan.services:
        if service.vehicle != "truck" or len(service.stops) != 2:
            yield f'Service "{service.id}" is not a lane between two nodes by "truck", the only kind in this model.'
        elif (other := first.setdefault(service.stops, service.id)) != service.id:
            yield f'Services "{other}" and "{service.id}" run on the same link, whose freight must be pooled on one.'


def _split_pairs(plan: Plan) -> Iterator[str]:
    for routing in plan.routings:
        if (ways := len({chain.services for chain in routing.chains if chain.share})) > 1:
            yield f"Freight from {routing.origin} to {routing.destination} is split {ways} ways, but must go whole."


def _wrong_routes(case: HybridLtlCase, plan: Plan, paths: Mapping[Path, float]) -> Iterator[str]:
    hub = hub_of_each_node(plan)
    for path in paths:
        origin, *stops, destination = path
        if origin not in hub or destination not in hub:
            continue  # reported as a fault of the allocation
        by_hubs = [node for node, _ in groupby((origin, hub[origin], hub[destination], destination))]
        if stops != by_hubs[1:-1] and (stops or not case.parameters.direct):
            allowed = f"{'direct or ' if case.parameters.direct else ''}by its own hubs, {' > '.join(by_hubs)}"
            yield f"Freight from {origin} to {destination} goes {' > '.join(path)}, but must go {allowed}."


def _late_routes(case: HybridLtlCase, paths: Mapping[Path, float]) -> Iterator[str]:
    p = case.parameters
    drive = case.drive_hours(p.truck.vehicle(case.settings.units).speed)
    for path in paths:
        hours = sum(drive.item(case.index[a], case.index[b]) for a, b in pairwise(path))
        hours += p.transfer_hours * (len(path) - 2)
        limit = _reached(p.time_limits, _length(case, (path[0], path[-1])), math.inf)
        if hours > limit * (1 + TOLERANCE):
            yield f"The route {' > '.join(path)} takes {hours:.2f} h, {hours - limit:.2f} above its limit of {limit:g}."


def _full_hubs(case: HybridLtlCase, stopping: Mapping[str, float]) -> Iterator[str]:
    p = case.parameters
    capacities = case.by_node("hub_capacity", p.hub_capacity or math.inf) * p.hub_capacity_factor
    for hub, load in stopping.items():
        if load > (capacity := capacities[case.index[hub]]) * (1 + TOLERANCE):
            yield f"Hub {hub} transfers {load:,.6g}, {load - capacity:,.6g} above its capacity of {capacity:,.6g}."
