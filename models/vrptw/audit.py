"""Prices a plan and tests the model's rules from the case alone.

Nothing here is shared with the search or the conversion. Of a plan it reads only the decisions: trucks, stops,
departure times, pools and the routings' shares.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from models.last_mile.trucks import TruckType, based_trucks, truck_types
from models.model import Verdict
from models.plan import OWNED, Plan, Service, Timetable
from models.schema import format_clock
from models.vrptw.parameters import VrptwCase

TOLERANCE = 1e-7

Drops = dict[str, float]
"""What one load leaves at each customer."""
Base = tuple[str, str]
"""A type of truck's name, and a depot."""


@dataclass
class Trip:
    """One load, as driven."""

    service: Service
    truck: TruckType
    leaves: float
    returns: float = 0.0
    distance: float = 0.0
    unloading_hours: float = 0.0
    starts: dict[str, float] = field(default_factory=dict)
    """When service starts at each customer."""

    @property
    def base(self) -> Base:
        return self.truck.name, self.service.stops[0]


def audit(case: VrptwCase, plan: Plan) -> Verdict:
    drops = _drops(case, plan)
    trips = [*_drive(case, plan, drops)]
    based = {(truck.name, case.ids[depot]): truck for truck, depot in based_trucks(case)}
    shifts = _shifts(trips)
    used = Counter[Base]()
    for shift in shifts:
        used[shift[0].base] += max(1, math.ceil(_hours(shift) / case.parameters.period_hours - TOLERANCE))
    costs = {"trucks": 0.0, "unloading": 0.0}
    for trip in trips:
        truck, paid_hours = trip.truck, trip.returns - trip.leaves - trip.unloading_hours
        costs["trucks"] += truck.fixed + truck.per_distance * trip.distance + truck.per_hour * paid_hours
        costs["unloading"] += truck.idle_per_hour * trip.unloading_hours
    if any(truck.per_vehicle for truck in based.values()):
        costs[OWNED] = sum(t.per_vehicle * (used[base] if t.count is None else t.count) for base, t in based.items())
    violations = (
        *(f"The plan opens a hub at {hub}, but this model has none." for hub in plan.hubs),
        *_be_round_trips(case, plan),
        *_use_the_depots_trucks(case, trips, based),
        *_deliver_on_one_truck(case, plan, trips),
        *_keep_capacity(trips, drops),
        *_keep_windows(case, trips),
        *_keep_to_the_fleets(case, shifts, used, based),
        *_be_one_trucks_work(case, shifts),
    )
    return Verdict(costs, sum(trip.distance for trip in trips) * case.settings.units.miles, violations)


def _drops(case: VrptwCase, plan: Plan) -> dict[str, Drops]:
    drops: dict[str, Drops] = defaultdict(lambda: defaultdict(float))
    for routing in plan.routings:
        quantity = float(case.demand[case.index[routing.origin], case.index[routing.destination]])
        for chain in routing.chains:
            for name in chain.services:
                drops[name][routing.destination] += quantity * chain.share
    return drops


def _drive(case: VrptwCase, plan: Plan, drops: dict[str, Drops]) -> Iterator[Trip]:
    """Yield each load's trip. A truck that the case lacks is driven and priced as its first type."""
    p, types, depots = case.parameters, truck_types(case), _depots(case)
    factors = case.settings.traffic.speed_factor if p.hourly_speeds else (_mean_factor(case),) * 24
    earliest, stop_minutes = _cells(case, "earliest", min(p.slot_starts)), _cells(case, "service_minutes", math.nan)
    for service in plan.services:
        truck = next((truck for truck in types if truck.name == service.vehicle), types[0])
        now = service.leaves.at[0] if isinstance(service.leaves, Timetable) else min(p.slot_starts)
        trip, aboard = Trip(service, truck, leaves=now), dict(drops[service.id])
        for start, end in pairwise(service.stops):
            hop = case.index[start], case.index[end]
            distance, listed_hours = float(case.distance[hop]), float(case.road_hours[hop])
            trip.distance += distance
            if start != end:
                now = _arrival(factors, now, distance / truck.speed if math.isnan(listed_hours) else listed_hours)
            if end not in depots:
                trip.starts[end] = now = max(now, earliest[end])
                unloading = aboard.pop(end, 0.0) * p.unload_minutes / 60
                trip.unloading_hours += unloading
                now += (truck.stop_minutes if math.isnan(stop_minutes[end]) else stop_minutes[end]) / 60 + unloading
        trip.returns = now
        yield trip


def _arrival(factors: tuple[float, ...], now: float, free_hours: float) -> float:
    """Return when a drive ends, taking it an hour of the clock at a time."""
    days, free_hours = divmod(free_hours, sum(factors))
    while True:
        hour = math.floor(now)
        if free_hours <= (in_this_hour := (hour + 1 - now) * factors[hour % 24]):
            return 24 * days + now + free_hours / factors[hour % 24]
        now, free_hours = hour + 1, free_hours - in_this_hour


def _mean_factor(case: VrptwCase) -> float:
    """Return the mean speed factor from the first slot's start to the last deadline."""
    factors, deadlines = case.settings.traffic.speed_factor, _cells(case, "deadline", math.inf)
    start = now = min(case.parameters.slot_starts)
    end = max(deadlines[case.ids[customer]] for customer in case.with_role("customer"))
    end = start + 24 if math.isinf(end) else end
    covered = 0.0
    while now < end:
        until = min(math.floor(now) + 1, end)
        covered += factors[math.floor(now) % 24] * (until - now)
        now = until
    return covered / (end - start) if covered else factors[math.floor(start) % 24]


def _be_round_trips(case: VrptwCase, plan: Plan) -> Iterator[str]:
    depots, customers = _depots(case), {case.ids[node] for node in case.with_role("customer")}
    for service in plan.services:
        first, *calls, last = service.stops
        if first not in depots or last != first or not customers.issuperset(calls):
            depot = f"the depot {min(depots)}" if len(depots) == 1 else "a depot"
            yield f'Service "{service.id}" must leave {depot}, call at customers only, and come back.'
        for stop, times in Counter(calls).items():
            if times > 1:
                yield f'Service "{service.id}" calls at {stop} {times} times; a load calls at a customer once.'
        leaves = service.leaves
        if not isinstance(leaves, Timetable) or len(leaves.at) != 1 or leaves.vehicles != 1:
            yield f'Service "{service.id}" must be one truck at one time: a timetable with one `at`, and vehicles = 1.'


def _use_the_depots_trucks(case: VrptwCase, trips: list[Trip], based: dict[Base, TruckType]) -> Iterator[str]:
    """Where the case has one type, any name means that type."""
    depots, names = _depots(case), {name for name, _ in based}
    for trip in trips:
        name, depot = trip.service.vehicle if len(names) > 1 else trip.truck.name, trip.service.stops[0]
        if depot in depots and (name, depot) not in based:
            yield f'Service "{trip.service.id}" takes a "{name}" from {depot}, but `trucks` has no such type there.'


def _deliver_on_one_truck(case: VrptwCase, plan: Plan, trips: list[Trip]) -> Iterator[str]:
    trucks = {trip.service.id: trip.truck for trip in trips}
    for routing in plan.routings:
        if any(len(chain.services) != 1 for chain in routing.chains):
            yield f"Freight for {routing.destination} must ride one load from the depot to the door."
        loads = {chain.services for chain in routing.chains if chain.share}
        whole = [trucks[name] for names in sorted(loads) for name in names if not trucks[name].split]
        if len(loads) > 1 and whole:
            rule = _key(case, whole[0], "split")
            yield f"Customer {routing.destination} is served by {len(loads)} loads, but {rule} is false."


def _keep_capacity(trips: list[Trip], drops: dict[str, Drops]) -> Iterator[str]:
    for trip in trips:
        name, capacity = trip.service.id, trip.truck.capacity
        if (load := sum(drops[name].values())) > capacity * (1 + TOLERANCE):
            yield f'Service "{name}" carries {load:,.6g}: {load - capacity:,.6g} above the capacity of {capacity:,.6g}.'


def _keep_windows(case: VrptwCase, trips: list[Trip]) -> Iterator[str]:
    p, deadlines = case.parameters, _cells(case, "deadline", math.inf)
    opens = min(p.slot_starts) - p.slot_hours
    for trip in trips:
        name, closes = f'Service "{trip.service.id}"', deadlines[trip.service.stops[0]]
        if trip.leaves < opens - TOLERANCE:
            yield f"{name} leaves at {format_clock(trip.leaves)}, before the depot opens at {format_clock(opens)}."
        for customer, start in trip.starts.items():
            if start > (due := deadlines[customer]) + TOLERANCE:
                yield f"{name} serves {customer} at {format_clock(start)}, after its deadline of {format_clock(due)}."
        if trip.returns > closes + TOLERANCE:
            yield f"{name} is back at {format_clock(trip.returns)}, after the depot closes at {format_clock(closes)}."


def _shifts(trips: list[Trip]) -> list[list[Trip]]:
    """Return each shift's trips in order. A pool is one truck's shift, and so is a load outside any pool."""
    shifts = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.leaves):
        shifts[trip.service.fleet_name].append(trip)
    return [*shifts.values()]


def _hours(shift: list[Trip]) -> float:
    return shift[-1].returns - shift[0].leaves


def _keep_to_the_fleets(
    case: VrptwCase, shifts: list[list[Trip]], used: Counter[Base], based: dict[Base, TruckType]
) -> Iterator[str]:
    """Each shift starts again every period, so it takes a truck for each period that it lasts."""
    period = case.parameters.period_hours
    for base, truck in based.items():
        if truck.count is not None and used[base] > truck.count:
            hours = [_hours(shift) for shift in shifts if shift[0].base == base]
            where = f" at {base[1]}" if len(case.depots) > 1 else ""
            limit = _key(case, truck, "count" if case.parameters.trucks else "fleet")
            why = f" A shift of {max(hours):,.4g} hours is not over when it starts again, {period:g} hours later."
            why = why if used[base] > len(hours) else ""
            yield f"The plan uses {used[base]} trucks{where}, but {limit} is {truck.count}.{why}"


def _be_one_trucks_work(case: VrptwCase, shifts: list[list[Trip]]) -> Iterator[str]:
    for shift in shifts:
        truck, name = shift[0].truck, '{} "{}"'.format(*shift[0].service.fleet_name)
        if len({trip.base for trip in shift}) > 1:
            yield f"{name} is one truck, but its loads differ in their type of truck or their depot."
        if len(shift) > 1 and not truck.reload:
            yield f"{name} is one truck with {len(shift)} loads, but {_key(case, truck, 'reload')} is false."
        if truck.shift_hours and _hours(shift) > truck.shift_hours + TOLERANCE:
            limit = _key(case, truck, "shift_hours")
            yield f"{name} is a shift of {_hours(shift):,.4g} hours, but {limit} is {truck.shift_hours:g}."
        for before, after in pairwise(shift):
            if after.leaves < before.returns - TOLERANCE:
                yield (
                    f'Service "{after.service.id}" leaves at {format_clock(after.leaves)}, but its truck is not '
                    f'back from "{before.service.id}" until {format_clock(before.returns)}.'
                )


def _key(case: VrptwCase, truck: TruckType, key: str) -> str:
    return f'the {key} of "{truck.name}"' if case.parameters.trucks else f"truck.{key}"


def _depots(case: VrptwCase) -> set[str]:
    return {case.ids[depot] for depot in case.depots}


def _cells(case: VrptwCase, column: str, default: float) -> dict[str, float]:
    return dict(zip(case.ids, case.by_node(column, default).tolist(), strict=True))
