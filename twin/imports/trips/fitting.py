"""The simulator's road model, and a taximeter, fitted to trips."""

import math
from dataclasses import dataclass

import numpy as np

from models.case import Floats
from models.fare import Fare
from twin.imports.trips.log import Trips

FEWEST_TRIPS, FEWEST_IN_AN_HOUR, FEWEST_DAYS = 30, 10, 5
ROUNDS = 12
HOURS = np.arange(24)


@dataclass(frozen=True)
class Pace:
    speeds: Floats
    """Distance an hour, in each hour from midnight."""
    travel_cv: float
    traffic_cv: float | None
    """None if the days are too few to tell."""
    thin_hours: tuple[int, ...]
    """Hours with too few trips, whose speeds come from their neighbours."""


def fit_pace(trips: Trips, distance: Floats) -> Pace:
    """The simulator drives a trip until  ∫ speed(t) dt = distance × day's noise × trip's noise.

    So the logarithm of that integral over the distance is the noise, which is normal. Each hour's speed is
    corrected until the trips under way in it have no mean error, and what is left is split between days and trips.
    """
    start = trips["start"] % 24
    end = start + trips["hours"]
    hour = ((start + end) / 2 % 24).astype(int)
    counts = np.bincount(hour, minlength=24)
    known = counts >= min(FEWEST_IN_AN_HOUR, counts.max())

    def noise(speeds: Floats) -> Floats:
        reach = np.concatenate([[0.0], np.cumsum(np.tile(speeds, 2))])
        return np.log((np.interp(end, np.arange(49), reach) - np.interp(start, np.arange(49), reach)) / distance)

    speeds = np.ones(24)
    for _ in range(ROUNDS):
        error = np.bincount(hour, noise(speeds), 24)[known] / counts[known]
        speeds = np.interp(HOURS, HOURS[known], speeds[known] * np.exp(-error), period=24)
    by_trip, by_day = _variances(noise(speeds), trips["start"] // 24)
    return Pace(
        # The simulator's noise has a mean of 1, and so a median below 1.
        speeds=speeds * math.exp(-(by_trip + (by_day or 0.0)) / 2),
        travel_cv=math.sqrt(math.expm1(by_trip)),
        traffic_cv=None if by_day is None else math.sqrt(math.expm1(by_day)),
        thin_hours=tuple(HOURS[~known].tolist()),
    )


def _variances(noise: Floats, dates: Floats) -> tuple[float, float | None]:
    """Within and between days, by one-way analysis of variance: a day of few trips differs by chance alone."""
    _, day, counts = np.unique(dates, return_inverse=True, return_counts=True)
    trips, days = len(noise), len(counts)
    if days < FEWEST_DAYS or trips < 2 * days:
        return float(noise.var()), None
    means = np.bincount(day, noise) / counts
    within = ((noise - means[day]) ** 2).sum() / (trips - days)
    between = (counts * (means - noise.mean()) ** 2).sum() / (days - 1)
    trips_a_day = (trips - (counts**2).sum() / trips) / (days - 1)
    return float(within), max(float((between - within) / trips_a_day), 0.0)


def fit_detour(driven: Floats, crow_flies: Floats) -> float | None:
    """The factor that makes the case's distances add up to the metered ones."""
    both = (driven > 0) & (crow_flies > 0)
    return float(driven[both].sum() / crow_flies[both].sum()) if both.sum() >= FEWEST_TRIPS else None


def fit_fare(fares: Floats, distance: Floats) -> Fare | None:
    """A base and a rate by least squares, and again without the fares that no meter made."""
    paid = (fares > 0) & (distance > 0)
    fares, distance = fares[paid], distance[paid]
    if len(fares) < FEWEST_TRIPS:
        return None
    terms, metered = np.column_stack([np.ones(len(fares)), distance]), np.ones(len(fares), dtype=bool)
    for _ in range(3):
        base, rate = np.linalg.lstsq(terms[metered], fares[metered])[0]
        error = np.abs(fares - base - rate * distance)
        metered = error <= np.quantile(error, 0.99)
    if rate <= 0:
        return Fare(base=round(float(fares[metered].mean()), 2))
    return Fare(base=round(max(float(base), 0.0), 2), steps=((0.0, float(f"{rate:.4g}")),))
