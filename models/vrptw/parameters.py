"""What a vrptw case holds: all that a micro-hubs case may, so that any of those opens as it is."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from models.case import Case
from models.last_mile.trucks import RoutedTruck, truck_problems, truck_types
from models.micro_hubs.parameters import Cart, MicroHubs
from models.schema import format_clock

MOST_LOADS = 20_000


class Vrptw(MicroHubs):
    has_hubs: ClassVar[bool] = False

    truck: RoutedTruck | None
    cart: Cart | None = None  # type: ignore[assignment]
    """Not used."""


VrptwCase = Case[Vrptw]


def problems(case: VrptwCase) -> Iterator[str]:
    nodes, depots = case.nodes, case.with_role("depot")
    if not len(depots):
        yield 'nodes.csv, column role: there is no depot. Give at least one node the role "depot".'
        return
    if opening := [case.ids[depot] for depot in depots if not np.isnan(nodes["earliest"].iloc[depot])]:
        yield (
            f"nodes.csv, column earliest: leave it empty for the depot {_first(opening)}, "
            "which opens slot_hours before the first of slot_starts."
        )
    yield from truck_problems(case)

    customers = nodes[nodes["role"] == "customer"]
    if not customers["quantity"].any():
        yield 'nodes.csv: there is no demand. Give at least one node the role "customer" and a quantity above 0.'
    elif len(blank := customers[customers["quantity"].isna()]):
        yield f"nodes.csv, column quantity: it is empty for customer {_first(blank['id'].tolist())}. Give 0 or more."
    if len(backward := customers[customers["earliest"] > customers["deadline"]]):
        opens, due = map(format_clock, backward[["earliest", "deadline"]].iloc[0])
        yield (
            f"nodes.csv, column earliest: {opens} is after the deadline of {due} for customer "
            f'{_first(backward["id"].tolist())}. Write a time after midnight as, say, "25:30".'
        )

    largest = max((truck.capacity for truck in truck_types(case) if truck.count != 0), default=np.inf)
    if (loads := case.demand.sum() / largest) > MOST_LOADS:
        key = "trucks" if case.parameters.trucks else "truck.capacity"
        yield (
            f"case.toml, parameters.{key}: the demand fills {loads:,.0f} trucks, and at most {MOST_LOADS:,} "
            "can be routed. Check that the capacity and the quantities are in the same unit."
        )


def _first(ids: list[str]) -> str:
    return f'"{ids[0]}"' + (f" (and {len(ids) - 1:,} more)" if len(ids) > 1 else "")
