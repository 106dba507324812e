"""One day of a feed, as every hop that a train makes from one stop to the next."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.case import Floats
from models.errors import InputError
from twin.files.findings import listed
from twin.imports.globe import points_metres
from twin.imports.gtfs.calendar import Calendar
from twin.imports.gtfs.feed import Feed, File
from twin.imports.gtfs.geometry import hop_metres
from twin.imports.gtfs.modes import MODE_OF_TYPE
from twin.imports.gtfs.stations import Stops, read_stops
from twin.imports.gtfs.through import through_trains
from twin.imports.imported import Dropped

DAY_SECONDS = 86_400
MOST_HOPS = 10_000_000
NOT_SERVED = "1"
ON_DEMAND = ("location_group_id", "location_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window")
"""A call that has any of these columns filled in is made on request, in an area or within a window (GTFS-Flex)."""


@dataclass(frozen=True)
class Timetable:
    date: datetime.date
    stops: Stops
    hops: pd.DataFrame
    """train, trip, start, end (platforms), leaves, arrives (seconds), metres, boards, alights; each train's in order.

    `loose_headway` is the headway in seconds of a train that keeps no exact times, and otherwise 0.
    """
    through: pd.DataFrame
    """Each `train` that continues as the train `onward`."""
    patterns: pd.Series
    """The number of trips, by route and the platforms at which they call, commonest first."""
    dropped: list[Dropped]


def read_timetable(feed: Feed, modes: set[str], date: datetime.date | None) -> Timetable:
    dropped: list[Dropped] = []
    trips, date = _trips_of_the_day(feed, _route_names(feed, modes, dropped), date, dropped)
    file = feed.read(
        "stop_times",
        ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
        ("pickup_type", "drop_off_type", *ON_DEMAND),
        among=("trip_id", trips.index),
    )
    if file.rows.empty:
        raise InputError(f"{file.label}: none of the trips of {date} is here. The file may be cut short.")
    file, trips = _without_on_demand(file, trips, dropped)
    stops = read_stops(feed, file)
    calls = _calls(file, trips, stops)
    sequences = calls.groupby("trip")["stop"].agg(lambda platforms: tuple(platforms.tolist()))
    calls["metres"] = np.concatenate(list(_metres_so_far(feed, stops, sequences, trips["shape_id"])))
    calls = _timed(calls)

    sound = calls["trip"].unique()
    if absent := len(trips) - len(sequences):
        dropped.append(Dropped(f"{absent:,} of the day's trips", "stop_times.txt lacks them, and may be cut short"))
    if faulty := len(sequences) - len(sound):
        why = "they have one stop only, no time at an end, or times that run backwards"
        dropped.append(Dropped(f"{faulty:,} of the day's trips", why))
    if not len(sound):
        raise InputError(f"{file.label}: no trip of {date} has two stops with times in order.")
    if stops.unserved:
        dropped.append(Dropped(f"{stops.unserved:,} of the stops", "none of these trips calls there"))
    patterns = pd.DataFrame({"route": trips["route"].to_numpy()[sound], "stops": sequences[sound].to_numpy()})
    hops = _hops(calls, _trains(feed, trips, calls))
    through = through_trains(feed, trips, hops, stops.station)
    return Timetable(date, stops, hops, through, patterns.value_counts(), dropped)


def _route_names(feed: Feed, modes: set[str], dropped: list[Dropped]) -> dict[str, str]:
    """By id, for the routes of these modes."""
    file = feed.read("routes", ("route_id", "route_type"), ("route_short_name", "route_long_name"))
    mode = pd.Series([MODE_OF_TYPE.get(int(kind), "other") for kind in file.numbers("route_type")], file.rows.index)
    if not (kept := mode.isin(modes)).any():
        found = sorted(set(mode))
        advice = f" It has {listed(found)}: add --modes {','.join(found)}." if found else ""
        raise InputError(f"{file.label}: there is no route by {listed(sorted(modes), 'or')}.{advice}")
    for name, count in mode[~kept].value_counts().items():
        dropped.append(Dropped(f"{count:,} of the routes", f"they go by {name}, which --modes leaves out"))
    routes = file.rows[kept][["route_id", "route_short_name", "route_long_name"]]
    return {route: short or long or route for route, short, long in routes.itertuples(index=False)}


def _trips_of_the_day(
    feed: Feed, routes: dict[str, str], date: datetime.date | None, dropped: list[Dropped]
) -> tuple[pd.DataFrame, datetime.date]:
    among = ("route_id", list(routes))
    file = feed.read("trips", ("route_id", "service_id", "trip_id"), ("shape_id", "block_id"), among=among)
    if file.rows.empty:
        raise InputError(f"{file.label}: the chosen routes have no trips. The file may be cut short.")
    trips = file.rows.drop_duplicates("trip_id").set_index("trip_id")
    calendar = Calendar(feed, trips["service_id"].value_counts())
    date = date or calendar.typical_date()
    if not (running := trips["service_id"].isin(calendar.services(date))).any():
        raise InputError(f"--date: nothing in {feed.path} runs on {date}. A typical day is {calendar.typical_date()}.")
    if not running.all():
        dropped.append(Dropped(f"{(~running).sum():,} of the trips", f"they do not run on {date:%A} {date}"))
    return trips.assign(route=trips["route_id"].map(routes))[running], date


def _without_on_demand(file: File, trips: pd.DataFrame, dropped: list[Dropped]) -> tuple[File, pd.DataFrame]:
    """Return the calls that keep a timetable, and the trips but for those that are then left without a hop."""
    trip, on_demand = file.rows["trip_id"], (file.rows[list(ON_DEMAND)] != "").any(axis=1)
    if not on_demand.any():
        return file, trips
    timetabled = (~on_demand).groupby(trip).transform("sum")
    lost = trip.isin(trip[on_demand & (timetabled < 2)])
    if lost.all():
        raise InputError(f"{file.label}: every trip of the day runs on demand (GTFS-Flex), so there is no timetable.")
    if lost.any():
        dropped.append(Dropped(f"{trip[lost].nunique():,} of the day's trips", "they run on demand, to no timetable"))
    if detours := (on_demand & ~lost).sum():
        dropped.append(Dropped(f"{detours:,} of the calls of other trips", "they are made on demand"))
    return file.only(~on_demand & ~lost), trips.drop(trip[lost].unique())


def _calls(file: File, trips: pd.DataFrame, stops: Stops) -> pd.DataFrame:
    arrives, leaves = file.seconds("arrival_time"), file.seconds("departure_time")
    calls = {
        "trip": trips.index.get_indexer(file.rows["trip_id"]),
        "sequence": file.numbers("stop_sequence"),
        "stop": stops.ids.get_indexer(file.rows["stop_id"]),
        "arrives": np.where(np.isnan(arrives), leaves, arrives),
        "leaves": np.where(np.isnan(leaves), arrives, leaves),
        "boards": (file.rows["pickup_type"] != NOT_SERVED).to_numpy(bool),
        "alights": (file.rows["drop_off_type"] != NOT_SERVED).to_numpy(bool),
    }
    return (
        pd.DataFrame(calls).drop_duplicates(["trip", "sequence"]).sort_values(["trip", "sequence"], ignore_index=True)
    )


def _metres_so_far(feed: Feed, stops: Stops, sequences: pd.Series, shape_ids: pd.Series) -> Iterator[Floats]:
    """For each trip, at each of its calls. shape_dist_traveled is no help, as GTFS does not give its unit."""
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    file = feed.read("shapes", columns, among=("shape_id", shape_ids.unique()))
    lat, lon, order = map(file.numbers, columns[1:])
    vertices = points_metres(lat, lon)
    shapes = {
        name: vertices[rows[order[rows].argsort()]] for name, rows in file.rows.groupby("shape_id").indices.items()
    }
    known: dict[tuple[str, tuple[int, ...]], Floats] = {}
    for shape, platforms in zip(shape_ids.iloc[sequences.index], sequences, strict=True):
        if (shape, platforms) not in known:
            known[shape, platforms] = np.r_[0.0, hop_metres(stops.points[list(platforms)], shapes.get(shape)).cumsum()]
        yield known[shape, platforms]


def _timed(calls: pd.DataFrame) -> pd.DataFrame:
    """With blank times filled in by distance, and without the trips whose times make no sense."""
    trip = calls["trip"]
    # Some feeds start the clock again at midnight, though GTFS says to count on past 24:00.
    for column in ("arrives", "leaves"):
        start = calls["arrives"].groupby(trip).transform("first")
        calls[column] += DAY_SECONDS * (calls[column] < start - DAY_SECONDS / 2)
    known = calls[["arrives", "leaves", "metres"]].where(calls["arrives"].notna(), axis=0).groupby(trip)
    before, after = known.ffill(), known.bfill()
    share = ((calls["metres"] - before["metres"]) / (after["metres"] - before["metres"])).fillna(0)
    between = (before["leaves"] + share * (after["arrives"] - before["leaves"])).round()
    calls = calls.fillna({"arrives": between, "leaves": between})
    backwards = (calls["leaves"] < calls["arrives"]) | (calls["arrives"] < calls["leaves"].groupby(trip).shift())
    faulty = backwards | calls["arrives"].isna() | ~trip.duplicated(keep=False)
    return calls[~trip.isin(trip[faulty])]


def _trains(feed: Feed, trips: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """Each `trip` that is run, and its `shift` from the listed times: a trip in frequencies.txt is only a pattern."""
    listed_start = calls.groupby("trip")["leaves"].first()
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    file = feed.read("frequencies", columns, ("exact_times",), among=("trip_id", trips.index[listed_start.index]))
    for column in ("start_time", "end_time"):
        file.refuse(file.rows[column] == "", column, "is not a time, such as 08:30:00.")
    start, end, headway = file.seconds("start_time"), file.seconds("end_time"), file.numbers("headway_secs")
    file.refuse(pd.Series(headway < 1, file.rows.index), "headway_secs", "must be 1 or more.")
    repeated = trips.index.get_indexer(file.rows["trip_id"])
    runs = np.maximum(np.ceil((end + DAY_SECONDS * (end < start) - start) / headway), 1).astype(int)
    if (hops := len(calls) + runs @ calls["trip"].value_counts()[repeated].to_numpy()) > MOST_HOPS:
        raise InputError(
            f"{feed.path}: the day has {hops:,} calls, and the limit is {MOST_HOPS:,}. Take fewer --modes."
        )
    row = np.repeat(np.arange(len(runs)), runs)
    leaves = start[row] + headway[row] * (np.arange(len(row)) - (runs.cumsum() - runs)[row])
    once = listed_start.index.difference(repeated).to_numpy()
    shift = np.r_[np.zeros(len(once)), leaves - listed_start[repeated[row]].to_numpy()]
    loose = np.r_[np.zeros(len(once)), np.where(file.numbers("exact_times", blank=0) == 1, 0, headway)[row]]
    trains = pd.DataFrame({"trip": np.r_[once, repeated[row]], "shift": shift, "loose_headway": loose})
    return trains.drop_duplicates(["trip", "shift"])


def _hops(calls: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    following = calls.shift(-1)
    hops = calls[["trip", "sequence", "leaves", "boards"]].assign(
        start=calls["stop"],
        end=following["stop"],
        arrives=following["arrives"],
        alights=following["alights"],
        metres=following["metres"] - calls["metres"],
    )
    hops = hops[following["trip"] == calls["trip"]].astype({"end": int, "alights": bool})
    run = trains.assign(train=np.arange(len(trains))).merge(hops, on="trip").sort_values(["train", "sequence"])
    run = run.assign(leaves=run["leaves"] + run["shift"], arrives=run["arrives"] + run["shift"])
    return run.drop(columns=["shift", "sequence"]).reset_index(drop=True)
