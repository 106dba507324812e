"""Prices a hub-tours plan and tests its rules, from its decisions alone. No solver uses this."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise, permutations

from models.hub_tours.parameters import VAN, HubToursCase, Mode
from models.hubs.rules import allocation_violations, hub_cost, hub_of_each_node, hub_violations
from models.model import Verdict
from models.plan import Plan, Service, changes

TOLERANCE_HOURS = 1e-6

Trunks = list[tuple[Service, Mode]]


def audit(case: HubToursCase, plan: Plan) -> Verdict:
    p = case.parameters
    modes = {mode.name: mode for mode in p.modes}
    tours = [service for service in plan.services if service.vehicle == VAN]
    trunks = [(service, modes[service.vehicle]) for service in plan.services if service.vehicle in modes]

    members: dict[str, list[int]] = {}
    for node, hub in hub_of_each_node(plan).items():
        members.setdefault(hub, []).append(case.index[node])
    toured = sum(_length(case, tour) for tour in tours)
    costs = {"hubs": hub_cost(case, plan), "tours": p.tour_cost * toured, "trunks": 0.0}
    for trunk, mode in trunks:
        flow = float(case.demand[members.get(trunk.stops[0], [])][:, members.get(trunk.stops[-1], [])].sum())
        costs["trunks"] += p.flow_cost * mode.cost_factor * flow * _length(case, trunk)
    driven = toured + sum(_length(case, trunk) for trunk, mode in trunks if mode.road)

    violations = (
        *hub_violations(case, plan, p.hubs),
        *allocation_violations(case, plan),
        *_one_tour_for_each_hub(plan, tours),
        *_one_trunk_for_each_pair(plan),
        *_modes_that_both_ends_have(case, plan),
        *_lead_times(case, tours, trunks),
        *_freight_goes_by_its_own_hubs(plan),
    )
    return Verdict(costs, driven * case.settings.units.miles, violations)


def _hops(case: HubToursCase, service: Service) -> list[float]:
    return [float(case.distance[case.index[a], case.index[b]]) for a, b in pairwise(service.stops)]


def _length(case: HubToursCase, service: Service) -> float:
    return sum(_hops(case, service))


def _hours(case: HubToursCase, service: Service, mode: Mode | None = None) -> list[float]:
    """Return the driving time of each hop of a tour, or of a trunk by this mode."""
    factor, road = (mode.time_factor, mode.road) if mode else (1.0, True)
    stated = (float(case.road_hours[case.index[a], case.index[b]]) for a, b in pairwise(service.stops))
    return [
        hours if road and not math.isnan(hours) else distance / case.parameters.speed * factor
        for hours, distance in zip(stated, _hops(case, service), strict=True)
    ]


def _one_tour_for_each_hub(plan: Plan, tours: list[Service]) -> Iterator[str]:
    for tour in tours:
        if tour.stops[0] != tour.stops[-1] or tour.stops[0] not in plan.hubs:
            yield f'Tour "{tour.id}" must start and end at one open hub.'
    for hub in plan.facilities:
        own = [tour for tour in tours if tour.stops[0] == hub.node]
        if len(own) > 1:
            yield f"Hub {hub.node} runs {len(own)} tours, but may run only one."
        calls = Counter(stop for tour in own for stop in tour.stops[1:-1])
        for node in dict.fromkeys([*hub.serves, *calls]):
            if calls[node] != (due := int(node in hub.serves and node != hub.node)):
                yield f"The tour of hub {hub.node} calls at {node} {calls[node]} times, but must do so {due} times."


def _one_trunk_for_each_pair(plan: Plan) -> Iterator[str]:
    trunks = Counter(service.stops for service in plan.services if service.vehicle != VAN)
    for pair in permutations(plan.hubs, 2):
        if (count := trunks.pop(pair, 0)) != 1:
            yield f"There are {count} trunks from hub {pair[0]} to hub {pair[1]}, but there must be exactly one."
    for stops in trunks:
        yield f"The trunk {' to '.join(stops)} does not go straight from one open hub to another."


def _modes_that_both_ends_have(case: HubToursCase, plan: Plan) -> Iterator[str]:
    p = case.parameters
    allowed = {mode.name for mode in p.modes if mode.road or not p.road_only}
    listed = dict(zip(case.ids, case.nodes["modes"].str.split(), strict=True))
    for trunk in (service for service in plan.services if service.vehicle != VAN):
        if trunk.vehicle not in allowed:
            yield f'Trunk "{trunk.id}" goes by {trunk.vehicle}, which is not a mode that the case allows.'
            continue
        for end in trunk.stops:
            if listed[end] and trunk.vehicle not in listed[end]:
                yield f'Trunk "{trunk.id}" goes by {trunk.vehicle}, but {end} has only {", ".join(listed[end])}.'


def _lead_times(case: HubToursCase, tours: list[Service], trunks: Trunks) -> Iterator[str]:
    p = case.parameters
    longest_tour = max((sum(_hours(case, tour)) for tour in tours), default=0.0)
    longest_trunk = max((sum(_hours(case, trunk, mode)) + 2 * p.setup_hours for trunk, mode in trunks), default=0.0)
    along = {
        stop: hours
        for tour in tours
        for stop, hours in zip(tour.stops[1:-1], accumulate(_hours(case, tour)), strict=False)
    }
    for node, lead in zip(case.ids, case.nodes["lead_hours"].fillna(p.lead_hours or 0.0), strict=True):
        late = longest_tour + longest_trunk + along.get(node, 0.0) - lead
        if late > TOLERANCE_HOURS:
            yield (
                f"Node {node} misses its lead time of {lead:g} h by {late:.3g} h: the longest tour takes "
                f"{longest_tour:.4g} h, the longest trunk {longest_trunk:.4g} h, and the way from its hub "
                f"{along.get(node, 0.0):.4g} h."
            )


def _freight_goes_by_its_own_hubs(plan: Plan) -> Iterator[str]:
    hub, services = hub_of_each_node(plan), {service.id: service for service in plan.services}
    for routing in plan.routings:
        i, j = routing.origin, routing.destination
        if i not in hub or j not in hub:
            continue
        way = tuple(dict.fromkeys((i, hub[i], hub[j], j))) if i != j else (i,)
        for chain in routing.chains:
            taken = (i, *changes(chain, services), j) if chain.services else (i,)
            if taken != way:
                yield f"Freight from {i} to {j} goes {', '.join(taken)}, but must go {', '.join(way)}."
