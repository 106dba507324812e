"""When each lane leaves. The model does not say, so the times are chosen to get the most freight there on time.

Vans collect at the cut-off. Every other departure is set in turn to its best time given the rest, until none moves.
"""

from collections import defaultdict

import numpy as np

from models.case import Floats, Ints
from models.intermodal.parameters import VAN, IntermodalCase
from models.plan import Plan, Service

TIMES_IN_A_PERIOD = 48
MOST_PASSES = 4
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

    choices = np.arange(TIMES_IN_A_PERIOD) * period / TIMES_IN_A_PERIOD
    for _ in range(MOST_PASSES):
        before = times.copy()
        for lanes, riders in free:
            trials = np.tile(times, (len(choices), 1))
            trials[:, lanes] = choices[:, None]
            times = trials[journeys.merit(trials, riders).argmax()]
        if np.array_equal(before, times, equal_nan=True):
            break
    return {lane.id: release[-1] + float(time) for lane, time in zip(plan.services, times[:-1], strict=True)}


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
        for position, lanes in enumerate(self.legs[riders].T):
            clock += self.handling * (lanes != NOWHERE) * (position > 0)
            wait = (timetables if differs[lanes].any() else timetables[:1])[:, lanes] - clock
            wait -= self.period * np.floor(wait / self.period)  # as `%` would, several times faster
            clock = clock + (np.fmax(wait, 0.0) + self.hours[lanes])
        return ((clock <= self.allowed) - HASTE * clock / self.allowed) @ self.quantity[riders]


def _safe_hours(case: IntermodalCase, plan: Plan, lane: Service) -> float:
    """A trip's time, with the dispatcher's margin on the road."""
    vehicle = next(vehicle for vehicle in plan.vehicles if vehicle.name == lane.vehicle)
    hours = float(case.distance[case.index[lane.stops[0]], case.index[lane.stops[-1]]]) / vehicle.speed
    if not vehicle.road:
        return hours
    spread = np.hypot(case.settings.uncertainty.travel_cv, case.settings.uncertainty.traffic_cv)
    return float(hours / np.mean(case.settings.traffic.speed_factor) * (1 + plan.dispatch.margin * spread))
