"""The luck of taxis, trips and weather. Each draw is a hash of where it is and which in turn, so it needs no state."""

import math
from typing import Any

import numpy as np

from models.case import Floats
from sim.kernels.compiling import index, inner, kernel
from sim.kernels.timing import drive
from sim.records import Records

_WEATHER, _TRIP, _GAP, _WILLING = 0, 2, 4, 5
"""A normal draw uses its own number and the next."""
_STEP, _FIRST, _SECOND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inner
def _mixed(state: Any, number: int) -> Any:
    """Return the output of the generator SplitMix64, so many steps after a state."""
    bits = np.uint64(state) + np.uint64(number + 1) * _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inner
def _uniform(key: int, source: int, start: int, end: int, turn: int) -> float:
    bits = _mixed(_mixed(_mixed(key, source), (start << 24) + end), turn)
    return (float(bits >> np.uint64(11)) + 0.5) / 2.0**53


@inner
def _lognormal(spread: float, key: int, source: int, start: int, end: int, turn: int) -> float:
    """Return a factor with mean 1, by the method of Box and Muller."""
    if spread == 0:
        return 1.0
    radius = math.sqrt(-2 * math.log(_uniform(key, source, start, end, turn)))
    normal = radius * math.cos(2 * math.pi * _uniform(key, source + 1, start, end, turn))
    return math.exp(spread * normal - spread**2 / 2)


@kernel
def drive_in_traffic(
    terms: Records, speeds: Floats, start: int, end: int, turn: int, now: float, free_hours: float
) -> tuple[float, float]:
    """Return how long a link's next drive takes, and how much longer that is than usual at this time of day."""
    its, day = terms[0], index(max(now, 0.0) // 24)
    noise = _lognormal(its.day_spread, its.key, index(_WEATHER), index(0), index(0), day)
    noise *= _lognormal(its.trip_spread, its.key, index(_TRIP), start, end, turn)
    hours = max(drive(speeds, now, free_hours * noise) - now, 0.0)
    return hours, hours - (drive(speeds, now, free_hours) - now)


@kernel
def next_taxi(terms: Records, profile: Floats, lanes: Records, q: int, start: int, after: float) -> float:
    """Return when a willing driver next passes: taxis are a Poisson process by hour, thinned by each one's choice."""
    lane, key, end = lanes[q], terms[0].key, index(lanes[q].end)
    while lane.next_taxi <= after:
        if lane.taxis_a_day * lane.willing == 0 or 24 * lane.taxi_days > terms[0].horizon + 24:
            lane.next_taxi = np.inf
            break
        lane.taxis += 1
        lane.taxi_days -= math.log(_uniform(key, index(_GAP), start, end, lane.taxis)) / lane.taxis_a_day
        if _uniform(key, index(_WILLING), start, end, lane.taxis) < lane.willing:
            lane.next_taxi = drive(profile, 0.0, lane.taxi_days * profile[24])
    return float(lane.next_taxi)
