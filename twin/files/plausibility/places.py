"""Nodes that are not where, or not who, they seem to be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from models.case import EARTH_RADIUS_KM, Case, Floats
from twin.files.cells import CellError, number
from twin.files.plausibility.land import region_of, share_on_land

MOST = 0.75
"""Of the nodes."""
FEWEST_PAIRS = 10
"""With fewer, either reading of the coordinates could fit the distances better by luck."""
FEWEST_FOR_STRAYS = 5
STRAY, STRAY_DEPOT, MENDABLE = 25, 250, 4
"""How far out a stray lies, in radii of the circle that holds most nodes. Less will do if a usual slip explains it."""
NAMED = 3


def not_degrees(file: str, lats: Sequence[str], lons: Sequence[str]) -> str | None:
    """Why the cells under lat and lon are out of range, if one cause explains them."""
    lat, lon = (np.array([_number_or_nan(cell) for cell in cells]) for cells in (lats, lons))
    known = np.isfinite(lat) & np.isfinite(lon)
    lat, lon = np.abs(lat[known]), np.abs(lon[known])
    if np.sum((lat > 90) | (lon > 180)) < max(2, (1 - MOST) * len(lat)):  # one alone is a slip in its own row
        return None
    if lat.max() <= 180 and lon.max() <= 90:
        return f"{file}: lat and lon are swapped: lat reaches {lat.max():g}, and none is beyond 90. Swap the headings."
    if np.median(np.maximum(lat, lon)) > 360:
        return (
            f"{file}: lat and lon reach {max(lat.max(), lon.max()):,.0f}, so they are not degrees. If they are feet or "
            'metres on a map grid, head them y and x, and set units.distance to "ft" or "m".'
        )
    return None


def _number_or_nan(cell: str) -> float:
    try:
        return number(cell)
    except CellError:
        return np.nan


def twins(case: Case[Any]) -> Iterator[str]:
    spellings = defaultdict(list)
    for node in case.ids:
        spellings["".join(node.split()).casefold()].append(node)
    for first, second, *_ in [its for its in spellings.values() if len(its) > 1][:NAMED]:
        yield f'nodes.csv: the ids "{first}" and "{second}" differ only in capitals or spaces. Are they one node?'


def swapped(case: Case[Any]) -> str | None:
    if not case.geographic:
        return None
    lat, lon = case.nodes[["lat", "lon"]].to_numpy(float).T
    if np.abs(lon).max() > 90:
        return None
    misfit, misfit_swapped = _misfit(case, lat, lon), _misfit(case, lon, lat)
    if misfit > 0.05 and misfit_swapped < 0.7 * misfit:
        evidence = "distances.csv fits the nodes much better the other way round"
    elif share_on_land(lat, lon) <= 0.5 and share_on_land(lon, lat) > 0.9 and not misfit < 0.7 * misfit_swapped:
        regions = [name for name in region_of(lon, lat).tolist() if name]
        home = max(sorted(set(regions)), key=regions.count)
        evidence = f"as given, the nodes lie at sea or on ice; the other way round, they lie in {home}"
    else:
        return None
    return f"nodes.csv: lat and lon seem to be swapped: {evidence}. Swap the headings."


def misplaced(case: Case[Any]) -> Iterator[str]:
    points = case.nodes[["lat", "lon"] if case.geographic else ["x", "y"]].to_numpy(float)
    if np.isnan(points).any():
        return
    if not case.geographic and "distances" not in case.tables and _like_degrees(points):
        yield (
            f"nodes.csv: x and y look like degrees, but are read as {case.settings.units.distance}. "
            "If they are degrees, head them lat and lon."
        )
    if len(points) >= FEWEST_FOR_STRAYS:
        yield from _strays(case, points)


def _strays(case: Case[Any], points: Floats) -> Iterator[str]:
    centre, units = np.median(points, axis=0), case.settings.units

    def from_centre(others: Floats) -> Floats:
        return _km(*centre, *others.T) / units.km if case.geographic else np.hypot(*(others - centre).T)

    away = from_centre(points)
    if not (radius := np.quantile(away, MOST, method="lower")):
        return
    slips = {
        "Are its coordinates swapped?": points[:, ::-1],
        "Has its lon the wrong sign?": points * (1, -1),
        "Has its lat the wrong sign?": points * (-1, 1),
    }
    mended = [case.geographic & (from_centre(its) < 2 * radius) for its in slips.values()]
    hints = np.select(mended, list(slips), "")
    far = np.where(case.nodes["role"] == "depot", STRAY_DEPOT, STRAY) if "role" in case.nodes else STRAY
    strays = np.flatnonzero(away > radius * np.where(hints == "", far, MENDABLE))
    for node in strays[:NAMED]:
        hint = hints[node] or ("Check its coordinates." if points[node].any() else "Does 0, 0 mean unknown?")
        more = f" (as are {len(strays) - NAMED:,} more)" if len(strays) > NAMED and node == strays[NAMED - 1] else ""
        yield (
            f'nodes.csv: "{case.ids[node]}" is far from the other nodes{more}: {away[node]:,.0f} {units.distance} '
            f"from their middle, where most are within {radius:,.1f}. {hint}"
        )


def _like_degrees(points: Floats) -> bool:
    """A speck far from the origin, which falls on land when read as degrees."""
    x, y = points.T
    small = 0 < np.ptp(points, axis=0).max() < min(2.0, np.abs(points).max() / 20)
    return bool(small and max(share_on_land(y, x), share_on_land(x, y)) > 0.9)


def _misfit(case: Case[Any], lat: Floats, lon: Floats) -> float:
    """The spread of the log of given distance over great-circle distance, which no unit changes. NaN if unknown."""
    if (rows := case.tables.get("distances")) is None:
        return np.nan
    rows = rows.sample(5000, random_state=0) if len(rows) > 5000 else rows
    origin, destination, given = (rows[name].to_numpy() for name in ("origin", "destination", "distance"))
    direct = _km(lat[origin], lon[origin], lat[destination], lon[destination])
    if (usable := (given > 0) & (direct > 0)).sum() < FEWEST_PAIRS:
        return np.nan
    return float(np.ptp(np.quantile(np.log(given[usable] / direct[usable]), [0.15, 0.85])))


def _km(*degrees: Floats) -> Floats:
    lat, lon, to_lat, to_lon = map(np.radians, degrees)
    haversine = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
