"""Random streams, and the shapes that are drawn from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.random import Generator

from models.case import Floats


class Source(IntEnum):
    """The numbers are part of every stream's key: changing one changes the figures that a seed gives."""

    DEMAND = 0
    RELEASE = 1
    ROUTING = 2
    ROADS = 3
    DOCK = 6
    PARKING = 7
    DISRUPTION = 8
    SURGE = 9
    ORDERING = 10


@dataclass(frozen=True)
class Chance:
    """The randomness of one replication.

    A stream depends on its source and place alone, never on the order of events, so two plans meet the same
    days and the number of workers changes nothing.
    """

    seed: int
    replication: int

    def stream(self, source: Source, *place: int) -> Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.replication, source, *place)))

    @property
    def key(self) -> int:
        """The number from which the kernels work out the luck of taxis, trips and weather."""
        return int(self.stream(Source.ROADS).integers(2**63))

    def noise(self, source: Source, cv: float, *place: int) -> Iterator[float]:
        """Lognormal factors, for one occasion after another at a place."""
        rng = self.stream(source, *place)
        while True:
            yield from lognormal(rng, cv, 32).tolist()

    def dock_noise(self, cv: float, node: int) -> Iterator[float]:
        """Factors on the time of one unloading after another: gamma, and so exponential when `cv` is 1."""
        rng = self.stream(Source.DOCK, node)
        while True:
            yield rng.gamma(cv**-2, cv**2) if cv else 1.0


def lognormal(rng: Generator, cv: float, size: int) -> Floats:
    """Factors with mean 1 and coefficient of variation `cv`."""
    return rng.lognormal(-math.log1p(cv**2) / 2, log_spread(cv), size)


def log_spread(cv: float) -> float:
    """Return the standard deviation of the logarithm of such factors."""
    return math.sqrt(math.log1p(cv**2))


class DailyCurve:
    """A rate for each hour of the day, repeated for ever."""

    def __init__(self, by_hour: Sequence[float]) -> None:
        self.totals: Floats = np.concatenate([[0.0], np.cumsum(by_hour)])
        """The rate's integral from midnight to each hour's start, and to the next midnight."""

    def between(self, start: float, end: float) -> float:
        """The rate's integral over a span."""
        return self._until(end) - self._until(start)

    def times(self, start: float, end: float, quantiles: Floats) -> Floats:
        """The times within a span by which these shares of its integral have passed."""
        days, rest = np.divmod(self._until(start) + quantiles * self.between(start, end), self.totals[-1])
        return 24 * days + np.interp(rest, self.totals, _HOURS)

    def _until(self, time: float) -> float:
        days, hour = divmod(time, 24)
        whole = min(int(hour), 23)
        before, after = self.totals.item(whole), self.totals.item(whole + 1)
        return days * self.totals.item(24) + (before + (after - before) * (hour - whole))


_HOURS = np.arange(25.0)
