"""What a plan fixes for every morning: its rooms with their crews, and the trucks that can supply them."""

import math
from typing import Any

import numpy as np

from models.allowances import sort_rates
from models.last_mile.traffic import Traffic
from models.micro_hubs.conversion import rooms_of
from models.micro_hubs.offer import DUST, Offer, Way
from models.micro_hubs.parameters import MicroHubsCase
from models.micro_hubs.supply import free_hours
from models.plan import Facility, Plan, owned_vehicles

WAYS: tuple[Way, ...] = ("cart", "bike", "locker")
"""In the order of the kernels' numbers."""
NO_LIMIT = 2**40
WORTH_OF_WALKING = 0.1
"""A crew is paid whatever it walks, so an hour on foot counts for this share of its wage only."""

ROOM = np.dtype(
    [(name, np.int64) for name in ("node", "crew", "hired", "docks")]
    + [(name, float) for name in ("closes", "margin", "capacity", "lockers", "dock_hours", "handling", "sort_hours")]
    + [(name, float) for name in ("walk_price", "overtime_wage", "overtime_rent")]
)


class Resources:
    """Rooms are numbered from 0. A lease that the plan leaves idle has no crew, and is not among them."""

    def __init__(self, case: MicroHubsCase, plan: Plan) -> None:
        self.case, self.plan, self.offer = case, plan, Offer(case)
        offer, nodes = self.offer, np.arange(len(case.ids))
        leased = zip(rooms_of(offer, plan), plan.facilities, strict=True)
        staffed = [(room, facility) for room, facility in leased if room.trips or facility.crew]
        self.rooms = [room for room, _ in staffed]
        self.hubs = np.array([room.lease.hub for room in self.rooms], np.int64)
        self.opens = np.array([room.lease.start for room in self.rooms])

        shape, owned = (len(self.rooms), len(offer.kinds)), owned_vehicles(plan)
        self.planned = np.zeros(shape, np.int64)
        """The plan's trucks, by room and kind, as are the figures that follow."""
        for r, room in enumerate(self.rooms):
            for convoy in room.convoys:
                self.planned[r, convoy.supply.kind] += convoy.trucks
        supplies = [its for room in self.rooms for its in room.lease.supplies]
        drives = [free_hours(case, truck, depot, hub) for hub in self.hubs.tolist() for truck, depot in offer.kinds]
        self.free_hours = np.reshape(drives, shape)
        self.trip_cost = np.reshape([its.cost for its in supplies], shape)
        self.idle_price = np.reshape([offer.idle_per_unit(its) for its in supplies], shape)
        in_reach = np.reshape([its.hours_out <= case.parameters.slot_hours + DUST for its in supplies], shape)
        in_shift = np.reshape([its.capacity for its in supplies], shape) * (in_reach | (self.planned > 0))
        self.full_load = np.array([truck.capacity for truck, _ in offer.kinds])
        self.truck_load = np.where((self.planned > 0) & (in_shift == 0), self.full_load, in_shift)
        """What one truck takes: nothing if it breaks a rule, unless the plan sends it even so."""
        fleets = [(truck.name, case.ids[depot]) for truck, depot in offer.kinds]
        self.has_fleet = np.array([fleet in owned for fleet in fleets])
        self.stock = np.where(self.has_fleet, [owned.get(fleet, 0) for fleet in fleets], self.planned.sum(axis=0))
        """By kind, the trucks that are there without hiring."""
        self.traffic = Traffic(case.settings.traffic.speed_factor)

        paths = [offer.walks, offer.rides] if case.parameters.bike else [offer.walks]
        self.hours = np.stack([its.hours(nodes[:, None], nodes) for its in paths])
        self.ride_cost = np.reshape([offer.bike_prices(hub) for hub in self.hubs.tolist()], (shape[0], len(nodes)))
        self.in_reach = np.zeros((len(nodes), len(self.rooms), len(WAYS)), bool)
        """By node, room and way, whether the rules on distance and consent are kept."""
        for r, room in enumerate(self.rooms):
            for way in offer.ways:
                rules = offer.shortfalls(way, room.lease)
                self.in_reach[:, r, WAYS.index(way)] = np.maximum(rules["distance"], rules["consent"]) <= DUST
        self.ways = {j: trip.way for room in self.rooms for trip in room.trips for j in trip.customers}
        """How the plan serves each customer."""
        self.records = self._records([facility for _, facility in staffed])

    def _records(self, facilities: list[Facility]) -> Any:
        case, offer, records = self.case, self.offer, np.zeros(len(self.rooms), ROOM)
        wage, overtime = case.parameters.cart.per_hour, case.settings.operations.overtime_factor
        sort_hours, spread = 1 / sort_rates(case, facilities), case.settings.uncertainty
        for record, room, facility in zip(records, self.rooms, facilities, strict=True):
            lease, drive = room.lease, max((convoy.supply.hours_out for convoy in room.convoys), default=0.0)
            record["node"], record["closes"] = lease.hub, lease.end
            record["crew"], record["docks"] = facility.crew or NO_LIMIT, facility.docks.get("truck", 0)
            record["margin"] = 2 * math.hypot(spread.travel_cv, spread.traffic_cv) * drive
            record["capacity"], record["lockers"] = offer.capacity[lease.hub], offer.locker_capacity[lease.hub]
            record["dock_hours"], record["handling"] = facility.dock_minutes / 60, facility.handling_minutes / 60
            record["sort_hours"] = sort_hours[lease.hub]
            record["walk_price"] = wage * (WORTH_OF_WALKING if facility.crew else 1.0)
            record["overtime_wage"] = overtime * wage * bool(facility.crew)
            record["overtime_rent"] = overtime * lease.rent / (lease.end - lease.start)
        return records
