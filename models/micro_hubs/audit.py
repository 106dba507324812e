"""Prices a plan and tests the model's rules from the case alone.

Nothing here is shared with the solvers or the conversion, so that a mistake in them cannot vouch for itself.
Only decisions are read: hubs and their slots, truck counts, each service's vehicle and stops, and the routings.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from models.hubs.rules import hub_violations
from models.last_mile.trucks import truck_types
from models.micro_hubs.parameters import MicroHubsCase
from models.model import Verdict
from models.plan import Facility, Plan, Service, Timetable
from models.schema import format_clock

TOLERANCE = 1e-6


def audit(case: MicroHubsCase, plan: Plan) -> Verdict:
    books = _Books(case, plan)
    violations = [*hub_violations(case, plan, None), *books.follow_routings()]
    for hub in plan.facilities:
        violations += books.enter_hub(hub)
    return Verdict(dict(books.costs), books.truck_distance * case.settings.units.miles, tuple(violations))


class _Books:
    """Each `enter_` method adds to the costs, and yields the rules that it finds broken."""

    def __init__(self, case: MicroHubsCase, plan: Plan) -> None:
        self.case, self.plan, self.p = case, plan, case.parameters
        self.node = {row.id: row for row in case.nodes.itertuples()}
        self.depot = next(name for name, row in self.node.items() if row.role == "depot")
        forced = {case.ids[node] for node in case.forced}
        self.sites = [name for name, row in self.node.items() if row.role == "hub" and (row.hub or name in forced)]
        walks = case.distance[[case.index[hub] for hub in self.sites]][:, case.with_role("customer")]
        self.radius = self.p.radius or float(walks.mean())
        self.services = {service.id: service for service in plan.services}
        self.riders: dict[str, list[str]] = defaultdict(list)
        """The customers whose goods each service from a hub carries."""
        self.costs: dict[str, float] = defaultdict(float, leases=0.0, trucks=0.0, unloading=0.0, couriers=0.0)
        self.truck_distance = 0.0

    def follow_routings(self) -> Iterator[str]:
        for routing in self.plan.routings:
            customer, legs = routing.destination, [self.services[name] for name in routing.chains[0].services]
            if routing.origin != self.depot or self.node[customer].role != "customer":
                yield f"The routing from {routing.origin} to {customer} is not from the depot to a customer."
            elif len(routing.chains) > 1:
                yield f"Customer {customer} is split over {len(routing.chains)} chains, but must have one."
            elif len(legs) != 2 or not self._is_truck_to(legs[0], legs[1].stops[0]) or not _is_last_leg(legs[1]):
                yield (
                    f"Customer {customer} is not served by a timetabled truck to a hub and back, "
                    "and then by a locker or a round trip by cart or bike."
                )
            elif self._quantity(customer):
                self.riders[legs[1].id].append(customer)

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
        yield from self._enter_trucks(hub, start, customers)
        collecting = [customer for leg in legs if leg.vehicle == "locker" for customer in self.riders[leg.id]]
        yield from self._enter_lockers(hub, start, collecting)
        for leg in legs:
            if leg.vehicle != "locker":
                yield from self._enter_trip(leg, start)

    def _enter_trucks(self, hub: str, start: float, customers: list[str]) -> Iterator[str]:
        truck, slot_hours = truck_types(self.case)[0], self.p.slot_hours
        timetables = [service.leaves for service in self.plan.services if self._is_truck_to(service, hub)]
        count = sum((leaves.vehicles or 0) * len(leaves.at) for leaves in timetables if isinstance(leaves, Timetable))
        out, back = self._distance(self.depot, hub), self._distance(hub, self.depot)
        hours_out, hours_back = out / self._truck_speed(start - slot_hours), back / self._truck_speed(start)
        each = truck.fixed + truck.per_distance * (out + back) + truck.per_hour * (hours_out + hours_back)
        self.costs["trucks"] += count * each
        self.costs["unloading"] += truck.idle_per_hour * self._unload_hours(*customers)
        self.truck_distance += count * (out + back)

        if (load := self._quantity(*customers)) > count * truck.capacity * (1 + TOLERANCE):
            yield f"Hub {hub} takes {load:g}, but its trucks carry {count * truck.capacity:g}."
        if count and hours_out > slot_hours + TOLERANCE:
            yield f"The drive to {hub} takes {hours_out:.3g} hours, longer than a slot."
        for customer in customers:
            if (hours := self._unload_hours(customer) + hours_back) > slot_hours + TOLERANCE:
                yield f"Unloading for {customer} at {hub} and driving back take {hours:.3g} hours, longer than a slot."

    def _enter_lockers(self, hub: str, start: float, customers: list[str]) -> Iterator[str]:
        if not customers:
            return
        if not (lockers := self.p.lockers):
            yield f"The plan uses lockers at {hub}, but the case has none."
            walks = sum(2 * self._distance(hub, customer) for customer in customers)
            self.costs["couriers"] += self.p.cart.per_hour * walks / self.p.cart.speed
            return
        stored, capacity = self._quantity(*customers), _cell(self.node[hub].locker_capacity, lockers.capacity)
        self.costs["lockers"] += lockers.per_unit * stored
        if stored > capacity + TOLERANCE:
            yield f"The lockers at {hub} hold {stored:g}, above their capacity of {capacity:g}."
        for customer in customers:
            if not {"yes": True, "no": False}.get(self.node[customer].locker, lockers.accepted):
                yield f"Customer {customer} does not accept a locker."
            yield from self._keep_within(lockers.range or self.radius, "lockers' range", hub, customer)
            yield from self._keep_deadline(customer, start + self._unload_hours(customer))

    def _enter_trip(self, trip: Service, start: float) -> Iterator[str]:
        hub, *stops, _ = trip.stops
        customers, bike = self.riders[trip.id], self.p.bike if trip.vehicle == "bike" else None
        vehicle = bike or self.p.cart
        along = np.cumsum([self._distance(*hop) for hop in pairwise([hub, *stops])]).tolist()
        length = along[-1] + self._distance(hub, stops[-1])
        hours, unloading = length / vehicle.speed, self._unload_hours(*customers)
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
            yield from self._keep_within(*reach, hub, customer)
            yield from self._keep_deadline(customer, start + unloading + along[stops.index(customer)] / vehicle.speed)

    def _keep_within(self, limit: float, name: str, hub: str, customer: str) -> Iterator[str]:
        if (distance := self._distance(hub, customer)) > limit + TOLERANCE:
            yield f"Customer {customer} is {distance:.4g} from {hub}, beyond the {name} of {limit:.4g}."

    def _keep_deadline(self, customer: str, served: float) -> Iterator[str]:
        if served > (deadline := _cell(self.node[customer].deadline, math.inf)) + TOLERANCE:
            yield (
                f"Customer {customer} is served at {format_clock(served)}, "
                f"after its deadline of {format_clock(deadline)}."
            )

    def _is_truck_to(self, service: Service, hub: str) -> bool:
        timetabled = isinstance(service.leaves, Timetable)
        return service.vehicle == "truck" and timetabled and service.stops == (self.depot, hub, self.depot)

    def _rent(self, hub: str, start: float) -> tuple[float, bool]:
        """Return the rent, and whether it is listed. A room is never free: unlisted, it costs the dearest like it."""
        if (leases := self.case.tables.get("leases")) is None:
            return _cell(self.node[hub].hub_cost, self.p.hub_cost), True
        rents, here = leases["cost"].to_numpy(), leases["hub"].to_numpy() == self.case.index[hub]
        if (listed := here & (leases["slot"].to_numpy() == start)).any():
            return float(rents[listed][0]), True
        return float(np.max(rents[here] if here.any() else rents, initial=0.0)), False

    def _truck_speed(self, start: float) -> float:
        """The mean over one slot's length, from the running total of the speed factors over three days."""
        total = np.cumsum([0.0, *self.case.settings.traffic.speed_factor * 3])
        before, after = np.interp([start, start + self.p.slot_hours], np.arange(-24, 49), total)
        return truck_types(self.case)[0].speed * float(after - before) / self.p.slot_hours

    def _distance(self, origin: str, destination: str) -> float:
        return float(self.case.distance[self.case.index[origin], self.case.index[destination]])

    def _quantity(self, *customers: str) -> float:
        return sum(_cell(self.node[customer].quantity, 0.0) for customer in customers) * self.p.demand_factor

    def _unload_hours(self, *customers: str) -> float:
        return self._quantity(*customers) * self.p.unload_minutes / 60


def _is_last_leg(service: Service) -> bool:
    return service.vehicle == "locker" or (
        service.vehicle in ("cart", "bike") and service.stops[0] == service.stops[-1]
    )


def _cell(value: float, default: float) -> float:
    return default if math.isnan(value) else float(value)
