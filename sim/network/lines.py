"""A plan's services and hubs as they behave under a set of causes, with nodes and queues as numbers."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from models.case import Case, Floats
from models.errors import InputError
from models.plan import Facility, Plan, Service, Vehicle, ride, vehicles_short
from models.tariffs import free_hours
from sim.causes import Causes
from sim.network.rules import Rule, rule_of


@dataclass(frozen=True, slots=True)
class Line:
    """One service, resolved against the case."""

    number: int
    service: Service
    vehicle: Vehicle
    planned: Rule
    rule: Rule
    """How it leaves under these causes, which may be simpler than in the plan."""
    stops: tuple[int, ...]
    queues: tuple[int, ...]
    """The queue at each stop where freight can board: the first alone, unless there is a timetable."""
    boardings: int
    """The stops at which one trip takes on freight. With its timetable off, each stop sends its own vehicles."""
    in_traffic: bool
    hours: tuple[float, ...]
    """For each hop: on an empty road if in traffic, else as planned."""
    slowness: float
    """Those hours over the ones on an empty road."""
    distances: tuple[float, ...]
    length: float
    """The distance that one trip counts for."""
    room: float
    """The quantity that one trip takes; infinite while freight is divisible."""

    def vehicles_for(self, quantity: float, bought: int = 0) -> float:
        """The trips that one departure is charged as. Divisible freight is charged as the model charges it."""
        if self.room < math.inf or not self.vehicle.capacity:
            share = 1.0
        elif bought or self.rule.awaits:
            share = math.ceil(quantity / self.vehicle.capacity - 1e-7)
        else:
            share = quantity / self.vehicle.capacity
        if bought:
            return max(bought, share)
        return 0.0 if self.planned.bought and not self.rule.scheduled else share

    @property
    def rationed(self) -> bool:
        """Whether it may take only part of what waits for it, however long that waits."""
        return self.planned.passing or self.planned.allowance is not None

    @property
    def is_driven(self) -> bool:
        """Whether the carrier has its vehicles driven, as it has not a passing taxi, a public line or a locker."""
        rule = self.planned
        public = rule.scheduled and not (rule.bought or rule.spot_from is not None or self.service.fleet)
        if public and self.vehicle.road:  # Whoever pays for a truck's miles or hours has it driven.
            public = not any(charge.per in ("distance", "hour") for charge in self.service.tariff)
        return not (rule.passing or public) and self.service.counted_distance is None and self.length > 0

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
        self.distance, self._road_hours = case.distance, case.road_hours
        self.shipment_size = _shipment_size(case, plan)
        self.hubs: dict[int, Facility] = {case.index[facility.node]: facility for facility in plan.facilities}
        disruptions = case.settings.disruptions if causes.disruptions else ()
        self.disruptions = [(each, frozenset(case.named(each.nodes).tolist())) for each in disruptions]
        operations = case.settings.operations
        self.sort_rate, self.storage = (self._at_hubs(case, name) for name in ("sort_rate", "storage"))
        """By node; infinite where there is no limit."""
        self.driving_hours = (causes.operations and operations.driving_hours) or math.inf
        self.vehicles = {vehicle.name: vehicle for vehicle in plan.vehicles}
        self.modes = sorted({vehicle.mode for vehicle in plan.vehicles})
        self.fleets, self.planned_services = plan.fleets, plan.services
        self.vehicles_short = vehicles_short(plan)
        """What the plan's own routes hire each period. Daily routing hires for itself."""
        self.has_depots = bool(len(case.depots))
        self.hired_crew: Mapping[tuple[int, int], int] = {}
        """By period and hub, the couriers that daily routing has hired."""
        self._set_lines(case, ((service, rule_of(service.leaves)) for service in plan.services))

    def with_lines(
        self, case: Case[Any], lines: Iterable[tuple[Service, Rule]], hired_crew: Mapping[tuple[int, int], int]
    ) -> Self:
        """Return the same hubs and vehicles, with other services in place of the plan's."""
        other = copy.copy(self)
        other.vehicles_short = []
        other.hired_crew = hired_crew if self.causes.operations else {}
        other._set_lines(case, lines)
        return other

    def _set_lines(self, case: Case[Any], lines: Iterable[tuple[Service, Rule]]) -> None:
        self.lines: list[Line] = []
        self.links: dict[tuple[int, ...], int] = {}
        """A number for each pair of stops that some line drives between."""
        self.queue_count = 0
        for service, rule in lines:
            self._add_line(case, service, self.vehicles[service.vehicle], rule)
        places = [(line.number, node) for line in self.lines for node in line.stops[: len(line.queues)]]
        self.queue_line, self.queue_node = np.array(places, np.int64).reshape(-1, 2).T
        self.named = {line.service.id: line for line in self.lines}
        self.parallel = _parallel_lanes(self.lines) if self.causes.operations else {}
        """For a bought lane, all that leave with it for the same place, itself included, if it is not alone."""

    def _at_hubs(self, case: Case[Any], name: str) -> Floats:
        """Return a limit from the nodes' column of this name, or else from the key, with what the plan adds."""
        limit, hubs = np.full(len(case.ids), np.inf), list(self.hubs) if self.causes.operations else []
        stated = getattr(case.settings.operations, name) or np.inf
        limit[hubs] = case.by_node(name, stated)[hubs] if name in case.nodes else stated
        limit[hubs] += [getattr(self.hubs[node], f"extra_{name}") for node in hubs]
        return limit

    def _add_line(self, case: Case[Any], service: Service, vehicle: Vehicle, planned: Rule) -> None:
        stops = tuple(case.index[stop] for stop in service.stops)
        distances = service.distances or [float(case.distance[hop]) for hop in pairwise(stops)]
        own_hours = free_hours(case, service, vehicle)
        in_traffic = self.causes.traffic and vehicle.road
        rule, queues = planned.under(self.causes), len(stops) - 1 if planned.scheduled else 1
        limited = self.causes.operations or rule.passing
        for hop in pairwise(stops):
            self.links.setdefault(hop, len(self.links))
        self.lines.append(
            Line(
                number=len(self.lines),
                service=service,
                vehicle=vehicle,
                planned=planned,
                rule=rule,
                stops=stops,
                queues=tuple(range(self.queue_count, self.queue_count + queues)),
                boardings=queues if rule.scheduled else 1,
                in_traffic=in_traffic,
                hours=own_hours if in_traffic else service.hours or own_hours,
                slowness=sum(service.hours) / (sum(own_hours) or 1.0) if service.hours and not in_traffic else 1.0,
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
        """The distance and the hours between any two nodes: by the table's minutes, or else at a line's own pace."""
        distance = float(self.distance[start, end])
        if line.vehicle.road and start != end and not math.isnan(hours := self._road_hours.item(start, end)):
            return distance, hours * line.slowness
        return distance, distance * sum(line.hours) / (sum(line.distances) or 1.0)

    def owns(self, service: Service) -> bool:
        """Return whether the plan has a fleet of a service's vehicles at its first stop."""
        return any((its.vehicle, its.depot) == (service.vehicle, service.stops[0]) for its in self.fleets)

    def hire_fee(self, line: Line) -> float:
        """Return the price of owning a line's vehicle for a period, which a hired one is charged too."""
        prices = (its.per_vehicle for its in self.fleets if its.vehicle == line.vehicle.name)
        return max(prices, default=0.0)

    def crew(self, day: int, node: int) -> int:
        """Return a hub's couriers in a period, with those that are hired."""
        return (self.hubs[node].crew or 0) + self.hired_crew.get((day, node), 0)

    def dock_hours(self, line: Line, node: int) -> float:
        """The mean time for which a vehicle of this line is unloaded at a node."""
        hub = self.hubs.get(node)
        if hub is None or not self.causes.operations or line.planned.passing:
            return 0.0
        return hub.dock_minutes / 60 if line.vehicle.road or line.vehicle.mode in hub.docks else 0.0

    def has_door(self, node: int) -> bool:
        """Return whether a vehicle may have to wait at a node for it to open, or spend time at a dock."""
        hub = self.hubs.get(node) if self.causes.operations else None
        return hub is not None and bool(hub.open or hub.docks or hub.dock_minutes)

    def rests(self, driven: float) -> int:
        """Return how many rests a driver takes within so many hours of driving."""
        return max(math.ceil(driven / self.driving_hours - 1e-9) - 1, 0)

    def rest_hours(self, line: Line, stop: int) -> float:
        """Return the hours that a fresh driver is expected to stand on the way to one of a line's stops."""
        if self.driving_hours == math.inf or not (line.vehicle.road and line.is_driven):
            return 0.0
        usual = float(np.mean(self.settings.traffic.speed_factor)) if line.in_traffic else 1.0
        return self.rests(sum(line.hours[:stop]) / usual) * (self.settings.operations.rest_hours or 0.0)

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

    def timetable(self, rule: Rule) -> tuple[list[float], float]:
        """Return the departure times of one cycle, and the cycle's length."""
        return rule.departures(self.planned_release, self.period)


def _parallel_lanes(lines: list[Line]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for line in lines:
        if line.rule.bought and len(line.stops) == 2:
            groups[line.stops, line.rule.times].append(line.number)
    return {number: group for group in groups.values() if len(group) > 1 for number in group}


def _shipment_size(case: Case[Any], plan: Plan) -> float:
    """Return the most that is handled as one piece: the case's shipment, or less if a vehicle could not take that."""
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
