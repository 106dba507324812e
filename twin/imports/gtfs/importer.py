"""A feed's stations and rides as a new metro-taxi case, or as changes to a case that has its own nodes."""

import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from models.case import Case, Floats, Ints
from models.errors import InputError
from models.schema import format_clock
from twin.files.findings import listed
from twin.files.pairs import off_diagonal
from twin.imports.globe import points_metres
from twin.imports.gtfs import placeholders
from twin.imports.gtfs.feed import open_feed
from twin.imports.gtfs.modes import modes_named
from twin.imports.gtfs.rides import DAYTIME, WALK_HEADWAY_SECONDS, Rides
from twin.imports.gtfs.stations import WALK_METRES_PER_SECOND, read_changes
from twin.imports.gtfs.timetable import Timetable, read_timetable
from twin.imports.imported import Dropped
from twin.imports.limits import with_limits
from twin.imports.linkage import unlinked
from twin.imports.revision import Revision, nodes_of

RADIUS_METRES = 800.0
WALK_METRES = 250.0
MOST_CANDIDATES = 1500
MANY_CANDIDATES = 200
NAMES_SHOWN = 4


def import_gtfs(
    path: Path,
    case: Case[Any] | None = None,
    *,
    date: datetime.date | None = None,
    modes: str | None = None,
    radius: float = RADIUS_METRES,
    walk: float = WALK_METRES,
    encoding: str | None = None,
) -> Revision:
    if case and not case.geographic:
        raise InputError("nodes.csv: stations are matched to nodes by place, so every node needs a lat and a lon.")
    with open_feed(path, encoding) as feed:
        timetable = read_timetable(feed, modes_named(modes), date)
        changes, unused_rules = read_changes(feed, timetable.stops, walk)
    stations = timetable.stops.stations
    nodes = nodes_of(case).reset_index(drop=True) if case else stations
    places = points_metres(*(case.nodes if case else stations)[["lat", "lon"]].to_numpy(float).T)
    sites = case.sites if case else np.arange(len(stations))

    rides, reach = Rides(timetable, changes), radius if case else None
    candidates, station, figures, cut_off = _connect(path, rides, places, sites, reach)
    dropped = [*timetable.dropped, *unused_rules]
    if cut_off:
        why = "the day's trips do not link them both ways with all the others"
        dropped.append(Dropped(f"{len(cut_off):,} of the stations ({_some(stations['name'][cut_off])})", why))

    ids = nodes["id"].to_numpy(str)[candidates]
    metro = _metro(ids, places[candidates], station, figures, 1000 * case.settings.units.km if case else 1000.0)
    tables = {"metro": metro, "lines": _lines(timetable, ids, places[candidates], station, reach)}
    settings: dict[str, Any] = {"parameters.metro.listed_only": True}
    hours = " to ".join(format_clock(seconds / 3600) for seconds in DAYTIME)
    day = f"{timetable.date:%A} {timetable.date}"
    notes = [f"Rides and headways are means on {day}, from {hours} or while trains run, changes included."]
    if timetable.hops["loose_headway"].any():
        notes[0] += " Where frequencies.txt gives no exact times, a change waits for half a headway on average."
    if case is None:
        tables |= {"nodes": stations.iloc[candidates], "demand": placeholders.demand(ids)}
        settings = placeholders.settings(path.resolve().stem, len(ids)) | settings
        settings, note = with_limits(settings, float(tables["demand"]["quantity"].sum()), len(ids))
        notes += [placeholders.NOTE, note]
    else:
        lost = np.setdiff1d(sites, candidates)
        tables["nodes"] = nodes.assign(hub=np.where(case.nodes["hub"] & ~nodes.index.isin(lost), "yes", "no"))
        if len(lost):
            why = f"no station is within {radius:g} m (--radius), so they now have hub = no"
            dropped.append(Dropped(f"{len(lost):,} of the candidates ({_some(nodes['id'][lost])})", why))
        if case.model != "metro-taxi":
            del tables["metro"], settings["parameters.metro.listed_only"], notes[0]
            dropped.append(Dropped("the rides", f"a {case.model} case has no metro table"))
    if len(candidates) > MANY_CANDIDATES:
        notes.append("With so many candidates a full search can take minutes. For a first look, add --time-limit 10.")
    notes += feed.notes
    read = {
        "date": str(timetable.date),
        "routes": timetable.patterns.index.get_level_values("route").nunique(),
        "trips": timetable.hops["train"].nunique(),
        "stations": len(stations),
        "candidates": len(candidates),
        "rides": len(metro),
    }
    return Revision(settings=settings, tables=tables, read=read, dropped=tuple(dropped), notes=tuple(notes))


def _connect(
    path: Path, rides: Rides, places: Floats, sites: Ints, radius: float | None
) -> tuple[Ints, Ints, dict[str, Floats], list[int]]:
    """The sites with a station, the station of each, the rides among them, and the stations given up as cut off.

    Without a radius the sites are the stations themselves. With one, a site whose station is cut off tries the next.
    """
    stations = rides.stops.stations
    everywhere = points_metres(stations["lat"], stations["lon"])
    cut_off: list[int] = []
    while True:
        usable = np.setdiff1d(np.arange(len(stations)), cut_off)
        candidates = station = usable
        if radius is not None:
            metres, nearest = KDTree(everywhere[usable]).query(places[sites])
            candidates, station = sites[metres <= radius], usable[nearest[metres <= radius]]
        if len(candidates) > MOST_CANDIDATES:
            raise InputError(
                f"{path}: this gives {len(candidates):,} candidates, and the limit is {MOST_CANDIDATES:,}. "
                "Take fewer --modes, or add the feed to a case with fewer candidates."
            )
        if len(candidates) < 2:
            raise _too_few(path, None if cut_off or radius is None else metres, radius)
        distinct, place = np.unique(station, return_inverse=True)
        figures = rides.between(distinct)
        lost = unlinked(np.isnan(figures["seconds"]))
        cut_off += distinct[lost].tolist()
        kept = ~np.isin(place, lost)
        if not lost or (radius is None and kept.sum() > 1):
            pairs = np.ix_(place[kept], place[kept])
            return candidates[kept], station[kept], {name: each[pairs] for name, each in figures.items()}, cut_off


def _too_few(path: Path, metres: Floats | None, radius: float | None) -> InputError:
    if metres is None:
        return InputError(
            f"{path}: no two candidates have trips both ways between them. Try another --date or --modes."
        )
    if len(metres) < 2:
        return InputError("nodes.csv: fewer than two nodes have hub = yes, and an import never undoes hub = no.")
    return InputError(
        f"{path}: fewer than two of the case's candidates are within {radius:g} m of a station; the second nearest is "
        f"{np.sort(metres)[1]:,.0f} m from one. Raise --radius, or check that the feed is of the same city."
    )


def _metro(
    ids: np.ndarray, places: Floats, station: Ints, figures: dict[str, Floats], metres_a_unit: float
) -> pd.DataFrame:
    origin, destination = np.nonzero(off_diagonal(len(ids)))
    rides = pd.DataFrame({name: matrix[origin, destination] for name, matrix in figures.items()})
    # No train runs between two nodes at one station: freight goes on foot, at any hour.
    shared = station[origin] == station[destination]
    apart = np.linalg.norm(places[origin[shared]] - places[destination[shared]], axis=1)
    on_foot = np.broadcast_arrays(apart, apart / WALK_METRES_PER_SECOND, WALK_HEADWAY_SECONDS, 0.0, 24 * 3600.0)
    rides.loc[shared] = np.column_stack(on_foot)
    hours = rides[["first", "last"]].clip(lower=0) / 3600
    clock = {time: format_clock(time) for time in np.unique(hours)}
    return pd.DataFrame(
        {
            "origin": ids[origin],
            "destination": ids[destination],
            "distance": (rides["metres"] / metres_a_unit).round(3),
            "minutes": (rides["seconds"] / 60).round(2),
            "headway_minutes": (rides["headway"] / 60).round(2).clip(lower=0.5),
            "first_departure": hours["first"].map(clock),
            "last_departure": hours["last"].map(clock),
        }
    )


def _lines(timetable: Timetable, ids: np.ndarray, places: Floats, station: Ints, radius: float | None) -> pd.DataFrame:
    """Each route's commonest pattern, and as branches those that reach other nodes, through the candidates near it."""
    stations = timetable.stops.stations
    metres, nearest = KDTree(places).query(points_metres(stations["lat"], stations["lon"]))
    node_at = {at: ids[nearest[at]] for at in np.flatnonzero(metres <= radius)} if radius else {}
    node_at |= dict(zip(station, ids, strict=True))
    branches: dict[str, list[list[str]]] = {}
    for route, platforms in timetable.patterns.index:
        passed = (node_at[at] for at in timetable.stops.station[list(platforms)] if at in node_at)
        nodes, drawn = [node for node, _ in groupby(passed)], branches.setdefault(route, [])
        if len(nodes) > 1 and set(nodes).difference(*drawn):
            drawn.append(nodes)
    rows = [
        (f"{route} ({number})" if number > 1 else route, node)
        for route, drawn in sorted(branches.items())
        for number, nodes in enumerate(drawn, 1)
        for node in nodes
    ]
    return pd.DataFrame(rows, columns=["line", "node"])


def _some(names: pd.Series) -> str:
    shown, more = names.tolist()[:NAMES_SHOWN], len(names) - NAMES_SHOWN
    return listed([*shown, f"{more:,} more"] if more > 0 else shown)
