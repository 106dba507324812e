"""When each lane leaves. The model does not say, so the times are chosen to get the most freight there on time.

Vans collect at the cut-off. Every other departure is set in turn to its best time given the rest, until none moves.
Where hubs sort at a rate, the timetable is then set again, with the time that each lane's load took at its sorter.
"""

from collections import defaultdict

import numpy as np

from models.allowances import sort_rates, with_rests
from models.case import Floats, Ints
from models.intermodal.parameters import VAN, IntermodalCase
from models.plan import Plan, Service
from models.tariffs import free_hours

TIMES_IN_A_PERIOD = 48
MOST_PASSES = 4
MOST_TIMETABLES = 4
HASTE = 0.1
"""What arriving a whole deadline sooner is worth, beside arriving on time."""
NOWHERE = -1


def departures(case: IntermodalCase, plan: Plan, deadline: float) -> dict[str, float]:
    """Each service's time. Lanes of one mode between the same places leave together, and so share their room."""
    release, period = case.settings.operations.release or plan.release, case.parameters.period_hours
    mode = {vehicle.name: vehicle.mode for vehicle in plan.vehicles}
    slots: dict[tuple[tuple[str, ...], str], list[int]] = defaultdict(list)
    for number, lane in enumerate(plan.services):
        slots[lane.stops, mode[lane.vehicle]].append(number)

    journeys = _Journeys(case, plan, allowed=deadline - (release[-1] - release[0]) / 2)
    times = np.full(len(plan.services) + 1, np.nan)  # NaN, as for NOWHERE: freight does not wait
    free = []
    for (stops, by), lanes in sorted(slots.items(), key=lambda slot: slot[0][1] == VAN):
        if by == VAN and stops[-1] in plan.hubs:
            times[lanes] = 0.0
        else:
            free.append((lanes, journeys.riders_of(lanes)))

    sorters = _Sorters(case, plan, journeys)
    tried = []
    for _ in range(MOST_TIMETABLES):
        timetable = _settled(journeys, times, free, period)
        allowed_for, journeys.sorting = journeys.sorting, sorters.hours(timetable)
        tried.append((float(journeys.merit(timetable[None], np.arange(len(journeys.legs)))[0]), timetable))
        if (journeys.sorting <= allowed_for).all():
            break
        journeys.sorting = np.maximum(journeys.sorting, allowed_for)
    _, best = max(tried, key=lambda each: each[0])
    return {lane.id: release[-1] + float(time) for lane, time in zip(plan.services, best[:-1], strict=True)}


def _settled(journeys: "_Journeys", times: Floats, free: list[tuple[list[int], Ints]], period: float) -> Floats:
    """Return the times with each free group of lanes at the best one for its riders."""
    choices = np.arange(TIMES_IN_A_PERIOD) * period / TIMES_IN_A_PERIOD
    for _ in range(MOST_PASSES):
        before = times.copy()
        for lanes, riders in free:
            trials = np.tile(times, (len(choices), 1))
            trials[:, lanes] = choices[:, None]
            times = trials[journeys.merit(trials, riders).argmax()]
        if np.array_equal(before, times, equal_nan=True):
            break
    return times


class _Journeys:
    """Every chain of the plan, with times in hours after the cut-off."""

    def __init__(self, case: IntermodalCase, plan: Plan, allowed: float) -> None:
        number = {lane.id: n for n, lane in enumerate(plan.services)}
        chains = [(routing, chain) for routing in plan.routings for chain in routing.chains]
        lengths = np.array([len(chain.services) for _, chain in chains], np.int64)
        self.legs = np.full((len(chains), lengths.max(initial=0)), NOWHERE)
        ridden = np.arange(self.legs.shape[1]) < lengths[:, None]
        self.legs[ridden] = [number[name] for _, chain in chains for name in chain.services]
        by_lane = np.argsort(self.legs[ridden], kind="stable")
        ends = np.bincount(self.legs[ridden], minlength=len(number)).cumsum()
        self._riders = np.split(np.nonzero(ridden)[0][by_lane], ends[:-1])
        index, demand = case.index, case.demand.tolist()
        self.quantity = np.array(
            [demand[index[pair.origin]][index[pair.destination]] * chain.share for pair, chain in chains]
        )
        self.hours = np.array([*(_safe_hours(case, plan, lane) for lane in plan.services), 0.0])
        self.sorting = np.zeros_like(self.hours)
        """By lane: the hours from its arrival until what changes service at its end is sorted."""
        operations = case.settings.operations
        self.handling = (operations.handling_or(0.0) + operations.dock_minutes) / 60
        self.period, self.allowed = case.parameters.period_hours, allowed

    def riders_of(self, lanes: list[int]) -> Ints:
        """Return the chains that take any of these lanes."""
        return np.unique(np.concatenate([self._riders[lane] for lane in lanes]))

    def merit(self, timetables: Floats, riders: Ints) -> Floats:
        """For each timetable, the riders' quantity on time, less a little for each hour that they take."""
        differs = (timetables != timetables[0]).any(axis=0) & ~np.isnan(timetables[0])
        clock = np.zeros((1, len(riders)))  # One row serves until a lane on which the timetables differ.
        legs = self.legs[riders].T
        for position, lanes in enumerate(legs):
            if position:
                clock += (self.handling + self.sorting[legs[position - 1]]) * (lanes != NOWHERE)
            wait = (timetables if differs[lanes].any() else timetables[:1])[:, lanes] - clock
            wait -= self.period * np.floor(wait / self.period)  # as `%` would, several times faster
            clock = clock + (np.fmax(wait, 0.0) + self.hours[lanes])
        return ((clock <= self.allowed) - HASTE * clock / self.allowed) @ self.quantity[riders]


class _Sorters:
    """The hubs' sorters on a busy day, which take the lanes' loads in the order of arrival.

    A real sorter takes the most urgent first, and so keeps every connection that this order keeps.
    """

    def __init__(self, case: IntermodalCase, plan: Plan, journeys: _Journeys) -> None:
        self._trip_hours, self._period = journeys.hours, journeys.period
        changes = journeys.legs[:, 1:] != NOWHERE
        quantity = np.broadcast_to(journeys.quantity[:, None], changes.shape)[changes]
        load = np.bincount(journeys.legs[:, :-1][changes], quantity, minlength=len(plan.services))
        ends = np.array([case.index[lane.stops[-1]] for lane in plan.services], np.int64)
        busy_day = 1 + plan.dispatch.margin * case.settings.uncertainty.demand_cv
        self._work = busy_day * load / sort_rates(case, plan.facilities)[ends]
        self._lanes = [np.flatnonzero((ends == hub) & (self._work > 0)) for hub in np.unique(ends[self._work > 0])]

    def hours(self, times: Floats) -> Floats:
        """Return by lane the hours from its arrival until its load is sorted, or a period if that is less."""
        arrivals, hours = (times + self._trip_hours) % self._period, np.zeros_like(times)
        for lanes in self._lanes:
            free = 0.0
            for start in (0.0, self._period):  # The second period begins with what the first has left.
                for lane in lanes[np.argsort(arrivals[lanes], kind="stable")]:
                    free = max(free, start + arrivals[lane]) + self._work[lane]
                    hours[lane] = min(free - start - arrivals[lane], self._period)
        return hours


def _safe_hours(case: IntermodalCase, plan: Plan, lane: Service) -> float:
    """A trip's time, with the dispatcher's margin and the driver's rests on the road."""
    vehicle = next(vehicle for vehicle in plan.vehicles if vehicle.name == lane.vehicle)
    hours = sum(free_hours(case, lane, vehicle))
    if not vehicle.road:
        return hours
    spread = np.hypot(case.settings.uncertainty.travel_cv, case.settings.uncertainty.traffic_cv)
    slowed = float(hours / np.mean(case.settings.traffic.speed_factor) * (1 + plan.dispatch.margin * spread))
    return with_rests(case, slowed)
