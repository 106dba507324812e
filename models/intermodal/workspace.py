"""What the annealer changes, what it looks up, and its room to work."""

from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.intermodal.network import Network

NO_LEVEL = -1


class State(NamedTuple):
    hub_of: Ints
    ceiling: Ints
    """[k, mode]: the level within which the greedy fleet must stay. It pays for the cheapest that fits."""

    def copy(self) -> "State":
        return State(self.hub_of.copy(), self.ceiling.copy())


class Ground(NamedTuple):
    """What the annealer looks up, worked out once."""

    neighbours: Ints
    """[i]: the nodes, nearest first."""
    cheapest: Ints
    """[k, l]: the vehicle types, by their cost for a unit when full."""
    roomiest: Ints
    """[k, mode]: the level that takes the most freight."""
    may_open: Ints
    may_close: Ints
    penalty: float
    """For each unit that the fleet leaves behind."""


class Yard(NamedTuple):
    """Room to work out a fleet, with the open hubs numbered from 0."""

    hubs: Ints
    fleet: Ints
    load: Floats
    spare: Floats
    """[a, b]: room left on the lane; negative for freight left behind."""
    leaving: Ints
    """[a, v]: berths still free."""
    arriving: Ints
    lanes: Ints
    sizes: Floats


def ground_of(network: Network) -> Ground:
    nodes, unit = np.arange(len(network.demand)), network.unit_costs()
    room = network.berths @ network.capacity
    roomiest = np.full((len(nodes), network.mode.max() + 1), NO_LEVEL)
    for mode in np.unique(network.level_mode):
        roomiest[:, mode] = np.where(network.level_mode == mode, room, -1).argmax(axis=1)
    return Ground(
        neighbours=np.argsort(network.distance + network.distance.T, axis=1, kind="stable"),
        cheapest=np.argsort(unit, axis=2, kind="stable"),
        roomiest=roomiest,
        may_open=np.isin(nodes, network.candidates).astype(np.int64),
        may_close=np.isin(nodes, network.forced, invert=True).astype(np.int64),
        penalty=float(3 * (network.price / network.capacity + network.handling).max() + 1),
    )


def yard_of(network: Network) -> Yard:
    hubs, types = len(network.candidates), len(network.mode)
    return Yard(
        hubs=np.zeros(hubs, np.int64),
        fleet=np.zeros((hubs, hubs, types), np.int64),
        load=np.zeros((hubs, hubs, types)),
        spare=np.zeros((hubs, hubs)),
        leaving=np.zeros((hubs, types), np.int64),
        arriving=np.zeros((hubs, types), np.int64),
        lanes=np.zeros(hubs * hubs, np.int64),
        sizes=np.zeros(hubs * hubs),
    )
