"""A Lagrangian bound, which tends to that of the linear relaxation of `exact`.

Put a price on each origin's freight at each last hub, in place of the rule that what arrives there leaves.
What remains is a p-median problem. Put a price on serving each of its customers once, too, and choosing the
hubs becomes a sort. Any prices give a bound; the volume algorithm (Barahona and Anbil) improves them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled_in_place, vectorised
from models.hub_median.network import Design, Flags, Network
from models.hubs.algebra import product

FIRST_STEP, LEAST_STEP, GREATEST_STEP = 0.03, 1e-4, 2.0
LONGER, SHORTER = 1.1, 0.66
FIRST_MEMORY, MEMORY_GAIN = 4.0, 0.02
"""The direction averages about this many steps: few at first, to climb fast, and more with each, to settle."""


class Onward(NamedTuple):
    floor: Floats
    """[i, k]: at most minₗ (transfer[k,l] − prices[i,l])."""
    prices: Floats
    """Those for which the floor holds."""


def rising_bounds(network: Network, design: Design) -> Iterator[float]:
    """The best bound so far, after each step from prices that suit `design`, until the steps die away."""
    relaxed = _relax_multiple if design.allocation is None else _relax_single
    prices, quantity = _first_prices(network, design)
    # Prices are for a unit, so a shortfall moves its price by its share of the quantity at stake.
    scale = np.divide(1.0, quantity, out=np.zeros_like(quantity), where=quantity > 0)
    onward = Onward(np.zeros_like(network.access), np.zeros_like(network.access))
    bound, direction = relaxed(network, prices, onward)
    stride = np.empty_like(prices)
    norm, _ = _steer(direction, direction, 1.0, scale, stride)
    step, memory, failures = FIRST_STEP, FIRST_MEMORY, 0
    yield bound
    while step > LEAST_STEP and norm > 0:
        trial = prices + step * (design.cost - bound) / norm * stride
        value, shortfall = relaxed(network, trial, onward)
        norm, agreement = _steer(direction, shortfall, 1 / memory, scale, stride)
        memory += MEMORY_GAIN
        if value > bound:
            prices, bound, failures = trial, value, 0
            if agreement >= 0:
                step = min(GREATEST_STEP, LONGER * step)
        elif (failures := failures + 1) >= memory:
            step, failures = SHORTER * step, 0
        yield bound


@vectorised
def _steer(direction: Floats, shortfall: Floats, share: float, scale: Floats, stride: Floats) -> tuple[float, float]:
    """Blend a share of the shortfall into the direction, and scale that into `stride`.

    Returns the stride's products with the direction and with the shortfall.
    """
    norm = agreement = 0.0
    for cell in range(direction.size):
        blend = direction.flat[cell] + share * (shortfall.flat[cell] - direction.flat[cell])
        scaled = blend * scale.flat[cell]
        norm += scaled * blend
        agreement += scaled * shortfall.flat[cell]
        direction.flat[cell], stride.flat[cell] = blend, scaled
    return norm, agreement


def _first_prices(network: Network, design: Design) -> tuple[Floats, Floats]:
    """A row of prices for each node, and the quantity that each applies to.

    The columns are its freight at each last hub; its own service; and under multiple allocation, its delivery
    to each destination.
    """
    demand, hubs = network.demand, design.hubs
    sent = network.sent[:, None]
    at_stake = np.repeat(sent, len(network.candidates), axis=1)
    if design.allocation is None:
        at_hub = (network.collect[:, hubs, None] + network.transfer[hubs]).min(axis=1)
        delivered = (at_hub[:, hubs, None] + network.distribute[hubs]).min(axis=1)
        return np.hstack([at_hub, np.zeros_like(sent), delivered]), np.hstack([at_stake, sent, demand])
    at_hub, handled = network.transfer[design.allocation], (network.sent + network.received)[:, None]
    own = design.allocation[:, None]
    paid = np.take_along_axis(network.access + product(demand.T, at_hub), own, axis=1)
    return np.hstack([at_hub, paid / np.where(handled > 0, handled, 1.0)]), np.hstack([at_stake, handled])


def _relax_single(network: Network, prices: Floats, onward: Onward) -> tuple[float, Floats]:
    """The bound at these prices, and by how much each relaxed rule falls short."""
    handled = network.sent + network.received
    paid = handled * prices[:, -1]
    reduced = product(network.demand.T, prices[:, :-1])
    reduced += network.access
    reduced -= paid[:, None]
    _add_onward(network, prices, onward, reduced)
    joins = reduced < 0
    joins[network.candidates, np.arange(len(network.candidates))] = True
    value, hubs = _best_hubs(network, np.einsum("ik,ik->k", reduced, joins))

    shortfall, joins = np.zeros_like(prices), np.ascontiguousarray(joins[:, hubs])
    _add_deliveries_to_members(network.demand, hubs, joins, shortfall)
    _subtract_arrivals(network, prices, hubs, joins, shortfall)
    shortfall[:, -1] = handled * (1 - joins.sum(axis=1))
    return value + float(paid.sum()), shortfall


def _relax_multiple(network: Network, prices: Floats, onward: Onward) -> tuple[float, Floats]:
    sites, sent = len(network.candidates), network.sent
    served, delivered = prices[:, sites], np.ascontiguousarray(prices[:, sites + 1 :])
    reduced = sent[:, None] * (network.collect - served[:, None])
    _add_onward(network, prices, onward, reduced)
    np.minimum(reduced, 0.0, out=reduced)
    value, hubs = _best_hubs(network, reduced.sum(axis=0) + _delivery_savings(network, prices, delivered))

    shortfall, joins = np.zeros_like(prices), np.ascontiguousarray(reduced[:, hubs] < 0)
    shortfall[:, sites + 1 :] = _add_deliveries_that_pay(network, prices, delivered, hubs, shortfall)
    _subtract_arrivals(network, prices, hubs, joins, shortfall)
    shortfall[:, sites] = sent * (1 - joins.sum(axis=1))
    return value + float((sent * served).sum() + np.einsum("ij,ij->", network.demand, delivered)), shortfall


def _best_hubs(network: Network, savings: Floats) -> tuple[float, Ints]:
    net = network.hub_cost + savings
    hubs = np.lexsort((net, ~network.forced))[: network.hub_count]
    return float(net[hubs].sum()), hubs


@compiled_in_place
def _subtract_arrivals(network: Network, prices: Floats, hubs: Ints, joins: Flags, shortfall: Floats) -> None:
    """From each first hub that an origin joins, all its freight goes to the last hub that pays best."""
    for i in range(len(joins)):
        for place, k in enumerate(hubs):
            if joins[i, place]:
                best, least = 0, np.inf
                for last in range(len(network.transfer)):
                    cost = network.transfer[k, last] - prices[i, last]
                    if cost < least:
                        best, least = last, cost
                shortfall[i, best] -= network.sent[i]


@compiled_in_place
def _add_deliveries_to_members(demand: Floats, hubs: Ints, joins: Flags, shortfall: Floats) -> None:
    for j in range(len(demand)):
        for place, last in enumerate(hubs):
            if joins[j, place]:
                for i in range(len(demand)):
                    shortfall[i, last] += demand[i, j]


@vectorised
def _add_deliveries_that_pay(
    network: Network, prices: Floats, delivered: Floats, hubs: Ints, shortfall: Floats
) -> Floats:
    """Returns each pair's demand less those deliveries."""
    demand, left = network.demand, network.demand.copy()
    for i in range(len(demand)):
        for last in hubs:
            price, total = prices[i, last], 0.0
            for j in range(len(demand)):
                quantity = demand[i, j] * (price + network.distribute[last, j] < delivered[i, j])
                total += quantity
                left[i, j] -= quantity
            shortfall[i, last] += total
    return left


@compiled_in_place
def _add_onward(network: Network, prices: Floats, onward: Onward, reduced: Floats) -> None:
    """Add O[i] minₗ (transfer[k,l] − prices[i,l]) to reduced[i,k].

    A floor serves as well where it leaves the sum above 0, and for most pairs of a node and a far hub it does.
    """
    floor, seen = onward
    for i, sent in enumerate(network.sent):
        rise = -np.inf
        for last in range(len(network.transfer)):
            rise = max(rise, prices[i, last] - seen[i, last])
            seen[i, last] = prices[i, last]
        for k, node in enumerate(network.candidates):
            least = floor[i, k] - rise
            if reduced[i, k] + sent * least < 0 or node == i:
                least = np.inf
                for last in range(len(network.transfer)):
                    least = _least(network.transfer[k, last] - prices[i, last], least)
            floor[i, k] = least
            reduced[i, k] += sent * least


@vectorised
def _delivery_savings(network: Network, prices: Floats, delivered: Floats) -> Floats:
    """[l]: Σᵢⱼ W[i,j] min(0, prices[i,l] + distribute[l,j] − delivered[i,j])."""
    demand, distribute = network.demand, network.distribute
    nodes, savings = len(demand), np.zeros(len(distribute))
    for i in range(nodes):
        for last in range(len(distribute)):
            price, total = prices[i, last], 0.0
            for j in range(nodes):
                total += demand[i, j] * _least(price + distribute[last, j] - delivered[i, j], 0.0)
            savings[last] += total
    return savings


@compiled_in_place
def _least(a: float, b: float) -> float:
    """One instruction, where `min` takes several to mind NaN."""
    return a if a < b else b
