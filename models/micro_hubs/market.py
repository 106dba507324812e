"""The optimisation problem as arrays, and a solution to it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs.offer import DUST, Offer

DOOR, LOCKER = 0, 1


@dataclass(frozen=True, eq=False)
class Market:
    """Leases and customers are numbered from 0, and the leases of one hub are neighbours.

    Carts and bikes draw on the same limits, so only the cheaper of the two is an option: the door.
    """

    price: Floats
    """By lease, customer, and DOOR or LOCKER; infinite where that is no option."""
    quantity: Floats
    hub: Ints
    rent: Floats
    truck_cost: Floats
    capacity: Floats
    """Of each lease: its hub's, or all the demand within its reach if that is less."""
    locker_capacity: Floats
    truck_capacity: float
    most_customers: int
    sunk: float = 0.0
    """The least that the forced hubs cost. It is paid in any case, so their `rent` is only what a slot costs more."""

    @classmethod
    def of(cls, offer: Offer) -> Self:
        price = np.full((len(offer.leases), len(offer.customers), 2), math.inf)
        for options, lease in zip(price, offer.leases, strict=True):
            for way in offer.ways:
                cheapest = options[:, LOCKER if way == "locker" else DOOR]
                np.minimum(cheapest, offer.prices(way, lease)[offer.customers], out=cheapest)
        hub, quantity = np.array([lease.hub for lease in offer.leases], np.int64), offer.quantity[offer.customers]
        price[quantity > offer.capacity[hub, None] + DUST] = math.inf
        paid = {hub: lease.rent for hub, lease in offer.retainers.items()}
        return cls(
            price=price,
            quantity=quantity,
            hub=hub,
            rent=np.array([lease.rent - paid.get(lease.hub, 0.0) for lease in offer.leases]),
            truck_cost=np.array([lease.supplies[0].cost for lease in offer.leases]),
            capacity=np.minimum(offer.capacity[hub], np.isfinite(price).any(axis=2) @ quantity),
            locker_capacity=offer.locker_capacity[hub],
            truck_capacity=offer.kinds[0].truck.capacity,
            most_customers=offer.parameters.max_customers or len(quantity),
            sunk=sum(paid.values(), 0.0),
        )

    @cached_property
    def reaches(self) -> np.ndarray:
        """Whether each lease can serve each customer."""
        return np.asarray(np.isfinite(self.price).any(axis=2))

    def trucks_for(self, load: Floats) -> Ints:
        return np.maximum(np.ceil(load / self.truck_capacity - DUST), load > 0).astype(np.int64)

    def room(self, trucks: Ints) -> Floats:
        """What each lease takes with so many trucks."""
        return np.minimum(trucks * self.truck_capacity, self.capacity)

    def might_suffice(self, trucks: Ints) -> bool:
        """Whether the leases with trucks reach every customer, and have room for all demand between them."""
        return bool(
            self.room(trucks).sum() >= self.quantity.sum() - DUST and self.reaches[trucks > 0].any(axis=0).all()
        )

    def only(self, leases: Ints, customers: Ints) -> Self:
        return replace(
            self,
            price=self.price[np.ix_(leases, customers)],
            quantity=self.quantity[customers],
            hub=self.hub[leases],
            rent=self.rent[leases],
            truck_cost=self.truck_cost[leases],
            capacity=self.capacity[leases],
            locker_capacity=self.locker_capacity[leases],
            sunk=0.0,
        )


@dataclass(frozen=True, eq=False)
class Allocation:
    """Each customer's lease, and DOOR or LOCKER. The leases taken and their trucks follow."""

    market: Market
    lease: Ints
    place: Ints

    @cached_property
    def load(self) -> Floats:
        return self._by_lease(self.market.quantity)

    @cached_property
    def trucks(self) -> Ints:
        return self.market.trucks_for(self.load)

    @cached_property
    def cost(self) -> float:
        """Infinite if a hub is overfull."""
        market = self.market
        if (
            (self.load > market.capacity + DUST).any()
            or (self._by_lease(market.quantity * (self.place == LOCKER)) > market.locker_capacity + DUST).any()
            or np.bincount(self.lease).max() > market.most_customers
        ):
            return math.inf
        serving = market.price[self.lease, np.arange(len(self.lease)), self.place].sum()
        return float(market.sunk + serving + market.rent @ (self.load > 0) + market.truck_cost @ self.trucks)

    def only(self, leases: Ints, customers: Ints) -> "Allocation":
        """The part that concerns some customers, whose leases are among the sorted `leases`."""
        lease = np.searchsorted(leases, self.lease[customers])
        return Allocation(self.market.only(leases, customers), lease, self.place[customers])

    def with_part(self, part: "Allocation", leases: Ints, customers: Ints) -> "Allocation":
        """The inverse of `only`."""
        lease, place = self.lease.copy(), self.place.copy()
        lease[customers], place[customers] = leases[part.lease], part.place
        return Allocation(self.market, lease, place)

    def _by_lease(self, amounts: Floats) -> Floats:
        return np.bincount(self.lease, amounts, len(self.market.hub)).astype(float)
