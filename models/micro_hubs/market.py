"""The optimisation problem as arrays, and a solution to it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs.ladders import Ladders, at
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
    capacity: Floats
    """Of each lease: the least of its hub's, the demand within its reach, and what all trucks could bring."""
    locker_capacity: Floats
    truck_capacity: Floats
    """By lease and kind of truck, as are the next two. It is 0 for a kind that cannot supply the lease."""
    truck_cost: Floats
    surcharge: Floats
    """For each unit unloaded, beyond what `price` holds for the kind that stands most cheaply."""
    stock: Floats
    """The trucks of each kind; infinite where the case states no count."""
    toll: Floats
    """For each truck of a kind, a price that stands in for its limited stock. It steers, and is never paid."""
    most_customers: int
    sunk: float = 0.0
    """What is paid in any case: counted trucks, and the least that the forced hubs cost. Their `rent` is the rest."""

    @classmethod
    def of(cls, offer: Offer) -> Self:
        price = np.full((len(offer.leases), len(offer.customers), 2), math.inf)
        for options, lease in zip(price, offer.leases, strict=True):
            for way in offer.ways:
                cheapest = options[:, LOCKER if way == "locker" else DOOR]
                np.minimum(cheapest, offer.prices(way, lease)[offer.customers], out=cheapest)
        hub, quantity = np.array([lease.hub for lease in offer.leases], np.int64), offer.quantity[offer.customers]
        trucks = [truck for truck, _ in offer.kinds]
        stock = np.array([math.inf if truck.count is None else truck.count for truck in trucks], float)
        truck_capacity, truck_cost, surcharge = np.zeros((3, len(hub), len(trucks)))
        for row, lease in enumerate(offer.leases):
            cheapest_stand = min(map(offer.idle_per_unit, lease.supplies))
            for its in lease.supplies:
                truck, place = trucks[its.kind], (row, its.kind)
                truck_capacity[place], surcharge[place] = its.capacity, offer.idle_per_unit(its) - cheapest_stand
                truck_cost[place] = its.cost + (truck.per_vehicle if truck.count is None else 0.0)
        capacity = np.minimum(offer.capacity[hub], _carried(truck_capacity, stock))
        price[quantity > capacity[:, None] + DUST] = math.inf
        paid = {hub: lease.rent for hub, lease in offer.retainers.items()}
        return cls(
            price=price,
            quantity=quantity,
            hub=hub,
            rent=np.array([lease.rent - paid.get(lease.hub, 0.0) for lease in offer.leases]),
            capacity=np.minimum(capacity, np.isfinite(price).any(axis=2) @ quantity),
            locker_capacity=offer.locker_capacity[hub],
            truck_capacity=truck_capacity,
            truck_cost=truck_cost,
            surcharge=surcharge,
            stock=stock,
            toll=np.zeros(len(stock)),
            most_customers=offer.parameters.max_customers or len(quantity),
            sunk=sum(paid.values(), 0.0) + sum((truck.count or 0) * truck.per_vehicle for truck in trucks),
        )

    @cached_property
    def reaches(self) -> np.ndarray:
        """Whether each lease can serve each customer."""
        return np.asarray(np.isfinite(self.price).any(axis=2))

    @cached_property
    def ladders(self) -> Ladders:
        """Their costs include the tolls."""
        return Ladders.of(self.capacity, self.truck_capacity, self.truck_cost + self.toll, self.stock)

    @property
    def most_trucks(self) -> Floats:
        """How many trucks each lease could need, of its smallest kind, before they are rounded up."""
        needed = self.capacity[:, None] / np.where(self.truck_capacity > 0, self.truck_capacity, math.inf)
        return np.asarray(np.minimum(needed, self.stock).max(axis=1, initial=0.0))

    @property
    def least_trucks(self) -> int:
        """How many trucks all the demand needs."""
        return max(math.ceil(self.quantity.sum() / self.truck_capacity.max() - DUST), 1)

    @property
    def rebate(self) -> float:
        """The tolls on the whole stock. No plan pays more, so tolled costs less this are a lower bound."""
        return float(self.toll @ np.where(self.toll > 0, self.stock, 0.0))

    def might_suffice(self, steps: Ints) -> bool:
        """Whether the leases with trucks reach every customer, and have room for all demand between them."""
        room = at(self.ladders.room, steps).sum()
        return bool(room >= self.quantity.sum() - DUST and self.reaches[steps > 0].any(axis=0).all())

    def trucks_for(self, load: Floats) -> Ints | None:
        """Return the cheapest trucks for these loads, by lease and kind; or None if the stock cannot carry them."""
        trucks = at(self.ladders.trucks, self.ladders.step_for(load))
        fits = (trucks.sum(axis=0) <= self.stock).all()
        if len(self.stock) == 1 or (fits and not (self.toll.any() or (trucks * self.surcharge).any())):
            return trucks if fits else None
        from models.micro_hubs.convoys import share_trucks

        used = load > 0
        terms = self.truck_capacity[used], self.truck_cost[used], self.surcharge[used]
        if (shared := share_trucks(load[used], *terms, self.stock)) is None:
            return None
        trucks[used] = shared
        return trucks

    def loads_on(self, trucks: Ints, load: Floats) -> Floats:
        """Return what each lease's trucks of each kind carry, when those that stand most cheaply are filled first."""
        order, loads = np.argsort(self.surcharge, axis=1, kind="stable"), np.zeros(trucks.shape)
        room = np.take_along_axis(trucks * self.truck_capacity, order, axis=1).cumsum(axis=1)
        np.put_along_axis(loads, order, np.diff(np.minimum(room, load[:, None]), axis=1, prepend=0.0), axis=1)
        return loads

    def with_borrowing(self, price: float) -> Self:
        """Return the market with an unlimited twin of each limited kind of truck, which costs so much more."""
        limited = np.flatnonzero(np.isfinite(self.stock))
        return replace(
            self,
            truck_capacity=np.hstack([self.truck_capacity, self.truck_capacity[:, limited]]),
            truck_cost=np.hstack([self.truck_cost, self.truck_cost[:, limited] + price]),
            surcharge=np.hstack([self.surcharge, self.surcharge[:, limited]]),
            stock=np.append(self.stock, np.full(len(limited), math.inf)),
            toll=np.zeros(len(self.stock) + len(limited)),
        )

    def only(self, leases: Ints, customers: Ints, stock: Floats) -> Self:
        return replace(
            self,
            price=self.price[np.ix_(leases, customers)],
            quantity=self.quantity[customers],
            hub=self.hub[leases],
            rent=self.rent[leases],
            capacity=np.minimum(self.capacity[leases], _carried(self.truck_capacity[leases], stock)),
            locker_capacity=self.locker_capacity[leases],
            truck_capacity=self.truck_capacity[leases],
            truck_cost=self.truck_cost[leases],
            surcharge=self.surcharge[leases],
            stock=stock,
            sunk=0.0,
        )


def _carried(truck_capacity: Floats, stock: Floats) -> Floats:
    """Return what the whole stock could bring to each lease."""
    return np.asarray((truck_capacity * np.where(truck_capacity > 0, stock, 0.0)).sum(axis=1))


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
    def steps(self) -> Ints:
        """Each lease's step on its ladder."""
        return self.market.ladders.step_for(self.load)

    @cached_property
    def trucks(self) -> Ints | None:
        """By lease and kind; None if there are too few."""
        return self.market.trucks_for(self.load)

    @cached_property
    def cost(self) -> float:
        """Infinite if a hub is overfull, or the trucks are too few."""
        market = self.market
        if (
            (self.load > market.capacity + DUST).any()
            or (self._by_lease(market.quantity * (self.place == LOCKER)) > market.locker_capacity + DUST).any()
            or np.bincount(self.lease).max() > market.most_customers
            or self.trucks is None
        ):
            return math.inf
        serving = market.price[self.lease, np.arange(len(self.lease)), self.place].sum()
        trucking = market.truck_cost * self.trucks + market.surcharge * market.loads_on(self.trucks, self.load)
        return float(market.sunk + serving + market.rent @ (self.load > 0) + trucking.sum())

    def only(self, leases: Ints, customers: Ints) -> "Allocation":
        """The part that concerns some customers, whose leases are among the sorted `leases`.

        It has the trucks that the other leases leave.
        """
        assert self.trucks is not None, "only a feasible allocation is taken apart"
        lease, taken = (
            np.searchsorted(leases, self.lease[customers]),
            np.delete(self.trucks, leases, axis=0).sum(axis=0),
        )
        return Allocation(self.market.only(leases, customers, self.market.stock - taken), lease, self.place[customers])

    def with_part(self, part: "Allocation", leases: Ints, customers: Ints) -> "Allocation":
        """The inverse of `only`."""
        lease, place = self.lease.copy(), self.place.copy()
        lease[customers], place[customers] = leases[part.lease], part.place
        return Allocation(self.market, lease, place)

    def _by_lease(self, amounts: Floats) -> Floats:
        return np.bincount(self.lease, amounts, len(self.market.hub)).astype(float)
