"""A plan's decisions, with the case's prices, vehicles, timetable and deadlines."""

import math

import numpy as np

from models import emissions
from models.hubs.parameters import TRUCK_KM_PER_HOUR, default_deadline
from models.hubs.parts import allocation_of, facility
from models.intermodal.audit import vehicles_bought
from models.intermodal.network import ROUNDING, network_of
from models.intermodal.parameters import ACCESS, ROAD, VAN, Access, IntermodalCase, VehicleType
from models.intermodal.timetabling import departures
from models.plan import Charge, Facility, Fee, Plan, Service, Timetable, Vehicle

CO2_PER_KM = {VAN: emissions.VAN, ROAD: emissions.LINE_HAUL}
WORTHWHILE_FILL = 0.25
"""The least fill of a spot vehicle, where lateness has no price."""
NEARLY_FULL = 0.75


def vehicles(case: IntermodalCase) -> tuple[Vehicle, ...]:
    """The van, and then the case's types."""
    p, km = case.parameters, case.settings.units.km

    def vehicle(name: str, mode: str, kind: Access | VehicleType) -> Vehicle:
        co2 = emissions.co2(kind.co2, CO2_PER_KM.get(mode, 0.0), case.settings.units)
        speed = kind.speed or TRUCK_KM_PER_HOUR / km
        return Vehicle(name=name, mode=mode, speed=speed, capacity=kind.capacity, road=mode in (VAN, ROAD), co2=co2)

    return (vehicle(VAN, VAN, p.access), *(vehicle(kind.name, kind.mode, kind) for kind in p.vehicles))


def deadline_of(case: IntermodalCase) -> float:
    return case.parameters.deadline_hours or default_deadline(case, vehicles(case)[0].speed)


def restate(case: IntermodalCase, plan: Plan) -> Plan:
    fleet = {vehicle.name: vehicle for vehicle in (*plan.vehicles, *vehicles(case))}
    deadline = deadline_of(case)
    due = {"within_hours": deadline, "by": None}
    plan = plan.model_copy(update={"vehicles": tuple(fleet.values())})
    times, hubs = departures(case, plan, deadline), plan.hubs
    return plan.model_copy(
        update={
            "facilities": _facilities(case, plan),
            "services": tuple(_lane(case, lane, hubs, times[lane.id]) for lane in plan.services),
            "routings": tuple(
                routing if routing.within_hours == deadline and routing.by is None else routing.model_copy(update=due)
                for routing in plan.routings
            ),
        }
    )


def _handling(case: IntermodalCase, hub: int, key: str) -> float:
    return case.parameters.handling.get(key, 0.0) * float(case.by_node("handling_factor", 1.0)[hub])


def _facilities(case: IntermodalCase, plan: Plan) -> tuple[Facility, ...]:
    network, allocation = network_of(case), allocation_of(case, plan)
    number = {kind.name: v for v, kind in enumerate(case.parameters.vehicles)}
    traffic = np.zeros((len(case.ids), 2, len(number)), np.int64)
    for lane in plan.services:
        if lane.vehicle in number:
            ends = [case.index[lane.stops[0]], case.index[lane.stops[-1]]]
            traffic[ends, [0, 1], number[lane.vehicle]] += vehicles_bought(lane)

    def restated(hub: int) -> Facility:
        levels = network.levels_for(hub, traffic[hub].max(axis=0))
        fees = (
            *(Fee(component="docks", rate=float(network.level_cost[hub, level])) for level in levels),
            Fee(component="handling", per="release", rate=_handling(case, hub, ACCESS)),
        )
        berths = np.maximum(network.berths[hub, levels].sum(axis=0), traffic[hub].max(axis=0))
        most = dict(zip(number, berths.tolist(), strict=True))
        return facility(case, hub, (VAN, *case.parameters.modes), allocation, fees, max_vehicles=most)

    return tuple(restated(case.index[hub]) for hub in plan.hubs)


def _lane(case: IntermodalCase, lane: Service, hubs: list[str], at: float) -> Service:
    p, start, end = case.parameters, case.index[lane.stops[0]], case.index[lane.stops[-1]]
    distance = float(case.distance[start, end])
    tariff: tuple[Charge, ...]
    if kind := next((kind for kind in p.vehicles if kind.name == lane.vehicle), None):
        count, capacity, price = vehicles_bought(lane), kind.capacity, kind.fixed + kind.per_distance * distance
        tariff = (
            Charge(component="vehicles", per="trip", rate=kind.fixed),
            Charge(component="vehicles", per="distance", rate=kind.per_distance),
            Charge(component="handling", per="unit", rate=_handling(case, end, kind.mode)),
        )
    elif lane.vehicle == VAN:
        collects, capacity, price = lane.stops[-1] in hubs, p.access.capacity, p.access.per_distance * distance
        count = math.ceil((case.demand[start] if collects else case.demand[:, end]).sum() / capacity * (1 - ROUNDING))
        tariff = (Charge(component="access", per="distance", rate=p.access.per_distance),)
        if collects:
            tariff += (Charge(component="handling", per="unit", rate=_handling(case, end, ACCESS)),)
    else:
        return lane
    chosen = lane.leaves.spot_from if isinstance(lane.leaves, Timetable) else None
    spot_from = _spot_from(case, price, capacity) if chosen is None else chosen
    leaves = Timetable(at=(at,), vehicles=count or None, spot_from=spot_from, binding=False)
    return Service(id=lane.id, vehicle=lane.vehicle, stops=lane.stops, leaves=leaves, tariff=tariff)


def _spot_from(case: IntermodalCase, price: float, capacity: float) -> float:
    """Unless the plan has chosen one: the load whose late penalty pays for a spot vehicle.

    A nearly full one is hired even if it does not pay: a fleet bought for the average day could never clear a backlog.
    """
    if not (late := case.settings.penalties.late):
        return WORTHWHILE_FILL * capacity
    return min(case.settings.operations.spot_factor * price / late, NEARLY_FULL * capacity)
