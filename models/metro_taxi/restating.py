"""A plan's decisions under another case's facts."""

from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.plan import Passing, Plan, Service


def restate(case: MetroTaxiCase, plan: Plan) -> Plan:
    """The plan's hubs, routings, waits, fleets and crews, with every fact and price from this case."""
    offer = Offer(case)
    hubs = {case.index[node] for node in plan.hubs}
    vehicles = {vehicle.name: vehicle for vehicle in (*plan.vehicles, *offer.vehicles())}
    due = case.parameters.deadline_hours
    return plan.model_copy(
        update={
            "vehicles": tuple(vehicles.values()),
            "facilities": tuple(
                offer.hub(case.index[hub.node]).model_copy(update={"crew": hub.crew, "open": hub.open})
                for hub in plan.facilities
            ),
            "services": tuple(_restated(service, offer, hubs) for service in plan.services),
            "routings": tuple(
                routing if routing.within_hours == due else routing.model_copy(update={"within_hours": due})
                for routing in plan.routings
            ),
        }
    )


def _restated(service: Service, offer: Offer, hubs: set[int]) -> Service:
    match service.vehicle, [offer.case.index[stop] for stop in service.stops], service.leaves:
        case "truck", [start, end], leaves:
            lane = offer.truck_lane(start, end)
        case "metro", [start, end], _:
            lane = offer.metro_lane(start, end)
            leaves = lane.leaves
        case "taxi", [start, end], chosen:
            lane = offer.taxi_lane(start, end, hubs)
            kept = {"fallback", "longest_wait_hours"} if isinstance(chosen, Passing) else set()
            leaves = lane.leaves.model_copy(update=chosen.model_dump(include=kept))
        case _:
            return service  # The model has no price for it, as the audit will say.
    resources = {"fleet": service.fleet, "pool": service.pool, "crewed": service.crewed}
    return lane.model_copy(update={"id": service.id, "leaves": leaves, **resources})
