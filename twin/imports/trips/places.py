"""Where a trip's ends are: in a zone, in a cell of a grid, or at a node of a case."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from scipy.spatial import KDTree

from models.case import EARTH_RADIUS_KM, Case, Floats, Ints
from models.errors import InputError
from models.settings import KM_PER_UNIT
from twin.files.ids import as_known
from twin.imports.globe import points_km
from twin.imports.trips.layout import ZONES
from twin.imports.trips.outlines import NOWHERE, Outlines, outlines_in
from twin.imports.trips.records import Batch

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
SAME_PLACE_DEGREES = 0.01

Locate = Callable[[Floats, Floats], Ints]


@dataclass(frozen=True)
class Places:
    """Numbers a trip's ends, by whichever of zone ids and coordinates a file has."""

    by_id: Mapping[str, int] | None
    by_point: Locate | None
    how: str
    """In words, for the report."""

    def ends(self, batch: Batch, name: str) -> tuple[Ints, Ints]:
        if "origin" in batch and self.by_id is not None:
            ends = _look_up(batch["origin"], self.by_id), _look_up(batch["destination"], self.by_id)
            # Some files have columns for both, and fill the zones only from the year in which the coordinates stop.
            unnamed = [pc.equal(batch[end].fill_null(""), "").to_numpy(zero_copy_only=False) for end in ZONES]
            if "origin_lat" in batch and self.by_point and np.any(unnamed):
                origin, destination = np.where(unnamed, self._by_coordinates(batch, name), ends)
                return origin, destination
            return ends
        return self._by_coordinates(batch, name)

    def _by_coordinates(self, batch: Batch, name: str) -> tuple[Ints, Ints]:
        if "origin_lat" not in batch:
            raise InputError(f"{name}: its trips have zone ids, which no grid can place. Give --zones FILE.geojson.")
        if self.by_point is None:
            raise InputError(
                f"{name}: its trips have coordinates, but the case's nodes have no lat and lon. "
                "Add them, or give --zones FILE.geojson with the nodes' ids."
            )
        lat = np.concatenate([batch["origin_lat"], batch["destination_lat"]])
        lon = np.concatenate([batch["origin_lon"], batch["destination_lon"]])
        # A meter without a fix writes zeros.
        known = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & (lat != 0) & (lon != 0)
        places = np.full(len(lat), NOWHERE)
        if known.any():
            places[known] = self.by_point(lat[known], lon[known])
        return places[: len(lat) // 2], places[len(lat) // 2 :]


class Grid:
    """Square cells, numbered as trips first reach them."""

    def __init__(self, side_km: float) -> None:
        self._height, self._width = side_km / KM_PER_DEGREE, 0.0
        self._cells: dict[complex, int] = {}

    def holding(self, lat: Floats, lon: Floats) -> Ints:
        # A whole degree, so that other records of the same city get the same cells.
        self._width = self._width or self._height / math.cos(math.radians(min(round(abs(np.median(lat))), 85)))
        cells, which = np.unique(np.floor(lon / self._width) + 1j * np.floor(lat / self._height), return_inverse=True)
        return np.array([self._cells.setdefault(cell, len(self._cells)) for cell in cells.tolist()])[which]

    def only(self, numbers: Ints) -> Outlines:
        cells = np.array(list(self._cells))[numbers]
        west, south = cells.real * self._width, cells.imag * self._height
        ids = [f"R{cell.imag:.0f}C{cell.real:.0f}".replace("C-", "W").replace("R-", "S") for cell in cells]
        return Outlines(ids, [""] * len(ids), shapely.box(west, south, west + self._width, south + self._height))


def kilometres(length: str, flag: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(km|mi|m|ft)", length.strip().lower())
    if not found or not 0.01 <= (km := float(found[1]) * KM_PER_UNIT[found[2]]) <= 1000:
        raise InputError(f'{flag}: "{length}" is not a length from 10m to 1000km with its unit, such as 500m or 0.5mi.')
    return km


def places_in(zones: Outlines | Grid) -> Places:
    if isinstance(zones, Grid):
        return Places(None, zones.holding, "by the grid's cells")
    return Places({zone: number for number, zone in enumerate(zones.ids)}, zones.holding, "by zone id or outline")


def places_of(case: Case[Any], zones: Outlines | None, within_km: float | None) -> Places:
    """A case's nodes. They are the zones if they have the zones' ids; otherwise each end goes to the nearest."""
    outlines = zones or (None if within_km else outlines_in(case))
    if outlines and (not zones or _are_the_nodes(zones, case)):
        nodes = np.array([*(case.index.get(zone, NOWHERE) for zone in outlines.ids), NOWHERE])
        return Places(case.index, lambda lat, lon: nodes[outlines.holding(lat, lon)], "by zone id or outline")
    if not case.geographic:
        return Places(case.index, None, "by zone id")

    tree = KDTree(points_km(*case.nodes[["lat", "lon"]].to_numpy(float).T))
    reach = within_km or max(float(np.median(tree.query(tree.data, k=2)[0][:, 1])), 0.5)

    def nearest(lat: Floats, lon: Floats) -> Ints:
        km, node = tree.query(points_km(lat, lon), distance_upper_bound=reach)
        return np.where(np.isfinite(km), node, NOWHERE)

    how = f"by the nearest node within {reach:.2g} km"
    if zones:
        return Places(dict(zip(zones.ids, nearest(*zones.centres.T).tolist(), strict=True)), nearest, how)
    return Places(case.index, nearest, f"by zone id, or {how}")


def _are_the_nodes(zones: Outlines, case: Case[Any]) -> bool:
    """Nodes numbered from 1 share ids with any city's zones, so most must also lie where their zones do."""
    shared = [(number, case.index[zone]) for number, zone in enumerate(zones.ids) if zone in case.index]
    if not shared or not case.geographic:
        return bool(shared)
    numbers, nodes = np.array(shared).T
    points = shapely.points(case.nodes[["lon", "lat"]].to_numpy(float)[nodes])
    return bool(shapely.dwithin(zones.shapes[numbers], points, SAME_PLACE_DEGREES).sum() > len(case.ids) / 2)


def _look_up(ids: pa.Array, numbers: Mapping[str, int]) -> Ints:
    coded = ids.fill_null("").dictionary_encode()
    spelt = as_known((zone.strip() for zone in coded.dictionary.to_pylist()), numbers)
    found = [numbers.get(zone, NOWHERE) for zone in spelt]
    return np.array(found)[coded.indices.to_numpy()]
