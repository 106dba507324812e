"""Placing names beside points so that none covers another."""

from collections.abc import Sequence

import numpy as np

from models.case import Floats

LETTER_PIXELS = 6.9
LINE_PIXELS = 18
MARKER_PIXELS = 16
PLACES_FOR_A_DOT = 10
"""How many better places a label passes over to leave one dot in sight."""
GAPS = (9, 24, 44, 68, 96)
DIRECTIONS = np.array([(np.cos(angle), np.sin(angle)) for angle in np.radians(np.arange(0, 360, 22.5))])


def label_size(name: str) -> Floats:
    return np.array([len(name) * LETTER_PIXELS + 6, LINE_PIXELS])


def place_labels(points: Floats, names: Sequence[str], canvas: Floats, dots: Floats) -> list[Floats | None]:
    """From each point to its label's centre, in pixels; None where there is no room. Earlier names go first.

    The canvas has its centre at the origin. A label takes a free place that is near, faces away from the
    other points, and hides few of the `dots`.
    """
    centres, sizes = points, np.full(points.shape, float(MARKER_PIXELS))
    offsets: list[Floats | None] = []
    for point, name in zip(points, names, strict=True):
        size = label_size(name)
        outwards = DIRECTIONS[np.argsort(-DIRECTIONS @ _away(point, points), kind="stable")]
        to_edge = outwards / np.abs(outwards).max(axis=1, keepdims=True)
        places = point + np.concatenate([to_edge * (size / 2 + gap) for gap in GAPS])
        covers = (np.abs(places[:, None] - centres) < (size + sizes) / 2).all(axis=2).any(axis=1)
        free = places[~covers & (np.abs(places) + size / 2 <= canvas / 2).all(axis=1)]
        if not len(free):
            offsets.append(None)
            continue
        hidden = (np.abs(free[:, None] - dots) < size / 2 + 3).all(axis=2).sum(axis=1)
        best = free[np.argmin(np.arange(len(free)) + PLACES_FOR_A_DOT * hidden)]
        offsets.append(best - point)
        centres, sizes = np.vstack([centres, best]), np.vstack([sizes, size])
    return offsets


def _away(point: Floats, points: Floats) -> Floats:
    """The direction in which the other points push this one."""
    apart = point - points
    return np.asarray((apart / ((apart**2).sum(axis=1, keepdims=True) + 1)).sum(axis=0))
