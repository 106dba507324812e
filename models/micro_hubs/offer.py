"""What a case offers: leases, the ways from each to each customer, their prices, and the rules on them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs.parameters import MicroHubsCase
from models.micro_hubs.paths import Paths
from models.micro_hubs.supply import Supply, supply, truck_kinds

DUST = 1e-9

Way = Literal["cart", "bike", "locker"]
Rule = Literal["consent", "load", "distance", "drive", "shift", "unloading", "return", "deadline"]


@dataclass(frozen=True)
class Lease:
    """One hub for one slot."""

    hub: int
    start: float
    end: float
    rent: float
    supplies: tuple[Supply, ...]
    """The trucks that it may use. The rules on a customer must hold with each of them."""


@dataclass(frozen=True)
class Trip:
    """A courier's walk or ride from a hub and back; or one customer's place in the hub's lockers."""

    way: Way
    customers: tuple[int, ...]


@dataclass(frozen=True)
class Convoy:
    """The trucks of one kind that go to a room."""

    supply: Supply
    trucks: int
    shares: Mapping[int, float]
    """By customer, the part of its goods that they carry."""
    spot_from: float = 0.0
    """The least overflow for which an extra truck is hired."""


@dataclass(frozen=True)
class Room:
    """Everything that a plan decides about one lease that it takes."""

    lease: Lease
    convoys: tuple[Convoy, ...]
    trips: tuple[Trip, ...]


class Offer:
    """Hubs and customers go by their node numbers."""

    def __init__(self, case: MicroHubsCase) -> None:
        p = case.parameters
        self.case, self.parameters = case, p
        self.origin = int(case.depots[0])
        """The depot that routings name, wherever their freight starts."""
        self.kinds = truck_kinds(case)
        self.walks = Paths(case, "walks", p.cart.speed)
        self.rides = Paths(case, "rides", p.bike.speed) if p.bike else self.walks
        self.hubs: Ints = case.candidates
        self.quantity: Floats = case.demand[self.origin]
        self.customers: Ints = np.flatnonzero(self.quantity)
        self.deadline = case.by_node("deadline", math.inf)
        self.unload_hours = self.quantity * p.unload_minutes / 60
        self.capacity = case.by_node("hub_capacity", p.hub_capacity or math.inf) * p.hub_capacity_factor
        self.locker_capacity = case.by_node("locker_capacity", p.lockers.capacity if p.lockers else 0.0)
        sites = np.union1d(case.sites, case.forced)  # Shutting one must not move the radius of the others.
        self.radius = p.radius or float(self.walks.distance(sites[:, None], case.with_role("customer")).mean())
        self.ways: tuple[Way, ...] = ("cart",)
        self.ways += ("bike",) if p.bike else ()
        self.ways += ("locker",) if p.lockers else ()

    @cached_property
    def leases(self) -> tuple[Lease, ...]:
        """Those on offer, by hub and then by slot."""
        slots = ((hub, start) for hub, start in sorted(self._rents) if self.capacity[hub] > 0)
        return tuple(variant for slot in slots for variant in self._variants(self.lease(*slot)))

    @cached_property
    def retainers(self) -> dict[int, Lease]:
        """The cheapest lease of each hub that is forced open: what it takes if it serves nobody."""
        forced = self.case.forced.tolist()
        dearest_first = sorted(((rent, start, hub) for (hub, start), rent in self._rents.items()), reverse=True)
        return {hub: self.lease(hub, start) for _, start, hub in dearest_first if hub in forced}

    def lease(self, hub: int, start: float) -> Lease:
        """The terms for any hub and slot, on offer or not, since a plan that is held must pay for what it uses."""
        supplies = tuple(supply(self.case, *kind, hub, start) for kind in enumerate(self.kinds))
        rent = self._rent(hub, start) * self.parameters.hub_cost_factor
        return Lease(hub, start, start + self.parameters.slot_hours, rent, supplies)

    def idle_per_unit(self, trucks: Supply) -> float:
        """Return what a truck costs while one unit is unloaded."""
        return self.kinds[trucks.kind].truck.idle_per_hour * self.parameters.unload_minutes / 60

    def paths(self, way: Way) -> Paths:
        """Customers walk to a locker."""
        return self.rides if way == "bike" else self.walks

    def reach(self, way: Way) -> float:
        """The farthest that a customer may be from its hub."""
        bike, lockers = self.parameters.bike, self.parameters.lockers
        if way == "bike" and bike:
            return bike.range or math.inf
        return (lockers.range if way == "locker" and lockers else None) or self.radius

    def load_limit(self, way: Way, hub: int) -> float:
        if way == "locker":
            return float(self.locker_capacity[hub])
        vehicle = self.parameters.bike if way == "bike" else self.parameters.cart
        return (vehicle and vehicle.capacity) or math.inf

    def shortfalls(self, way: Way, lease: Lease) -> dict[Rule, Floats]:
        """By how much a trip to each node alone would break each rule. It is allowed if none is above 0."""
        nodes, slot_hours = np.arange(len(self.quantity)), self.parameters.slot_hours
        out, back = self._hours_alone(way, lease.hub)
        return {
            "consent": self._refuses_locker * (way == "locker"),
            "load": self.quantity - self.load_limit(way, lease.hub),
            "distance": self.paths(way).distance(lease.hub, nodes) - self.reach(way),
            "drive": np.full(len(nodes), max(its.hours_out for its in lease.supplies) - slot_hours),
            "shift": np.full(len(nodes), max(map(self._beyond_shift, lease.supplies))),
            "unloading": self.unload_hours + max(its.hours_back for its in lease.supplies) - slot_hours,
            "return": self.unload_hours + out + back - slot_hours,
            "deadline": lease.start + self.unload_hours + out - self.deadline,
        }

    def prices(self, way: Way, lease: Lease) -> Floats:
        """The cost of serving each node alone; infinite where a rule forbids it.

        It includes the unloading, from whichever of the lease's trucks stands most cheaply.
        """
        p, hours = self.parameters, np.sum(self._hours_alone(way, lease.hub), axis=0)
        price = min(map(self.idle_per_unit, lease.supplies)) * self.quantity + p.cart.per_hour * hours
        if way == "bike":
            price += self.bike_prices(lease.hub)
        if way == "locker" and p.lockers:
            price += p.lockers.per_unit * self.quantity
        return np.where(np.max([*self.shortfalls(way, lease).values()], axis=0) <= DUST, price, math.inf)

    def bike_prices(self, hub: int) -> Floats:
        """Return what a ride to each node and back costs, beside the courier's pay."""
        nodes = np.arange(len(self.quantity))
        if not (bike := self.parameters.bike):
            return np.zeros(len(nodes))
        length = self.rides.distance(hub, nodes) + self.rides.distance(nodes, hub)
        return bike.fixed + bike.per_distance * length + bike.per_hour * np.add(*self._hours_alone("bike", hub))

    def hours(self, hub: int, trip: Trip) -> list[float]:
        """Return the time from each stop of a walk or ride to the next."""
        return list(self.paths(trip.way).hours((hub, *trip.customers), (*trip.customers, hub)).tolist())

    def _hours_alone(self, way: Way, hub: int) -> tuple[Floats, Floats]:
        """Return the time out to each node, and back. Goods in a locker are delivered as soon as they are there."""
        nodes, paths = np.arange(len(self.quantity)), self.paths(way)
        if way == "locker":
            return np.zeros(len(nodes)), np.zeros(len(nodes))
        return paths.hours(hub, nodes), paths.hours(nodes, hub)

    def _beyond_shift(self, trucks: Supply) -> float:
        """Return the hours by which a round trip is too long for its driver to unload anything."""
        shift = self.kinds[trucks.kind].truck.shift_hours or math.inf
        return -math.inf if trucks.capacity else max(trucks.hours_out + trucks.hours_back - shift, 2 * DUST)

    def _variants(self, lease: Lease) -> Iterator[Lease]:
        """Yield a lease with the trucks that can supply it; and with only the quicker, where more customers then can
        use it. If no truck can, it keeps the one that comes nearest, to tell why.
        """
        slot_hours = self.parameters.slot_hours
        owned = [its for its in lease.supplies if self.kinds[its.kind].truck.count != 0]
        usable = [its for its in owned if its.hours_out <= slot_hours + DUST and its.capacity]
        nearest = min(owned, key=lambda its: (max(its.hours_out, slot_hours), self._beyond_shift(its)))
        unloading = self.unload_hours[self.customers]
        served = {its: int((unloading + its.hours_back - slot_hours <= DUST).sum()) for its in usable or [nearest]}
        for least in sorted(set(served.values()) - {0}) or [0]:
            yield replace(lease, supplies=tuple(its for its, customers in served.items() if customers >= least))

    @cached_property
    def _refuses_locker(self) -> Floats:
        answer, lockers = self.case.nodes["locker"].to_numpy(), self.parameters.lockers
        return (answer == "no" if lockers and lockers.accepted else answer != "yes").astype(float)

    def _rent(self, hub: int, start: float) -> float:
        """Return the listed rent; for a slot that is not listed, the hub's dearest, or else the dearest of all."""
        if (hub, start) in self._rents:
            return self._rents[hub, start]
        if (table := self.case.tables.get("leases")) is None:
            return float(self.case.by_node("hub_cost", self.parameters.hub_cost)[hub])
        own = table[table["hub"] == hub]
        nearest = next((rows for rows in (own[own["slot"] == start], own, table) if len(rows)), None)
        return 0.0 if nearest is None else float(nearest["cost"].max())

    @cached_property
    def _rents(self) -> dict[tuple[int, float], float]:
        hubs, starts = self.hubs.tolist(), self.parameters.slot_starts
        if (table := self.case.tables.get("leases")) is None:
            rent = self.case.by_node("hub_cost", self.parameters.hub_cost)
            return {(hub, start): float(rent[hub]) for hub in hubs for start in starts}
        rows = table[table["hub"].isin(hubs) & table["slot"].isin(starts)]
        return {(int(row.hub), float(row.slot)): float(row.cost) for row in rows.itertuples()}
