"""Which part of the plane a map shows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.case import Floats, Ints

PADDING = np.array([0.075, 0.055])
"""Room for labels on each side, as a share of the canvas."""
DISTANT = 1.35
"""A depot is left outside if taking it in would shrink everything else by more than this."""


@dataclass(frozen=True, eq=False)
class Viewport:
    canvas: Floats
    """Width and height, in pixels."""
    centre: Floats
    per_pixel: float

    @classmethod
    def around(cls, points: Floats, depots: Ints, canvas: Floats) -> Self:
        """Depends on the case alone, so that the maps of different plans share one scale."""
        whole, others = cls._fit(points, canvas), np.delete(points, depots, axis=0)
        if len(others) < 2 or not np.ptp(others, axis=0).any():
            return whole
        cluster = cls._fit(others, canvas)
        return cluster if whole.per_pixel > DISTANT * cluster.per_pixel else whole

    @classmethod
    def _fit(cls, points: Floats, canvas: Floats) -> Self:
        per_pixel = float((np.ptp(points, axis=0) / (canvas * (1 - 2 * PADDING))).max()) or 1.0
        return cls(canvas, (points.min(axis=0) + points.max(axis=0)) / 2, per_pixel)

    @property
    def corners(self) -> tuple[Floats, Floats]:
        half = self.canvas / 2 * self.per_pixel
        return self.centre - half, self.centre + half

    def pixels(self, points: Floats) -> Floats:
        """From the centre."""
        return (points - self.centre) / self.per_pixel

    def outside(self, points: Floats) -> Ints:
        return np.flatnonzero((np.abs(self.pixels(points)) > self.canvas / 2).any(axis=1))

    def edge_towards(self, point: Floats) -> Floats:
        """Just short of where the line from the centre to a point leaves the map: Plotly hides a note on the edge."""
        times_too_far = float((np.abs(self.pixels(point)) / (self.canvas / 2 - 3)).max())
        return self.centre + (point - self.centre) / times_too_far
