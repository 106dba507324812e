"""Where each node lies on a flat map, in the case's unit of distance."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from models.case import EARTH_RADIUS_KM, Case, Floats


def has_coordinates(case: Case) -> bool:
    return case.geographic or bool(case.nodes[["x", "y"]].notna().all(axis=None))


def positions(case: Case) -> Floats:
    """A row of x and y for each node."""
    if case.geographic:
        lat, lon = np.radians(case.nodes[["lat", "lon"]].to_numpy(float).T)
        return project(lat, lon) * EARTH_RADIUS_KM / case.settings.units.km
    if has_coordinates(case):
        return np.asarray(case.nodes[["x", "y"]], dtype=float)
    return lay_out(case.distance)


def project(lat: Floats, lon: Floats) -> Floats:
    """Azimuthal equidistant about the nodes' centre, which holds for a continent and across the date line."""
    x, y, z = (np.cos(lat) * np.cos(lon)).mean(), (np.cos(lat) * np.sin(lon)).mean(), np.sin(lat).mean()
    lat0, turn = np.arctan2(z, np.hypot(x, y)), lon - np.arctan2(y, x)
    east = np.cos(lat) * np.sin(turn)
    north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(turn)
    up = np.sin(lat0) * np.sin(lat) + np.cos(lat0) * np.cos(lat) * np.cos(turn)
    arc, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)
    return np.column_stack([arc * np.sin(bearing), arc * np.cos(bearing)])


def lay_out(distance: Floats) -> Floats:
    """Classical scaling: the points in a plane whose distances come closest to these."""
    both_ways = (distance + distance.T) / 2
    if np.isnan(both_ways).any():
        paths = shortest_path(csgraph_from_dense(both_ways, null_value=np.nan), directed=False)
        paths[np.isinf(paths)] = paths[np.isfinite(paths)].max()
        both_ways = np.where(np.isnan(both_ways), paths, both_ways)
    squares = both_ways**2
    values, vectors = np.linalg.eigh((squares.mean(0) + squares.mean(1)[:, None] - squares.mean() - squares) / 2)
    points = np.zeros((len(distance), 2))
    points[:, : len(values)] = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1][:, :2]
    # An eigenvector's sign is arbitrary; fixing it gives a case the same map on every machine.
    return points * np.where(points[0] > 0, -1, 1)
