"""From hubs, tours and modes to a plan, with the case's prices, timetables and deadlines."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from models import emissions
from models.case import Floats
from models.collector import collector_paused
from models.hub_tours.parameters import VAN, HubToursCase, Mode
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import ROUTINGS, facility, lane_id
from models.plan import Chain, Charge, Facility, Plan, Service, Timetable, Vehicle

BUFFER_DEVIATIONS = 2.5
FINISHING_SECONDS_A_PAIR = 3.5e-5

Tours = Sequence[Sequence[int]]
"""For each hub, the hub and then its nodes in the order of their calls."""
Modes = Mapping[tuple[int, int], int]
"""For each ordered pair of hubs, a position in `parameters.modes`."""


def lead_hours(case: HubToursCase) -> Floats:
    return case.by_node("lead_hours", case.parameters.lead_hours or math.inf)


def seconds_to_finish(case: HubToursCase) -> float:
    """Building a plan and checking it."""
    return 0.03 + FINISHING_SECONDS_A_PAIR * int(np.count_nonzero(case.demand))


@collector_paused()
def to_plan(case: HubToursCase, tours: Tours, modes: Modes, cost: float, bound: float | None = None) -> Plan:
    ids, tours = case.ids, sorted(tours, key=lambda tour: tour[0])
    hub_of = {node: tour[0] for tour in tours for node in tour}
    vans = {
        hub: Service(id=lane_id(case, "tour", hub), vehicle=VAN, stops=tuple(ids[node] for node in (hub, *nodes, hub)))
        for hub, *nodes in tours
        if nodes
    }
    names = [mode.name for mode in case.parameters.modes]
    trunks = {
        (a, b): Service(id=lane_id(case, names[mode], a, b), vehicle=names[mode], stops=(ids[a], ids[b]))
        for (a, b), mode in sorted(modes.items())
    }

    @cache
    def by_hubs(first: int, last: int, collected: bool, delivered: bool) -> tuple[Chain]:
        legs = [(vans[first], first)] if collected else []
        legs += [(trunks[first, last], last)] if first != last else []
        legs += [(vans[last], last)] if delivered else []
        return (Chain(services=tuple(leg.id for leg, _ in legs), via=tuple(ids[end] for _, end in legs[:-1])),)

    def routing(i: int, j: int) -> dict[str, object]:
        chains = by_hubs(hub_of[i], hub_of[j], i not in (j, hub_of[i]), j not in (i, hub_of[j]))
        return {"origin": ids[i], "destination": ids[j], "chains": chains, **due[ids[j]]}

    due = _deadlines(case)
    decisions = Plan(
        model="hub-tours",
        cost=cost,
        bound=bound,
        vehicles=(),
        facilities=tuple(Facility(node=ids[hub], serves=tuple(ids[n] for n in sorted(rest))) for hub, *rest in tours),
        services=(*vans.values(), *trunks.values()),
        routings=ROUTINGS.validate_python(routing(i, j) for i, j in np.argwhere(case.demand).tolist()),
    )
    return _with_terms(case, decisions)


def restate(case: HubToursCase, plan: Plan) -> Plan:
    due = _deadlines(case)
    routings = tuple(routing.model_copy(update=due[routing.destination]) for routing in plan.routings)
    return _with_terms(case, plan.model_copy(update={"routings": routings}))


def _release(case: HubToursCase) -> tuple[float, ...]:
    return case.settings.operations.release or CUT_OFF


def _deadlines(case: HubToursCase) -> dict[str, dict[str, float | None]]:
    """By destination. Lead times run from the start of the tours, even for freight that was ready earlier."""
    *window, cut_off = _release(case)
    return {
        node: {"within_hours": None, "by": cut_off + lead} if window else {"within_hours": lead, "by": None}
        for node, lead in zip(case.ids, lead_hours(case).tolist(), strict=True)
    }


def _with_terms(case: HubToursCase, plan: Plan) -> Plan:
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
