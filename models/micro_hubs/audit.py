"""Prices a plan and tests the model's rules from the case alone.

Nothing here is shared with the solvers or the conversion, so that a mistake in them cannot vouch for itself.
Only decisions are read: hubs and their slots, truck counts, each service's vehicle and stops, and the routings
with their shares.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from models.case import Floats
from models.hubs.rules import hub_violations
from models.last_mile.trucks import TruckType, truck_types
from models.micro_hubs.parameters import MicroHubsCase
from models.model import Verdict
from models.plan import OWNED, Facility, Plan, Service, Timetable
from models.schema import format_clock

TOLERANCE = 1e-6


def audit(case: MicroHubsCase, plan: Plan) -> Verdict:
    books = _Books(case, plan)
    violations = [*hub_violations(case, plan, None), *books.follow_routings()]
    for hub in plan.facilities:
        violations += books.enter_hub(hub)
    violations += books.enter_fleets()
    return Verdict(dict(books.costs), books.truck_distance * case.settings.units.miles, tuple(violations))


class _Books:
    """Each `enter_` method adds to the costs, and yields the rules that it finds broken."""

    def __init__(self, case: MicroHubsCase, plan: Plan) -> None:
        self.case, self.plan, self.p = case, plan, case.parameters
        self.node = {row.id: row for row in case.nodes.itertuples()}
        self.depots = [name for name, row in self.node.items() if row.role == "depot"]
        self.types = {
            (truck.name, depot): truck
            for truck in truck_types(case)
            for depot in self.depots
            if truck.depot is None or case.index[depot] in case.named([truck.depot])
        }
        self.truck_names = {vehicle.name for vehicle in plan.vehicles if vehicle.mode == "truck"}
        self.listed = {name: _pairs(case, name) for name in ("distances", "walks", "rides")}
        forced = {case.ids[node] for node in case.forced}
        self.sites = [name for name, row in self.node.items() if row.role == "hub" and (row.hub or name in forced)]
        customers = [name for name, row in self.node.items() if row.role == "customer"]
        walks = (self._on_foot("walks", hub, customer) for hub in self.sites for customer in customers)
        self.radius = self.p.radius or math.fsum(walks) / (len(self.sites) * len(customers))
        self.services = {service.id: service for service in plan.services}
        self.riders: dict[str, list[str]] = defaultdict(list)
        """The customers whose goods each service from a hub carries."""
        self.aboard: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        """What each service of trucks carries, by customer."""
        self.sent: dict[tuple[str, str], int] = defaultdict(int)
        """Trucks, by type and depot."""
        self.costs: dict[str, float] = defaultdict(float, leases=0.0, trucks=0.0, unloading=0.0, couriers=0.0)
        self.truck_distance = 0.0

    def follow_routings(self) -> Iterator[str]:
        for routing in self.plan.routings:
            customer, chains = routing.destination, [[self.services[n] for n in its.services] for its in routing.chains]
            if routing.origin != self.depots[0] or self.node[customer].role != "customer":
                yield f"The routing from {routing.origin} to {customer} is not from the depot to a customer."
            elif len({chain.services[-1:] for chain in routing.chains}) > 1:
                yield f"Customer {customer} is split over {len(chains)} chains, but they must end with one service."
            elif not all(len(legs) == 2 and self._is_truck_to(legs[0], legs[1].stops[0]) for legs in chains) or not (
                _is_last_leg(chains[0][1])
            ):
                yield (
                    f"Customer {customer} is not served by a timetabled truck to a hub and back, "
                    "and then by a locker or a round trip by cart or bike."
                )
            elif quantity := self._quantity(customer):
                self.riders[chains[0][1].id].append(customer)
                for chain in routing.chains:
                    self.aboard[chain.services[0]][customer] += chain.share * quantity

    def enter_fleets(self) -> Iterator[str]:
        """Counted trucks are paid for, used or not. Without a count the plan owns one for each round trip."""
        added = {(fleet.vehicle, fleet.depot): max(fleet.added, 0) for fleet in self.plan.fleets}
        for (name, depot), truck in self.types.items():
            sent, count = self.sent[name, depot], truck.count if self.p.trucks else None
            if truck.per_vehicle:
                self.costs[OWNED] += truck.per_vehicle * (sent if count is None else count)
            if count is not None and sent > count + added.get((name, depot), 0):
                yield f"The plan sends {sent} × {name} from {depot}, which has {count}."

    def enter_hub(self, facility: Facility) -> Iterator[str]:
        hub, start = facility.node, facility.open[0] if facility.open else self.p.slot_starts[0]
        rent, listed = self._rent(hub, start)
        if not (listed and hub in self.sites and start in self.p.slot_starts and facility.open):
            slot = f"at {format_clock(start)}" if facility.open else "without a slot"
            yield f"No lease of {hub} {slot} is on offer."
        self.costs["leases"] += rent * self.p.hub_cost_factor

        legs = [self.services[name] for name in self.riders if self.services[name].stops[0] == hub]
        customers = [customer for leg in legs for customer in self.riders[leg.id]]
        load = self._quantity(*customers)
        capacity = _cell(self.node[hub].hub_capacity, self.p.hub_capacity or math.inf) * self.p.hub_capacity_factor
        if load > capacity + TOLERANCE:
            yield f"Hub {hub} takes {load:g}, above its capacity of {capacity:g}."
        if len(customers) > (self.p.max_customers or math.inf):
            yield f"Hub {hub} serves {len(customers)} customers, but max_customers is {self.p.max_customers}."
        for service in self.plan.services:
            if self._is_truck_to(service, hub):
                yield from self._enter_trucks(service, start, customers)
        collecting = [customer for leg in legs if leg.vehicle == "locker" for customer in self.riders[leg.id]]
        yield from self._enter_lockers(hub, start, collecting)
        for leg in legs:
            if leg.vehicle != "locker":
                yield from self._enter_trip(leg, start)

    def _enter_trucks(self, service: Service, start: float, customers: list[str]) -> Iterator[str]:
        (depot, hub, _), leaves, slot_hours = service.stops, service.leaves, self.p.slot_hours
        count = (leaves.vehicles or 0) * len(leaves.at) if isinstance(leaves, Timetable) else 0
        if (truck := self.types.get((service.vehicle, depot))) is None:
            yield f'Service "{service.id}" goes by {service.vehicle}, but {depot} has no such truck.'
            alike = [its for (_, base), its in self.types.items() if base == depot]
            truck = (alike or list(self.types.values()))[0]
        self.sent[truck.name, depot] += count
        distance, load = self._distance(depot, hub) + self._distance(hub, depot), sum(self.aboard[service.id].values())
        hours_out, hours_back = (
            self._drive(truck, depot, hub, start - slot_hours),
            self._drive(truck, hub, depot, start),
        )
        each = truck.fixed + truck.per_distance * distance + truck.per_hour * (hours_out + hours_back)
        unloading = load * self.p.unload_minutes / 60
        self.costs["trucks"] += count * each
        self.costs["unloading"] += truck.idle_per_hour * unloading
        self.truck_distance += count * distance

        if load > count * truck.capacity * (1 + TOLERANCE):
            yield f"Hub {hub} takes {load:g} by {service.vehicle}, but its trucks carry {count * truck.capacity:g}."
        if not count:
            return
        if hours_out > slot_hours + TOLERANCE:
            yield f"The drive to {hub} takes {hours_out:.3g} hours, longer than a slot."
        if (hours := hours_out + unloading / count + hours_back) > (truck.shift_hours or math.inf) + TOLERANCE:
            yield f'Service "{service.id}" takes {hours:.3g} hours, longer than its shift of {truck.shift_hours:g}.'
        for customer in customers:
            if (hours := self._unload_hours(customer) + hours_back) > slot_hours + TOLERANCE:
                yield f"Unloading for {customer} at {hub} and driving back take {hours:.3g} hours, longer than a slot."

    def _enter_lockers(self, hub: str, start: float, customers: list[str]) -> Iterator[str]:
        if not customers:
            return
        if not (lockers := self.p.lockers):
            yield f"The plan uses lockers at {hub}, but the case has none."
            hops = (hop for customer in customers for hop in ((hub, customer), (customer, hub)))
            hours = sum(self._hours("walks", self.p.cart.speed, *hop) for hop in hops)
            self.costs["couriers"] += self.p.cart.per_hour * hours
            return
        stored, capacity = self._quantity(*customers), _cell(self.node[hub].locker_capacity, lockers.capacity)
        self.costs["lockers"] += lockers.per_unit * stored
        if stored > capacity + TOLERANCE:
            yield f"The lockers at {hub} hold {stored:g}, above their capacity of {capacity:g}."
        for customer in customers:
            if not {"yes": True, "no": False}.get(self.node[customer].locker, lockers.accepted):
                yield f"Customer {customer} does not accept a locker."
            yield from self._keep_within(lockers.range or self.radius, "lockers' range", "walks", hub, customer)
            yield from self._keep_deadline(customer, start + self._unload_hours(customer))

    def _enter_trip(self, trip: Service, start: float) -> Iterator[str]:
        hub, *stops, _ = trip.stops
        customers, bike = self.riders[trip.id], self.p.bike if trip.vehicle == "bike" else None
        vehicle, table = bike or self.p.cart, "rides" if bike else "walks"
        along = np.cumsum([self._hours(table, vehicle.speed, *hop) for hop in pairwise(trip.stops)]).tolist()
        length = sum(self._on_foot(table, *hop) for hop in pairwise(trip.stops))
        hours, unloading = along[-1], self._unload_hours(*customers)
        self.costs["couriers"] += self.p.cart.per_hour * hours
        if bike:
            self.costs["bikes"] += bike.fixed + bike.per_distance * length + bike.per_hour * hours

        if trip.vehicle == "bike" and not bike:
            yield f'Service "{trip.id}" goes by bike, but the case has none.'
        if len(stops) > 1 and not (trip.vehicle == "cart" and self.p.cart.tours):
            yield f'Service "{trip.id}" has {len(stops)} stops, which only a cart may, with cart.tours on.'
        if (load := self._quantity(*customers)) > (vehicle.capacity or math.inf) + TOLERANCE:
            yield f'Service "{trip.id}" carries {load:g}, above its vehicle\'s capacity of {vehicle.capacity:g}.'
        if unloading + hours > self.p.slot_hours + TOLERANCE:
            yield f'Service "{trip.id}" takes {unloading + hours:.3g} hours with unloading, longer than a slot.'
        reach = (bike.range or math.inf, "bike's range") if bike else (self.radius, "radius")
        for customer in customers:
            yield from self._keep_within(*reach, table, hub, customer)
            yield from self._keep_deadline(customer, start + unloading + along[stops.index(customer)])

    def _keep_within(self, limit: float, name: str, table: str, hub: str, customer: str) -> Iterator[str]:
        if (distance := self._on_foot(table, hub, customer)) > limit + TOLERANCE:
            yield f"Customer {customer} is {distance:.4g} from {hub}, beyond the {name} of {limit:.4g}."

    def _keep_deadline(self, customer: str, served: float) -> Iterator[str]:
        if served > (deadline := _cell(self.node[customer].deadline, math.inf)) + TOLERANCE:
            yield (
                f"Customer {customer} is served at {format_clock(served)}, "
                f"after its deadline of {format_clock(deadline)}."
            )

    def _is_truck_to(self, service: Service, hub: str) -> bool:
        depot, trucks = service.stops[0], service.vehicle in self.truck_names and isinstance(service.leaves, Timetable)
        return trucks and depot in self.depots and service.stops == (depot, hub, depot)

    def _rent(self, hub: str, start: float) -> tuple[float, bool]:
        """Return the rent, and whether it is listed. A room is never free: unlisted, it costs the dearest like it."""
        if (leases := self.case.tables.get("leases")) is None:
            return _cell(self.node[hub].hub_cost, self.p.hub_cost), True
        rents, here = leases["cost"].to_numpy(), leases["hub"].to_numpy() == self.case.index[hub]
        if (listed := here & (leases["slot"].to_numpy() == start)).any():
            return float(rents[listed][0]), True
        return float(np.max(rents[here] if here.any() else rents, initial=0.0)), False

    def _drive(self, truck: TruckType, origin: str, destination: str, start: float) -> float:
        """Return the hours at the mean speed over one slot's length, from the speed factors' total over three days."""
        total = np.cumsum([0.0, *self.case.settings.traffic.speed_factor * 3])
        before, after = np.interp([start, start + self.p.slot_hours], np.arange(-24, 49), total)
        minutes = self._listed("distances", "minutes", origin, destination)
        free = self._distance(origin, destination) / truck.speed if minutes is None else minutes / 60
        return free * self.p.slot_hours / float(after - before)

    def _on_foot(self, table: str, origin: str, destination: str) -> float:
        """Return a courier's distance. Where the table has none, the way back to a hub is as long as the way out."""
        if (listed := self._listed(table, "distance", origin, destination)) is not None:
            return listed
        outward = self.node[destination].role == "customer"
        return self._distance(origin, destination) if outward else self._distance(destination, origin)

    def _hours(self, table: str, speed: float, origin: str, destination: str) -> float:
        minutes = self._listed(table, "minutes", origin, destination)
        return self._on_foot(table, origin, destination) / speed if minutes is None else minutes / 60

    def _listed(self, table: str, column: str, origin: str, destination: str) -> float | None:
        """Return a table's figure for a pair, else for the reverse pair."""
        if (figures := self.listed[table].get(column)) is None:
            return None
        a, b = self.case.index[origin], self.case.index[destination]
        given = (0.0,) if a == b else (figures.item(a, b), figures.item(b, a))
        return next((figure for figure in given if not math.isnan(figure)), None)

    def _distance(self, origin: str, destination: str) -> float:
        return float(self.case.distance[self.case.index[origin], self.case.index[destination]])

    def _quantity(self, *customers: str) -> float:
        return sum(_cell(self.node[customer].quantity, 0.0) for customer in customers) * self.p.demand_factor

    def _unload_hours(self, *customers: str) -> float:
        return self._quantity(*customers) * self.p.unload_minutes / 60


def _pairs(case: MicroHubsCase, table: str) -> dict[str, Floats]:
    """Return the columns of a pair table that hold anything, as matrices."""
    if (rows := case.tables.get(table)) is None:
        return {}
    return {name: case.matrix(table, name, math.nan) for name in ("distance", "minutes") if rows[name].notna().any()}


def _is_last_leg(service: Service) -> bool:
    return service.vehicle == "locker" or (
        service.vehicle in ("cart", "bike") and service.stops[0] == service.stops[-1]
    )


def _cell(value: float, default: float) -> float:
    return default if math.isnan(value) else float(value)
