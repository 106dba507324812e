"""The parameters of a line-haul network, and what can be wrong with its choice of hubs."""

import math
from collections.abc import Iterator
from typing import Any

from models import emissions
from models.case import Case, Floats
from models.plan import Vehicle
from models.schema import Amount, Column, Positive, Record
from models.settings import Parameters, Units

TRUCK_KM_PER_HOUR = 60.0
HUB_COST = Column("hub_cost", "number")
CUT_OFF = (18.0,)
"""When a period's freight is ready, unless `operations.release` says otherwise."""


class LineHaul(Parameters):
    hub_cost: Amount = 0.0
    """Of an open hub for a period. A `hub_cost` cell in the nodes table overrides it."""


class Truck(Record):
    """For a model that prices freight by the unit: its trucks matter to time, VMT and the simulation."""

    capacity: Positive = 50.0
    speed: Positive | None = None
    """Default: 60 km/h."""
    co2: Amount | None = None
    """Kilograms for each unit of distance. Default: 0.8 a kilometre."""

    def vehicle(self, units: Units) -> Vehicle:
        speed = self.speed or TRUCK_KM_PER_HOUR / units.km
        co2 = emissions.co2(self.co2, emissions.LINE_HAUL, units)
        return Vehicle(name="truck", mode="truck", speed=speed, capacity=self.capacity, co2=co2)


def hub_costs(case: Case[Any]) -> Floats:
    """For every node."""
    return case.by_node("hub_cost", case.parameters.hub_cost) * case.parameters.hub_cost_factor


def default_deadline(case: Case[Any], speed: float) -> float:
    """Whole periods, enough to cross the network twice. It depends on no plan, so that all are judged alike."""
    period = case.parameters.period_hours
    return period * max(1, math.ceil(2 * float(case.drive_hours(speed).max()) / period))


def hub_count_problems(case: Case[Any], hubs: int | None) -> Iterator[str]:
    """`hubs` is the number that must be opened, if the model fixes it."""
    candidates, forced = len(case.candidates), len(case.forced)
    narrowed = len(case.candidates) != case.nodes["hub"].sum()
    source = "the hubs forced shut and the screening leave" if narrowed else "nodes.csv has"
    if hubs is None and not candidates:
        yield f"nodes.csv: {source} no candidate for a hub (hub = yes)."
    elif hubs is not None and hubs > candidates:
        yield f"case.toml, parameters.hubs: {hubs} hubs are asked for, but {source} only {candidates} candidates."
    elif hubs is not None and hubs < forced:
        yield f"case.toml, parameters.hubs: {hubs} hubs are asked for, but {forced} are forced open."
