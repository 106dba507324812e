"""From shifts to a `Plan`, and a plan's decisions under another case's facts."""

import math
from collections import defaultdict
from collections.abc import Sequence

from models.last_mile.trucks import truck_tariff, truck_vehicle
from models.plan import Chain, Charge, Plan, Routing, Service, Timetable
from models.vrptw.day import Day, Shift
from models.vrptw.parameters import VrptwCase


def plan_of(day: Day, shifts: Sequence[Shift]) -> Plan:
    """A service for each load. Where the fleet is limited, a shift's loads share a pool of its trucks."""
    ids, depot = day.case.ids, day.case.ids[day.depot]
    services: list[Service] = []
    chains = defaultdict(list)
    for number, shift in enumerate(shifts, start=1):
        fleet = min(day.trucks_for(shift), day.truck.fleet) if day.truck.fleet else None
        for load, timing in zip(shift, day.schedule(shift), strict=True):
            service = Service(
                id=f"load {len(services) + 1}",
                vehicle="truck",
                stops=(depot, *(ids[visit.node] for visit in load), depot),
                leaves=Timetable(at=(timing.leaves,), vehicles=1, spot_from=0.0),
                fleet=fleet,
                pool=f"truck {number}" if day.truck.fleet else None,
            )
            services.append(service)
            for visit in load:
                chains[visit.node].append(
                    Chain(services=(service.id,), share=visit.quantity / day.quantity[visit.node])
                )
    routings = (Routing(origin=depot, destination=ids[node], chains=tuple(chains[node])) for node in sorted(chains))
    decisions = Plan(model="vrptw", cost=day.cost(shifts), vehicles=(), services=services, routings=routings)
    return _with_facts(day, decisions)


def restate(case: VrptwCase, plan: Plan) -> Plan:
    return _with_facts(Day(case), plan)


def _with_facts(day: Day, plan: Plan) -> Plan:
    """Fills in all that follows from the case: the truck, its prices, driving times, windows and deadlines."""
    tariff = truck_tariff(day.case)
    facts = {
        "release": (day.opens,),
        "vehicles": (truck_vehicle(day.case),),
        "services": tuple(_timed(day, service, tariff) for service in plan.services),
        "routings": tuple(_due(day, routing) for routing in plan.routings),
    }
    return plan.model_copy(update=facts)


def _timed(day: Day, service: Service, tariff: tuple[Charge, ...]) -> Service:
    stops = [day.case.index[stop] for stop in service.stops]
    facts = {
        "vehicle": "truck",
        "tariff": tariff,
        "distances": None,
        "counted_distance": None,
        "hours": tuple(day.driving[stops[:-1], stops[1:]].tolist()),
        "earliest": tuple(None if stop == day.depot else float(day.earliest[stop]) for stop in stops[1:]),
        "stop_minutes": tuple(day.stop_minutes[stops[1:]].tolist()),
        "unload_minutes": day.case.parameters.unload_minutes,
    }
    return service.model_copy(update=facts)


def _due(day: Day, routing: Routing) -> Routing:
    deadline = float(day.deadline[day.case.index[routing.destination]])
    return routing.model_copy(update={"by": deadline if math.isfinite(deadline) else None, "within_hours": None})
