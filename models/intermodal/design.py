"""A solver's answer: the allocation, the fleet, and how the fleet is loaded."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.case import Floats, Ints
from models.intermodal.network import DUST, Network

Leg = tuple[int, int, int]
"""From one hub to another, as node numbers, on a type of vehicle."""
Path = tuple[Leg, ...]


@dataclass(frozen=True, eq=False)
class Design:
    """Its arrays number the open hubs in the order of `hubs`."""

    network: Network
    hub_of: Ints
    fleet: Ints
    """[a, b, v]: vehicles bought."""
    load: Floats
    """[a, b, v]: what they carry."""
    flow: Floats
    """[first, a, b]: the part of a lane's load that started at the hub `first`."""

    @cached_property
    def hubs(self) -> Ints:
        return np.unique(self.hub_of)

    @cached_property
    def levels(self) -> list[tuple[int, int]]:
        """Each hub and level that is taken."""
        busiest = np.maximum(self.fleet.sum(axis=0), self.fleet.sum(axis=1))
        return [(k, q) for a, k in enumerate(self.hubs.tolist()) for q in self.network.levels_for(k, busiest[a])]

    @cached_property
    def cost(self) -> float:
        network, hubs = self.network, self.hubs
        return float(
            network.access[np.arange(len(self.hub_of)), self.hub_of].sum()
            + sum(network.level_cost[level] for level in self.levels)
            + (network.price[np.ix_(hubs, hubs)] * self.fleet).sum()
            + (network.handling[hubs] * self.load).sum()
        )

    def paths(self) -> dict[tuple[int, int], list[tuple[Path, float]]]:
        """For each first and last hub, the ways that freight takes, and how much takes each."""
        hubs, load = self.hubs.tolist(), np.where(self.fleet > 0, self.load, -np.inf)
        bought = self.fleet.sum(axis=2) > 0
        wanted = self.network.between_hubs(self.hub_of)
        paths: dict[tuple[int, int], list[tuple[Path, float]]] = defaultdict(list)
        for first, last in np.argwhere(wanted).tolist():
            if first == last:
                paths[hubs[first], hubs[last]].append(((), wanted[first, last]))
        for first in range(len(hubs)):
            flow = self.flow[first].copy()
            for last in np.flatnonzero(wanted[first]).tolist():
                left, ways = wanted[first, last], paths[hubs[first], hubs[last]]
                while first != last and left > DUST and (lanes := _fewest_lanes(bought & (flow > DUST), first, last)):
                    legs = [(a, b, int(load[a, b].argmax())) for a, b in lanes]
                    room = [load[leg] for leg in legs if load[leg] > DUST]
                    quantity = min(left, *(flow[lane] for lane in lanes), *room)
                    for a, b, v in legs:
                        flow[a, b] -= quantity
                        load[a, b, v] -= quantity
                    left -= quantity
                    ways.append((tuple((hubs[a], hubs[b], v) for a, b, v in legs), quantity))
                if not ways:  # so little that the solver's tolerance hid it
                    lanes = _fewest_lanes(bought, first, last)
                    ways.append((tuple((hubs[a], hubs[b], int(load[a, b].argmax())) for a, b in lanes), left))
        return paths


def _fewest_lanes(usable: np.ndarray, first: int, last: int) -> list[tuple[int, int]]:
    """A breadth-first path; empty if there is none."""
    reached: dict[int, list[tuple[int, int]]] = {first: []}
    frontier = [first]
    for a in frontier:
        for b in np.flatnonzero(usable[a]).tolist():
            if b not in reached:
                reached[b] = [*reached[a], (a, b)]
                frontier.append(b)
    return reached.get(last, [])
