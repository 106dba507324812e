"""The depots' trucks, which vrptw drives and prices as micro-hubs does."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from models import emissions
from models.case import Case
from models.plan import Charge, Vehicle
from models.schema import Amount, Count, Positive, Record

Switch = Annotated[bool, Field(strict=True)]
MOST_NAMED = 5


class Truck(Record):
    capacity: Positive
    """Quantity that one truck takes."""
    speed: Positive
    """Distance an hour, before `traffic.speed_factor`."""
    fixed: Amount = 0.0
    """For each load that leaves the depot."""
    per_distance: Amount = 0.0
    """For each unit of distance, loaded or empty."""
    per_hour: Amount = 0.0
    """For each hour on the road."""
    idle_per_hour: Amount = 0.0
    """For each hour of unloading."""
    co2: Amount | None = None
    """Kilograms for each unit of distance. Default: 0.3 a kilometre."""
    stop_minutes: Amount = 0.0
    """To park at a customer. Only vrptw uses it."""
    fleet: Count | None = None
    """Trucks available. Default: no limit. Only vrptw uses it."""


class RoutedTruck(Truck):
    reload: Switch = True
    """Whether a truck that is back at the depot may take another load. Only vrptw uses it."""
    split: Switch = True
    """Whether several loads may serve one customer. Only vrptw uses it."""


class TruckType(RoutedTruck):
    """One entry of `[[parameters.trucks]]`."""

    name: Annotated[str, Field(min_length=1)]
    depot: Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)] | None = None
    """The depot at which these trucks are based. Default: each depot has this type, and the `count`."""
    count: Annotated[int, Field(ge=0, strict=True)] | None = None
    """The trucks that are owned. Default: as many as the plan chooses."""
    per_vehicle: Amount = 0.0
    """For each one owned, a period, used or not."""
    shift_hours: Positive | None = None
    """The longest time from a truck's first departure to its last return. Default: no limit."""

    @property
    def has_fleet(self) -> bool:
        """Whether a plan owns a number of these, as it does if they are counted or priced."""
        return self.count is not None or self.fleet is not None or self.per_vehicle > 0


class Based(NamedTuple):
    """One type of truck at one depot."""

    truck: TruckType
    depot: int


def truck_types(case: Case[Any]) -> tuple[TruckType, ...]:
    """Return `trucks`, or else `truck` as the one type. Either way a `fleet` has become the `count`."""
    p = case.parameters
    types = p.trucks or (TruckType(name="truck", **p.truck.model_dump()),)
    return tuple(its.model_copy(update={"count": its.fleet}) if its.count is None else its for its in types)


def based_trucks(case: Case[Any]) -> list[Based]:
    """Return each type of truck at each depot that has it."""
    depots = case.depots.tolist()
    return [
        Based(truck, depot)
        for truck in truck_types(case)
        for depot in depots
        if truck.depot is None or depot in case.named([truck.depot])
    ]


def truck_problems(case: Case[Any]) -> Iterator[str]:
    """Yield what is wrong with `[[parameters.trucks]]`."""
    types, depots, ids = case.parameters.trucks, case.depots.tolist(), case.ids
    seen: dict[str, TruckType] = {}
    for truck in types:
        where = f'case.toml, parameters.trucks, "{truck.name}"'
        if truck.depot is not None and not set(depots) & set(case.named([truck.depot]).tolist()):
            known = ", ".join(f'"{ids[depot]}"' for depot in depots[:MOST_NAMED])
            yield f'{where}: "{truck.depot}" is not a depot in nodes.csv. Give one of {known}, or leave `depot` out.'
        if truck.count is not None and truck.fleet not in (None, truck.count):
            yield f"{where}: count is {truck.count} and fleet is {truck.fleet}, which mean the same. Keep `count`."
        first = seen.setdefault(truck.name, truck)
        figures = TruckType.model_fields.keys() - {"depot", "count", "fleet"}
        if differing := sorted(key for key in figures if getattr(truck, key) != getattr(first, key)):
            yield f"{where}: two entries of this name differ in {', '.join(differing)}. Give each its own name."
    for (name, depot), times in Counter((truck.name, depot) for truck, depot in based_trucks(case)).items():
        if times > 1:
            yield (
                f'case.toml, parameters.trucks, "{name}": it is listed {times} times for the depot "{ids[depot]}". '
                "Keep one entry for each depot; one without `depot` is for all of them."
            )
    if types and all(truck.count == 0 for truck in truck_types(case)):
        yield "case.toml, parameters.trucks: every count is 0, so there is no truck. Give some type a count above 0."


def unused_truck(case: Case[Any]) -> Iterator[str]:
    """Yield a warning if a case of any model has both `truck` and `trucks`."""
    if getattr(case.parameters, "trucks", ()) and case.parameters.truck:
        yield "case.toml, parameters.truck: it is not used, since `trucks` is used in its place. Remove one of them."


def mean_speed_factor(case: Case[Any], start: float, end: float) -> float:
    """Return the mean of `traffic.speed_factor` between two times: over a whole day if there is no end."""
    factors: tuple[float, ...] = case.settings.traffic.speed_factor
    if end <= start:
        return factors[math.floor(start) % 24]
    end = start + 24 if math.isinf(end) else end
    hours = range(math.floor(start), math.ceil(end))
    return sum(factors[hour % 24] * (min(hour + 1, end) - max(hour, start)) for hour in hours) / (end - start)


def truck_vehicle(case: Case[Any], truck: TruckType) -> Vehicle:
    """Return a type of truck as a plan lists it."""
    co2 = emissions.co2(truck.co2, emissions.VAN, case.settings.units)
    return Vehicle(name=truck.name, mode="truck", speed=truck.speed, capacity=truck.capacity, co2=co2)


def truck_tariff(case: Case[Any], truck: TruckType) -> tuple[Charge, ...]:
    """Return what a load costs with a type of truck."""
    return (
        Charge(component="trucks", per="trip", rate=truck.fixed),
        Charge(component="trucks", per="distance", rate=truck.per_distance),
        Charge(component="trucks", per="hour", rate=truck.per_hour),
        Charge(component="unloading", per="unit", rate=truck.idle_per_hour * case.parameters.unload_minutes / 60),
    )
