"""A plan's hubs and routes under another case's prices, distances, trucks and deadline."""

from itertools import count

from models.hub_median.audit import Routes
from models.hub_median.conversion import Lanes
from models.hub_median.parameters import HubMedianCase, deadline_of, truck_of
from models.hubs.parts import facility
from models.plan import Chain, Plan, Routing


def restate(case: HubMedianCase, plan: Plan) -> Plan:
    """The lanes are made afresh, since new rates can change which role is the cheapest between two hubs."""
    truck, lanes, routes, hours = truck_of(case), Lanes(case), Routes(case, plan), deadline_of(case)
    numbers = count()

    def restated(chain: Chain) -> Chain:
        route = next(numbers)
        nodes = [case.index[stop] for stop in routes.stops[route]]
        return Chain(services=lanes.along(zip(routes.roles(route), nodes, nodes[1:], strict=False)), share=chain.share)

    routings = tuple(
        Routing(
            origin=routing.origin,
            destination=routing.destination,
            chains=tuple(map(restated, routing.chains)),
            within_hours=hours,
        )
        for routing in plan.routings
    )
    facilities = tuple(
        facility(case, case.index[hub.node], [truck.mode]).model_copy(update={"serves": hub.serves})
        for hub in plan.facilities
    )
    parts = {"vehicles": (truck,), "facilities": facilities, "services": lanes.services, "routings": routings}
    return plan.model_copy(update=parts)
