"""Prices a plan and tests the model's rules from the case alone.

Nothing here is shared with the search or the conversion. Of a plan it reads only the decisions: stops,
departure times, pools and the routings' shares.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from models.model import Verdict
from models.plan import Plan, Service, Timetable
from models.schema import format_clock
from models.vrptw.parameters import VrptwCase

TOLERANCE = 1e-7

Drops = dict[str, float]
"""What one load leaves at each customer."""


@dataclass
class Trip:
    """One load, as driven."""

    service: Service
    leaves: float
    returns: float = 0.0
    distance: float = 0.0
    unloading_hours: float = 0.0
    starts: dict[str, float] = field(default_factory=dict)
    """When service starts at each customer."""


def audit(case: VrptwCase, plan: Plan) -> Verdict:
    truck, drops = case.parameters.truck, _drops(case, plan)
    trips = [*_drive(case, plan, drops)]
    distance, unloading = sum(trip.distance for trip in trips), sum(trip.unloading_hours for trip in trips)
    paid_hours = sum(trip.returns - trip.leaves for trip in trips) - unloading
    costs = {
        "trucks": truck.fixed * len(trips) + truck.per_distance * distance + truck.per_hour * paid_hours,
        "unloading": truck.idle_per_hour * unloading,
    }
    violations = (
        *(f"The plan opens a hub at {hub}, but this model has none." for hub in plan.hubs),
        *_be_round_trips(case, plan),
        *_deliver_on_one_truck(case, plan),
        *_keep_capacity(case, drops),
        *_keep_windows(case, trips),
        *_keep_to_the_fleet(case, trips),
    )
    return Verdict(costs, distance * case.settings.units.miles, violations)


def _drops(case: VrptwCase, plan: Plan) -> dict[str, Drops]:
    drops: dict[str, Drops] = defaultdict(lambda: defaultdict(float))
    for routing in plan.routings:
        quantity = float(case.demand[case.index[routing.origin], case.index[routing.destination]])
        for chain in routing.chains:
            for name in chain.services:
                drops[name][routing.destination] += quantity * chain.share
    return drops


def _drive(case: VrptwCase, plan: Plan, drops: dict[str, Drops]) -> Iterator[Trip]:
    p, speed, depot = case.parameters, _planning_speed(case), _depot(case)
    earliest = _cells(case, "earliest", min(p.slot_starts))
    stop_minutes = _cells(case, "service_minutes", p.truck.stop_minutes)
    for service in plan.services:
        now = service.leaves.at[0] if isinstance(service.leaves, Timetable) else min(p.slot_starts)
        trip, aboard = Trip(service, leaves=now), dict(drops[service.id])
        for start, end in pairwise(service.stops):
            distance = float(case.distance[case.index[start], case.index[end]])
            trip.distance += distance
            now += distance / speed
            if end != depot:
                trip.starts[end] = now = max(now, earliest[end])
                unloading = aboard.pop(end, 0.0) * p.unload_minutes / 60
                trip.unloading_hours += unloading
                now += stop_minutes[end] / 60 + unloading
        trip.returns = now
        yield trip


def _planning_speed(case: VrptwCase) -> float:
    """The truck's mean speed from the first slot's start to the last deadline."""
    factors, deadlines = case.settings.traffic.speed_factor, _cells(case, "deadline", math.inf)
    start = now = min(case.parameters.slot_starts)
    end = max(deadlines[case.ids[customer]] for customer in case.with_role("customer"))
    end = start + 24 if math.isinf(end) else end
    covered = 0.0
    while now < end:
        until = min(math.floor(now) + 1, end)
        covered += factors[math.floor(now) % 24] * (until - now)
        now = until
    return case.parameters.truck.speed * (covered / (end - start) if covered else factors[math.floor(start) % 24])


def _be_round_trips(case: VrptwCase, plan: Plan) -> Iterator[str]:
    depot, customers = _depot(case), {case.ids[node] for node in case.with_role("customer")}
    for service in plan.services:
        first, *calls, last = service.stops
        if first != depot or last != depot or not customers.issuperset(calls):
            yield f'Service "{service.id}" must leave the depot {depot}, call at customers only, and come back.'
        for stop, times in Counter(calls).items():
            if times > 1:
                yield f'Service "{service.id}" calls at {stop} {times} times; a load calls at a customer once.'
        leaves = service.leaves
        if not isinstance(leaves, Timetable) or len(leaves.at) != 1 or leaves.vehicles != 1:
            yield f'Service "{service.id}" must be one truck at one time: a timetable with one `at`, and vehicles = 1.'


def _deliver_on_one_truck(case: VrptwCase, plan: Plan) -> Iterator[str]:
    for routing in plan.routings:
        if any(len(chain.services) != 1 for chain in routing.chains):
            yield f"Freight for {routing.destination} must ride one load from the depot to the door."
        loads = {chain.services for chain in routing.chains if chain.share}
        if len(loads) > 1 and not case.parameters.truck.split:
            yield f"Customer {routing.destination} is served by {len(loads)} loads, but truck.split is false."


def _keep_capacity(case: VrptwCase, drops: dict[str, Drops]) -> Iterator[str]:
    capacity = case.parameters.truck.capacity
    for name, quantities in drops.items():
        if (load := sum(quantities.values())) > capacity * (1 + TOLERANCE):
            yield f'Service "{name}" carries {load:,.6g}: {load - capacity:,.6g} above the capacity of {capacity:,.6g}.'


def _keep_windows(case: VrptwCase, trips: list[Trip]) -> Iterator[str]:
    p, deadlines = case.parameters, _cells(case, "deadline", math.inf)
    opens, closes = min(p.slot_starts) - p.slot_hours, deadlines[_depot(case)]
    for trip in trips:
        name = f'Service "{trip.service.id}"'
        if trip.leaves < opens - TOLERANCE:
            yield f"{name} leaves at {format_clock(trip.leaves)}, before the depot opens at {format_clock(opens)}."
        for customer, start in trip.starts.items():
            if start > (due := deadlines[customer]) + TOLERANCE:
                yield f"{name} serves {customer} at {format_clock(start)}, after its deadline of {format_clock(due)}."
        if trip.returns > closes + TOLERANCE:
            yield f"{name} is back at {format_clock(trip.returns)}, after the depot closes at {format_clock(closes)}."


def _keep_to_the_fleet(case: VrptwCase, trips: list[Trip]) -> Iterator[str]:
    """A pool is one truck's shift, and a load outside any pool is a shift by itself.

    Each shift starts again every period, so it takes a truck for each period that it lasts.
    """
    truck, pools = case.parameters.truck, defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.leaves):
        pools[trip.service.pool].append(trip)
    shifts = [*([trip] for trip in pools.pop(None, [])), *pools.values()]
    period, hours = case.parameters.period_hours, [shift[-1].returns - shift[0].leaves for shift in shifts]
    used = sum(max(1, math.ceil(each / period - TOLERANCE)) for each in hours)
    if truck.fleet and used > truck.fleet:
        why = f" A shift of {max(hours):,.4g} hours is not over when it starts again, {period:g} hours later."
        yield f"The plan uses {used} trucks, but truck.fleet is {truck.fleet}.{why if used > len(shifts) else ''}"
    for pool, loads in pools.items():
        if len(loads) > 1 and not truck.reload:
            yield f'Pool "{pool}" is one truck with {len(loads)} loads, but truck.reload is false.'
        for before, after in pairwise(loads):
            if after.leaves < before.returns - TOLERANCE:
                yield (
                    f'Service "{after.service.id}" leaves at {format_clock(after.leaves)}, but its truck is not '
                    f'back from "{before.service.id}" until {format_clock(before.returns)}.'
                )


def _depot(case: VrptwCase) -> str:
    return case.ids[case.with_role("depot")[0]]


def _cells(case: VrptwCase, column: str, default: float) -> dict[str, float]:
    return dict(zip(case.ids, case.by_node(column, default).tolist(), strict=True))
