"""From hubs and routes to a plan."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from models.budget import Budget
from models.case import Ints
from models.collector import collector_paused
from models.hub_median.network import Design, Network
from models.hub_median.parameters import ROLES, HubMedianCase, deadline_of, truck_of
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import ROUTINGS, facility, lane_id
from models.plan import Charge, Plan, Service, WhenComplete

SECONDS_TO_FINISH_A_PAIR = 2.2e-5

Leg = tuple[str, int, int]
"""A role, and the nodes at its two ends."""


class Lanes:
    """A service for each link and role, made when a chain first uses it."""

    def __init__(self, case: HubMedianCase) -> None:
        self._case, self._truck = case, truck_of(case)
        self._made: dict[Leg, Service] = {}

    @property
    def services(self) -> tuple[Service, ...]:
        return tuple(self._made.values())

    def along(self, legs: Iterable[Leg]) -> tuple[str, ...]:
        return tuple([(self._made.get(leg) or self._make(*leg)).id for leg in legs])

    def between(self, role: str, starts: Ints, ends: Ints) -> list[str]:
        """The lane from each start to its end; empty where they are one node."""
        nodes = len(self._case.ids)
        names = np.full((nodes, nodes), "", dtype=object)
        for link in np.flatnonzero(np.bincount((starts * nodes + ends)[starts != ends])).tolist():
            (names.flat[link],) = self.along([(role, *divmod(link, nodes))])
        return names[starts, ends].tolist()

    def _make(self, role: str, start: int, end: int) -> Service:
        case = self._case
        rate = case.parameters.rates[role] * float(case.distance[start, end])
        lane = self._made[role, start, end] = Service(
            id=lane_id(case, role, start, end),
            vehicle=self._truck.name,
            stops=(case.ids[start], case.ids[end]),
            leaves=WhenComplete(whole_trips=False),
            tariff=(Charge(component=role, per="unit", rate=rate),),
        )
        return lane


def seconds_to_finish(case: HubMedianCase, budget: Budget) -> float:
    """Return the time to keep for building a plan and checking it."""
    return budget.reserve(SECONDS_TO_FINISH_A_PAIR * int(np.count_nonzero(case.demand)))


@collector_paused()
def to_plan(case: HubMedianCase, network: Network, design: Design, bound: float | None) -> Plan:
    truck, lanes = truck_of(case), Lanes(case)
    routings = ROUTINGS.validate_python(_routings(case, lanes, *network.routes(design)))
    allocation = None if design.allocation is None else network.candidates[design.allocation]
    return Plan(
        model=case.model,
        cost=design.cost,
        bound=bound,
        release=CUT_OFF,
        vehicles=(truck,),
        facilities=tuple(
            facility(case, node, [truck.mode], allocation) for node in sorted(network.candidates[design.hubs])
        ),
        services=lanes.services,
        routings=routings,
    )


def _routings(case: HubMedianCase, lanes: Lanes, first: Ints, last: Ints) -> Iterator[dict[str, object]]:
    origins, destinations = np.nonzero(case.demand)
    stops = origins, first[origins, destinations], last[origins, destinations], destinations
    legs = [lanes.between(role, *ends) for role, ends in zip(ROLES, pairwise(stops), strict=True)]
    ids, hours = case.ids, deadline_of(case)
    for i, j, services in zip(origins.tolist(), destinations.tolist(), zip(*legs, strict=True), strict=True):
        chain = {"services": services if all(services) else tuple(filter(None, services))}
        yield {"origin": ids[i], "destination": ids[j], "chains": (chain,), "within_hours": hours}
