"""A case as the arrays that the methods work on, and the decisions that they make."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Floats, Ints
from models.hubs.parameters import hub_costs
from models.hybrid_ltl.parameters import HybridLtlCase

ROUNDING = 1e-9
"""A sum that misses a break, a limit or a capacity by this share of it has met it."""


class Network(NamedTuple):
    demand: Floats
    pairs: Ints
    """The origin and destination of each pair with demand."""
    price: Floats
    """Of a unit on each link, before any discount."""
    hours: Floats
    limit: Floats
    """For each pair; infinite where it has none."""
    breaks: Floats
    """The least flow in each tier. The first is 0."""
    factors: Floats
    best_factor: float
    transfer_cost: float
    transfer_hours: float
    capacity: Floats
    hub_cost: Floats
    direct: bool
    fine: float
    """For breaking a rule: more than any plan costs."""

    def factor(self, flow: Floats) -> Floats:
        return self.factors[self.tier(flow)]

    def tier(self, flow: Floats) -> Ints:
        return np.searchsorted(self.breaks, flow, side="right") - 1


class Design(NamedTuple):
    hub_of: Ints
    by_hubs: NDArray[np.bool_]
    """For each pair, whether it goes by its hubs rather than direct."""

    @property
    def hubs(self) -> tuple[int, ...]:
        return tuple(np.unique(self.hub_of).tolist())

    def path(self, i: int, j: int) -> tuple[int, ...]:
        return path_of(i, int(self.hub_of[i]), int(self.hub_of[j]), j) if self.by_hubs[i, j] else path_of(i, j)


def path_of(*nodes: int) -> tuple[int, ...]:
    """Without the legs from a node to itself."""
    return tuple(node for node, _ in groupby(nodes))


def network_of(case: HybridLtlCase) -> Network:
    p = case.parameters
    breaks, factors = np.array(p.tiers, dtype=float).T.copy()
    price, rent = p.rate * case.distance, hub_costs(case)
    dearest_unit = 3 * price.max() * factors.max() + 2 * p.transfer_cost
    return Network(
        demand=case.demand.copy(),
        pairs=np.ascontiguousarray(np.argwhere(case.demand)),
        price=price,
        hours=case.drive_hours(p.truck.vehicle(case.settings.units).speed),
        limit=time_limits(case) * (1 + ROUNDING),
        breaks=breaks * (1 - ROUNDING),
        factors=factors,
        best_factor=float(factors.min()),
        transfer_cost=float(p.transfer_cost),
        transfer_hours=float(p.transfer_hours),
        capacity=hub_capacities(case) * (1 + ROUNDING),
        hub_cost=rent,
        direct=p.direct,
        fine=float(2 * (case.demand.sum() * dearest_unit + rent.sum()) + 1),
    )


def time_limits(case: HybridLtlCase) -> Floats:
    limits = np.full(case.distance.shape, math.inf)
    for start, hours in case.parameters.time_limits:
        limits[case.distance >= start * (1 - ROUNDING)] = hours
    return limits


def hub_capacities(case: HybridLtlCase) -> Floats:
    """For every node; infinite where there is no limit."""
    p = case.parameters
    return case.by_node("hub_capacity", p.hub_capacity or math.inf) * p.hub_capacity_factor


def stops_of(network: Network, design: Design) -> tuple[Ints, Ints, Ints, Ints]:
    """Return each pair's origin, first hub, last hub and destination. A direct pair has its own ends for hubs."""
    i, j = network.pairs.T
    by_hubs = design.by_hubs[i, j]
    return i, np.where(by_hubs, design.hub_of[i], i), np.where(by_hubs, design.hub_of[j], j), j


def loads(network: Network, design: Design) -> tuple[Floats, Floats]:
    """The flow on each link, and the quantity that stops at each node."""
    i, first, last, j = stops_of(network, design)
    quantity = network.demand[i, j]
    flow, stopping = np.zeros_like(network.demand), np.zeros(len(network.demand))
    for link in ((i, first), (first, last), (last, j)):
        np.add.at(flow, link, quantity)
    np.fill_diagonal(flow, 0.0)
    np.add.at(stopping, first, quantity * ((first != i) & (first != j)))
    np.add.at(stopping, last, quantity * ((last != first) & (last != j)))
    return flow, stopping


def cost_of(network: Network, design: Design) -> float:
    flow, stopping = loads(network, design)
    haulage = (network.price * flow * network.factor(flow)).sum()
    return float(haulage + network.transfer_cost * stopping.sum() + network.hub_cost[list(design.hubs)].sum())
