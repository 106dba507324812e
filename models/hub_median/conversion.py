"""From hubs and routes to a plan."""

from collections.abc import Iterable

import numpy as np

from models.collector import collector_paused
from models.hub_median.network import Design, Network
from models.hub_median.parameters import HubMedianCase, deadline_of, truck_of
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import facility, lane_id
from models.plan import Chain, Charge, Plan, Routing, Service, WhenComplete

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


@collector_paused()
def to_plan(case: HubMedianCase, network: Network, design: Design, bound: float | None) -> Plan:
    truck, lanes, hours = truck_of(case), Lanes(case), deadline_of(case)
    first, last = (hubs.tolist() for hubs in network.routes(design))
    routings = []
    for i, j in np.argwhere(case.demand).tolist():
        legs = ("collection", i, first[i][j]), ("transfer", first[i][j], last[i][j]), ("distribution", last[i][j], j)
        chain = Chain(services=lanes.along([leg for leg in legs if leg[1] != leg[2]]))
        routings.append(Routing(origin=case.ids[i], destination=case.ids[j], chains=(chain,), within_hours=hours))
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
        routings=tuple(routings),
    )
