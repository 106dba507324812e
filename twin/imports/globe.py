"""Places on the globe as points in space, so that a tree can find neighbours anywhere."""

import numpy as np
from numpy.typing import ArrayLike

from models.case import EARTH_RADIUS_KM, Floats


def points_km(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Between near places, the chord is the arc to a few parts in a million."""
    north, east = np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))
    unit = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return EARTH_RADIUS_KM * unit


def points_metres(lat: ArrayLike, lon: ArrayLike) -> Floats:
    return 1000 * points_km(lat, lon)
