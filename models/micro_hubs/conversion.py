"""Between rooms and the `Plan` that the simulator executes."""

import math
from collections.abc import Iterator, Sequence

from models.last_mile.trucks import truck_tariff, truck_vehicle
from models.micro_hubs.offer import Offer, Room, Trip, Way
from models.micro_hubs.parameters import MicroHubsCase
from models.plan import (
    Chain,
    Charge,
    Facility,
    Fee,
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
    departures = [room.lease.start - room.lease.hours_out for room in rooms if room.trips]
    return Plan(
        model="micro-hubs",
        release=(min([p.slot_starts[0] - p.slot_hours, *departures]),),
        vehicles=tuple(_vehicles(offer)),
        facilities=tuple(_facility(offer, room, crew) for room, crew in zip(rooms, crews, strict=True)),
        services=tuple(service for room in rooms for service in _services(offer, room)),
        routings=tuple(routing for room in rooms for routing in _routings(offer, room)),
    )


def restate(case: MicroHubsCase, plan: Plan) -> Plan:
    """The plan's leases, allocation, trucks, crews and operating rules, with every fact and price from this case."""
    offer = Offer(case)
    rooms = [_room_of(offer, plan, facility) for facility in plan.facilities]
    fresh = to_plan(offer, rooms, [facility.crew for facility in plan.facilities])
    facts = ("release", "vehicles", "facilities", "services", "routings")
    return plan.model_copy(update={name: getattr(fresh, name) for name in facts})


def _room_of(offer: Offer, plan: Plan, facility: Facility) -> Room:
    """Where the case has no bikes or no lockers, carts stand in for them."""
    index, hub = offer.case.index, facility.node
    riders: dict[str, set[str]] = {}
    for routing in plan.routings:
        for chain in routing.chains[:1]:
            riders.setdefault(chain.services[-1] if chain.services else "", set()).add(routing.destination)
    trucks, spot_from, trips = 0, 0.0, []
    for service in plan.services:
        if service.vehicle == "truck" and service.stops[1] == hub and isinstance(service.leaves, Timetable):
            trucks += service.leaves.vehicles or 0
            spot_from = service.leaves.spot_from or 0.0
        elif service.stops[0] == hub and service.id in riders:
            way: Way = next((way for way in offer.ways if way == service.vehicle), "cart")
            customers = tuple(index[stop] for stop in service.stops[1:] if stop in riders[service.id])
            trips += [Trip(way, (j,)) for j in customers] if service.vehicle == "locker" else [Trip(way, customers)]
    start = facility.open[0] if facility.open else offer.parameters.slot_starts[0]
    return Room(offer.lease(index[hub], start), trucks, tuple(trips), spot_from)


def _vehicles(offer: Offer) -> Iterator[Vehicle]:
    p = offer.parameters
    yield truck_vehicle(offer.case)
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
        capacity=_capacity(offer, room),
        docks=operations.docks_for(["truck"]),
        dock_minutes=operations.dock_minutes,
        crew=crew,
        handling_minutes=operations.handling_or(0.0),
    )


def _capacity(offer: Offer, room: Room) -> float | None:
    capacity = float(offer.capacity[room.lease.hub])
    return capacity if 0 < capacity < math.inf else None


def _services(offer: Offer, room: Room) -> Iterator[Service]:
    if room.trucks or room.trips:
        yield _trucks(offer, room)
    yield from (_courier(offer, room, trip) for trip in room.trips if trip.way != "locker")
    if collecting := [j for trip in room.trips if trip.way == "locker" for j in trip.customers]:
        fallbacks = [_courier(offer, room, Trip("cart", (j,))) for j in collecting]
        yield _lockers(offer, room, collecting, fallbacks)
        yield from fallbacks


def _trucks(offer: Offer, room: Room) -> Service:
    lease, ids = room.lease, offer.case.ids
    return Service(
        id=_truck_id(offer, room),
        vehicle="truck",
        stops=(ids[offer.depot], ids[lease.hub], ids[offer.depot]),
        leaves=Timetable(
            at=(lease.start - lease.hours_out,),
            vehicles=room.trucks or None,
            limit=_capacity(offer, room),
            spot_from=room.spot_from,
        ),
        tariff=truck_tariff(offer.case),
        hours=(lease.hours_out, lease.hours_back),
        unload_minutes=offer.parameters.unload_minutes,
    )


def _courier(offer: Offer, room: Room, trip: Trip) -> Service:
    hub, bike = room.lease.hub, offer.parameters.bike
    tariff = [Charge(component="couriers", per="hour", rate=offer.parameters.cart.per_hour)]
    if trip.way == "bike" and bike:
        tariff += [
            Charge(component="bikes", per="trip", rate=bike.fixed),
            Charge(component="bikes", per="distance", rate=bike.per_distance),
            Charge(component="bikes", per="hour", rate=bike.per_hour),
        ]
    hops = offer.hops(hub, trip)
    return Service(
        id=_trip_id(offer, room, trip),
        vehicle=trip.way,
        stops=tuple(offer.case.ids[node] for node in (hub, *trip.customers, hub)),
        leaves=WhenComplete(),
        tariff=tuple(tariff),
        crewed=True,
        distances=None if hops[-1] == offer.case.distance[trip.customers[-1], hub] else hops,
    )


def _lockers(offer: Offer, room: Room, customers: list[int], fallbacks: list[Service]) -> Service:
    hub, lockers = room.lease.hub, offer.parameters.lockers
    return Service(
        id=_trip_id(offer, room, Trip("locker", tuple(customers))),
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
        chain = Chain(services=(_truck_id(offer, room), _trip_id(offer, room, trip)))
        for customer in trip.customers:
            deadline = float(offer.deadline[customer])
            yield Routing(
                origin=offer.case.ids[offer.depot],
                destination=offer.case.ids[customer],
                chains=(chain,),
                by=deadline if deadline < math.inf else None,
            )


def _truck_id(offer: Offer, room: Room) -> str:
    return f"truck {offer.case.ids[offer.depot]}→{offer.case.ids[room.lease.hub]}"


def _trip_id(offer: Offer, room: Room, trip: Trip) -> str:
    hub, first = offer.case.ids[room.lease.hub], offer.case.ids[trip.customers[0]]
    if trip.way == "locker":
        return f"lockers {hub}"
    return f"{trip.way} {hub}→{first}" + (f" +{len(trip.customers) - 1}" if len(trip.customers) > 1 else "")
