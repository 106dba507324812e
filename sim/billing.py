"""Turns the work that was done into cost, by the plan's tariffs and fees."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from models.case import Floats
from models.plan import Charge
from sim.network import Network


@dataclass(frozen=True, eq=False)
class Work:
    """By day and line."""

    trips: Floats
    hours: Floats
    carried: Floats


def service_costs(network: Network, work: Work) -> dict[str, Floats]:
    """For each component, the cost by day and line."""
    costs: dict[str, Floats] = defaultdict(lambda: np.zeros_like(work.trips))
    for line in network.lines:
        trips, hours, carried = (daily[:, line.number] for daily in (work.trips, work.hours, work.carried))
        amounts = {"trip": trips, "distance": trips * line.length, "hour": hours, "unit": carried}
        for charge in line.service.tariff:
            costs[charge.component][:, line.number] += charge.rate * amounts[charge.per] * _discount(charge, carried)
    return costs


def facility_costs(network: Network, started: Floats, transferred: Floats) -> dict[str, Floats]:
    """For each component, the cost by day, from the quantities by day and node."""
    costs: dict[str, Floats] = {}
    for node, hub in network.hubs.items():
        amounts = {
            "period": np.ones(len(started)),
            "transfer": transferred[:, node],
            "release": started[:, node],
        }
        for fee in hub.fees:
            costs[fee.component] = costs.get(fee.component, 0.0) + fee.rate * amounts[fee.per]
    return costs


def _discount(charge: Charge, carried: Floats) -> Floats | float:
    """A weight break is won or lost on each day's own load."""
    factor: Floats | float = 1.0
    for threshold, reached in sorted(charge.discounts):
        factor = np.where(carried >= threshold * (1 - 1e-9), reached, factor)
    return factor
