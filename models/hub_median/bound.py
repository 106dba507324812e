"""A Lagrangian bound, which tends to that of the linear relaxation of `exact`.

Put a price on each origin's freight at each last hub, in place of the rule that what arrives there leaves.
What remains is a p-median problem. Put a price on serving each of its customers once, too, and choosing the
hubs becomes a sort. Any prices give a bound; the volume algorithm (Barahona and Anbil) improves them.
"""

from collections.abc import Iterator

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, vectorised
from models.hub_median.network import Design, Flags, Network

FIRST_STEP, LEAST_STEP, GREATEST_STEP = 0.1, 1e-4, 2.0
LONGER, SHORTER = 1.1, 0.66
FIRST_MEMORY, MEMORY_GAIN = 5.0, 0.02
"""The direction averages about this many steps: few at first, to climb fast, and more with each, to settle."""


def rising_bounds(network: Network, design: Design) -> Iterator[float]:
    """The best bound so far, after each step from prices that suit `design`, until the steps die away."""
    relaxed = _relax_multiple if design.allocation is None else _relax_single
    prices, quantity = _first_prices(network, design)
    # Prices are for a unit, so a shortfall moves its price by its share of the quantity at stake.
    scale = np.divide(1.0, quantity, out=np.zeros_like(quantity), where=quantity > 0)
    bound, direction = relaxed(network, prices)
    step, memory, failures = FIRST_STEP, FIRST_MEMORY, 0
    yield bound
    while step > LEAST_STEP and (norm := (direction**2 * scale).sum()) > 0:
        trial = prices + step * (design.cost - bound) / norm * scale * direction
        value, shortfall = relaxed(network, trial)
        direction += (shortfall - direction) / memory
        memory += MEMORY_GAIN
        if value > bound:
            prices, bound, failures = trial, value, 0
            if (direction * shortfall * scale).sum() >= 0:
                step = min(GREATEST_STEP, LONGER * step)
        elif (failures := failures + 1) >= memory:
            step, failures = SHORTER * step, 0
        yield bound


def _first_prices(network: Network, design: Design) -> tuple[Floats, Floats]:
    """A row of prices for each node, and the quantity that each applies to.

    The columns are its freight at each last hub; its own service; and under multiple allocation, its delivery
    to each destination.
    """
    demand, hubs = network.demand, design.hubs
    sent = demand.sum(axis=1, keepdims=True)
    at_stake = np.repeat(sent, len(network.candidates), axis=1)
    if design.allocation is None:
        at_hub = (network.collect[:, hubs, None] + network.transfer[hubs]).min(axis=1)
        delivered = (at_hub[:, hubs, None] + network.distribute[hubs]).min(axis=1)
        return np.hstack([at_hub, np.zeros_like(sent), delivered]), np.hstack([at_stake, sent, demand])
    at_hub, handled = network.transfer[design.allocation], _handled(demand)[:, None]
    own = design.allocation[:, None]
    paid = np.take_along_axis(network.access + np.einsum("ij,il->jl", demand, at_hub), own, axis=1)
    return np.hstack([at_hub, paid / np.where(handled > 0, handled, 1.0)]), np.hstack([at_stake, handled])


def _handled(demand: Floats) -> Floats:
    return demand.sum(axis=0) + demand.sum(axis=1)


def _relax_single(network: Network, prices: Floats) -> tuple[float, Floats]:
    """The bound at these prices, and by how much each relaxed rule falls short."""
    demand, sites = network.demand, np.arange(len(network.candidates))
    at_hub, served = np.ascontiguousarray(prices[:, :-1]), prices[:, -1]
    sent, handled = demand.sum(axis=1), _handled(demand)
    reduced = network.access + sent[:, None] * _onward(network.transfer, at_hub) - (handled * served)[:, None]
    reduced += np.einsum("ij,il->jl", demand, at_hub)
    joins = reduced < 0
    joins[network.candidates, sites] = True
    value, hubs = _best_hubs(network, (reduced * joins).sum(axis=0))

    shortfall = np.zeros_like(prices)
    shortfall[:, hubs] = np.einsum("ij,jl->il", demand, joins[:, hubs].astype(float))
    _subtract_arrivals(network, at_hub, hubs, joins, shortfall)
    shortfall[:, -1] = handled * (1 - joins[:, hubs].sum(axis=1))
    return value + float((handled * served).sum()), shortfall


def _relax_multiple(network: Network, prices: Floats) -> tuple[float, Floats]:
    demand, sites = network.demand, len(network.candidates)
    at_hub, served, delivered = (np.ascontiguousarray(part) for part in np.hsplit(prices, [sites, sites + 1]))
    sent = demand.sum(axis=1, keepdims=True)
    reduced = sent * (network.collect + _onward(network.transfer, at_hub) - served)
    joins = reduced < 0
    savings = (reduced * joins).sum(axis=0) + _delivery_savings(demand, network.distribute, at_hub, delivered)
    value, hubs = _best_hubs(network, savings)

    delivers = at_hub[:, hubs, None] + network.distribute[hubs] < delivered[:, None, :]
    shortfall = np.zeros_like(prices)
    shortfall[:, hubs] = (delivers * demand[:, None, :]).sum(axis=2)
    _subtract_arrivals(network, at_hub, hubs, joins, shortfall)
    shortfall[:, sites] = sent[:, 0] * (1 - joins[:, hubs].sum(axis=1))
    shortfall[:, sites + 1 :] = demand * (1 - delivers.sum(axis=1))
    return value + float((sent * served).sum() + (demand * delivered).sum()), shortfall


def _best_hubs(network: Network, savings: Floats) -> tuple[float, Ints]:
    net = network.hub_cost + savings
    hubs = np.lexsort((net, ~network.forced))[: network.hub_count]
    return float(net[hubs].sum()), hubs


def _subtract_arrivals(network: Network, at_hub: Floats, hubs: Ints, joins: Flags, shortfall: Floats) -> None:
    """From each first hub that an origin joins, all its freight goes to the last hub that pays best."""
    origins, places = np.nonzero(joins[:, hubs])
    last = (network.transfer[hubs[places]] - at_hub[origins]).argmin(axis=1)
    np.subtract.at(shortfall, (origins, last), network.demand.sum(axis=1)[origins])


@compiled
def _onward(transfer: Floats, at_hub: Floats) -> Floats:
    """[i, k]: minₗ transfer[k,l] − at_hub[i,l]."""
    into, least = transfer.T.copy(), np.full(at_hub.shape, np.inf)
    for i in range(len(at_hub)):
        for last in range(len(into)):
            price = at_hub[i, last]
            for k in range(len(into)):
                least[i, k] = min(least[i, k], into[last, k] - price)
    return least


@vectorised
def _delivery_savings(demand: Floats, distribute: Floats, at_hub: Floats, delivered: Floats) -> Floats:
    """[l]: Σᵢⱼ W[i,j] min(0, at_hub[i,l] + distribute[l,j] − delivered[i,j])."""
    savings = np.zeros(len(distribute))
    for i in range(len(demand)):
        for last in range(len(distribute)):
            price, total = at_hub[i, last], 0.0
            for j in range(len(demand)):
                total += demand[i, j] * min(0.0, price + distribute[last, j] - delivered[i, j])
            savings[last] += total
    return savings
