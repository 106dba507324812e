"""Joins each room's single walks into cart tours, with PyVRP."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

from models.budget import Budget
from models.micro_hubs.offer import Offer, Room, Trip

ITERATIONS_A_CUSTOMER = 20
SECONDS_AN_HOUR = 3600
LOAD_STEPS = 10_000


def with_tours(offer: Offer, rooms: list[Room], budget: Budget, reserve: float) -> tuple[list[Room], float]:
    """The rooms with tours wherever those are shorter, and the money saved."""
    toured, saved = [], 0.0
    for done, room in enumerate(rooms):
        # Each room gets an equal part of the time that is left.
        later = (budget.remaining - reserve) * (1 - 1 / (len(rooms) - done)) if budget.seconds else 0.0
        joined = room if budget.spent(reserve) else _joined(offer, room, budget, reserve + later)
        shorter_by = _hours(offer, room) - _hours(offer, joined)
        toured.append(joined if shorter_by > 0 else room)
        saved += max(shorter_by, 0.0)
    return toured, saved * offer.parameters.cart.per_hour


def _hours(offer: Offer, room: Room) -> float:
    return sum(sum(offer.hours(room.lease.hub, trip)) for trip in room.trips if trip.way == "cart")


def _joined(offer: Offer, room: Room, budget: Budget, reserve: float) -> Room:
    """A tour leaves when its own load is off the truck, which PyVRP cannot express. So every tour is planned to
    leave as late as a full cart would, and a customer who cannot wait for that keeps a walk of its own."""
    p, lease = offer.parameters, room.lease
    walkers = np.array([trip.customers[0] for trip in room.trips if trip.way == "cart"], np.int64)
    full_load = min(p.cart.capacity or math.inf, offer.quantity[walkers].sum())
    leaves = lease.start + full_load * p.unload_minutes / 60

    # Times and loads round up and limits round down, so that what is feasible in whole numbers is so in fact.
    nodes = np.array([lease.hub, *walkers])
    seconds: Any = np.ceil(offer.walks.hours(nodes[:, None], nodes) * SECONDS_AN_HOUR).astype(np.int64)
    closes = math.floor((lease.end - leaves) * SECONDS_AN_HOUR)
    due = np.minimum(np.floor((offer.deadline[nodes] - leaves) * SECONDS_AN_HOUR), closes).astype(np.int64)
    patient = [n for n in range(1, len(nodes)) if seconds[0, n] <= min(due[n], closes - seconds[n, 0])]
    if len(patient) < 2:
        return room
    step = 10.0 ** math.ceil(math.log10(full_load / LOAD_STEPS))
    load = np.ceil(np.round(offer.quantity[nodes] / step, 9)).astype(np.int64)
    capacity = math.floor(round(p.cart.capacity / step, 9)) if p.cart.capacity else int(load.sum())

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in nodes],
        clients=[pyvrp.Client(n, delivery=[min(load[n], capacity)], tw_late=due[n]) for n in patient],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(patient), capacity=[capacity], tw_late=closes)],
        distance_matrices=[seconds],
        duration_matrices=[seconds],
    )
    worked = MaxIterations(ITERATIONS_A_CUSTOMER * len(patient))
    best = pyvrp.solve(
        data,
        stop=lambda cost: worked(cost) or budget.spent(reserve),
        seed=budget.seed % 2**31,
        collect_stats=False,
        initial_solution=pyvrp.Solution(data, [[client] for client in range(len(patient))]),
    ).best
    customers = nodes[patient].tolist()
    tours = [Trip("cart", tuple(customers[stop.idx] for stop in route if stop.is_client())) for route in best.routes()]
    return replace(room, trips=(*tours, *(trip for trip in room.trips if trip.customers[0] not in customers)))
