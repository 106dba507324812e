"""Where each node lies on a flat map, in the case's unit of distance."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from models.case import EARTH_RADIUS_KM, Case, Floats, Ints

TILES_END = np.radians(85.05)
"""The latitude at which the square world of map tiles ends."""
GAP = np.full((1, 2), np.nan)
"""Between two paths of one trace."""
LAID_OUT = "The case has no coordinates, so places are laid out from their distances."


def has_coordinates(case: Case) -> bool:
    return case.geographic or bool(case.nodes[["x", "y"]].notna().all(axis=None))


def positions(case: Case, tiled: bool = False) -> Floats:
    """A row of x and y for each node."""
    if case.geographic:
        return on_plane(case, case.nodes, tiled)
    if has_coordinates(case):
        return np.asarray(case.nodes[["x", "y"]], dtype=float)
    return lay_out(case.distance)


def on_plane(case: Case, places: pd.DataFrame, tiled: bool = False) -> Floats:
    """Any `lat` and `lon` on a geographic case's map. A `tiled` one must be Mercator's, as the tiles are."""
    lat, lon = _radians(places)
    lat0, lon0 = centre(case)
    turn = (lon - lon0 + np.pi) % (2 * np.pi) - np.pi
    if tiled:
        return np.column_stack([turn, _northing(lat) - _northing(lat0)]) * _radius(case) * np.cos(lat0)
    return _equidistant(lat, turn, lat0) * _radius(case)


def tile_world(case: Case) -> dict[str, float]:
    """The square that tiles cover, on the `tiled` map: its side, its middle, and the equator's true length."""
    (lat0, lon0), equator = centre(case), 2 * np.pi * _radius(case)
    radius = _radius(case) * np.cos(lat0)
    world = {"side": 2 * np.pi * radius, "x": -lon0 * radius, "y": -_northing(lat0) * radius, "equator": equator}
    return {name: float(value) for name, value in world.items()}


def centre(case: Case) -> tuple[float, float]:
    """The nodes' mean latitude and longitude, in radians, taken on the globe so that the date line is no edge."""
    lat, lon = _radians(case.nodes)
    x, y, z = (np.cos(lat) * np.cos(lon)).mean(), (np.cos(lat) * np.sin(lon)).mean(), np.sin(lat).mean()
    return float(np.arctan2(z, np.hypot(x, y))), float(np.arctan2(y, x))


def _radians(places: pd.DataFrame) -> Floats:
    return np.asarray(np.radians(places[["lat", "lon"]].to_numpy(float).T))


def _radius(case: Case) -> float:
    return float(EARTH_RADIUS_KM / case.settings.units.km)


def _northing(lat: Floats | float) -> Floats:
    return np.asarray(np.arcsinh(np.tan(np.clip(lat, -TILES_END, TILES_END))))


def _equidistant(lat: Floats, turn: Floats, lat0: float) -> Floats:
    """Azimuthal equidistant, which holds for a continent. `turn` is the longitude east of the centre."""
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


def with_role(case: Case, role: str) -> Ints:
    """No node, in a case whose nodes have no roles."""
    return case.with_role(role) if "role" in case.nodes else np.array([], dtype=np.int64)


def transit_lines(case: Case) -> list[list[int]]:
    """The nodes along each."""
    if (lines := case.tables.get("lines")) is None:
        return []
    return [stops.astype(int).tolist() for _, stops in lines.groupby("line", sort=False)["node"]]
