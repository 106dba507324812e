"""A plan's tours and trunks, with the case's prices, timetables and deadlines."""

from models import emissions
from models.hub_tours.parameters import VAN, HubToursCase, Mode, lead_hours
from models.hub_tours.timetabling import TrunkTimes, hops, trunk_hours
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import facility
from models.plan import Charge, Plan, Service, Timetable, Vehicle


def restate(case: HubToursCase, plan: Plan) -> Plan:
    due = deadlines(case)
    routings = tuple(routing.model_copy(update=due[routing.destination]) for routing in plan.routings)
    return with_terms(case, plan.model_copy(update={"routings": routings}))


def deadlines(case: HubToursCase) -> dict[str, dict[str, float | None]]:
    """By destination. Lead times run from the start of the tours, even for freight that was ready earlier."""
    *window, cut_off = _release(case)
    return {
        node: {"within_hours": None, "by": cut_off + lead} if window else {"within_hours": lead, "by": None}
        for node, lead in zip(case.ids, lead_hours(case).tolist(), strict=True)
    }


def with_terms(case: HubToursCase, plan: Plan) -> Plan:
    """A service by a mode that the case does not know keeps its own terms; the audit reports it."""
    modes = {mode.name: mode for mode in case.parameters.modes}
    timetable = TrunkTimes(case, plan)

    def restated(service: Service) -> Service:
        if service.vehicle == VAN:
            return _tour(case, service)
        mode = modes.get(service.vehicle)
        return _trunk(case, service, mode, timetable.wait(service, mode)) if mode else service

    vehicles = {vehicle.name: vehicle for vehicle in (*plan.vehicles, *_vehicles(case))}
    facilities = (
        facility(case, case.index[hub.node], [VAN, *modes]).model_copy(update={"serves": hub.serves})
        for hub in plan.facilities
    )
    return plan.model_copy(
        update={
            "release": CUT_OFF,
            "vehicles": tuple(vehicles.values()),
            "facilities": tuple(facilities),
            "services": tuple(map(restated, plan.services)),
        }
    )


def _release(case: HubToursCase) -> tuple[float, ...]:
    return case.settings.operations.release or CUT_OFF


def _vehicles(case: HubToursCase) -> list[Vehicle]:
    p, units = case.parameters, case.settings.units
    vehicles = [Vehicle(name=VAN, mode=VAN, speed=p.speed, co2=emissions.co2(p.van_co2, emissions.VAN, units))]
    for mode in p.modes:
        co2 = emissions.co2(mode.co2, emissions.LINE_HAUL * mode.road, units)
        speed = p.speed / mode.time_factor
        vehicles.append(Vehicle(name=mode.name, mode=mode.name, speed=speed, road=mode.road, co2=co2))
    return vehicles


def _tour(case: HubToursCase, tour: Service) -> Service:
    return Service(
        id=tour.id,
        vehicle=VAN,
        stops=tour.stops,
        leaves=Timetable(at=_release(case)[-1:], vehicles=1, binding=False, spot_from=0.0),
        tariff=(Charge(component="tours", per="distance", rate=case.parameters.tour_cost),),
    )


def _trunk(case: HubToursCase, trunk: Service, mode: Mode, wait: float) -> Service:
    p, leaves = case.parameters, _release(case)[-1] + wait
    distance = float(hops(case, trunk).sum())
    return Service(
        id=trunk.id,
        vehicle=mode.name,
        stops=trunk.stops,
        hours=tuple(trunk_hours(case, trunk, mode).tolist()),
        leaves=Timetable(at=(leaves,), vehicles=1, binding=False, spot_from=0.0 if mode.road else None),
        tariff=(Charge(component="trunks", per="unit", rate=p.flow_cost * mode.cost_factor * distance),),
    )
