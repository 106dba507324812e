"""Flows through given hubs at the least cost to be expected, once taxis are uncertain and trucks are paid by the trip.

A link's taxis take a concave share of its load, and the rest goes by truck: on the link's own lane if that runs,
else round by the metro and one that does. That cost is convex, and Frank–Wolfe minimises it with one search for
cheapest paths at each step. A lane that runs also pays for some empty room. Slope scaling spreads this over the
lane's load, so that thin lanes grow dearer until they lose their freight.
"""

import numpy as np

from models.case import Floats, Ints
from models.metro_taxi import kernels
from models.metro_taxi.network import FIRST, LAST, Flows, Network
from models.metro_taxi.relaxation import Effort
from models.metro_taxi.routing import route_greedily, route_optimally
from models.metro_taxi.supply import Supply

SCALINGS = 6
STEPS_FOR_A_SCALING, LAST_STEPS = 75, 300
WARM_STEPS = 6
"""A warm start counts for this many steps."""
SURE = 0.99
"""A link whose taxis take this share even of the last parcel that the model allows keeps its whole allowance."""
CLOSED = 1.001
"""Keeps planned freight off a closed lane, where the way round costs the same."""
TRACE = 1e-3
"""What the early steps leave on a link is less than this share of its zone's parcels."""


def reroute(network: Network, supply: Supply, empty_room: Floats) -> Flows:
    """`empty_room` is the capacity that a lane's trucks leave unused in a period, by role."""
    empty_room = empty_room[:, None, None]
    lanes, load = network.truck, _cheapest_load(network, network.taxi)
    for _ in range(SCALINGS):
        load = _equilibrate(network, supply, lanes, load, STEPS_FOR_A_SCALING)
        trucked = _trucked(network, supply, lanes, load)
        lanes = network.truck * (1 + empty_room / np.maximum(trucked, 1e-6))
    runs = (trucked.clip(min=0.0) >= empty_room) | (trucked == trucked.max(axis=1, keepdims=True))
    lanes = np.where(runs, network.truck, np.inf)
    return _paths(network, supply, lanes, _equilibrate(network, supply, lanes, load, LAST_STEPS))


def _equilibrate(network: Network, supply: Supply, lanes: Floats, load: Floats, steps: int) -> Floats:
    by_truck, _ = _ways_round(network, lanes)
    for step in range(steps):
        target = _cheapest_load(network, _marginal_price(network, supply, by_truck, load))
        load = load + (target - load) * 2 / (2 + WARM_STEPS + step)
    return load


def _marginal_price(network: Network, supply: Supply, by_truck: Floats, load: Floats) -> Floats:
    _, taken = supply.take(load)
    return by_truck - np.maximum(by_truck - network.taxi, 0.0) * taken * (load < network.allowance)


def _cheapest_load(network: Network, price: Floats) -> Floats:
    load = np.empty_like(price)
    kernels.buy(network, price, load)
    return load


def _ways_round(network: Network, lanes: Floats) -> tuple[Floats, Ints]:
    """For each link, the least price by a truck lane of its zone and the metro; and that lane's hub."""
    metro = np.empty((2, *network.metro.shape))  # [role, the link's hub, the lane's hub]
    metro[FIRST], metro[LAST] = network.metro.T, network.metro
    prices = lanes[:, None] + metro[..., None]
    return prices.min(axis=2), prices.argmin(axis=2)


def _trucked(network: Network, supply: Supply, lanes: Floats, load: Floats) -> Floats:
    """What each truck lane carries, with all that comes round to it."""
    role, _, zone = np.indices(load.shape)
    by_taxi, _ = supply.take(np.minimum(load, network.allowance))
    trucked = np.zeros_like(load)
    np.add.at(trucked, (role, _ways_round(network, lanes)[1], zone), load - by_taxi)
    return trucked


def _paths(network: Network, supply: Supply, lanes: Floats, load: Floats) -> Flows:
    """Frank–Wolfe's average splits every pair many ways. A linear programme gives the same loads with few paths."""
    by_truck, _ = _ways_round(network, lanes)
    truck = np.where(np.isfinite(lanes), network.truck, np.maximum(by_truck, network.truck) * CLOSED)
    allowance = np.minimum(load, network.allowance) * (load > TRACE * network.total[:, None])
    allowance = np.where(supply.take(network.allowance)[1] >= SURE, network.allowance, allowance)
    told = network._replace(taxi=np.where(allowance > 0, network.taxi, truck), truck=truck, allowance=allowance)
    price = _marginal_price(network, supply, by_truck, load).clip(told.taxi, told.truck)
    flows, _ = route_optimally(route_greedily(told, price), price, Effort(lambda: False))
    return flows._replace(network=network._replace(allowance=allowance))
