"""What a hub-tours case holds: its parameters, its tables, and how they must agree."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from models.case import Case, Floats
from models.hubs.parameters import HUB_COST, LineHaul, hub_count_problems
from models.schema import DEMAND, DISTANCES, Amount, Column, Count, Positive, Record, nodes_table

VAN = "van"
"""The vehicle of every tour, and its mode."""


class Mode(Record):
    """A way to run a trunk from one hub to another."""

    name: str
    """One word, as the nodes table's `modes` column spells it."""
    cost_factor: Amount = 1.0
    """Multiplies `flow_cost`."""
    time_factor: Positive = 1.0
    """Multiplies the time that the distance takes at `speed`. By road, a table's minutes stand as they are."""
    road: bool = True
    """Whether it meets traffic and counts as VMT."""
    co2: Amount | None = None
    """Kilograms for each unit of a vehicle's distance. Default: 0.8 a kilometre by road, else not counted."""


class HubTours(LineHaul):
    hubs: Count
    """How many hubs to open."""
    speed: Positive
    """Distance an hour, of a tour and of a mode whose `time_factor` is 1, where `distances` gives no minutes."""
    lead_hours: Positive | None = None
    """From the start of the tours until a node must have its freight. A `lead_hours` cell in nodes overrides it."""
    setup_hours: Amount = 0.0
    """At each end of a trunk."""
    flow_cost: Amount
    """For a unit of freight and a unit of distance on a trunk."""
    tour_cost: Amount
    """For a unit of a tour's length."""
    modes: Annotated[tuple[Mode, ...], Field(min_length=1)] = (Mode(name="truck"),)
    """What a trunk may use, where both of its hubs have it."""
    road_only: bool = False
    """Rules out the modes that are not `road`."""
    van_co2: Amount | None = None
    """Kilograms for each unit of a tour's length. Default: 0.3 a kilometre."""


HubToursCase = Case[HubTours]

TABLES = (nodes_table(HUB_COST, Column("modes", "text"), Column("lead_hours", "number")), DEMAND, DISTANCES)


def lead_hours(case: HubToursCase) -> Floats:
    return case.by_node("lead_hours", case.parameters.lead_hours or math.inf)


def problems(case: HubToursCase) -> Iterator[str]:
    p = case.parameters
    yield from hub_count_problems(case, p.hubs)
    names = Counter(mode.name for mode in p.modes)
    for name, count in names.items():
        if count > 1:
            yield f'case.toml, parameters.modes: {count} modes are named "{name}". Give each its own name.'
        if name == VAN or name.split() != [name]:
            yield f'case.toml, parameters.modes: "{name}" cannot name a mode. Use one word other than "{VAN}".'
    for node, cell, lead in zip(case.ids, case.nodes["modes"], case.nodes["lead_hours"], strict=True):
        for name in cell.split():
            if name not in names:
                yield (
                    f'nodes.csv, node {node}, column modes: "{name}" is not in parameters.modes. '
                    f"List some of {', '.join(names)}, with spaces between."
                )
        if lead == 0:
            yield f"nodes.csv, node {node}, column lead_hours: it must be above 0, or empty for the parameter's."
    if p.lead_hours is None and (empty := case.nodes["id"][case.nodes["lead_hours"].isna()]).size:
        yield f"case.toml, parameters.lead_hours: give it, since node {empty.iloc[0]} has no lead_hours in nodes.csv."
