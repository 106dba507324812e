"""A coarse map of inhabited land. It errs on the side of land, so a point that is off it is out at sea or on ice."""

import numpy as np
from numpy.typing import NDArray

from models.case import Floats

# Boxes of south, north, west and east, in degrees.
REGIONS: dict[str, list[tuple[float, float, float, float]]] = {
    "North America": [
        (51, 72, -170, -130), (48, 74, -135, -52), (42, 49, -126, -52), (32, 43, -125, -69), (22, 33, -118, -78),
        (14, 23, -107, -86), (7, 17, -93, -77), (10, 28, -86, -59), (32, 33, -65.5, -64), (59, 73, -56, -36),
    ],
    "South America": [
        (0, 13, -81, -49), (-19, 1, -82, -34), (-26, -18, -72, -39), (-39, -25, -74, -47), (-56, -38, -76, -57),
    ],
    "Europe": [
        (35.5, 44, -10, 30), (43, 52, -5.5, 60), (49.5, 61, -11, 2), (51, 64, 2, 60), (63, 71.5, 8, 60),
        (63, 67, -25, -13), (61, 63, -8, -6), (34.5, 36, 23, 35),
    ],
    "Africa": [
        (20, 38, -18.5, 35), (4, 21, -18, 44), (8, 12, 43, 51.5), (4, 8, 43, 50), (1.5, 4, 41, 47.5), (-2, 5, 6, 44.5),
        (-18, -1, 9, 41), (-35, -17, 11, 37), (-26, -11, 43, 51),
    ],
    "Asia": [
        (29, 44, 25, 60), (16.5, 30, 34, 60), (12.5, 17, 42, 49), (14.3, 17, 49, 53), (23, 74, 59, 123),
        (5.5, 24, 68, 93), (-1, 8, 72, 74), (8, 24, 92, 123), (-11, 9, 95, 142), (4, 21, 116, 127), (24, 46, 122, 146),
        (42, 73, 122, 180),
    ],
    "Oceania": [(-44, -10, 112, 154), (-48, -34, 166, 179), (-23, 0, 140, 180), (-22, -13, -180, -148)],
    "the islands of the Atlantic": [(32, 40, -32, -16), (14, 18, -26, -22)],
    "the islands of the Indian Ocean": [(-22, -19, 55, 64), (-5, -4, 55, 56), (12, 13, 53, 55)],
    "the islands of the Pacific": [(18, 23, -161, -154), (0, 16, 134, 174), (-2, 1, -92, -89)],
}  # fmt: skip


def region_of(lat: Floats, lon: Floats) -> NDArray[np.str_]:
    """For each point its part of the world, or "" if it is not on land."""
    inside = [
        np.any([(south <= lat) & (lat <= north) & (west <= lon) & (lon <= east) for south, north, west, east in its], 0)
        for its in REGIONS.values()
    ]
    return np.select(inside, list(REGIONS), "")


def share_on_land(lat: Floats, lon: Floats) -> float:
    return float(np.mean(region_of(lat, lon) != ""))
