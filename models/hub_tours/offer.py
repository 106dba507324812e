"""A plan's tours and trunks, with the case's prices, timetables and deadlines."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from models import emissions
from models.case import Floats
from models.hub_tours.parameters import VAN, HubToursCase, Mode, lead_hours
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import facility
from models.plan import Charge, Plan, Service, Timetable, Vehicle

BUFFER_DEVIATIONS = 2.5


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
    tours = {service.stops[0]: service for service in plan.services if service.vehicle == VAN}

    def restated(service: Service) -> Service:
        if service.vehicle == VAN:
            return _tour(case, service)
        return _trunk(case, service, modes[service.vehicle], tours) if service.vehicle in modes else service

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


def _trunk(case: HubToursCase, trunk: Service, mode: Mode, tours: Mapping[str, Service]) -> Service:
    p, hops = case.parameters, _hops(case, trunk)
    hours = hops / p.speed * mode.time_factor + 2 * p.setup_hours
    leaves = _release(case)[-1] + _wait_for_tour(case, trunk, float(hours.sum()), tours)
    return Service(
        id=trunk.id,
        vehicle=mode.name,
        stops=trunk.stops,
        hours=tuple(hours.tolist()),
        leaves=Timetable(at=(leaves,), vehicles=1, binding=False, spot_from=0.0 if mode.road else None),
        tariff=(Charge(component="trunks", per="unit", rate=p.flow_cost * mode.cost_factor * float(hops.sum())),),
    )


def _wait_for_tour(case: HubToursCase, trunk: Service, trunk_hours: float, tours: Mapping[str, Service]) -> float:
    """Hours from the cut-off until a trunk leaves: its hub's tour, handling, and a buffer as lead times allow."""
    first, last = trunk.stops[0], trunk.stops[-1]
    if first not in tours:
        return 0.0
    settings, speed = case.settings, case.parameters.speed
    collection = float(_hops(case, tours[first]).sum()) / speed
    handling = (settings.operations.dock_minutes + settings.operations.handling_or(0.0)) / 60

    lead = lead_hours(case)
    due_at_last_hub = lead[case.index[last]]
    if last in tours:
        calls = [case.index[stop] for stop in tours[last].stops[1:]]
        due_at_last_hub = (lead[calls] - _hops(case, tours[last]).cumsum() / speed)[:-1].min(initial=due_at_last_hub)
    spare = float(due_at_last_hub) - collection - trunk_hours - 2 * handling

    spread = math.hypot(settings.uncertainty.travel_cv, settings.uncertainty.traffic_cv)
    bad_day = collection * math.exp(BUFFER_DEVIATIONS * spread) / min(settings.traffic.speed_factor)
    return collection + handling + max(0.0, min(bad_day - collection, spare))


def _hops(case: HubToursCase, service: Service) -> Floats:
    return np.array([case.distance[case.index[a], case.index[b]] for a, b in pairwise(service.stops)])
