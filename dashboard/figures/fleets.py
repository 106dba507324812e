"""The vehicles that a plan pays for, loaded or not: when each leaves, and when it is done, as planned."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.figures.links import route_name
from dashboard.text import capital, node_names
from models.case import Case, Floats
from models.plan import Service, Timetable, Vehicle
from models.tariffs import hop_hours
from twin.results import Simulation

MOST_FLEETS = 14


@dataclass(frozen=True)
class Outing:
    """One departure of bought vehicles, as planned."""

    service: Service
    vehicle: Vehicle
    count: int
    start: float
    end: float


def outings(run: Simulation) -> list[Outing]:
    vehicles, found = {vehicle.name: vehicle for vehicle in run.plan.vehicles}, []
    planned = run.outcome.tables.services.set_index("service")["planned"]
    for service in run.plan.services:
        if isinstance(leaves := service.leaves, Timetable) and leaves.vehicles:
            vehicle, times = vehicles[service.vehicle], _times(leaves, run.case.parameters.period_hours)
            load = planned[service.id] / leaves.vehicles / len(times)
            ends = (_end(run.case, service, vehicle, start, load) for start in times)
            found += [Outing(service, vehicle, leaves.vehicles, *span) for span in zip(times, ends, strict=True)]
    return found


def _times(leaves: Timetable, period: float) -> list[float]:
    if not leaves.headway_minutes:
        return list(leaves.at)
    first, end = leaves.at
    daily = np.arange(first, min(end, first + 24) - 1e-9, leaves.headway_minutes / 60).tolist() or [first]
    return [24 * day + time for day in range(max(round(period / 24), 1)) for time in daily]


def _end(case: Case[Any], service: Service, vehicle: Vehicle, time: float, load: float) -> float:
    """When it reaches its last stop. Its unloading is spread evenly over the stops before that."""
    driven = hop_hours(case, service, vehicle)
    for hop, hours in enumerate(driven):
        time += hours
        if hop < len(driven) - 1:
            if service.earliest and (earliest := service.earliest[hop]) is not None:
                time = max(time, earliest)
            parked = service.stop_minutes[hop] if service.stop_minutes else 0.0
            time += (parked + service.unload_minutes * load / (len(driven) - 1)) / 60
    return float(time)


def fleets(run: Simulation) -> dict[str, list[Outing]]:
    """By a row's label, in the finest grouping that leaves few rows: each service, each hub's, each type's."""
    names, hubs, bought = node_names(run.case), set(run.plan.hubs), outings(run)

    def base(service: Service) -> str:
        return names[next((stop for stop in service.stops if stop in hubs), service.stops[0])]

    groupings: list[Callable[[Outing], str]] = [
        lambda its: its.service.pool or f"{its.vehicle.name}: {route_name(its.service, names)}",
        lambda its: f"{its.vehicle.name}: {base(its.service)}",
        lambda its: its.vehicle.name,
    ]
    label = next((each for each in groupings if len(set(map(each, bought))) <= MOST_FLEETS), groupings[-1])
    rows, order = defaultdict(list), [vehicle.name for vehicle in run.plan.vehicles]
    for outing in sorted(bought, key=lambda its: (order.index(its.vehicle.name), its.start)):
        rows[capital(label(outing))].append(outing)
    return rows


def under_way(fleet: list[Outing]) -> tuple[Floats, Floats]:
    """The times at which their number changes, and that number from each on."""
    times, place = np.unique(np.round([(its.start, its.end) for its in fleet], 6).ravel(), return_inverse=True)
    return times, np.bincount(place, np.ravel([(its.count, -its.count) for its in fleet])).cumsum()
