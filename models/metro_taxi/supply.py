"""The parcels that taxis really take, of those that a plan gives them.

The model counts on every seat of the day. But a parcel may meet no taxi within its wait, some taxis pass when
nothing is waiting, and both parcels and taxis vary from day to day.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from models.case import Floats


class Supply(NamedTuple):
    """Each array is over access links."""

    seats: Floats
    """Room in the willing taxis that pass while parcels can be waiting, in a period."""
    meets: Floats
    """The chance that one passes within a parcel's wait."""
    taxi_capacity: float
    demand_spread: float
    """Of a link's load from day to day, as a coefficient of variation."""

    def take(self, planned: Floats) -> tuple[Floats, Floats]:
        """The mean of the lesser of parcels and seats, both taken as normal; and its slope in `planned`."""
        waiting = self.meets * planned
        seats_variance = self.taxi_capacity * self.seats + 1e-12  # Poisson taxis, each with its whole capacity
        deviation = np.sqrt((self.demand_spread * waiting) ** 2 + seats_variance)
        left, short, density = _excess(waiting - self.seats, deviation)
        # A normal curve leaves something behind even of no parcels.
        of_none, _, _ = _excess(-self.seats, np.sqrt(seats_variance))
        slope = self.meets * (1 - short - density * self.demand_spread**2 * waiting / deviation)
        return waiting - left + of_none, np.maximum(slope, 0.0)


def _excess(mean: Floats, deviation: Floats) -> tuple[Floats, Floats, Floats]:
    """Of a normal variable: the mean of its positive part, the chance that it is positive, and the standard density."""
    z = mean / deviation
    chance, density = ndtr(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return mean * chance + deviation * density, chance, density
