"""Turns the work that was done into cost, by the plan's tariffs and fees."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.case import Floats
from models.plan import OWNED, SPOT, Charge, Facility, Fee, extra_vehicles
from models.purchases import FLEET, SORTING, STORAGE
from sim.network.lines import Line, Network

OVERTIME, RETURNS, HIRED_CREW = "overtime", "empty returns", "hired couriers"
"""The components that no plan has."""


@dataclass(frozen=True, eq=False)
class Work:
    """By day and line."""

    trips: Floats
    distance: Floats
    hours: Floats
    peak_loads: Floats

    def amount(self, per: str) -> Floats:
        return {"trip": self.trips, "distance": self.distance, "hour": self.hours}[per]


def service_costs(
    network: Network, planned: Work, spot: Work, carried: Floats, returns: Sequence[Work] = ()
) -> dict[str, Floats]:
    """Return each component's cost by day and line. `returns` are the empty drives of planned and of spot vehicles."""
    costs: dict[str, Floats] = defaultdict(lambda: np.zeros_like(carried))
    hired, spot_factor = spot.trips.sum(axis=0), network.settings.operations.spot_factor
    for line in network.lines:
        own = (slice(None), line.number)
        salaried = salaried_components(network, line)
        if hired[line.number] and (fee := network.hire_fee(line)):
            costs[SPOT][own] += spot_factor * fee * spot.trips[own]
        for charge in line.service.tariff:
            rate = charge.rate * weight_break(charge, carried[own])
            if charge.per == "unit":
                costs[charge.component][own] += rate * carried[own]
                if hired[line.number] and not line.trip_price:  # a vehicle that is priced by its load alone
                    costs[SPOT][own] += (spot_factor - 1) * rate * spot.peak_loads[own]
            elif charge.per != "hour" or charge.component not in salaried:
                costs[charge.component][own] += rate * planned.amount(charge.per)[own]
                if hired[line.number]:
                    costs[SPOT][own] += spot_factor * rate * spot.amount(charge.per)[own]
                for work, factor in zip(returns, (1.0, spot_factor), strict=False):
                    if work.amount(charge.per)[own].any():
                        costs[RETURNS][own] += factor * charge.rate * work.amount(charge.per)[own]
    return costs


def facility_costs(network: Network, started: Floats, transferred: Floats) -> dict[str, Floats]:
    """Return each component's cost by day, purchases included, from the quantities by day and node."""
    costs: dict[str, Floats] = defaultdict(lambda: np.zeros(len(started)))
    for node, hub in network.hubs.items():
        amounts: dict[str, Floats | float] = {
            "period": 1.0,
            "transfer": transferred[:, node],
            "release": started[:, node],
        }
        for fee in hub.fees:
            costs[fee.component] += fee.rate * amounts.get(fee.per, 0.0)
        for fee in crew_fees(network, hub):
            costs[fee.component] += fee.rate * (hub.crew or 0) * open_hours(network, hub)
    for component, cost in _purchases(network):
        costs[component] += cost
    return dict(costs)


def _purchases(network: Network) -> Iterator[tuple[str, float]]:
    """Yield the cost of the plan's fleets, and of the sorting, storage and vehicles that it adds, used or not."""
    yield from ((OWNED, fleet.owned * fleet.per_vehicle) for fleet in network.fleets if fleet.per_vehicle)
    operations = network.settings.operations
    yield from ((SPOT, count * operations.spot_factor * fleet.per_vehicle) for fleet, count in network.vehicles_short)
    for hub in network.hubs.values():
        if hub.extra_sort_rate and operations.sort_rate_price:
            yield SORTING, hub.extra_sort_rate * operations.sort_rate_price
        if hub.extra_storage and operations.storage_price:
            yield STORAGE, hub.extra_storage * operations.storage_price
    services = network.planned_services if operations.vehicle_price else []
    for fleet, count in extra_vehicles(services).items():
        prices = [operations.vehicle_price.get(its.vehicle, 0.0) for its in services if its.fleet_name == fleet]
        if all(prices):
            yield FLEET, count * max(prices)


def overtime_costs(
    network: Network, jobs: Mapping[tuple[int, int], list[tuple[float, bool]]], days: int, warmup: int
) -> dict[str, Floats]:
    """The room is paid until its last job ends, and each of the crew until their own last job does."""
    cost = np.zeros(days)
    for (day, node), ends in jobs.items():
        hub = network.hubs[node]
        rent, wage = hourly_rates(network, hub)
        crew_hours = sum(heapq.nlargest(network.crew(warmup + day, node), (hours for hours, crew in ends if crew)))
        cost[day] += rent * max(ends)[0] + crew_hours * wage
    return {OVERTIME: network.settings.operations.overtime_factor * cost} if cost.any() else {}


def hired_crew_costs(network: Network) -> Iterator[tuple[int, int, float]]:
    """Yield the period, the hub and the pay of the couriers who are hired for its open hours."""
    for (day, node), count in network.hired_crew.items():
        hub = network.hubs[node]
        pay = hourly_rates(network, hub)[1] * open_hours(network, hub)
        yield day, node, count * pay * network.settings.operations.spot_factor


def salaried_components(network: Network, line: Line) -> set[str]:
    """Return the components whose hourly charges a line does not pay, since its hub pays the crew instead."""
    hub = network.hubs.get(line.stops[0]) if line.service.crewed else None
    return {fee.component for fee in crew_fees(network, hub)} if hub else set()


def hourly_rates(network: Network, hub: Facility) -> tuple[float, float]:
    """Return what an open hour costs for a hub's room, and for each of its crew."""
    rent = sum(fee.rate for fee in hub.fees if fee.per == "period") / open_hours(network, hub)
    return rent, sum(fee.rate for fee in crew_fees(network, hub))


def crew_fees(network: Network, hub: Facility) -> list[Fee]:
    return [fee for fee in hub.fees if fee.per == "crew_hour"] if hub.crew and network.causes.operations else []


def open_hours(network: Network, hub: Facility) -> float:
    return hub.open[1] - hub.open[0] if hub.open else network.period


def weight_break(charge: Charge, carried: Floats) -> Floats | float:
    """A weight break is won or lost on each day's own load."""
    factor: Floats | float = 1.0
    for threshold, reached in sorted(charge.discounts):
        factor = np.where(carried >= threshold * (1 - 1e-9), reached, factor)
    return factor
