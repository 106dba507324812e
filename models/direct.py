"""The network without hubs: each pair's freight goes straight by truck."""

from collections.abc import Callable
from typing import Any

import numpy as np

from models.case import Case, Floats
from models.plan import Chain, Charge, Plan, Routing, Service, Vehicle, WhenComplete, WhenFull


def direct_plan(
    case: Case[Any],
    truck: Vehicle,
    tariff: Callable[[int, int], tuple[Charge, ...]],
    within_hours: float | Floats,
    release: tuple[float, ...] = (0.0,),
) -> Plan:
    """A lane for each pair with demand, whose truck leaves when it is full or its freight can wait no longer.

    If all freight is ready at one cut-off, no more can come, and the truck does not wait.

    `tariff` prices the lane between two node numbers. `within_hours` is one deadline or a matrix of them, infinite
    where there is none. The plan names no model, so the checker prices it by these tariffs.
    """
    deadlines = np.broadcast_to(within_hours, case.demand.shape)
    leaves = WhenComplete(whole_trips=False) if len(release) == 1 else WhenFull()
    lanes: list[Service] = []
    routings = []
    for i, j in np.argwhere(case.demand).tolist():
        origin, destination = case.ids[i], case.ids[j]
        chain = Chain(services=())
        if i != j:
            name = f"lane {len(lanes) + 1}: {origin}>{destination}"  # numbered, since an id may hold a ">"
            lanes.append(
                Service(id=name, vehicle=truck.name, stops=(origin, destination), leaves=leaves, tariff=tariff(i, j))
            )
            chain = Chain(services=(name,))
        due = float(deadlines[i, j]) if np.isfinite(deadlines[i, j]) else None
        routings.append(Routing(origin=origin, destination=destination, chains=(chain,), within_hours=due))
    return Plan(release=release, vehicles=(truck,), services=tuple(lanes), routings=tuple(routings))
