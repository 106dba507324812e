"""When each trunk leaves: once its hub's tour is back and its freight is sorted, with a buffer if there is time."""

import math
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from models.allowances import sort_rates, with_rests
from models.case import Floats
from models.hub_tours.parameters import VAN, HubToursCase, Mode, lead_hours
from models.plan import Plan, Service

BUFFER_DEVIATIONS = 2.5


class TrunkTimes:
    """Times are in hours after the cut-off."""

    def __init__(self, case: HubToursCase, plan: Plan) -> None:
        self._case, self._lead, self._rates = case, lead_hours(case), sort_rates(case, plan.facilities)
        self._tours = {service.stops[0]: service for service in plan.services if service.vehicle == VAN}
        operations, modes = case.settings.operations, {mode.name: mode for mode in case.parameters.modes}
        self._handling = (operations.dock_minutes + operations.handling_or(0.0)) / 60
        self._spread = math.hypot(case.settings.uncertainty.travel_cv, case.settings.uncertainty.traffic_cv)
        self._to_sort: dict[str, list[tuple[float, float]]] = {hub: [] for hub in self._tours}
        """By hub, for each of its trunks: the hours to spare, and the hours to sort its load from the tour."""
        for trunk in plan.services:
            if trunk.vehicle in modes and (first := trunk.stops[0]) in self._tours:
                hours = self._load(self._calls(first), trunk).sum() / self._rates[case.index[first]]
                self._to_sort[first].append((self._spare(trunk, modes[trunk.vehicle]).min(), float(hours)))

    def wait(self, trunk: Service, mode: Mode) -> float:
        """Return when a trunk leaves. The sorter takes the freight of more urgent trunks before this one's."""
        if (first := trunk.stops[0]) not in self._tours:
            return 0.0
        settings, driving, spares = self._case.settings, self._driving(first), self._spare(trunk, mode)
        sorting = sum(hours for spare, hours in self._to_sort[first] if spare <= spares.min())
        resting = with_rests(self._case, driving) - driving
        if resting and not self._is_worth_waiting(trunk, spares - sorting, resting):
            resting = 0.0
        spare = float(spares.min()) - sorting - resting

        slow = driving * math.exp(BUFFER_DEVIATIONS * self._spread) / min(settings.traffic.speed_factor)
        # One buffer serves for a slow tour and for a slow sort.
        buffer = max(slow - driving - sorting, BUFFER_DEVIATIONS * settings.uncertainty.demand_cv * sorting)
        if buffer + (more_rest := with_rests(self._case, slow) - slow - resting) <= spare:  # Part of one is no use.
            buffer += more_rest
        return driving + self._handling + resting + sorting + max(0.0, min(buffer, spare))

    def _is_worth_waiting(self, trunk: Service, spares: Floats, resting: float) -> bool:
        """Return whether as much is on time if a trunk waits out its tour's rest as if it does not.

        If it does not, it takes the hub's own freight, and the tour's on days when that needs no rest.
        """
        first = trunk.stops[0]
        too_slow = math.log(self._driving(first) / (self._case.settings.operations.driving_hours or 1.0))
        no_rest = NormalDist().cdf(-too_slow / self._spread) if self._spread else 0.0
        own, collected = self._load([self._case.index[first]], trunk), self._load(self._calls(first), trunk)
        return bool((own + collected) @ (spares >= resting) >= (own + no_rest * collected) @ (spares >= 0))

    def _spare(self, trunk: Service, mode: Mode) -> Floats:
        """Return what the lead times leave for a rest, sorting and a buffer: for the last hub, then for its calls."""
        case, first, last = self._case, trunk.stops[0], trunk.stops[-1]
        calls, delivery = self._calls(last), [0.0]
        if calls:
            onward = self._load([case.index[first], *self._calls(first)], trunk)[1:].sum()
            driven = self._arrivals(last)[:-1]
            delivery += [with_rests(case, hours) + onward / self._rates[case.index[last]] for hours in driven]
        hours = float(trunk_hours(case, trunk, mode).sum())
        haul = with_rests(case, hours) if mode.road else hours
        return self._lead[[case.index[last], *calls]] - delivery - self._driving(first) - haul - 2 * self._handling

    def _load(self, origins: list[int], trunk: Service) -> Floats:
        """Return what these nodes send by a trunk: to its last hub, then to each call of that hub's tour."""
        last = trunk.stops[-1]
        return np.asarray(self._case.demand[np.ix_(origins, [self._case.index[last], *self._calls(last)])].sum(axis=0))

    def _calls(self, hub: str) -> list[int]:
        return [self._case.index[stop] for stop in self._tours[hub].stops[1:-1]] if hub in self._tours else []

    def _driving(self, hub: str) -> float:
        untimed, hours = _untimed_and_timed(self._case, self._tours[hub])
        return float(untimed.sum()) / self._case.parameters.speed + float(hours.sum())

    def _arrivals(self, hub: str) -> Floats:
        """Return the hours from the start of a hub's tour to each of its later stops."""
        untimed, hours = _untimed_and_timed(self._case, self._tours[hub])
        return np.asarray(untimed.cumsum() / self._case.parameters.speed + hours.cumsum())


def trunk_hours(case: HubToursCase, trunk: Service, mode: Mode) -> Floats:
    """Return the hours of each hop, with the set-up at both of its ends."""
    untimed, hours = _untimed_and_timed(case, trunk) if mode.road else (hops(case, trunk), 0.0)
    return untimed / case.parameters.speed * mode.time_factor + hours + 2 * case.parameters.setup_hours


def _untimed_and_timed(case: HubToursCase, service: Service) -> tuple[Floats, Floats]:
    """Return for each hop by road its distance if the table has no minutes for it, and its hours if it has; else 0."""
    hours = np.array([case.road_hours[case.index[a], case.index[b]] for a, b in pairwise(service.stops)])
    return np.where(np.isnan(hours), hops(case, service), 0.0), np.nan_to_num(hours)


def hops(case: HubToursCase, service: Service) -> Floats:
    """Return the distance of each hop."""
    return np.array([case.distance[case.index[a], case.index[b]] for a, b in pairwise(service.stops)])
