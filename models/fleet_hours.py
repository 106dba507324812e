"""The rule that a plan repeats each period, so that a fleet has only the hours of one period for that period's work."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from models.case import Case
from models.plan import Plan, Service, Timetable, WhenComplete, WhenFull, fleet_sizes
from models.purchases import restate
from models.tariffs import Freight, departures_bought, freight_on_services, hop_hours, paid_hours

TOLERANCE = 1e-7


def overworked_fleets(case: Case[Any], plan: Plan) -> Iterator[str]:
    """Yield a violation for each stated fleet whose trips take more hours in a period than its vehicles have.

    The hours are the fewest that the plan allows, with full vehicles and no queues, so such a fleet is sure to fall
    further behind each period. A round may be longer than a period if there are vehicles enough to take turns.
    """
    sizes = fleet_sizes(plan.services)
    if not sizes:
        return
    fleets = {service.id: service.fleet_name for service in plan.services}
    plan = restate(case, plan)  # a model's times are the case's, whatever the file says
    period, freight = case.parameters.period_hours, freight_on_services(case, plan)
    needed: dict[tuple[str, str], float] = defaultdict(float)
    for service in plan.services:
        if (fleet := fleets.get(service.id)) in sizes:
            needed[fleet] += _busy_hours(case, plan, service, freight)
    for fleet, hours in needed.items():
        if hours > sizes[fleet] * period * (1 + TOLERANCE):
            yield (
                f'{fleet[0]} "{fleet[1]}" needs {hours:,.4g} vehicle hours in each period of {period:g} hours, but its '
                f"fleet of {sizes[fleet]:,} has {sizes[fleet] * period:,.4g}. The plan repeats each period, so it "
                f"takes at least {math.ceil(hours / period - TOLERANCE):,} vehicles."
            )


def _busy_hours(case: Case[Any], plan: Plan, service: Service, freight: Freight) -> float:
    """Return the hours that a service's vehicles spend driving, waiting, parked and unloading in one period."""
    vehicle = next(vehicle for vehicle in plan.vehicles if vehicle.name == service.vehicle)
    peak = float(freight.aboard[service.id].max())
    trips = _fewest_trips(service, peak, vehicle.capacity, case.parameters.period_hours)
    if not trips:
        return 0.0
    leaves, hops, unloaded = service.leaves, hop_hours(case, service, vehicle), freight.unloaded[service.id] / trips
    times: tuple[float, ...] = (0.0,)
    if isinstance(leaves, Timetable):
        # Of departures at a headway, the last waits least for a stop to open.
        times = leaves.at[1:] if leaves.headway_minutes else leaves.at
    under_way = sum(paid_hours(service, hops, unloaded, set(), time) for time in times) / len(times)
    return trips * (under_way + float(unloaded.sum()) * service.unload_minutes / 60)


def _fewest_trips(service: Service, peak: float, capacity: float | None, period_hours: float) -> float:
    """Return the trips in a period that carry `peak` over a service's busiest hop. Even a small load needs one."""
    if bought := departures_bought(service, period_hours):
        return bought
    if not peak:
        return 0.0
    leaves, full = service.leaves, peak / capacity if capacity else 0.0
    if isinstance(leaves, WhenComplete):
        return max(1, math.ceil(full - TOLERANCE))
    if isinstance(leaves, WhenFull) and leaves.longest_wait_hours:
        return max(full, 1 / (leaves.longest_wait_hours // period_hours + 1))
    return max(full, 1.0)
