"""The depot's truck, which vrptw drives and prices as micro-hubs does."""

import math
from typing import Any

from models import emissions
from models.case import Case
from models.plan import Charge, Vehicle


def planning_speed(case: Case[Any], start: float, end: float) -> float:
    """The truck's mean speed in the traffic between two times: over a whole day if there is no end."""
    speed: float = case.parameters.truck.speed
    factors = case.settings.traffic.speed_factor
    if end <= start:
        return speed * factors[math.floor(start) % 24]
    end = start + 24 if math.isinf(end) else end
    hours = range(math.floor(start), math.ceil(end))
    total = sum(factors[hour % 24] * (min(hour + 1, end) - max(hour, start)) for hour in hours)
    return speed * total / (end - start)


def truck_vehicle(case: Case[Any]) -> Vehicle:
    truck = case.parameters.truck
    co2 = emissions.co2(truck.co2, emissions.VAN, case.settings.units)
    return Vehicle(name="truck", mode="truck", speed=truck.speed, capacity=truck.capacity, co2=co2)


def truck_tariff(case: Case[Any]) -> tuple[Charge, ...]:
    truck = case.parameters.truck
    return (
        Charge(component="trucks", per="trip", rate=truck.fixed),
        Charge(component="trucks", per="distance", rate=truck.per_distance),
        Charge(component="trucks", per="hour", rate=truck.per_hour),
        Charge(component="unloading", per="unit", rate=truck.idle_per_hour * case.parameters.unload_minutes / 60),
    )
