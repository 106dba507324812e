"""The size of a room's crew, by list scheduling of an average day."""

import heapq
import math
from dataclasses import dataclass
from itertools import accumulate

from models.allowances import sort_rates
from models.micro_hubs.offer import DUST, Offer, Room, Trip


@dataclass(frozen=True)
class Job:
    ready: float
    hours: float
    latest_starts: tuple[float, ...]
    """For each customer on it, so as to keep that deadline."""


def crew_for(offer: Offer, room: Room) -> int:
    """The fewest couriers who keep as many deadlines as any number would, and are back before the room closes."""
    unloaded = _unloaded(offer, room)
    jobs = [_job(offer, room, trip, unloaded) for trip in room.trips if trip.way != "locker"]
    most = _kept(jobs, len(jobs), room.lease.end)
    return next(crew for crew in range(1, len(jobs) + 2) if _kept(jobs, crew, room.lease.end) >= most)


def _unloaded(offer: Offer, room: Room) -> dict[int, float]:
    """When each customer's goods are off and sorted. Trucks are filled and emptied with the earliest deadline first."""
    operations = offer.case.settings.operations
    trucks = [convoy.supply.capacity for convoy in room.convoys for _ in range(convoy.trucks)]
    docks = [room.lease.start] * min(operations.docks or len(trucks), len(trucks))
    docking = operations.dock_minutes / 60 if operations.docks else 0.0
    handling = (operations.handling_minutes or 0.0) / 60
    customers = sorted((j for trip in room.trips for j in trip.customers), key=lambda j: (offer.deadline[j], j))
    sort_rate, sorted_by = float(sort_rates(offer.case)[room.lease.hub]), room.lease.start
    unloaded = dict.fromkeys(customers, room.lease.start)
    loads = iter(trucks)
    clock, aboard = heapq.heappop(docks) + docking, next(loads)
    for customer in customers:
        left = offer.quantity[customer]
        while left > DUST:
            if aboard <= DUST:
                clock, aboard = heapq.heappushpop(docks, clock) + docking, next(loads, math.inf)
            part = min(left, aboard)
            sorted_by = max(sorted_by, clock) + part / sort_rate if sort_rate < math.inf else 0.0
            clock += part * offer.parameters.unload_minutes / 60
            left, aboard = left - part, aboard - part
            unloaded[customer] = max(unloaded[customer], max(clock, sorted_by) + handling)
    return unloaded


def _job(offer: Offer, room: Room, trip: Trip, unloaded: dict[int, float]) -> Job:
    *arrivals, back = accumulate(offer.hours(room.lease.hub, trip))
    latest_starts = tuple(offer.deadline[j] - hours for j, hours in zip(trip.customers, arrivals, strict=True))
    return Job(max(unloaded[j] for j in trip.customers), back, latest_starts)


def _kept(jobs: list[Job], crew: int, closes: float) -> int:
    """Customers served on time by trips that end in time, when a free courier takes the most urgent job waiting."""
    coming = sorted(jobs, key=lambda job: job.ready, reverse=True)
    waiting: list[tuple[float, int, Job]] = []
    free, now, kept = [-math.inf] * crew, -math.inf, 0
    while coming or waiting:
        now = max(now, free[0], now if waiting else coming[-1].ready)
        while coming and coming[-1].ready <= now:
            job = coming.pop()
            heapq.heappush(waiting, (min(job.latest_starts), -len(coming), job))
        job = heapq.heappop(waiting)[-1]
        heapq.heapreplace(free, now + job.hours)
        if now + job.hours <= closes + DUST:
            kept += sum(now <= latest + DUST for latest in job.latest_starts)
    return kept
