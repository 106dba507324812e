"""The checker's price and rules for a hub-median plan, from its hubs and the places that its freight passes."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from operator import mul

from models.hub_median.parameters import ROLES, HubMedianCase
from models.hubs.rules import allocation_violations, hub_cost, hub_of_each_node, hub_violations
from models.model import Verdict
from models.plan import Chain, Plan, Routing, changes

Stops = tuple[str, ...]
Roles = tuple[str, ...]


class RouteReader:
    """Tells the role of each leg of a route.

    Legs from a node to itself are left out of a plan, so a leg between two hubs could be any of the three.
    A route is given the cheapest reading that keeps the rules.
    """

    def __init__(self, case: HubMedianCase, plan: Plan) -> None:
        self._services = {service.id: service for service in plan.services}
        self._index, self._distance = case.index, case.distance.tolist()
        single, hub_of, hubs = case.parameters.allocation == "single", hub_of_each_node(plan), set(plan.hubs)
        self._may_use = {node: {hub_of.get(node)} if single else hubs for node in case.ids}
        rates = case.parameters.rates
        self._readings = {
            legs: [(roles, [rates[role] for role in roles]) for roles in combinations(ROLES, legs)]
            for legs in range(len(ROLES) + 1)
        }

    def stops(self, routing: Routing, chain: Chain) -> Stops:
        if not chain.services:
            return (routing.origin,)
        return routing.origin, *changes(chain, self._services), routing.destination

    def lengths(self, stops: Stops) -> list[float]:
        return [self._distance[self._index[a]][self._index[b]] for a, b in pairwise(stops)]

    def read(self, stops: Stops, lengths: list[float]) -> tuple[Roles, bool]:
        """The roles, and whether the route keeps the rules. One that does not pays the collection rate throughout."""
        lawful = []
        for roles, rates in self._readings.get(len(lengths), ()):
            first = stops[1] if "collection" in roles else stops[0]
            last = stops[-2] if "distribution" in roles else stops[-1]
            if first in self._may_use[stops[0]] and last in self._may_use[stops[-1]]:
                lawful.append((sum(map(mul, rates, lengths)), roles))
        return (min(lawful)[1], True) if lawful else (("collection",) * len(lengths), False)


def audit(case: HubMedianCase, plan: Plan) -> Verdict:
    p, reader, demand = case.parameters, RouteReader(case, plan), case.demand.tolist()
    violations = [*hub_violations(case, plan, p.hubs), *_service_violations(plan)]
    if p.allocation == "single":
        violations += allocation_violations(case, plan)

    hauled = dict.fromkeys(ROLES, 0.0)
    for routing in plan.routings:
        quantity = demand[case.index[routing.origin]][case.index[routing.destination]]
        for chain in routing.chains:
            flow, stops = quantity * chain.share, reader.stops(routing, chain)
            lengths = reader.lengths(stops)
            roles, lawful = reader.read(stops, lengths)
            for role, length in zip(roles, lengths, strict=True):
                hauled[role] += flow * length
            if flow and not lawful:
                hubs = "its origin's hub and its destination's" if p.allocation == "single" else "one or two open hubs"
                violations.append(
                    f"Freight of {flow:g} from {routing.origin} to {routing.destination} takes the route "
                    f"{' > '.join(stops)}, but must go through {hubs}, and no others."
                )

    costs = {"hubs": hub_cost(case, plan)} | {role: rate * hauled[role] for role, rate in p.rates.items()}
    vmt = sum(hauled.values()) / p.truck.capacity * case.settings.units.miles
    return Verdict(costs, vmt, tuple(violations))


def _service_violations(plan: Plan) -> Iterator[str]:
    for service in plan.services:
        if len(service.stops) > 2:
            yield f'Service "{service.id}" has {len(service.stops)} stops, but this model has only lanes, with two.'
