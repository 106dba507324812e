"""The trucks that can supply a lease: of each type, from each depot."""

import math
from dataclasses import dataclass

from models.last_mile.trucks import Based, TruckType, based_trucks, mean_speed_factor
from models.micro_hubs.parameters import MicroHubsCase


@dataclass(frozen=True)
class Supply:
    """One truck's round trip from its depot to a lease."""

    kind: int
    """Its place among the case's `truck_kinds`."""
    hours_out: float
    hours_back: float
    cost: float
    capacity: float
    """The truck's, or what its driver can unload within the shift if that is less."""


def truck_kinds(case: MicroHubsCase) -> list[Based]:
    """Return each type of truck at each depot. The `fleet` of a lone `truck` binds vrptw only."""
    if case.parameters.trucks:
        return based_trucks(case)
    unlimited = {"count": None, "fleet": None}
    return [Based(truck.model_copy(update=unlimited), depot) for truck, depot in based_trucks(case)]


def free_hours(case: MicroHubsCase, truck: TruckType, origin: int, destination: int) -> float:
    """Return how long a drive takes on an empty road."""
    listed = case.road_hours.item(origin, destination)
    return case.distance.item(origin, destination) / truck.speed if math.isnan(listed) else listed


def supply(case: MicroHubsCase, kind: int, based: Based, hub: int, start: float) -> Supply:
    """Return a round trip, driven out in the mean traffic of the hours before a slot, and back in that of the slot."""
    (truck, depot), p = based, case.parameters
    out = free_hours(case, truck, depot, hub) / mean_speed_factor(case, start - p.slot_hours, start)
    back = free_hours(case, truck, hub, depot) / mean_speed_factor(case, start, start + p.slot_hours)
    distance = case.distance.item(depot, hub) + case.distance.item(hub, depot)
    spare_minutes = 60 * ((truck.shift_hours or math.inf) - out - back)
    in_shift = 0.0 if spare_minutes < -1e-7 else spare_minutes / p.unload_minutes if p.unload_minutes else math.inf
    cost = truck.fixed + truck.per_distance * distance + truck.per_hour * (out + back)
    return Supply(kind, out, back, cost, max(min(truck.capacity, in_shift), 0.0))
