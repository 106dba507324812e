"""From shifts to a `Plan`, back again, and a plan's decisions under another case's facts."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from models.last_mile.routes import Kind, Load, Shift, Timing
from models.last_mile.trucks import truck_tariff, truck_vehicle
from models.plan import Chain, Fleet, Plan, Routing, Service, Timetable
from models.vrptw.day import Day
from models.vrptw.parameters import VrptwCase


class Planned(NamedTuple):
    """One of a plan's services, as a load."""

    service: Service
    kind: Kind
    load: Load
    leaves: float


def plan_of(day: Day, shifts: Sequence[Shift]) -> Plan:
    """Return a plan with a service for each load. In a fleet, a shift's loads share a pool of its trucks."""
    ids, origin = day.case.ids, day.case.ids[day.case.depots[0]]
    services: list[Service] = []
    chains = defaultdict(list)
    for number, shift in enumerate(shifts, start=1):
        kind, timings = shift.kind, day.problem.schedule(shift)
        depot, owned = ids[kind.depot], day.has_fleet(kind)
        fleet = min(day.problem.vehicles_for(timings), day.based[kind.name, kind.depot].count or math.inf)
        for load, timing in zip(shift.loads, timings, strict=True):
            drops = [(node, sum(v.quantity for v in parts)) for node, parts in groupby(load, lambda visit: visit.node)]
            service = Service(
                id=f"load {len(services) + 1}",
                vehicle=kind.name,
                stops=(depot, *(ids[node] for node, _ in drops), depot),
                leaves=Timetable(at=(timing.leaves,), vehicles=1, spot_from=0.0),
                fleet=int(fleet) if owned else None,
                pool=f"{kind.name} {number}" if owned else None,
            )
            services.append(service)
            for node, quantity in drops:
                share, start = quantity / day.quantity[node], None if depot == origin else depot
                chains[node].append(Chain(services=(service.id,), share=share, depot=start))
    routings = (Routing(origin=origin, destination=ids[node], chains=tuple(chains[node])) for node in sorted(chains))
    cost = day.problem.cost(shifts) + day.sunk_cost
    return _with_facts(day, Plan(model="vrptw", cost=cost, vehicles=(), services=services, routings=routings))


def restate(case: VrptwCase, plan: Plan) -> Plan:
    return _with_facts(Day(case), plan)


def planned_shifts(day: Day, plan: Plan) -> list[list[Planned]]:
    """Return the loads of each of a plan's shifts, in order. A truck that the case lacks is read as its first type."""
    index, drops = day.case.index, defaultdict[tuple[str, str], float](float)
    for routing in plan.routings:
        for chain in routing.chains:
            for name in chain.services:
                drops[name, routing.destination] += chain.share * day.quantity.item(index[routing.destination])
    shifts = defaultdict(list)
    for service in plan.services:
        name = service.vehicle if service.vehicle in day.types else next(iter(day.types))
        kind = day.kinds.get((name, index[service.stops[0]])) or day.kind(name, index[service.stops[0]])
        calls = service.stops[1:-1] if service.stops[0] == service.stops[-1] else service.stops[1:]
        load = tuple(day.visit(index[stop], drops.pop((service.id, stop), 0.0)) for stop in calls)
        leaves = service.leaves.at[0] if isinstance(service.leaves, Timetable) else min(day.case.parameters.slot_starts)
        shifts[service.fleet_name].append(Planned(service, kind, load, leaves))
    return [sorted(shift, key=lambda planned: planned.leaves) for shift in shifts.values()]


def service_facts(day: Day, kind: Kind, load: Load, hours: Sequence[float]) -> dict[str, Any]:
    """Return the fields of a load's service that follow from its truck and its visits."""
    return {
        "vehicle": kind.name,
        "tariff": truck_tariff(day.case, day.types[kind.name]),
        "distances": None,
        "counted_distance": None,
        "hours": tuple(hours),
        "stop_minutes": (*(round(kind.stop_at(visit) * 60, 10) for visit in load), 0.0)[: len(hours)],
        "unload_minutes": day.case.parameters.unload_minutes,
    }


def _with_facts(day: Day, plan: Plan) -> Plan:
    """Fill in all that follows from the case: the trucks, their prices, driving times, windows and deadlines."""
    problem, services, used = day.problem, dict[str, Service](), Counter[tuple[str, int]]()
    for shift in planned_shifts(day, plan):
        timings = [problem.drive(problem.calls(kind, load), leaves) for _, kind, load, leaves in shift]
        services |= {its.service.id: _timed(day, its, timing) for its, timing in zip(shift, timings, strict=True)}
        used[shift[0].kind.name, shift[0].kind.depot] += problem.vehicles_for(timings)
    fleets = (
        Fleet(
            vehicle=name,
            depot=day.case.ids[depot],
            size=used[name, depot] if truck.count is None else truck.count,
            per_vehicle=truck.per_vehicle,
        )
        for (name, depot), truck in day.based.items()
        if truck.has_fleet
    )
    facts = {
        "release": (day.opens,),
        "vehicles": tuple(truck_vehicle(day.case, truck) for truck in day.types.values()),
        "fleets": tuple(fleets),
        "services": tuple(services[service.id] for service in plan.services),
        "routings": tuple(_due(day, routing) for routing in plan.routings),
    }
    return plan.model_copy(update=facts)


def _timed(day: Day, planned: Planned, timing: Timing) -> Service:
    service, kind, load, _ = planned
    hops = len(service.stops) - 1  # A hand-written load may not come back.
    earliest = (*(visit.earliest for visit in load), None)[:hops]
    return service.model_copy(update=service_facts(day, kind, load, timing.hours[:hops]) | {"earliest": earliest})


def _due(day: Day, routing: Routing) -> Routing:
    deadline = float(day.deadline[day.case.index[routing.destination]])
    return routing.model_copy(update={"by": deadline if math.isfinite(deadline) else None, "within_hours": None})
