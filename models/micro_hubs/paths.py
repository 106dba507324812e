"""How far and how long it is for a cart or a bike."""

import numpy as np
from numpy.typing import ArrayLike

from models.case import Floats
from models.micro_hubs.parameters import MicroHubsCase


class Paths:
    """A pair is as its table lists it, else as the reverse pair, else as far as the case's distance.

    In that last case the way home is measured as the way out, since a courier heeds no one-way street.
    """

    def __init__(self, case: MicroHubsCase, table: str, speed: float) -> None:
        self._plain, self._speed, self._home = case.distance, speed, case.nodes["role"].to_numpy() != "customer"
        self._listed = {}
        for column in ("distance", "minutes") if table in case.tables else ():
            given = case.matrix(table, column, missing=np.nan)
            self._listed[column] = np.where(np.isnan(given), given.T, given)
            np.fill_diagonal(self._listed[column], 0.0)

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        a, b = np.asarray(origin), np.asarray(destination)
        plain = np.where(self._home[b], self._plain[b, a], self._plain[a, b])
        return _or_else(self._listed["distance"][a, b], plain) if self._listed else plain

    def hours(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        a, b = np.asarray(origin), np.asarray(destination)
        at_speed = self.distance(a, b) / self._speed
        return _or_else(self._listed["minutes"][a, b] / 60, at_speed) if self._listed else at_speed


def _or_else(listed: Floats, default: Floats) -> Floats:
    return np.where(np.isnan(listed), default, listed)
