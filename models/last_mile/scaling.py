"""A routing problem in the whole numbers that PyVRP needs.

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
from models.last_mile.routes import Kind, Problem, Shift, Visit

TICKS_AN_HOUR = 360_000
"""Whole seconds and decimal minutes, in which windows and benchmarks are written, lose nothing."""
TYPICAL_HOP_COST = 1e6
CAPACITY_DIGITS = 6
NOISE = 1e-6
"""The part of a step that is a float's error, and no reason to round."""
NO_ROAD = 100
"""A hop this many times as long as the usual round from a depot stands for a missing road, and sets no scale."""
DEAREST_HOP = 1e5 * TYPICAL_HOP_COST
"""Dearer hops are priced at this, which keeps PyVRP's sums within 64 bits."""
SPARE_VEHICLES = 10


class Scaled:
    """PyVRP's problem, for a search that starts from the shifts `start`. Its clients are the visits.

    A hop's "distance" is its price, with `fixed` on the hops that leave a depot, so that a reload pays it too. Its
    duration includes the stop that it leaves. PyVRP knows no hours of the day, so each hop takes as long as it would at
    the time when `start` leaves its first end.
    """

    def __init__(self, problem: Problem, visits: Sequence[Visit], start: Sequence[Shift]) -> None:
        self.problem, self.visits, self._start = problem, visits, start
        self._counts, self._reloading = _vehicles(problem, len(visits), start)
        self.kinds = list(self._counts)
        self._opens = max(min(kind.opens for kind in self.kinds), min(visit.ready for visit in visits))
        self.knows_durations = not (self._reloading and any(visit.ready > self._opens for visit in visits))
        """Whether PyVRP is told of the price of waiting and of `shift_hours`.

        Its search can loop for ever on a shift's duration where trucks reload and freight is released at several times.
        """
        self._depots = list(dict.fromkeys(kind.depot for kind in self.kinds))
        # Full loads for one order share a place, so that many of them make no large matrix.
        places = {(visit.order, visit.quantity): visit for visit in visits}
        self._places = list(places.values())
        numbers = {key: number for number, key in enumerate(places, start=len(self._depots))}
        self._place = {visit: numbers[visit.order, visit.quantity] for visit in visits}
        nodes = [*self._depots, *(visit.node for visit in self._places)]
        self._hops = np.ix_(nodes, nodes)

        profiles = {_profile(kind): kind for kind in self.kinds}
        prices, durations = self._matrices(list(profiles.values()))
        self._units = 10.0 ** (CAPACITY_DIGITS - math.floor(math.log10(max(kind.capacity for kind in self.kinds))))
        self._some_refuse_parts = any(visit.partial for visit in visits) and not all(k.split for k in self.kinds)
        self._capacities = sorted({kind.capacity for kind in self.kinds})
        clients = [self._client(visit) for visit in visits]
        fleet = [self._vehicle_type(kind, list(profiles).index(_profile(kind))) for kind in self.kinds]
        locations = [pyvrp.Location(0, 0)] * len(nodes)  # the search reads only the matrices
        depots = [pyvrp.Depot(number) for number in range(len(self._depots))]
        self.data = pyvrp.ProblemData(locations, clients, depots, fleet, prices, durations)

        unit_worth = self._hop_cost / max(1.0, sum(client.delivery[0] for client in clients) / len(clients))
        self.load_worths = [unit_worth, self._hop_cost][: self.data.num_load_dimensions]
        """What a hop from a depot costs for each unit of a visit, roughly: the scale of a penalty for overloading."""

    def first_solution(self) -> pyvrp.Solution:
        """Return `start`. PyVRP inserts what is missing, but never with a reload, so here such visits get one."""
        client = {visit: number for number, visit in enumerate(self.visits)}
        made = {visit for shift in self._start for visit in shift.visits}
        missing = [visit for visit in self.visits if visit not in made]
        reloading = [shift for shift in self._start if shift.kind in self._reloading]
        shifts = [Shift(s.kind, (load,)) for s in self._start if s.kind not in self._reloading for load in s.loads]
        for number, (kind, loads) in enumerate(reloading):
            shifts.append(Shift(kind, (*loads, *((visit,) for visit in missing[number :: len(reloading)]))))
        routes = []
        for kind, loads in shifts:
            depot, activities = Activity(ActivityType.DEPOT, self._depots.index(kind.depot)), []
            for load in loads:
                activities += [depot, *(Activity(ActivityType.CLIENT, client[visit]) for visit in load)]
            routes.append(pyvrp.Route(self.data, activities[1:], self.kinds.index(kind)))
        return pyvrp.Solution(self.data, routes)

    def shifts(self, solution: pyvrp.Solution) -> list[Shift]:
        shifts = []
        for route in solution.routes():
            loads: list[list[Visit]] = [[] for _ in range(route.num_trips())]
            for activity in route:
                if activity.is_client():
                    loads[activity.trip].append(self.visits[activity.idx])
            shifts.append(Shift(self.kinds[route.vehicle_type()], tuple(tuple(load) for load in loads if load)))
        return shifts

    def _matrices(self, kinds: Sequence[Kind]) -> tuple[list[Any], list[Any]]:
        """Return each kind's prices and durations, and settle the scale of money."""
        problem, depots = self.problem, len(self._depots)
        distance, roads, times = problem.distance[self._hops], self._roads(), self._times()
        driving = [self._driving(kind.free_hours[self._hops], times) for kind in kinds]
        stops = [np.array([0.0] * depots + [kind.stop_at(v) for v in self._places])[:, None] for kind in kinds]
        self._set_money(
            min(
                (kind.per_distance * distance + kind.per_hour * (hours + stop))[roads].mean()
                + (kind.fixed + kind.per_vehicle) / len(distance)
                for kind, hours, stop in zip(kinds, driving, stops, strict=True)
            )
        )
        # PyVRP charges for a shift's whole duration, so what unloading costs beyond that goes on the hop to it.
        unloading = problem.unload_hours * np.array([0.0] * depots + [visit.quantity for visit in self._places])
        idle = np.array([kind.idle_per_hour - self._by_duration(kind) for kind in kinds])
        prices, durations, hop_costs = [], [], []
        for kind, hours, stop, rate in zip(kinds, driving, stops, idle - idle.min(), strict=True):
            price = kind.per_distance * distance + (kind.per_hour - self._by_duration(kind)) * (hours + stop)
            price += rate * unloading
            price[:depots] += kind.fixed
            price = np.where(roads, price * self._money, np.minimum(price * self._money, DEAREST_HOP))
            if problem.padding:
                hours = self._driving(kind.free_hours[self._hops] * (1 + problem.padding), times)
            hours = hours + stop * (1 + problem.padding)
            hours = np.where(roads, hours, np.minimum(hours, self._beyond_every_limit(hours[roads].max())))
            prices.append(np.rint(price).astype(np.int64))
            durations.append(np.ceil(hours * TICKS_AN_HOUR - NOISE).astype(np.int64))
            for matrix in (prices[-1], durations[-1]):
                matrix[:depots, :depots] = 0
                np.fill_diagonal(matrix, 0)
            costs = prices[-1] + self._tick_cost(kind) * durations[-1]
            out, back = costs[:depots][roads[:depots]], costs[:, :depots][roads[:, :depots]]
            hop_costs.append(max(out.mean() + back.mean() + kind.per_vehicle * self._money, 1.0) / 2)
        self._hop_cost = float(min(hop_costs))
        self.tick_worth = self._hop_cost / max(driving[0][:depots][roads[:depots]].mean() * TICKS_AN_HOUR, 1.0)
        """What a tick of driving costs, roughly: the scale of a penalty for lateness."""
        return prices, durations

    def _set_money(self, typical_hop: float) -> None:
        """If all visits open together nobody need wait, and PyVRP is much faster with prices on hops alone."""
        self._money = TYPICAL_HOP_COST / (typical_hop or 1.0)
        self._may_wait = self.knows_durations and len({max(visit.earliest, self._opens) for visit in self.visits}) > 1
        lowest = min(kind.per_hour for kind in self.kinds)
        if self._may_wait and (tick_cost := round(lowest * self._money / TICKS_AN_HOUR)):
            self._money = tick_cost * TICKS_AN_HOUR / lowest

    def _tick_cost(self, kind: Kind) -> int:
        return math.floor(kind.per_hour * self._money / TICKS_AN_HOUR + NOISE) if self._may_wait else 0

    def _by_duration(self, kind: Kind) -> float:
        """Return the part of `per_hour` that PyVRP charges on a shift's duration. The rest is on the hops."""
        return min(self._tick_cost(kind) * TICKS_AN_HOUR / self._money, kind.per_hour)

    def _roads(self) -> NDArray[np.bool_]:
        """Return which hops are real roads, rather than a huge distance that stands for none."""
        kind = self.kinds[0]
        rounds = np.add(*self.problem.quickest_ways(kind, self._places))
        longest = NO_ROAD * (np.median(rounds[rounds > 0]) if rounds.any() else math.inf)
        return np.asarray(kind.free_hours[self._hops] <= longest)

    def _times(self) -> Floats | None:
        """Return when service starts and ends at each place, in `start` or else early in its window."""
        if self.problem.traffic.steady:
            return None
        times = np.array([[max(visit.earliest, visit.ready, self._opens)] * 2 for visit in self._places])
        for shift in self._start:
            for load, timing in zip(shift.loads, self.problem.schedule(shift), strict=True):
                for visit, start, call in zip(load, timing.starts, self.problem.calls(shift.kind, load), strict=False):
                    times[self._place[visit] - len(self._depots)] = start, start + call.stay_hours
        return times

    def _driving(self, free_hours: Floats, times: Floats | None) -> Floats:
        traffic, depots = self.problem.traffic, len(self._depots)
        hours = free_hours / traffic.fastest
        if times is not None:
            starts, ends = times[:, 0], times[:, 1:]
            hours[depots:] = traffic.arrivals(ends, free_hours[depots:]) - ends
            hours[:depots, depots:] = starts - traffic.arrivals(starts, -free_hours[:depots, depots:])
        return np.maximum(hours, 0.0)

    def _beyond_every_limit(self, longest_road: float) -> float:
        """Return hours for a hop that break every deadline and limit of a shift, as any longer time would."""
        times = [time for visit in self._places for time in (visit.earliest, visit.deadline, visit.ready)]
        times += [time for kind in self.kinds for time in (kind.opens, kind.closes, self._opens + kind.shift_hours)]
        return max(filter(math.isfinite, times)) - self._opens + NO_ROAD * longest_road + 1

    def _client(self, visit: Visit) -> pyvrp.Client:
        # Rounding up must not keep a visit out of the smallest vehicle that it fits.
        fits = next((each for each in self._capacities if each >= visit.quantity * (1 - NOISE)), visit.quantity)
        quantity = min(math.ceil(visit.quantity * self._units - NOISE), math.floor(fits * self._units + NOISE))
        window = self._window(visit.earliest, visit.deadline)
        unloading = visit.quantity * self.problem.unload_hours * (1 + self.problem.padding)
        return pyvrp.Client(
            self._place[visit],
            delivery=[quantity, int(visit.partial)] if self._some_refuse_parts else [quantity],
            service_duration=math.ceil(unloading * TICKS_AN_HOUR - NOISE),
            release_time=self._window(visit.ready, visit.deadline)["tw_early"],
            **window,
        )

    def _vehicle_type(self, kind: Kind, profile: int) -> pyvrp.VehicleType:
        depot, capacity = self._depots.index(kind.depot), math.floor(kind.capacity * self._units + NOISE)
        limits = self._window(kind.opens, kind.closes)
        if math.isfinite(kind.shift_hours) and self.knows_durations:
            limits["shift_duration"] = math.floor(kind.shift_hours * TICKS_AN_HOUR + NOISE)
        return pyvrp.VehicleType(
            self._counts[kind],
            [capacity, len(self.visits) * kind.split] if self._some_refuse_parts else [capacity],
            start_depot=depot,
            end_depot=depot,
            fixed_cost=round(kind.per_vehicle * kind.turns * self._money),
            unit_duration_cost=self._tick_cost(kind),
            profile=profile,
            reload_depots=[depot] if kind in self._reloading else [],
            **limits,
        )

    def _window(self, earliest: float, deadline: float) -> dict[str, Any]:
        early = math.ceil(max(earliest - self._opens, 0.0) * TICKS_AN_HOUR - NOISE)
        if math.isinf(deadline):
            return {"tw_early": early}
        late = math.floor(max(deadline - self._opens, 0.0) * TICKS_AN_HOUR + NOISE)
        return {"tw_early": min(early, late), "tw_late": late}


def _vehicles(problem: Problem, visits: int, start: Sequence[Shift]) -> tuple[dict[Kind, int], set[Kind]]:
    """Return how many vehicles of each kind the search gets, and the kinds that reload.

    Idle vehicles slow every iteration, and reloading gains nothing while there is a free vehicle for each load.
    PyVRP has no limit that several kinds share, so what is left of `hire` is dealt out among them.
    """
    shifts, loads = Counter(shift.kind for shift in start), Counter(s.kind for s in start for _ in s.loads)
    missing = visits - sum(len(shift.visits) for shift in start)
    hired = [kind for kind in problem.kinds if kind.hired]
    counts, reloading = {}, set()
    for kind in problem.kinds:
        plenty = min(loads.total() + loads[kind] + SPARE_VEHICLES + missing, visits)
        count = plenty if kind.count is None else min(kind.count, plenty)
        if kind.hired and problem.hire is not None:
            each, odd = divmod(problem.hire - sum(shifts[other] for other in hired), len(hired))
            count = min(count, shifts[kind] + each + (hired.index(kind) < odd))
        if count:
            counts[kind] = count
        if kind.reload and (count < plenty or kind.per_vehicle):
            reloading.add(kind)
    return counts, reloading


def _profile(kind: Kind) -> tuple[float, ...]:
    """Return what a kind's matrices depend on, so that like vehicles at several depots share them."""
    return id(kind.free_hours), kind.stop_hours, kind.fixed, kind.per_distance, kind.per_hour, kind.idle_per_hour
