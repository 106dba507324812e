"""Between rooms and the `Plan` that the simulator executes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from models.last_mile.trucks import truck_tariff, truck_vehicle
from models.micro_hubs.offer import Convoy, Lease, Offer, Room, Trip, Way
from models.micro_hubs.parameters import MicroHubsCase
from models.plan import (
    Chain,
    Charge,
    Facility,
    Fee,
    Fleet,
    OnDemand,
    Plan,
    Routing,
    Service,
    Timetable,
    Vehicle,
    WhenComplete,
)


def to_plan(offer: Offer, rooms: Sequence[Room], crews: Sequence[int | None]) -> Plan:
    p = offer.parameters
    departures = [room.lease.start - convoy.supply.hours_out for room in rooms for convoy in room.convoys]
    return Plan(
        model="micro-hubs",
        release=(min([p.slot_starts[0] - p.slot_hours, *departures]),),
        vehicles=tuple(_vehicles(offer)),
        facilities=tuple(_facility(offer, room, crew) for room, crew in zip(rooms, crews, strict=True)),
        fleets=tuple(_fleets(offer, rooms)),
        services=tuple(service for room in rooms for service in _services(offer, room)),
        routings=tuple(routing for room in rooms for routing in _routings(offer, room)),
    )


def restate(case: MicroHubsCase, plan: Plan) -> Plan:
    """The plan's leases, allocation, trucks, crews and operating rules, with every fact and price from this case."""
    offer = Offer(case)
    fresh = to_plan(offer, rooms_of(offer, plan), [facility.crew for facility in plan.facilities])
    facts = ("release", "vehicles", "facilities", "fleets", "services", "routings")
    return plan.model_copy(update={name: getattr(fresh, name) for name in facts})


def rooms_of(offer: Offer, plan: Plan) -> list[Room]:
    """Return a plan's decisions. Carts stand in for bikes and lockers that the case does not have."""
    index, trucks = offer.case.index, {vehicle.name for vehicle in plan.vehicles if vehicle.mode == "truck"}
    riders: dict[str, set[str]] = defaultdict(set)
    shares: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for routing in plan.routings:
        for chain in routing.chains:
            if chain.services and chain.services[-1:] == routing.chains[0].services[-1:]:
                riders[chain.services[-1]].add(routing.destination)
                shares[chain.services[0]][index[routing.destination]] += chain.share
    rooms = []
    for facility in plan.facilities:
        hub, trips = facility.node, []
        convoys: dict[int, Convoy] = {}
        lease = offer.lease(index[hub], facility.open[0] if facility.open else offer.parameters.slot_starts[0])
        for service in plan.services:
            if service.vehicle in trucks and service.stops[1] == hub and isinstance(service.leaves, Timetable):
                kind, leaves = _kind_of(offer, service), service.leaves
                so_far = convoys.get(kind) or Convoy(lease.supplies[kind], 0, {})
                carried = Counter(so_far.shares)
                carried.update(shares[service.id])
                count = so_far.trucks + (leaves.vehicles or 0)
                convoys[kind] = Convoy(so_far.supply, count, carried, leaves.spot_from or 0.0)
            elif service.stops[0] == hub and service.id in riders:
                way: Way = next((way for way in offer.ways if way == service.vehicle), "cart")
                stops = tuple(index[stop] for stop in service.stops[1:] if stop in riders[service.id])
                trips += [Trip(way, (j,)) for j in stops] if service.vehicle == "locker" else [Trip(way, stops)]
        none = [Convoy(lease.supplies[0], 0, {})] if trips else []
        rooms.append(Room(lease, tuple(convoys.values() or none), tuple(trips)))
    return rooms


def _kind_of(offer: Offer, service: Service) -> int:
    """Where the case lacks a service's kind of truck, one at its depot stands in, or else the first."""
    depot = offer.case.index[service.stops[0]]
    unlike = [(based.depot != depot, based.truck.name != service.vehicle) for based in offer.kinds]
    return unlike.index(min(unlike))


def _fleets(offer: Offer, rooms: Sequence[Room]) -> Iterator[Fleet]:
    for kind, (truck, depot) in enumerate(offer.kinds):
        if truck.has_fleet:
            sent = sum(convoy.trucks for room in rooms for convoy in room.convoys if convoy.supply.kind == kind)
            size = sent if truck.count is None else truck.count
            yield Fleet(vehicle=truck.name, depot=offer.case.ids[depot], size=size, per_vehicle=truck.per_vehicle)


def _vehicles(offer: Offer) -> Iterator[Vehicle]:
    p = offer.parameters
    yield from {truck.name: truck_vehicle(offer.case, truck) for truck, _ in offer.kinds}.values()
    yield Vehicle(name="cart", mode="cart", speed=p.cart.speed, capacity=p.cart.capacity, road=False)
    if p.bike:
        yield Vehicle(name="bike", mode="bike", speed=p.bike.speed, capacity=p.bike.capacity, road=False)
    if p.lockers:
        yield Vehicle(name="locker", mode="locker", speed=p.cart.speed, road=False)


def _facility(offer: Offer, room: Room, crew: int | None) -> Facility:
    lease, operations = room.lease, offer.case.settings.operations
    return Facility(
        node=offer.case.ids[lease.hub],
        fees=(
            Fee(component="leases", rate=lease.rent),
            Fee(component="couriers", per="crew_hour", rate=offer.parameters.cart.per_hour),
        ),
        open=(lease.start, lease.end),
        overtime=True,
        capacity=_capacity(offer, lease),
        docks=operations.docks_for(["truck"]),
        dock_minutes=operations.dock_minutes,
        crew=crew,
        handling_minutes=operations.handling_or(0.0),
    )


def _capacity(offer: Offer, lease: Lease) -> float | None:
    capacity = float(offer.capacity[lease.hub])
    return capacity if 0 < capacity < math.inf else None


def _services(offer: Offer, room: Room) -> Iterator[Service]:
    hub = room.lease.hub
    yield from (truck_service(offer, room.lease, convoy) for convoy in room.convoys)
    yield from (courier_service(offer, hub, trip) for trip in room.trips if trip.way != "locker")
    if collecting := [j for trip in room.trips if trip.way == "locker" for j in trip.customers]:
        fallbacks = [courier_service(offer, hub, Trip("cart", (j,))) for j in collecting]
        yield locker_service(offer, hub, collecting, fallbacks)
        yield from fallbacks


def truck_service(offer: Offer, lease: Lease, convoy: Convoy) -> Service:
    ids, trip, (truck, depot) = offer.case.ids, convoy.supply, offer.kinds[convoy.supply.kind]
    return Service(
        id=_truck_id(offer, lease.hub, convoy),
        vehicle=truck.name,
        stops=(ids[depot], ids[lease.hub], ids[depot]),
        leaves=Timetable(
            at=(lease.start - trip.hours_out,),
            vehicles=convoy.trucks or None,
            limit=_capacity(offer, lease),
            spot_from=convoy.spot_from,
        ),
        tariff=truck_tariff(offer.case, truck),
        hours=(trip.hours_out, trip.hours_back),
        unload_minutes=offer.parameters.unload_minutes,
    )


def courier_service(offer: Offer, hub: int, trip: Trip) -> Service:
    """Return a walk or a ride. It states its distances and hours only where the simulator would take others."""
    bike = offer.parameters.bike if trip.way == "bike" else None
    tariff = [Charge(component="couriers", per="hour", rate=offer.parameters.cart.per_hour)]
    if bike:
        tariff += [
            Charge(component="bikes", per="trip", rate=bike.fixed),
            Charge(component="bikes", per="distance", rate=bike.per_distance),
            Charge(component="bikes", per="hour", rate=bike.per_hour),
        ]
    ends = (hub, *trip.customers), (*trip.customers, hub)
    distances, hours = offer.paths(trip.way).distance(*ends), offer.hours(hub, trip)
    return Service(
        id=_trip_id(offer, hub, trip),
        vehicle=trip.way,
        stops=tuple(offer.case.ids[node] for node in (hub, *trip.customers, hub)),
        leaves=WhenComplete(),
        tariff=tuple(tariff),
        crewed=True,
        distances=None if (distances == offer.case.distance[ends]).all() else tuple(distances.tolist()),
        hours=None if (distances / (bike or offer.parameters.cart).speed == hours).all() else tuple(hours),
    )


def locker_service(offer: Offer, hub: int, customers: Sequence[int], fallbacks: Sequence[Service] = ()) -> Service:
    lockers = offer.parameters.lockers
    return Service(
        id=_trip_id(offer, hub, Trip("locker", tuple(customers))),
        vehicle="locker",
        stops=tuple(offer.case.ids[node] for node in (hub, *customers)),
        leaves=OnDemand(allowance=float(offer.locker_capacity[hub]), fallbacks=tuple(walk.id for walk in fallbacks)),
        tariff=(Charge(component="lockers", per="unit", rate=lockers.per_unit if lockers else 0.0),),
        distances=(0.0,) * len(customers),
        hours=(0.0,) * len(customers),
    )


def _routings(offer: Offer, room: Room) -> Iterator[Routing]:
    # In the order of the services, so that restating a plan for its own case changes nothing.
    for trip in sorted(room.trips, key=lambda trip: trip.way == "locker"):
        last_leg = _trip_id(offer, room.lease.hub, trip)
        for customer in trip.customers:
            deadline = float(offer.deadline[customer])
            yield Routing(
                origin=offer.case.ids[offer.origin],
                destination=offer.case.ids[customer],
                chains=tuple(_chains(offer, room, customer, last_leg)),
                by=deadline if deadline < math.inf else None,
            )


def _chains(offer: Offer, room: Room, customer: int, last_leg: str) -> Iterator[Chain]:
    carriers = [convoy for convoy in room.convoys if convoy.shares.get(customer)] or room.convoys[:1]
    total = sum(convoy.shares.get(customer, 0.0) for convoy in carriers)
    for convoy in carriers:
        depot, share = offer.kinds[convoy.supply.kind].depot, convoy.shares.get(customer, 1.0)
        yield Chain(
            services=(_truck_id(offer, room.lease.hub, convoy), last_leg),
            share=share if math.isclose(total, 1) else share / (total or 1),
            depot=None if depot == offer.origin else offer.case.ids[depot],
        )


def _truck_id(offer: Offer, hub: int, convoy: Convoy) -> str:
    truck, depot = offer.kinds[convoy.supply.kind]
    return f"{truck.name} {offer.case.ids[depot]}→{offer.case.ids[hub]}"


def _trip_id(offer: Offer, node: int, trip: Trip) -> str:
    hub, first = offer.case.ids[node], offer.case.ids[trip.customers[0]]
    if trip.way == "locker":
        return f"lockers {hub}"
    return f"{trip.way} {hub}→{first}" + (f" +{len(trip.customers) - 1}" if len(trip.customers) > 1 else "")
