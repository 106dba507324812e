"""What an intermodal case holds: its parameters, its tables, and how they must agree."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from models.case import Case
from models.hubs.parameters import HUB_COST, LineHaul, hub_count_problems
from models.schema import DEMAND, DISTANCES, Amount, Column, Positive, Record, nodes_table

VAN = "van"
"""The name and the mode of the access vehicle."""
ROAD = "road"
ACCESS = "access"


class Access(Record):
    """The vans between a node and its hub."""

    capacity: Positive
    """Quantity that one van takes."""
    per_distance: Amount
    """The price of one van for each unit of distance."""
    speed: Positive | None = None
    """Distance an hour. Default: 60 km/h."""
    co2: Amount | None = None
    """Kilograms for each unit of distance. Default: 0.3 a kilometre."""


class VehicleType(Record):
    """A vehicle that can be bought for a lane between two hubs."""

    name: str
    mode: str
    """Such as "road", "air" or "sea". Only "road" meets traffic and counts as VMT."""
    capacity: Positive
    """Quantity that one vehicle takes."""
    fixed: Amount = 0.0
    """The price of one vehicle for a period."""
    per_distance: Amount = 0.0
    """Its further price for each unit of its lane's distance."""
    speed: Positive | None = None
    """Distance an hour. Default: 60 km/h."""
    co2: Amount | None = None
    """Kilograms for each unit of distance. Default: 0.8 a kilometre by road, and none counted for other modes."""


class Level(Record):
    """A size of dock that a hub can have for one mode."""

    name: str
    mode: str
    cost: Amount = 0.0
    """For a period. A `level_factor` cell in the nodes table scales it."""
    max_vehicles: dict[str, Annotated[int, Field(ge=0, strict=True)]]
    """By type, the vehicles that may leave in a period, and separately those that may arrive. None if not listed."""


class Intermodal(LineHaul):
    access: Access
    vehicles: Annotated[tuple[VehicleType, ...], Field(min_length=1)]
    levels: Annotated[tuple[Level, ...], Field(min_length=1)]
    handling: dict[str, Amount] = Field(default_factory=dict)
    """For each unit: `access` on all that a node sends, and a mode's name on each arrival at a hub by that mode."""
    deadline_hours: Positive | None = None
    """From release to delivery. Only the timetable and the simulation use it. Default: whole periods, enough for a
    van to cross the network twice."""

    @property
    def modes(self) -> list[str]:
        return list(dict.fromkeys(vehicle.mode for vehicle in self.vehicles))


IntermodalCase = Case[Intermodal]

TABLES = (
    nodes_table(
        HUB_COST, Column("modes", "text"), Column("handling_factor", "number"), Column("level_factor", "number")
    ),
    DEMAND,
    DISTANCES,
)


def problems(case: IntermodalCase) -> Iterator[str]:
    yield from hub_count_problems(case, None)
    yield from _vehicle_problems(case.parameters)
    yield from _level_problems(case.parameters)
    modes = case.parameters.modes
    advice = f"is not the mode of any vehicle. Give one of {', '.join(modes)}"
    for key in case.parameters.handling:
        if key not in (ACCESS, *modes):
            yield f'case.toml, parameters.handling: "{key}" {advice}, or {ACCESS}.'
    for node, cell in zip(case.ids, case.nodes["modes"], strict=True):
        for mode in cell.split():
            if mode not in (*modes, *(level.mode for level in case.parameters.levels)):
                yield f'nodes.csv, node {node}, column modes: "{mode}" {advice}.'


def _vehicle_problems(p: Intermodal) -> Iterator[str]:
    where = "case.toml, parameters.vehicles"
    for name, count in Counter(vehicle.name for vehicle in p.vehicles).items():
        if count > 1 or name == VAN:
            owner = "the access vans" if name == VAN else f"{count} vehicles"
            yield f'{where}: "{name}" is the name of {owner}. Give each type a name of its own.'
    for mode in p.modes:
        if mode in (ACCESS, VAN) or mode.split() != [mode]:
            yield f'{where}: "{mode}" cannot name a mode. Give one word other than {ACCESS} and {VAN}.'


def _level_problems(p: Intermodal) -> Iterator[str]:
    mode_of = {vehicle.name: vehicle.mode for vehicle in p.vehicles}
    for level in p.levels:
        where = f'case.toml, parameters.levels, "{level.name}"'
        for name in level.max_vehicles:
            if name not in mode_of:
                yield f'{where}: "{name}" is not among the vehicles. Give one of {", ".join(mode_of)}.'
            elif mode_of[name] != level.mode:
                yield f'{where}: it is for {level.mode}, but "{name}" goes by {mode_of[name]}. List it under that mode.'
