"""A case as the arrays that every method works on, and a solution as flows on paths."""

from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.metro_taxi.offer import Offer

FIRST, LAST = 0, 1
"""The two roles of an access link: from a zone to a hub, and from a hub to a zone."""


class Network(NamedTuple):
    """Prices are for one parcel. An array over access links is indexed [role, hub, zone].

    A link's cost is convex in its load: `taxi` up to `allowance`, then `truck`. Where a taxi would save
    nothing the allowance is 0, and where the allowance is 0 the two prices are equal.
    """

    nodes: Ints
    """Each hub's number among the case's nodes."""
    hub_cost: Floats
    metro: Floats
    """[hub, hub]"""
    taxi: Floats
    truck: Floats
    allowance: Floats
    demand: Floats
    """[zone, zone]"""
    total: Floats
    """[role, zone]: what a zone sends and receives, and so the most that one of its links can carry."""

    def only(self, hubs: Ints) -> "Network":
        """The same zones with just these hubs, numbered in this order."""
        return self._replace(
            nodes=self.nodes[hubs],
            hub_cost=self.hub_cost[hubs],
            metro=self.metro.take(hubs, axis=0).take(hubs, axis=1),
            taxi=self.taxi.take(hubs, axis=1),
            truck=self.truck.take(hubs, axis=1),
            allowance=self.allowance.take(hubs, axis=1),
        )

    def access_cost(self, load: Floats) -> Floats:
        """What each access link costs with this load."""
        return self.truck * load - (self.truck - self.taxi) * np.minimum(load, self.allowance)

    def mean_price(self) -> Floats:
        """The price of a parcel on each access link, if all of its zone's parcels go that way."""
        total = self.total[:, None]
        return np.divide(self.access_cost(total), total, out=self.truck.copy(), where=total > 0)


def by_role(matrix: Floats, hubs: Ints) -> Floats:
    """A matrix over the case's nodes as an array over these hubs' access links."""
    return np.ascontiguousarray([matrix.T[hubs], matrix[hubs]])


def network_of(offer: Offer) -> Network:
    """The hubs that are forced open come first. If they are all that may open, there are no others."""
    case = offer.case
    nodes = case.forced
    if len(nodes) < case.parameters.hubs:
        nodes = np.concatenate([nodes, np.setdiff1d(case.candidates, nodes)])

    total = np.array([case.demand.sum(axis=1), case.demand.sum(axis=0)])
    taxi, truck = by_role(offer.taxi_rate, nodes), by_role(offer.truck_fare / case.parameters.truck.capacity, nodes)
    allowance = np.where(taxi < truck, np.minimum(by_role(offer.allowance, nodes), total[:, None]), 0.0)
    return Network(
        nodes=nodes,
        hub_cost=offer.hub_cost[nodes],
        metro=offer.metro_rate.take(nodes, axis=0).take(nodes, axis=1),
        taxi=np.where(allowance > 0, taxi, truck),
        truck=truck,
        allowance=allowance,
        demand=np.array(case.demand, order="C"),
        total=total,
    )


class Flows(NamedTuple):
    """A solution: the open hubs, and parcels on paths origin → first hub → last hub → destination."""

    network: Network
    """With the open hubs only."""
    paths: Ints
    """[path, 4]: origin, first hub, last hub, destination."""
    quantity: Floats

    def links(self) -> Ints:
        """[role, path]: the position of each path's two access links in a flattened array over links."""
        origin, first, last, destination = self.paths.T
        _, hubs, zones = self.network.truck.shape
        return np.array([first * zones + origin, (hubs + last) * zones + destination])

    def load(self) -> Floats:
        """Parcels on each access link."""
        like = self.network.truck
        load = np.bincount(self.links().ravel(), np.tile(self.quantity, 2), like.size)
        return load.astype(float).reshape(like.shape)

    def cost(self) -> float:
        network = self.network
        metro = (network.metro[self.paths[:, 1], self.paths[:, 2]] * self.quantity).sum()
        return float(network.hub_cost.sum() + metro + network.access_cost(self.load()).sum())

    def balanced(self) -> "Flows":
        """Without a solver's rounding error: no dust, and each pair's paths add up to its demand."""
        demand = self.network.demand.ravel()
        pair = self.paths[:, 0] * len(self.network.demand) + self.paths[:, 3]
        real = self.quantity > 1e-9 * demand[pair]
        pair, quantity = pair[real], self.quantity[real]
        share = quantity / np.bincount(pair, quantity)[pair]
        return Flows(self.network, self.paths[real], share * demand[pair])
