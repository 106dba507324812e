"""What a case offers: leases, the ways from each to each customer, their prices, and the rules on them."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from models.case import Floats, Ints
from models.last_mile.trucks import planning_speed
from models.micro_hubs.parameters import MicroHubsCase

DUST = 1e-9

Way = Literal["cart", "bike", "locker"]
Rule = Literal["consent", "load", "distance", "drive", "unloading", "return", "deadline"]


@dataclass(frozen=True)
class Lease:
    """One hub for one slot."""

    hub: int
    start: float
    end: float
    rent: float
    hours_out: float
    hours_back: float
    truck_cost: float
    """Of one truck's round trip."""


@dataclass(frozen=True)
class Trip:
    """A courier's walk or ride from a hub and back; or one customer's place in the hub's lockers."""

    way: Way
    customers: tuple[int, ...]


@dataclass(frozen=True)
class Room:
    """Everything that a plan decides about one lease that it takes."""

    lease: Lease
    trucks: int
    trips: tuple[Trip, ...]
    spot_from: float = 0.0
    """The least overflow for which an extra truck is hired."""


class Offer:
    """Hubs and customers go by their node numbers."""

    def __init__(self, case: MicroHubsCase) -> None:
        p = case.parameters
        self.case, self.parameters = case, p
        self.depot = int(case.with_role("depot")[0])
        self.hubs: Ints = case.candidates
        self.quantity: Floats = case.demand[self.depot]
        self.customers: Ints = np.flatnonzero(self.quantity)
        self.deadline = case.by_node("deadline", math.inf)
        self.unload_hours = self.quantity * p.unload_minutes / 60
        self.capacity = case.by_node("hub_capacity", p.hub_capacity or math.inf) * p.hub_capacity_factor
        self.locker_capacity = case.by_node("locker_capacity", p.lockers.capacity if p.lockers else 0.0)
        sites = np.union1d(case.sites, case.forced)  # Shutting one must not move the radius of the others.
        self.radius = p.radius or float(case.distance[np.ix_(sites, case.with_role("customer"))].mean())
        self.ways: tuple[Way, ...] = ("cart",)
        self.ways += ("bike",) if p.bike else ()
        self.ways += ("locker",) if p.lockers else ()

    @cached_property
    def leases(self) -> tuple[Lease, ...]:
        """Those on offer, by hub and then by slot."""
        return tuple(self.lease(hub, start) for hub, start in sorted(self._rents) if self.capacity[hub] > 0)

    @cached_property
    def retainers(self) -> dict[int, Lease]:
        """The cheapest lease of each hub that is forced open: what it takes if it serves nobody."""
        forced = self.case.forced.tolist()
        dearest_first = sorted(((rent, start, hub) for (hub, start), rent in self._rents.items()), reverse=True)
        return {hub: self.lease(hub, start) for _, start, hub in dearest_first if hub in forced}

    def lease(self, hub: int, start: float) -> Lease:
        """The terms for any hub and slot, on offer or not, since a plan that is held must pay for what it uses."""
        truck, hours = self.parameters.truck, self.parameters.slot_hours
        out, back = float(self.case.distance[self.depot, hub]), float(self.case.distance[hub, self.depot])
        hours_out = out / planning_speed(self.case, start - hours, start)
        hours_back = back / planning_speed(self.case, start, start + hours)
        truck_cost = truck.fixed + truck.per_distance * (out + back) + truck.per_hour * (hours_out + hours_back)
        rent = self._rent(hub, start) * self.parameters.hub_cost_factor
        return Lease(hub, start, start + hours, rent, hours_out, hours_back, truck_cost)

    def speed(self, way: Way) -> float:
        """Goods in a locker are delivered as soon as they are there."""
        bike = self.parameters.bike
        return math.inf if way == "locker" else bike.speed if way == "bike" and bike else self.parameters.cart.speed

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
        distance, slot_hours = self.case.distance[lease.hub], self.parameters.slot_hours
        hours = distance / self.speed(way)
        return {
            "consent": self._refuses_locker * (way == "locker"),
            "load": self.quantity - self.load_limit(way, lease.hub),
            "distance": distance - self.reach(way),
            "drive": np.full_like(distance, lease.hours_out - slot_hours),
            "unloading": self.unload_hours + lease.hours_back - slot_hours,
            "return": self.unload_hours + 2 * hours - slot_hours,
            "deadline": lease.start + self.unload_hours + hours - self.deadline,
        }

    def prices(self, way: Way, lease: Lease) -> Floats:
        """The cost of serving each node alone, unloading included; infinite where a rule forbids it."""
        p, length = self.parameters, 2 * self.case.distance[lease.hub]
        hours = length / self.speed(way)
        price = p.truck.idle_per_hour * self.unload_hours + p.cart.per_hour * hours
        if way == "bike" and p.bike:
            price += p.bike.fixed + p.bike.per_distance * length + p.bike.per_hour * hours
        if way == "locker" and p.lockers:
            price += p.lockers.per_unit * self.quantity
        return np.where(np.max([*self.shortfalls(way, lease).values()], axis=0) <= DUST, price, math.inf)

    def hops(self, hub: int, trip: Trip) -> tuple[float, ...]:
        """A trip's distances. The model measures the way home as it does the way out."""
        pairs = (*pairwise((hub, *trip.customers)), (hub, trip.customers[-1]))
        return tuple(float(self.case.distance[pair]) for pair in pairs)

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
