"""A plan's services and hubs as they behave under a set of causes, with nodes and queues as numbers."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from models.case import Case
from models.errors import InputError
from models.plan import (
    Departure,
    Facility,
    OnDemand,
    Passing,
    Plan,
    Service,
    Timetable,
    Vehicle,
    WhenComplete,
    WhenFull,
    ride,
)
from sim.causes import Causes


@dataclass(frozen=True, slots=True)
class Line:
    """One service, resolved against the case."""

    number: int
    service: Service
    vehicle: Vehicle
    leaves: Departure
    """How it leaves under these causes, which may be simpler than in the plan."""
    stops: tuple[int, ...]
    queues: tuple[int, ...]
    """The queue at each stop where freight can board: the first alone, unless there is a timetable."""
    boardings: int
    """The stops at which one trip takes on freight. With its timetable off, each stop sends its own vehicles."""
    in_traffic: bool
    hours: tuple[float, ...]
    """For each hop: on an empty road if in traffic, else as planned."""
    distances: tuple[float, ...]
    length: float
    """The distance that one trip counts for."""
    room: float
    """The quantity that one trip takes; infinite while freight is divisible."""

    def vehicles_for(self, quantity: float, bought: int = 0) -> float:
        """The trips that one departure is charged as. Divisible freight is charged as the model charges it."""
        if self.room < math.inf or not self.vehicle.capacity:
            share = 1.0
        elif bought or isinstance(self.leaves, WhenComplete):
            share = math.ceil(quantity / self.vehicle.capacity - 1e-7)
        else:
            share = quantity / self.vehicle.capacity
        if bought:
            return max(bought, share)
        return 0.0 if self.bought and not isinstance(self.leaves, Timetable) else share

    @property
    def bought(self) -> bool:
        """Whether the plan pays for its timetable, with or without freight."""
        return isinstance(self.service.leaves, Timetable) and bool(self.service.leaves.vehicles)

    @property
    def rationed(self) -> bool:
        """Whether it may take only part of what waits for it, however long that waits."""
        leaves = self.service.leaves
        return isinstance(leaves, Passing) or (isinstance(leaves, OnDemand) and leaves.allowance is not None)

    @property
    def trip_price(self) -> float:
        """What one more trip costs, roughly where that depends on traffic."""
        amount = {"trip": 1.0, "distance": self.length, "hour": sum(self.hours), "unit": 0.0}
        return sum(charge.rate * amount[charge.per] for charge in self.service.tariff)

    @property
    def unit_price(self) -> float:
        """What one more unit costs on a well-filled vehicle."""
        per_unit = sum(charge.rate for charge in self.service.tariff if charge.per == "unit")
        return per_unit + self.trip_price / (self.vehicle.capacity or math.inf)


class Ride(NamedTuple):
    """Part of a line's trip, by positions among its stops."""

    line: int
    board: int
    alight: int


class Network:
    def __init__(self, case: Case[Any], plan: Plan, causes: Causes) -> None:
        self.causes = causes
        self.ids = case.ids
        self.settings = case.settings
        self.dispatch = plan.dispatch
        self.period = case.parameters.period_hours
        self.release = case.settings.operations.release or plan.release
        self.planned_release = plan.release[0]
        self.distance = case.distance
        self.shipment_size = _shipment_size(case, plan)
        self.hubs: dict[int, Facility] = {case.index[facility.node]: facility for facility in plan.facilities}
        disruptions = case.settings.disruptions if causes.disruptions else ()
        self.disruptions = [(each, frozenset(case.named(each.nodes).tolist())) for each in disruptions]
        self.lines: list[Line] = []
        self.queue_count = 0
        vehicles = {vehicle.name: vehicle for vehicle in plan.vehicles}
        for service in plan.services:
            self._add_line(case, service, vehicles[service.vehicle])
        places = [(line.number, node) for line in self.lines for node in line.stops[: len(line.queues)]]
        self.queue_line, self.queue_node = np.array(places, np.int64).reshape(-1, 2).T
        self.modes = sorted({vehicle.mode for vehicle in plan.vehicles})
        self.named = {line.service.id: line for line in self.lines}
        self.parallel = _parallel_lanes(self.lines) if causes.operations else {}
        """For a bought lane, all that leave with it for the same place, itself included, if it is not alone."""

    def _add_line(self, case: Case[Any], service: Service, vehicle: Vehicle) -> None:
        stops = tuple(case.index[stop] for stop in service.stops)
        distances = service.distances or [float(case.distance[hop]) for hop in pairwise(stops)]
        own_hours = tuple(distance / vehicle.speed for distance in distances)
        in_traffic = self.causes.traffic and vehicle.road
        if in_traffic:
            timed = (case.road_hours.item(hop) for hop in pairwise(stops))
            own_hours = tuple(own if math.isnan(hours) else hours for own, hours in zip(own_hours, timed, strict=True))
        leaves = _as_simulated(service, self.causes)
        queues = len(stops) - 1 if isinstance(service.leaves, Timetable) else 1
        limited = self.causes.operations or isinstance(leaves, Passing)
        self.lines.append(
            Line(
                number=len(self.lines),
                service=service,
                vehicle=vehicle,
                leaves=leaves,
                stops=stops,
                queues=tuple(range(self.queue_count, self.queue_count + queues)),
                boardings=queues if isinstance(leaves, Timetable) else 1,
                in_traffic=in_traffic,
                hours=own_hours if in_traffic else service.hours or own_hours,
                distances=tuple(distances),
                length=sum(distances) if service.counted_distance is None else service.counted_distance,
                room=vehicle.capacity if limited and vehicle.capacity else math.inf,
            )
        )
        self.queue_count += queues

    def ride(self, service: str, board: str, alight: str) -> Ride:
        line = self.named[service]
        return Ride(line.number, *ride(line.service, board, alight))

    def start(self, ride: Ride) -> int:
        return self.lines[ride.line].stops[ride.board]

    def end(self, ride: Ride) -> int:
        return self.lines[ride.line].stops[ride.alight]

    def short_cut(self, line: Line, start: int, end: int) -> tuple[float, float]:
        """The distance and the hours between any two nodes, at a line's own pace."""
        distance = float(self.distance[start, end])
        return distance, distance * sum(line.hours) / (sum(line.distances) or 1.0)

    def dock_hours(self, line: Line, node: int) -> float:
        """The mean time for which a vehicle of this line is unloaded at a node."""
        hub = self.hubs.get(node)
        if hub is None or not self.causes.operations or isinstance(line.service.leaves, Passing):
            return 0.0
        return hub.dock_minutes / 60 if line.vehicle.road or line.vehicle.mode in hub.docks else 0.0

    def transfer_hours(self, node: int) -> float:
        """From unloading until freight can leave again. The model's own allowance includes the handling."""
        hub = self.hubs.get(node)
        if hub is None:
            return 0.0
        return max(hub.transfer_hours, hub.handling_minutes / 60 if self.causes.operations else 0.0)

    def period_start(self, time: float) -> float:
        """Of the period whose freight moves at `time`."""
        return (time - self.planned_release + 1e-7) // self.period * self.period

    def working_hours(self, node: int, time: float) -> tuple[float, float]:
        """The opening and closing of the hub's working hours that serve whoever comes at `time`."""
        hub = self.hubs[node]
        if hub.open is None:
            return -math.inf, math.inf
        opens, closes = hub.open
        # With overtime, a latecomer is served unless the next opening is nearer than the last closing.
        last_call = (closes + opens + self.period) / 2 if hub.overtime else closes + 1e-7
        shift = math.ceil((time - last_call) / self.period) * self.period
        return opens + shift, closes + shift

    def timetable(self, leaves: Timetable) -> tuple[list[float], float]:
        """The departure times of one cycle, and the cycle's length."""
        if not leaves.headway_minutes:
            start = self.planned_release - 1e-9
            return sorted(time - (time - start) // self.period * self.period for time in leaves.at), self.period
        first, end = leaves.at
        headway = leaves.headway_minutes / 60
        count = max(1, math.ceil(min(end - first, 24) / headway - 1e-9))
        return (first + headway * np.arange(count)).tolist(), 24.0


def _as_simulated(service: Service, causes: Causes) -> Departure:
    """With a cause off, the model's own assumption stands in: a vehicle is there when it is needed."""
    match service.leaves:
        case Passing() if causes.taxis:
            return service.leaves
        case Passing(longest_wait_hours=wait) if causes.operations:
            return WhenFull(longest_wait_hours=wait)
        case Timetable(vehicles=int(), binding=True) | WhenComplete(whole_trips=True) | OnDemand():
            return service.leaves
    return service.leaves if causes.operations else OnDemand()


def _parallel_lanes(lines: list[Line]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for line in lines:
        if line.bought and len(line.stops) == 2 and isinstance(line.leaves, Timetable):
            groups[line.stops, line.leaves.at, line.leaves.headway_minutes].append(line.number)
    return {number: group for group in groups.values() if len(group) > 1 for number in group}


def _shipment_size(case: Case[Any], plan: Plan) -> float:
    """The case's shipment size. A default shrinks to fit the smallest vehicle; a stated one must fit."""
    size = case.shipment_size
    used = {service.vehicle for service in plan.services}
    for vehicle in plan.vehicles:
        if vehicle.name in used and vehicle.capacity and vehicle.capacity < size:
            if case.settings.operations.shipment_size:
                raise InputError(
                    f"operations.shipment_size: a shipment of {size:g} does not fit a {vehicle.name}, "
                    f"which carries {vehicle.capacity:g}. Make it smaller."
                )
            size = vehicle.capacity
    return size
