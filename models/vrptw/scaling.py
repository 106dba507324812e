"""The day in the whole numbers that PyVRP needs.

Durations and quantities round up and limits round down, so that what is feasible there is feasible in floats.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp import Activity, ActivityType

from models.case import Floats
from models.vrptw.day import Day, Shift

TICKS_AN_HOUR = 360_000
"""Whole seconds and decimal minutes, in which windows and benchmarks are written, lose nothing."""
TYPICAL_HOP_COST = 1e6
CAPACITY_DIGITS = 6
NOISE = 1e-6
"""The part of a step that is a float's error, and no reason to round."""
NO_ROAD = 100
"""A hop this many times as long as the usual round from the depot stands for a missing road, and sets no scale."""
DEAREST_HOP = 1e5 * TYPICAL_HOP_COST
"""Dearer hops are priced at this, which keeps PyVRP's sums within 64 bits."""


class Scaled:
    """PyVRP's problem. Its clients are `day.visits`, and its clock starts at opening.

    It has a truck for each entry of `periods`, whose shift may last so many periods, or any time if that is None.
    A hop's "distance" is its price, with `fixed` on the hops that leave the depot, so that a reload pays it too.
    Where waiting has a price, PyVRP charges `per_hour` on unloading as well, which adds the same to every plan.
    """

    def __init__(self, day: Day, periods: Sequence[int | None], reloading: bool) -> None:
        self.day, truck = day, day.truck
        nodes = np.array([day.depot, *day.customers])
        hops = np.ix_(nodes, nodes)
        hours, price = day.hop_hours[hops], truck.per_distance * day.case.distance[hops]

        roads = _roads(day, day.driving[hops])
        hours = np.where(roads, hours, np.minimum(hours, _beyond_every_limit(day, periods, hours[roads].max())))

        typical = (price + truck.per_hour * hours)[roads].mean() + truck.fixed / len(nodes)
        money = TYPICAL_HOP_COST / (typical or 1.0)
        # If all customers open together nobody need wait, and PyVRP is much faster with prices on hops alone.
        may_wait = np.ptp(day.earliest[day.customers]) > 0
        if tick_cost := round(truck.per_hour * money / TICKS_AN_HOUR) if may_wait else 0:
            money = tick_cost * TICKS_AN_HOUR / truck.per_hour
        else:
            price += truck.per_hour * hours
        price[0] += truck.fixed
        durations = _up(hours * TICKS_AN_HOUR)
        prices = np.rint(np.where(roads, price * money, np.minimum(price * money, DEAREST_HOP))).astype(np.int64)
        for matrix in (durations, prices):
            np.fill_diagonal(matrix, 0)

        units = 10.0 ** (CAPACITY_DIGITS - math.floor(math.log10(truck.capacity)))
        capacity = int(_down(truck.capacity * units))
        location = {node: number for number, node in enumerate(nodes.tolist())}
        clients = [
            pyvrp.Client(
                location[visit.node],
                delivery=[min(int(_up(visit.quantity * units)), capacity)],
                service_duration=int(_up(visit.quantity * day.unload_hours * TICKS_AN_HOUR)),
                **self._window(visit.node),
            )
            for visit in day.visits
        ]
        counts = Counter(periods)
        self._types = [list(counts).index(each) for each in periods]
        fleet = [
            pyvrp.VehicleType(
                count,
                [capacity],
                unit_duration_cost=tick_cost,
                reload_depots=[0] if reloading else [],
                **self._window(day.depot),
                **self._longest_shift(each),
            )
            for each, count in counts.items()
        ]
        locations = [pyvrp.Location(0, 0)] * len(nodes)  # the search reads only the matrices
        self.data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], fleet, [prices], [durations])

        costs = prices + tick_cost * durations
        hop_cost = max(costs[0, roads[0]].mean() + costs[roads[:, 0], 0].mean(), 1.0) / 2
        self.tick_worth = hop_cost / max(day.driving[day.depot, nodes[roads[0]]].mean() * TICKS_AN_HOUR, 1.0)
        """What a tick of driving costs, roughly: the scale of a penalty for lateness."""
        self.unit_worth = hop_cost / np.mean([client.delivery[0] for client in clients]).clip(1.0)
        """What a hop from the depot costs for each unit of a visit, roughly: the scale of a penalty for overloading."""

    def solution(self, shifts: Sequence[Sequence[Sequence[int]]]) -> pyvrp.Solution:
        """From each truck's loads, as positions in `day.visits`."""
        routes = []
        for shift, kind in zip(shifts, self._types, strict=False):
            activities = []
            for load in shift:
                activities += [Activity(ActivityType.DEPOT, 0), *(Activity(ActivityType.CLIENT, i) for i in load)]
            routes.append(pyvrp.Route(self.data, activities[1:], kind))
        return pyvrp.Solution(self.data, routes)

    def shifts(self, solution: pyvrp.Solution) -> list[Shift]:
        shifts: list[Shift] = []
        for route in solution.routes():
            loads: list[list[Any]] = [[] for _ in range(route.num_trips())]
            for activity in route:
                if activity.is_client():
                    loads[activity.trip].append(self.day.visits[activity.idx])
            shifts.append([load for load in loads if load])
        return shifts

    def _longest_shift(self, periods: int | None) -> dict[str, Any]:
        if periods is None:
            return {}
        return {"shift_duration": int(_down(periods * self.day.case.parameters.period_hours * TICKS_AN_HOUR))}

    def _window(self, node: int) -> dict[str, Any]:
        day = self.day
        early = max(0, int(_up((day.earliest[node] - day.opens) * TICKS_AN_HOUR)))
        if math.isinf(day.deadline[node]):
            return {"tw_early": early}
        late = int(_down((day.deadline[node] - day.opens) * TICKS_AN_HOUR))
        return {"tw_early": min(early, late), "tw_late": late}


def _roads(day: Day, driving: Floats) -> NDArray[np.bool_]:
    """Return which hops are real roads, rather than a huge distance that stands for none."""
    rounds = day.shortest_rounds[day.shortest_rounds > 0]
    return driving <= NO_ROAD * (np.median(rounds) if rounds.size else math.inf)


def _beyond_every_limit(day: Day, periods: Sequence[int | None], longest_road: float) -> float:
    """Return hours for a hop that break every deadline and limit of a shift, as any longer time would."""
    times = np.r_[day.earliest, day.deadline[np.isfinite(day.deadline)]] - day.opens
    longest_shift = max(each or 0 for each in periods) * day.case.parameters.period_hours
    return float(max(times.max(), longest_shift) + NO_ROAD * longest_road + 1)


def _up(steps: Any) -> Any:
    return np.ceil(steps - NOISE).astype(np.int64)


def _down(steps: Any) -> Any:
    return np.floor(steps + NOISE).astype(np.int64)
