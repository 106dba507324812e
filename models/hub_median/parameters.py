"""What a hub-median case holds."""

from collections.abc import Iterator
from typing import Literal

from models.case import Case
from models.hubs.parameters import HUB_COST, LineHaul, Truck, default_deadline, hub_count_problems
from models.plan import Vehicle
from models.schema import DEMAND, DISTANCES, Amount, Count, Positive, nodes_table

ROLES = ("collection", "transfer", "distribution")
"""What a leg can be, in the order of travel. Each names its rate, and the component that it is reported under."""


class HubMedian(LineHaul):
    hubs: Count
    """Exactly this many are opened."""
    allocation: Literal["single", "multiple"] = "single"
    """Whether a node sends and receives everything through one hub, or each pair takes its own cheapest route."""
    collection: Amount = 1.0
    """For a unit of freight over a unit of distance, from its origin to its first hub."""
    transfer: Amount = 0.75
    """The same between two hubs."""
    distribution: Amount = 1.0
    """The same from its last hub to its destination."""
    truck: Truck = Truck()
    deadline_hours: Positive | None = None
    """A shipment is due this long after its release. Default: whole periods, enough to cross the network twice."""

    @property
    def rates(self) -> dict[str, float]:
        return {role: getattr(self, role) for role in ROLES}


HubMedianCase = Case[HubMedian]
TABLES = (nodes_table(HUB_COST), DEMAND, DISTANCES)


def problems(case: HubMedianCase) -> Iterator[str]:
    return hub_count_problems(case, case.parameters.hubs)


def truck_of(case: HubMedianCase) -> Vehicle:
    return case.parameters.truck.vehicle(case.settings.units)


def deadline_of(case: HubMedianCase) -> float:
    return case.parameters.deadline_hours or default_deadline(case, truck_of(case).speed)
