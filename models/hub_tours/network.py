"""A case as the arrays that the methods work on, and the price of a design in them."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Floats
from models.hub_tours.parameters import HubToursCase, lead_hours
from models.hubs.parameters import hub_costs

ON_TIME_HOURS = 1e-9
"""Lateness up to this is rounding."""

Tours = Sequence[Sequence[int]]
"""For each hub, the hub and then its nodes in the order of their calls."""
Modes = Mapping[tuple[int, int], int]
"""For each ordered pair of hubs, a position in `parameters.modes`."""


class Network(NamedTuple):
    hubs: int
    candidate: NDArray[np.bool_]
    forced: NDArray[np.bool_]
    hub_cost: Floats
    demand: Floats
    lead: Floats
    drive: Floats
    """Hours of a tour from one node to another."""
    length: Floats
    """Of that drive: its distance, counted in hours at `speed`. Without a table's minutes, it is `drive`."""
    length_cost: float
    """Of a tour, for one such hour."""
    trunk_hours: Floats
    """By first hub, last hub and mode; infinite unless both have the mode."""
    trunk_price: Floats
    """Likewise, for a unit of freight; always finite."""
    fastest: Floats
    """The least of `trunk_hours`. Where two nodes share no mode, it is finite but beyond every lead time."""


def network_of(case: HubToursCase) -> Network:
    p, nodes, lead = case.parameters, np.arange(len(case.ids)), lead_hours(case)
    has = np.array([[not cell or m.name in cell for m in p.modes] for cell in case.nodes["modes"].str.split()])
    has &= [mode.road or not p.road_only for mode in p.modes]
    length = case.distance / p.speed
    by_table = ~np.isnan(case.road_hours)[..., None] & [mode.road for mode in p.modes]
    at_speed = length[..., None] * [mode.time_factor for mode in p.modes]
    hours = np.where(by_table, case.road_hours[..., None], at_speed) + 2 * p.setup_hours
    hours[~(has[:, None] & has)] = np.inf
    hours[nodes, nodes] = 0.0
    return Network(
        hubs=p.hubs,
        candidate=np.isin(nodes, case.candidates),
        forced=np.isin(nodes, case.forced),
        hub_cost=hub_costs(case),
        demand=np.array(case.demand, order="C"),
        lead=np.array(lead),
        drive=np.ascontiguousarray(case.drive_hours(p.speed)),
        length=np.ascontiguousarray(length),
        length_cost=float(p.tour_cost * p.speed),
        trunk_hours=np.ascontiguousarray(hours),
        trunk_price=np.ascontiguousarray(p.flow_cost * case.distance[..., None] * [m.cost_factor for m in p.modes]),
        fastest=np.ascontiguousarray(np.nan_to_num(hours.min(axis=2), posinf=2 * lead.max())),
    )


def hours_left_for_trunks(net: Network, tours: Tours) -> Floats:
    """For each node: its lead time, less the longest tour and its own way from its hub."""
    along, longest = np.zeros(len(net.lead)), 0.0
    for tour in tours:
        arrivals = net.drive[tour, np.roll(tour, -1)].cumsum()
        along[list(tour[1:])], longest = arrivals[:-1], max(longest, arrivals[-1])
    return net.lead - longest - along


def can_be_on_time(net: Network, tours: Tours) -> bool:
    """With the fastest mode on every trunk."""
    hubs = [tour[0] for tour in tours]
    return bool(net.fastest[np.ix_(hubs, hubs)].max() <= hours_left_for_trunks(net, tours).min() + ON_TIME_HOURS)


def cheapest_modes(net: Network, tours: Tours) -> Modes:
    """For tours that keep the lead times: each trunk takes the cheapest mode that fits in the time left."""
    fits = net.trunk_hours <= hours_left_for_trunks(net, tours).min() + 100 * ON_TIME_HOURS
    pairs = permutations([tour[0] for tour in tours], 2)
    return {pair: int(np.where(fits[pair], net.trunk_price[pair], np.inf).argmin()) for pair in pairs}


def cost_of(net: Network, tours: Tours, modes: Modes) -> float:
    members = {tour[0]: list(tour) for tour in tours}
    hubs = net.hub_cost[list(members)].sum()
    driving = sum(net.length[tour, np.roll(tour, -1)].sum() for tour in tours)
    trunks = sum(
        net.trunk_price[a, b, mode] * net.demand[np.ix_(members[a], members[b])].sum() for (a, b), mode in modes.items()
    )
    return float(hubs + net.length_cost * driving + trunks)
