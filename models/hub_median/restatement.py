"""A plan's hubs and routes under another case's prices, distances, trucks and deadline."""

from models.hub_median.audit import RouteReader
from models.hub_median.conversion import Lanes
from models.hub_median.parameters import HubMedianCase, deadline_of, truck_of
from models.hubs.parts import facility
from models.plan import Chain, Plan, Routing


def restate(case: HubMedianCase, plan: Plan) -> Plan:
    """The lanes are made afresh, since new rates can change which role is the cheapest between two hubs."""
    truck, lanes, reader, hours = truck_of(case), Lanes(case), RouteReader(case, plan), deadline_of(case)

    def restated(routing: Routing, chain: Chain) -> Chain:
        stops = reader.stops(routing, chain)
        roles, _ = reader.read(stops, reader.lengths(stops))
        nodes = [case.index[stop] for stop in stops]
        return Chain(services=lanes.along(zip(roles, nodes, nodes[1:], strict=False)), share=chain.share)

    routings = tuple(
        Routing(
            origin=routing.origin,
            destination=routing.destination,
            chains=tuple(restated(routing, chain) for chain in routing.chains),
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
