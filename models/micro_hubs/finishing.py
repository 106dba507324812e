"""From a method's allocation to its plan: carts or bikes, then tours, then crews."""

import math
from collections.abc import Iterator

import numpy as np

from models.budget import Budget
from models.micro_hubs.conversion import to_plan
from models.micro_hubs.crews import crew_for
from models.micro_hubs.market import LOCKER, Allocation
from models.micro_hubs.offer import DUST, Convoy, Offer, Room, Trip
from models.micro_hubs.tours import with_tours
from models.plan import Plan

SECONDS_A_CUSTOMER = 2e-4
SHARE_FOR_TOURS = 0.2


def seconds_to_finish(offer: Offer, budget: Budget) -> float:
    touring = SHARE_FOR_TOURS * (budget.seconds or 0.0) if offer.parameters.cart.tours else 0.0
    return SECONDS_A_CUSTOMER * len(offer.customers) + touring


def finish(offer: Offer, allocation: Allocation, bound: float | None, budget: Budget) -> Plan:
    rooms = [_room(offer, allocation, lease) for lease in np.unique(allocation.lease)]
    cost = allocation.cost
    if offer.parameters.cart.tours:
        rooms, saving = with_tours(offer, rooms, budget, reserve=SECONDS_A_CUSTOMER * len(offer.customers))
        cost, bound = cost - saving, None  # The bound holds for single walks only.
        budget.report(cost, bound)
    busy = {room.lease.hub for room in rooms}
    rooms += [Room(lease, (), ()) for hub, lease in sorted(offer.retainers.items()) if hub not in busy]
    crews = [(offer.parameters.couriers or crew_for(offer, room)) if room.trips else None for room in rooms]
    return to_plan(offer, rooms, crews).model_copy(update={"cost": cost, "bound": bound})


def _room(offer: Offer, allocation: Allocation, number: int) -> Room:
    lease, served = offer.leases[number], allocation.lease == number
    to_door = {way: offer.prices(way, lease) for way in offer.ways if way != "locker"}
    trips = tuple(
        Trip("locker" if place == LOCKER else min(to_door, key=lambda way: to_door[way][customer]), (customer,))
        for customer, place in zip(offer.customers[served].tolist(), allocation.place[served], strict=True)
    )
    return Room(lease, tuple(_convoys(offer, allocation, number)), trips)


def _convoys(offer: Offer, allocation: Allocation, number: int) -> Iterator[Convoy]:
    """Yield a lease's trucks by kind, filled in turn with the earliest deadline first. A customer may straddle two."""
    assert allocation.trucks is not None, "the allocation is feasible"
    loads = allocation.market.loads_on(allocation.trucks, allocation.load)[number]
    supplies = [its for its in offer.leases[number].supplies if loads[its.kind] > DUST * loads.sum()]
    customers = sorted(offer.customers[allocation.lease == number].tolist(), key=lambda j: offer.deadline[j])
    quantity = offer.quantity[customers]
    before, loaded = np.cumsum(quantity) - quantity, np.zeros(len(customers))
    for supply, filled in zip(supplies, np.cumsum([loads[its.kind] for its in supplies]), strict=True):
        so_far = np.clip((filled - before) / quantity, 0.0, 1.0)
        so_far = np.where(supply is supplies[-1], 1.0, so_far.round(12))
        shares = {j: share for j, share in zip(customers, (so_far - loaded).tolist(), strict=True) if share > 0}
        needed = max(math.ceil(loads[supply.kind] / supply.capacity - DUST), 1)
        yield Convoy(supply, min(int(allocation.trucks[number, supply.kind]), needed), shares)
        loaded = so_far
