"""The platforms at which trains call, the stations that they make up, and the changes between them."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from models.case import Floats, Ints
from twin.imports.globe import points_metres
from twin.imports.gtfs.feed import Feed, File
from twin.imports.imported import Dropped

NAMESAKE_METRES = 200.0
"""Stops without a parent that share a name and lie this close are one station."""
CHANGE_SECONDS = 180.0
WALK_METRES_PER_SECOND = 1.2
TIMED, FORBIDDEN, IN_SEAT, NOT_IN_SEAT = 1, 3, 4, 5
NARROWERS = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


@dataclass(frozen=True)
class Stops:
    """Platforms are numbered by their place in `ids`, and stations by their row in `stations`."""

    ids: pd.Index
    points: Floats
    station: Ints
    parents: list[str]
    stations: pd.DataFrame
    """id, name, lat, lon"""
    unserved: int
    """The feed's other stops and stations."""


def read_stops(feed: Feed, calls: File) -> Stops:
    """Those at which `calls` are made."""
    file = feed.read("stops", ("stop_id", "stop_lat", "stop_lon"), ("stop_name", "parent_station", "location_type"))
    file = file.only(~file.rows["stop_id"].duplicated())
    every = file.rows
    calls.refuse(~calls.rows["stop_id"].isin(every["stop_id"]), "stop_id", "is not in stops.txt. Is a file cut short?")
    used = file.only(every["stop_id"].isin(calls.rows["stop_id"].unique()))
    rows = used.rows.assign(lat=used.numbers("stop_lat"), lon=used.numbers("stop_lon"))
    used.refuse(rows["lat"].abs() > 90, "stop_lat", "is not a latitude. Are stop_lat and stop_lon swapped?")
    used.refuse(rows["lon"].abs() > 180, "stop_lon", "is not a longitude.")
    places = points_metres(rows["lat"], rows["lon"])

    parent = rows["parent_station"]
    station, ids = pd.factorize(parent.where(parent != "", _first_namesake(rows, places)))
    means = rows.groupby(station).agg(name=("stop_name", "first"), lat=("lat", "mean"), lon=("lon", "mean"))
    names = pd.Series(ids).map(every.set_index("stop_id")["stop_name"]).fillna(means["name"])
    stations = pd.DataFrame({"id": ids, "name": names, "lat": means["lat"].round(6), "lon": means["lon"].round(6)})
    whole = (every["parent_station"] == "") & every["location_type"].isin(["", "0", "1"])
    unserved = whole & ~every["stop_id"].isin([*ids, *rows["stop_id"]])
    return Stops(pd.Index(rows["stop_id"]), places, station, parent.tolist(), stations, int(unserved.sum()))


def read_changes(feed: Feed, stops: Stops, walk_metres: float) -> tuple[pd.DataFrame, list[Dropped]]:
    """`seconds` from arriving at platform `start` to being able to leave from `end`, for each change there is."""
    of_station = pd.Series(stops.station).groupby(stops.station).indices.values()
    pairs = [pair for platforms in of_station for pair in product(platforms.tolist(), repeat=2)]
    near = KDTree(stops.points).query_pairs(walk_metres)
    seconds = {pair: _on_foot(stops, *pair) for pair in (*pairs, *near, *(pair[::-1] for pair in near))}

    file = feed.read("transfers", (), ("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *NARROWERS))
    file = file.only(pd.Series(~np.isin(file.numbers("transfer_type", 0), [IN_SEAT, NOT_IN_SEAT]), file.rows.index))
    narrow = (file.rows[list(NARROWERS)] != "").any(axis=1)
    rules = file.only(~narrow)
    named = defaultdict(list)
    for platform, names in enumerate(zip(stops.ids, stops.parents, strict=True)):
        for name in filter(None, names):
            named[name].append(platform)
    rows = zip(
        rules.rows["from_stop_id"],
        rules.rows["to_stop_id"],
        rules.numbers("transfer_type", blank=0),
        rules.numbers("min_transfer_time", blank=np.nan),
        strict=True,
    )
    # A rule for a platform comes after the rule for its station, and so overrides it.
    for start, end, kind, least in sorted(rows, key=lambda row: (row[0] in stops.ids) + (row[1] in stops.ids)):
        for pair in product(named[start], named[end]):
            if kind == FORBIDDEN:
                seconds.pop(pair, None)
            else:
                seconds[pair] = least if least >= 0 else 0.0 if kind == TIMED else _on_foot(stops, *pair)

    changes = pd.DataFrame([(*pair, time) for pair, time in seconds.items()], columns=["start", "end", "seconds"])
    why = "they hold for certain routes or trips only, and the platforms' own rule applies"
    dropped = [Dropped(f"{narrow.sum():,} of the rows of transfers.txt", why)] if narrow.any() else []
    return changes.astype({"start": int, "end": int, "seconds": float}), dropped


def _on_foot(stops: Stops, start: int, end: int) -> float:
    return CHANGE_SECONDS + round(
        float(np.linalg.norm(stops.points[start] - stops.points[end])) / WALK_METRES_PER_SECOND
    )


def _first_namesake(rows: pd.DataFrame, places: Floats) -> pd.Series:
    name = rows["stop_name"].str.casefold().where(rows["parent_station"] == "", "").to_numpy(str)
    a, b = KDTree(places).query_pairs(NAMESAKE_METRES, output_type="ndarray").T
    same = (name[a] == name[b]) & (name[a] != "")
    _, group = connected_components(coo_array((np.ones(same.sum()), (a[same], b[same])), shape=(len(rows),) * 2))
    return rows["stop_id"].groupby(group).transform("first")
