"""A case as the solvers see it. Nodes are i and j; k and l count the candidates, not the nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Floats, Ints
from models.hub_median.parameters import HubMedianCase
from models.hubs.parameters import hub_costs

Flags = NDArray[np.bool_]

IMPROVES = 1 - 1e-12
"""A cost below this share of another is a gain, and no rounding error."""
TIE = 1e-12
"""Each leg is charged this share of a dear route by one hub, so that of two routes at one price the simpler wins."""


class Design(NamedTuple):
    cost: float
    hubs: Ints
    allocation: Ints | None = None
    """Each node's hub, under single allocation."""


class Network(NamedTuple):
    """A named tuple, so that kernels can take it whole."""

    hub_count: int
    candidates: Ints
    """The node of each."""
    forced: Flags
    hub_cost: Floats
    demand: Floats
    sent: Floats
    received: Floats
    collect: Floats
    """[i, k]: the price of a unit on that leg. So are `transfer` [k, l] and `distribute` [l, j]."""
    transfer: Floats
    distribute: Floats
    access: Floats
    """[i, k]: the price of collecting and distributing all of node i's freight through hub k."""

    def routes(self, design: Design) -> tuple[Ints, Ints]:
        """[i, j]: the nodes that are each pair's first hub and its last."""
        if design.allocation is not None:
            hub = self.candidates[design.allocation]
            first, last = np.meshgrid(hub, hub, indexing="ij")
            return first, last
        hubs, nodes = design.hubs, np.arange(len(self.demand))
        sites = self.candidates[hubs]
        moves = TIE * ((self.collect[:, hubs].max(axis=0) + self.distribute[hubs].max(axis=1)).min() or 1.0)
        moves *= nodes[:, None] != sites
        to_last = (self.collect[:, hubs] + moves)[:, :, None] + self.transfer[np.ix_(hubs, hubs)] + moves[sites]
        last = (to_last.min(axis=1)[:, :, None] + self.distribute[hubs] + moves.T).argmin(axis=1)
        return sites[np.take_along_axis(to_last.argmin(axis=1), last, axis=1)], sites[last]

    def priced(self, hubs: Ints, allocation: Ints | None = None) -> Design:
        first, last = (np.searchsorted(self.candidates, ends) for ends in self.routes(Design(0.0, hubs, allocation)))
        nodes = np.arange(len(self.demand))
        unit = self.collect[nodes[:, None], first] + self.transfer[first, last] + self.distribute[last, nodes]
        return Design(float(self.hub_cost[hubs].sum() + (self.demand * unit).sum()), hubs, allocation)

    def greedy_hubs(self) -> Ints:
        """The forced hubs, and then one by one those that cut the cost of access the most."""
        hubs = np.flatnonzero(self.forced).tolist()
        while len(hubs) < self.hub_count:
            nearest = self.access[:, hubs].min(axis=1, initial=np.inf)
            cost = self.hub_cost + np.minimum(self.access, nearest[:, None]).sum(axis=0)
            cost[hubs] = np.inf
            hubs.append(int(cost.argmin()))
        return np.array(hubs, dtype=np.int64)

    def nearest_allocation(self, hubs: Ints) -> Ints:
        allocation = hubs[self.access[:, hubs].argmin(axis=1)]
        allocation[self.candidates[hubs]] = hubs
        return allocation


def network_of(case: HubMedianCase) -> Network:
    p, sites, demand = case.parameters, case.candidates, case.demand
    collect, distribute = p.collection * case.distance[:, sites], p.distribution * case.distance[sites]
    transfer = p.transfer * case.distance[np.ix_(sites, sites)]
    sent, received = demand.sum(axis=1), demand.sum(axis=0)
    access = sent[:, None] * collect + (received * distribute).T
    # Copies of one layout, so that each kernel is compiled once.
    arrays = (np.array(array, order="C") for array in (demand, sent, received, collect, transfer, distribute, access))
    return Network(p.hubs, sites.copy(), np.isin(sites, case.forced), hub_costs(case)[sites], *arrays)
