"""The checker's price and rules for a hub-median plan, from its hubs and the places that its freight passes."""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from models.case import Ints
from models.hub_median.parameters import ROLES, HubMedianCase
from models.hubs.rules import allocation_violations, hub_cost, hub_of_each_node, hub_violations
from models.model import Verdict
from models.plan import Plan, changes


class Routes:
    """Every chain of a plan, in order, with the role of each leg.

    Legs from a node to itself are left out of a plan, so a leg between two hubs could be any of the three. A route
    is given the cheapest reading that keeps the rules. One that has none pays the collection rate throughout.
    """

    def __init__(self, case: HubMedianCase, plan: Plan) -> None:
        services = {service.id: service for service in plan.services}
        self.stops = [
            (routing.origin, *changes(way, services), routing.destination) if way.services else (routing.origin,)
            for routing in plan.routings
            for way in routing.chains
        ]
        self.legs = np.fromiter(map(len, self.stops), np.int64) - 1
        self._nodes = np.fromiter(map(case.index.__getitem__, chain.from_iterable(self.stops)), np.int64)
        ends = np.cumsum(self.legs + 1) - 1
        self._starts = ends - self.legs
        shares = [way.share for routing in plan.routings for way in routing.chains]
        self.flow = case.demand[self._nodes[self._starts], self._nodes[ends]] * shares

        # These two have an entry for each stop of each route: that of the leg that leaves it.
        self.length = case.distance[self._nodes, np.roll(self._nodes, -1)]
        self.length[ends] = 0.0
        self.role = np.zeros(len(self._nodes), np.int64)
        self.lawful = np.zeros(len(self.stops), bool)
        may_use = _hubs_that_each_node_may_use(case, plan)
        for legs in range(len(ROLES) + 1):
            self._read(np.flatnonzero(self.legs == legs), legs, case, may_use)

    def roles(self, route: int) -> list[str]:
        return [ROLES[role] for role in self.role[self._starts[route] :][: self.legs[route]]]

    def _read(self, routes: Ints, legs: int, case: HubMedianCase, may_use: np.ndarray) -> None:
        places = self._starts[routes, None] + np.arange(legs + 1)
        nodes, lengths, least = self._nodes[places], self.length[places[:, :-1]], np.full(len(routes), np.inf)
        for roles in sorted(combinations(ROLES, legs)):
            first, last = nodes[:, int("collection" in roles)], nodes[:, -1 - ("distribution" in roles)]
            price = (lengths * [case.parameters.rates[role] for role in roles]).sum(axis=1)
            better = may_use[nodes[:, 0], first] & may_use[nodes[:, -1], last] & (price < least)
            least[better], self.role[places[better, :-1]] = price[better], [ROLES.index(role) for role in roles]
        self.lawful[routes] = least < np.inf


def _hubs_that_each_node_may_use(case: HubMedianCase, plan: Plan) -> np.ndarray:
    may_use = np.zeros(case.demand.shape, bool)
    if case.parameters.allocation == "single":
        for node, hub in hub_of_each_node(plan).items():
            may_use[case.index[node], case.index[hub]] = True
    else:
        may_use[:, [case.index[hub] for hub in plan.hubs]] = True
    return may_use


def audit(case: HubMedianCase, plan: Plan) -> Verdict:
    p, routes = case.parameters, Routes(case, plan)
    violations = [*hub_violations(case, plan, p.hubs), *_service_violations(plan)]
    if p.allocation == "single":
        violations += allocation_violations(case, plan)
    violations += _route_violations(case, routes)

    hauled = np.bincount(routes.role, np.repeat(routes.flow, routes.legs + 1) * routes.length, len(ROLES)).tolist()
    carriage = {role: p.rates[role] * total for role, total in zip(ROLES, hauled, strict=True)}
    vmt = sum(hauled) / p.truck.capacity * case.settings.units.miles
    return Verdict({"hubs": hub_cost(case, plan)} | carriage, vmt, tuple(violations))


def _route_violations(case: HubMedianCase, routes: Routes) -> Iterator[str]:
    single = case.parameters.allocation == "single"
    hubs = "its origin's hub and its destination's" if single else "one or two open hubs"
    for route in np.flatnonzero(~routes.lawful & (routes.flow > 0)):
        stops = routes.stops[route]
        yield (
            f"Freight of {routes.flow[route]:g} from {stops[0]} to {stops[-1]} takes the route "
            f"{' > '.join(stops)}, but must go through {hubs}, and no others."
        )


def _service_violations(plan: Plan) -> Iterator[str]:
    for service in plan.services:
        if len(service.stops) > 2:
            yield f'Service "{service.id}" has {len(service.stops)} stops, but this model has only lanes, with two.'
