"""The figures that a sweep follows from point to point. All come from a plan and its outcome, whatever the model."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.case import Case
from models.plan import Passing, Service, Timetable
from sim.outcome import Estimate
from twin.results import Simulation

EXTRAS = {
    "costs": "Cost by component",
    "carried": "Freight carried, by vehicle",
    "trips": "Trips, by vehicle",
    "routes": "Freight by the hubs on its route",
    "transfers": "Changes of service, for a unit of freight",
    "truck_freight": "Freight by truck, by ring",
    "truck_trips": "Truck trips, by ring",
    "truck_freight_saved": "Freight by truck saved since the first point, by ring",
    "truck_trips_saved": "Truck trips saved since the first point, by ring",
}
"""The measures that a report shows only if asked, and their headings."""
SHARES = ("routes", "truck_freight_saved", "truck_trips_saved")
ROUTES = ("direct", "one hub", "two or more")
RINGS = ("centre", "middle", "outer")


@dataclass(frozen=True)
class Reading:
    """A figure for one period. What the plan or the simulation does not give is NaN."""

    measure: str
    part: str
    """The vehicle, kind of route or ring that it is of; empty for the whole."""
    planned: float
    mean: float = math.nan
    low: float = math.nan
    high: float = math.nan


def readings(result: Simulation, rings: Mapping[str, str]) -> list[Reading]:
    return [*_headline(result), *_vehicles(result), *_routes(result), *_trucks(result, rings)]


def rings_of(case: Case[Any]) -> dict[str, str]:
    """Each node's ring: the nodes in thirds, by distance from the one that is nearest to all deliveries."""
    known = np.isfinite(case.distance)
    distance = np.where(known, case.distance, case.distance[known].max())
    centre = (distance @ case.demand.sum(axis=0)).argmin()
    thirds = np.array_split(np.argsort(distance[centre], kind="stable"), len(RINGS))
    return {case.ids[node]: ring for ring, nodes in zip(RINGS, thirds, strict=True) for node in nodes}


def _headline(result: Simulation) -> Iterator[Reading]:
    plan, outcome = result.plan, result.outcome
    for measure, planned, its in (
        ("cost", plan.cost, outcome.cost),
        ("penalty", math.nan, outcome.penalty),
        ("total", plan.cost, Estimate.of(outcome.totals()).within(0.0)),
        ("vmt", plan.vmt, outcome.vmt),
        ("on_time", math.nan, outcome.on_time),
        ("co2_kg", math.nan, outcome.co2_kg),
    ):
        yield Reading(measure, "", planned, its.mean, its.low, its.high)
    yield Reading("hubs", "", len(plan.hubs))
    for cost in outcome.tables.costs.itertuples():
        yield Reading("costs", cost.component, cost.planned, cost.mean, cost.low, cost.high)


def _vehicles(result: Simulation) -> Iterator[Reading]:
    plan, services = result.plan, result.outcome.tables.services
    totals = services.groupby("vehicle")[["planned", "carried", "trips"]].sum()
    for name, its in totals.reindex([vehicle.name for vehicle in plan.vehicles], fill_value=0.0).iterrows():
        yield Reading("carried", name, its["planned"], its["carried"])
        yield Reading("trips", name, sum(_bought(s) for s in plan.services if s.vehicle == name), its["trips"])


def _bought(service: Service) -> float:
    """Trips that the plan pays for, loaded or not. NaN for a service that leaves as the freight requires."""
    leaves = service.leaves
    if isinstance(leaves, Timetable) and leaves.vehicles and not leaves.headway_minutes:
        return leaves.vehicles * len(leaves.at)
    return math.nan


def _routes(result: Simulation) -> Iterator[Reading]:
    """Freight by the number of hubs at which it changes service. The simulation counts only the changes."""
    case, outcome, demand = result.case, result.outcome, result.case.demand.sum()
    by_changes: dict[int, float] = defaultdict(float)
    for routing in result.plan.routings:
        quantity = case.demand[case.index[routing.origin], case.index[routing.destination]]
        for chain in routing.chains:
            by_changes[max(len(chain.services) - 1, 0)] += quantity * chain.share / demand
    for position, kind in enumerate(ROUTES):
        yield Reading("routes", kind, sum(share for n, share in by_changes.items() if min(n, 2) == position))
    released = outcome.tables.days["released"].mean()
    changes = outcome.tables.hubs["transferred"].sum() / released if released else math.nan
    yield Reading("transfers", "", sum(n * share for n, share in by_changes.items()), changes)


def _trucks(result: Simulation, rings: Mapping[str, str]) -> Iterator[Reading]:
    """A truck is any road vehicle that drives for the freight's sake.

    It counts for the zones that it serves, and not for its hub: hubs move from point to point, and zones do not.
    """
    plan, hubs = result.plan, set(result.plan.hubs)
    vehicles, services = {v.name: v for v in plan.vehicles}, {s.id: s for s in plan.services}
    sums = {ring: np.zeros(4) for ring in RINGS}
    for line in result.outcome.tables.services.itertuples():
        service, vehicle = services.get(line.service), vehicles[line.vehicle]
        if service and vehicle.road and not isinstance(service.leaves, Passing):
            trips = _bought(service)
            trips = line.planned / (vehicle.capacity or math.nan) if math.isnan(trips) else trips
            zones = dict.fromkeys([stop for stop in service.stops if stop not in hubs] or service.stops)
            for zone in zones:
                sums[rings[zone]] += np.array([line.planned, line.carried, trips, line.trips]) / len(zones)
    for ring, (planned, carried, planned_trips, trips) in sums.items():
        yield Reading("truck_freight", ring, planned, carried)
        yield Reading("truck_trips", ring, planned_trips, trips)
