"""The price of a plan that carries its own tariffs, such as a network written by hand."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from models.case import Case, Floats
from models.model import Verdict
from models.plan import OWNED, OnDemand, Passing, Plan, Service, Timetable, Vehicle, WhenComplete, changes, ride


class Freight(NamedTuple):
    """The quantities of one period: by service, and where there is an array by its hops."""

    boarded: dict[str, float]
    aboard: dict[str, Floats]
    unloaded: dict[str, Floats]
    transferred: dict[str, float]
    """By the node at which it changes service."""


def freight_on_services(case: Case[Any], plan: Plan) -> Freight:
    """Return the case's demand as the plan's routings load it on the services."""
    services = {service.id: service for service in plan.services}
    boarded: dict[str, float] = defaultdict(float)
    aboard: dict[str, Floats] = {service.id: np.zeros(len(service.stops) - 1) for service in plan.services}
    unloaded = {name: np.zeros_like(hops) for name, hops in aboard.items()}
    transferred: dict[str, float] = defaultdict(float)
    for routing in plan.routings:
        for chain in routing.chains:
            flow = chain.share * float(case.demand[case.index[routing.origin], case.index[routing.destination]])
            via = changes(chain, services)
            for node in via:
                transferred[node] += flow
            legs = pairwise((chain.depot or routing.origin, *via, routing.destination))
            for name, ends in zip(chain.services, legs, strict=False):
                boarded[name] += flow
                board, alight = ride(services[name], *ends)
                aboard[name][board:alight] += flow
                unloaded[name][alight - 1] += flow
    return Freight(boarded, aboard, unloaded, transferred)


def price_by_tariffs(case: Case[Any], plan: Plan) -> Verdict:
    """Freight is divisible: it pays for its share of a full vehicle, unless the plan buys the departures."""
    vehicles = {vehicle.name: vehicle for vehicle in plan.vehicles}
    boarded, aboard, unloaded, transferred = freight_on_services(case, plan)
    costs: dict[str, float] = defaultdict(float)
    violations = [*_crowded_hubs(plan, case.parameters.period_hours)]
    if owning := sum(fleet.size * fleet.per_vehicle for fleet in plan.fleets):
        costs[OWNED] = owning
    for hub in plan.facilities:
        handled = {
            "period": 1.0,
            "transfer": transferred[hub.node],
            "release": case.demand[case.index[hub.node]].sum(),
        }
        for fee in hub.fees:
            costs[fee.component] += fee.rate * float(handled.get(fee.per, 0.0))  # a crew is paid under operations only
        if transferred[hub.node] > (hub.capacity or math.inf) * (1 + 1e-7):
            violations.append(
                f"Hub {hub.node} handles {transferred[hub.node]:g}, above its capacity of {hub.capacity:g}."
            )

    road_distance = 0.0
    for service in plan.services:
        vehicle, load = vehicles[service.vehicle], boarded[service.id]
        length = sum(_hop_distances(case, service)) if service.counted_distance is None else service.counted_distance
        leaves = service.leaves.at[0] if isinstance(service.leaves, Timetable) else 0.0
        hours = paid_hours(service, hop_hours(case, service, vehicle), unloaded[service.id], set(plan.hubs), leaves)
        bought = departures_bought(service, case.parameters.period_hours)
        trips = bought or (load / vehicle.capacity if vehicle.capacity else float(load > 0))
        if isinstance(service.leaves, WhenComplete) and service.leaves.whole_trips:
            trips = math.ceil(trips * (1 - 1e-9))
        amounts = {"trip": trips, "distance": trips * length, "hour": trips * hours, "unit": load}
        for charge in service.tariff:
            reached = [factor for start, factor in sorted(charge.discounts) if load >= start * (1 - 1e-9)]
            costs[charge.component] += charge.rate * amounts[charge.per] * (reached[-1] if reached else 1.0)
        road_distance += trips * length * vehicle.road
        room = bought * vehicle.capacity if bought and vehicle.capacity else None
        if isinstance(service.leaves, Passing | OnDemand):
            room = service.leaves.allowance
        if room is not None and (peak := aboard[service.id].max()) > room * (1 + 1e-7):
            violations.append(f'Service "{service.id}" must carry {peak:g} a period, but has room for {room:g}.')
    return Verdict(dict(costs), road_distance * case.settings.units.miles, tuple(violations))


def _crowded_hubs(plan: Plan, period_hours: float) -> Iterator[str]:
    """Yield a violation wherever the plan buys more arrivals or departures than a hub's `max_vehicles`."""
    most = {(hub.node, vehicle): count for hub in plan.facilities for vehicle, count in hub.max_vehicles.items()}
    calls: dict[tuple[str, str, str], float] = defaultdict(float)
    for service in plan.services if most else ():
        bought = departures_bought(service, period_hours)
        calls[service.stops[0], service.vehicle, "sends"] += bought
        for stop in dict.fromkeys(service.stops[1:]):
            calls[stop, service.vehicle, "receives"] += bought
    for (node, vehicle, verb), count in calls.items():
        if count > (limit := most.get((node, vehicle), math.inf)) + 1e-7:
            yield f"Hub {node} {verb} {count:g} × {vehicle} a period, above its max_vehicles of {limit:,}."


def hop_hours(case: Case[Any], service: Service, vehicle: Vehicle) -> Sequence[float]:
    """Return the planned driving time from each of a service's stops to the next."""
    return service.hours or free_hours(case, service, vehicle)


def free_hours(case: Case[Any], service: Service, vehicle: Vehicle) -> tuple[float, ...]:
    """Return each hop's time with no traffic: the table's minutes if it is by road, else distance over speed."""
    own = tuple(distance / vehicle.speed for distance in _hop_distances(case, service))
    if not vehicle.road:
        return own
    timed = (case.road_hours.item(case.index[a], case.index[b]) for a, b in pairwise(service.stops))
    return tuple(at_speed if math.isnan(hours) else hours for at_speed, hours in zip(own, timed, strict=True))


def _hop_distances(case: Case[Any], service: Service) -> Sequence[float]:
    return service.distances or [float(case.distance[case.index[a], case.index[b]]) for a, b in pairwise(service.stops)]


def paid_hours(service: Service, hops: Sequence[float], unloaded: Floats, hubs: set[str], leaves: float) -> float:
    """Return one trip's hours of driving, and of waiting and parking wherever it delivers. Unloading is left out."""
    start = now = leaves
    for hop, hours in enumerate(hops):
        now += hours
        if unloaded[hop]:
            if service.earliest and (earliest := service.earliest[hop]) is not None:
                now = max(now, earliest)
            unloading = 0.0 if service.stops[hop + 1] in hubs else float(unloaded[hop]) * service.unload_minutes / 60
            now += unloading + (service.stop_minutes[hop] / 60 if service.stop_minutes else 0.0)
            start += unloading
    return now - start


def departures_bought(service: Service, period_hours: float) -> float:
    """Return the vehicles that the plan pays to send in one period, loaded or not."""
    leaves = service.leaves
    if not isinstance(leaves, Timetable) or not leaves.vehicles:
        return 0.0
    if not leaves.headway_minutes:
        return leaves.vehicles * len(leaves.at)
    span_minutes = min(leaves.at[1] - leaves.at[0], 24) * 60
    return leaves.vehicles * max(1, math.ceil(span_minutes / leaves.headway_minutes - 1e-9)) * period_hours / 24
