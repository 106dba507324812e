"""Prices an intermodal plan and tests its rules, from the case and the plan's decisions alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from models.hubs.rules import allocation_violations, hub_cost, hub_of_each_node, hub_violations
from models.intermodal.parameters import ACCESS, ROAD, VAN, IntermodalCase
from models.model import Verdict
from models.plan import Plan, Service, Timetable

TOLERANCE = 1e-6


def audit(case: IntermodalCase, plan: Plan) -> Verdict:
    p, hub_of = case.parameters, hub_of_each_node(plan)
    types = {vehicle.name: vehicle for vehicle in p.vehicles}
    trunks = [service for service in plan.services if service.vehicle in types]
    handling_factor = dict(zip(case.ids, case.by_node("handling_factor", 1.0).tolist(), strict=True))
    loads = _loads(case, plan)
    violations = [
        *hub_violations(case, plan, None),
        *allocation_violations(case, plan),
        *_lane_violations(case, plan, hub_of),
        *_route_violations(plan, hub_of),
    ]

    van_distance = handling = 0.0
    for node, hub in hub_of.items():
        i, k = case.index[node], case.index[hub]
        sent, received = float(case.demand[i].sum()), float(case.demand[:, i].sum())
        van_distance += math.ceil(sent / p.access.capacity * (1 - 1e-9)) * case.distance[i, k]
        van_distance += math.ceil(received / p.access.capacity * (1 - 1e-9)) * case.distance[k, i]
        handling += sent * p.handling.get(ACCESS, 0.0) * handling_factor[hub]

    vehicles, road_distance = 0.0, van_distance
    for lane in trunks:
        kind, count, load = types[lane.vehicle], vehicles_bought(lane), loads[lane.id]
        distance = sum(case.distance[case.index[a], case.index[b]] for a, b in pairwise(lane.stops))
        vehicles += count * (kind.fixed + kind.per_distance * distance)
        road_distance += count * distance * (kind.mode == ROAD)
        handling += load * p.handling.get(kind.mode, 0.0) * handling_factor[lane.stops[-1]]
        if load > (room := count * kind.capacity) + TOLERANCE * max(1.0, room):
            violations.append(
                f'Lane "{lane.id}" carries {load:g}, which is {load - room:g} more than its vehicles hold.'
            )

    docks, dock_violations = _docks(case, plan, trunks)
    costs = {
        "hubs": hub_cost(case, plan),
        "docks": docks,
        "access": float(van_distance * p.access.per_distance),
        "vehicles": float(vehicles),
        "handling": handling,
    }
    return Verdict(costs, float(road_distance * case.settings.units.miles), (*violations, *dock_violations))


def vehicles_bought(lane: Service) -> int:
    return (lane.leaves.vehicles or 0) * len(lane.leaves.at) if isinstance(lane.leaves, Timetable) else 0


def _loads(case: IntermodalCase, plan: Plan) -> dict[str, float]:
    loads: dict[str, float] = defaultdict(float)
    for routing in plan.routings:
        quantity = float(case.demand[case.index[routing.origin], case.index[routing.destination]])
        for chain in routing.chains:
            for name in chain.services:
                loads[name] += quantity * chain.share
    return loads


def _lane_violations(case: IntermodalCase, plan: Plan, hub_of: dict[str, str]) -> Iterator[str]:
    """Vans join a node to its hub, and the case's vehicles join two hubs."""
    types = {vehicle.name for vehicle in case.parameters.vehicles}
    for lane in plan.services:
        start, end = lane.stops[0], lane.stops[-1]
        if len(lane.stops) != 2 or start == end:
            yield f'Service "{lane.id}" must be a lane from one place to another.'
        elif lane.vehicle == VAN:
            if hub_of.get(start) != end and hub_of.get(end) != start:
                yield f'Lane "{lane.id}" runs vans from {start} to {end}, but vans only join a node to its own hub.'
        elif lane.vehicle not in types:
            yield f'Lane "{lane.id}" uses "{lane.vehicle}", which is not among the case\'s vehicles.'
        elif not {start, end} <= set(plan.hubs):
            yield f'Lane "{lane.id}" runs a {lane.vehicle} from {start} to {end}, which are not both open hubs.'


def _route_violations(plan: Plan, hub_of: dict[str, str]) -> Iterator[str]:
    """Lanes that keep their rules leave one way to miss the hub: staying at home."""
    for routing in plan.routings:
        if hub_of.get(node := routing.origin, node) != node and not all(chain.services for chain in routing.chains):
            yield f"Freight from {node} to itself must pass through its hub, {hub_of[node]}."


def _docks(case: IntermodalCase, plan: Plan, trunks: list[Service]) -> tuple[float, list[str]]:
    """Each hub has, for each mode that it uses, the cheapest level that takes its vehicles."""
    p = case.parameters
    leaving: dict[str, Counter[str]] = defaultdict(Counter)
    arriving: dict[str, Counter[str]] = defaultdict(Counter)
    for lane in trunks:
        leaving[lane.stops[0]][lane.vehicle] += vehicles_bought(lane)
        arriving[lane.stops[-1]][lane.vehicle] += vehicles_bought(lane)

    cost, violations = 0.0, []
    for hub in plan.hubs:
        row, busiest = case.index[hub], leaving[hub] | arriving[hub]
        for mode in p.modes:
            needed = {kind.name: busiest[kind.name] for kind in p.vehicles if kind.mode == mode and busiest[kind.name]}
            if not needed:
                continue
            levels = [level for level in p.levels if level.mode == mode]
            fitting = [
                level.cost
                for level in levels
                if all(
                    n <= level.max_vehicles.get(name, 0) * p.hub_capacity_factor + 1e-9 for name, n in needed.items()
                )
            ]
            price = min(fitting) if fitting else max((level.cost for level in levels), default=0.0)
            cost += price * float(case.by_node("level_factor", 1.0)[row])
            traffic = " and ".join(f"{count} × {name}" for name, count in needed.items())
            if mode not in (case.nodes["modes"].iloc[row].split() or [mode]):
                violations.append(f"Hub {hub} handles {traffic}, but does not have the mode {mode}.")
            elif not fitting:
                violations.append(f"Hub {hub} handles {traffic} in one direction, more than any {mode} level takes.")
    return cost, violations
