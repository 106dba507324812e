"""Zones with outlines: from GeoJSON, and to and from a case's `zones` table."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from models.case import Case, Floats, Ints
from models.errors import InputError
from twin.files.text import Warn, read_text

NOWHERE = -1
ID_PROPERTIES = ("locationid", "location_id", "zone_id", "id")
NAME_PROPERTIES = ("zone", "name", "zone_name")
TOLERANCE_DEGREES = 1e-4
"""About ten metres: finer than a map shows, or a cab's receiver knows."""


@dataclass(frozen=True, eq=False)
class Outlines:
    ids: Sequence[str]
    names: Sequence[str]
    shapes: Any
    """An array of shapely polygons, in degrees of longitude and latitude."""

    @cached_property
    def centres(self) -> Floats:
        """[zone, (lat, lon)]"""
        return shapely.get_coordinates(shapely.centroid(self.shapes))[:, ::-1]

    def only(self, zones: Ints) -> "Outlines":
        return Outlines([self.ids[zone] for zone in zones], [self.names[zone] for zone in zones], self.shapes[zones])

    def holding(self, lat: Floats, lon: Floats) -> Ints:
        """Return the zone of each point. Where zones overlap it is the smallest, so that an enclave is never lost.

        Each outline tests only the points in its box, and no point becomes an object.
        """
        shapely.prepare(self.shapes)
        zones, order = np.full(len(lat), NOWHERE), np.argsort(lon)
        lat, lon = lat[order], lon[order]
        for zone in np.argsort(-shapely.area(self.shapes), kind="stable"):
            west, south, east, north = self.shapes[zone].bounds
            first, last = np.searchsorted(lon, west), np.searchsorted(lon, east, side="right")
            near = first + np.flatnonzero((lat[first:last] >= south) & (lat[first:last] <= north))
            zones[order[near[shapely.intersects_xy(self.shapes[zone], lon[near], lat[near])]]] = zone
        return zones

    def table(self) -> pd.DataFrame:
        """Return the outlines, simplified, as a case's `zones` table. A hole runs against the ring around it."""
        outlines = shapely.orient_polygons(shapely.simplify(self.shapes, TOLERANCE_DEGREES), exterior_cw=True)
        rows = [
            (node, number, round(lat, 5), round(lon, 5))
            for node, outline in zip(self.ids, outlines, strict=True)
            for number, ring in enumerate(shapely.get_rings(shapely.get_parts(outline)), start=1)
            for lon, lat in shapely.get_coordinates(ring).tolist()
        ]
        return pd.DataFrame(rows, columns=["node", "ring", "lat", "lon"])


def outlines_in(case: Case[Any]) -> Outlines | None:
    if (table := case.tables.get("zones")) is None:
        return None
    parts = defaultdict(list)
    for (node, _), ring in table.groupby(["node", "ring"], sort=False, dropna=False):
        if len(ring) >= 3:
            parts[case.ids[node]].append(shapely.Polygon(ring[["lon", "lat"]].to_numpy(float)))
    return _joined({zone: _with_holes(rings) for zone, rings in parts.items()}, {}) if parts else None


def _with_holes(rings: list[Any]) -> list[Any]:
    """Return a zone's polygons. A ring that lies inside another and runs the other way is a hole in it."""
    polygons: list[tuple[Any, list[Any]]] = []
    for ring in sorted(rings, key=lambda ring: -ring.area):
        inside = _mended(ring).point_on_surface()
        for shell, holes in reversed(polygons):
            opposed = shell.exterior.is_ccw != ring.exterior.is_ccw
            if opposed and shell.intersects(inside) and shell.envelope.covers(ring.envelope):
                holes.append(ring.exterior)
                break
        else:
            polygons.append((ring, []))
    return [shapely.Polygon(shell.exterior, holes) for shell, holes in polygons]


def _mended(polygons: Any) -> Any:
    return shapely.make_valid(polygons, method="structure", keep_collapsed=False)


def read_outlines(
    path: Path, id_property: str | None = None, encoding: str | None = None, warn: Warn | None = None
) -> Outlines:
    """Features that share an id are one zone."""
    parts, names = defaultdict(list), {}
    for number, feature in enumerate(_features(path, encoding, warn), start=1):
        where = f"{path.name}, feature {number}"
        try:
            outline = shape(feature["geometry"])
            properties = {key.casefold(): value for key, value in (feature.get("properties") or {}).items()}
        except (ShapelyError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(f"{where}: it has no outline that can be read.") from None
        if not outline.area > 0:
            raise InputError(f"{where}: a zone must be a polygon with an area, and this {outline.geom_type} has none.")
        if not shapely.box(-180, -90, 180, 90).covers(outline.envelope):
            raise InputError(f"{where}: these are not degrees of longitude and latitude. Save it in WGS 84.")
        zone = _first(properties, [id_property.casefold()] if id_property else ID_PROPERTIES)
        if not (zone := zone or ("" if id_property else _first(feature, ["id"]))):
            raise InputError(
                f"{where}: it has no id. Name one of its properties ({', '.join(properties)}) with --zone-id."
            )
        parts[zone].append(outline)
        names[zone] = _first(properties, NAME_PROPERTIES)
    return _joined(parts, names)


def _features(path: Path, encoding: str | None, warn: Warn | None) -> list[Any]:
    try:
        features = json.loads(read_text(path, path.name, encoding, warn))["features"]
    except (json.JSONDecodeError, RecursionError, KeyError, TypeError):
        features = None
    if not features or not isinstance(features, list):
        raise InputError(f"{path.name}: this is not a GeoJSON collection of zones, or it is cut short.")
    return features


def _first(properties: dict[str, Any], keys: Sequence[str]) -> str:
    value = next((properties[key] for key in keys if properties.get(key) is not None), "")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _joined(parts: dict[str, list[Any]], names: dict[str, str]) -> Outlines:
    shapes = np.array([shapely.union_all(_mended(own)) for own in parts.values()])
    return Outlines(list(parts), [names.get(zone, "") for zone in parts], shapes)
