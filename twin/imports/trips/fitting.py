"""The simulator's road model, and a taximeter, fitted to trips."""

import math
from dataclasses import dataclass

import numpy as np

from models.case import Floats, Ints
from models.fare import Fare
from twin.imports.trips.log import Trips

FEWEST_TRIPS, FEWEST_IN_AN_HOUR, FEWEST_GROUPS = 30, 10, 5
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
    noise: Floats
    """The logarithm of each trip's time over the median that these speeds give."""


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
        noise=noise(speeds),
    )


def fit_links(trips: Trips, distance: Floats) -> tuple[Pace, Floats]:
    """A pace, and for every link the distance that at this pace takes as long as the link really does.

    Long trips find fast roads, some zones are slow to leave or to enter, and a link may have a river in its way.
    Each of these is trusted as far as its trips warrant. The spread is measured with each trip left out of its own
    link's figure, or thin links would make the twin look surer than it is.
    """
    size, origin, destination = len(distance), trips["origin"].astype(int), trips["destination"].astype(int)
    length = distance[origin, destination]
    left = fit_pace(trips, length).noise
    terms = np.vander(np.log(length), 3 if len(np.unique(length)) >= FEWEST_TRIPS else 1)
    curve = np.linalg.lstsq(terms, left)[0]
    slowness = np.polyval(curve, np.log(np.clip(distance, length.min(), length.max())))
    unseen = slowness[origin, destination]
    left = left - unseen
    for group, shape in ((origin, (size, 1)), (destination, (1, size)), (origin * size + destination, (size, size))):
        within, between = _variances(left, group)
        if between and within:
            sums, counts = (np.bincount(group, weights, math.prod(shape)) for weights in (left, None))
            effect = sums / (counts + within / between)
            slowness += effect.reshape(shape)
            unseen += (sums[group] - left) / (counts[group] - 1 + within / between)
            left = left - effect[group]
    return fit_pace(trips, length * np.exp(unseen)), distance * np.exp(slowness)


def _variances(noise: Floats, labels: Floats | Ints) -> tuple[float, float | None]:
    """Within and between groups, by one-way analysis of variance: a group of few trips differs by chance alone."""
    _, group, counts = np.unique(labels, return_inverse=True, return_counts=True)
    trips, groups = len(noise), len(counts)
    if groups < FEWEST_GROUPS or trips < 2 * groups:
        return float(noise.var()), None
    means = np.bincount(group, noise) / counts
    within = ((noise - means[group]) ** 2).sum() / (trips - groups)
    between = (counts * (means - noise.mean()) ** 2).sum() / (groups - 1)
    usual_count = (trips - (counts**2).sum() / trips) / (groups - 1)
    return float(within), max(float((between - within) / usual_count), 0.0)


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
