"""An extract as a revision of a case: a table of distances and times for each traveller, and the street map."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Floats, Ints
from models.errors import InputError
from models.registry import model_named
from twin.files.findings import listed
from twin.files.pairs import named_pairs, off_diagonal
from twin.files.schemas import STREET_MAP
from twin.imports.globe import points_metres
from twin.imports.imported import Dropped, Remarks
from twin.imports.osm import drawing
from twin.imports.osm.extract import Extract, read_extract
from twin.imports.osm.graph import Graph
from twin.imports.osm.network import Flags, Network, wrapped
from twin.imports.osm.restrictions import forbidden_sequences
from twin.imports.osm.search import best_routes
from twin.imports.osm.snapping import Snaps, snap
from twin.imports.osm.travellers import Cyclist, Driver, Traveller, Walker
from twin.imports.revision import Revision
from twin.street_map import CREDIT, REACH_METRES

FAR_METRES = 200.0
"""A place that is farther than this from its street is named."""
MOVED_METRES = 1.0
MOST_NAMED = 20
OFF_STREET_KMH = 5.0
MOST_MOVES_FOR_ALL_PAIRS, LONGEST_COURIER_METRES = 2e9, 10_000.0
"""Where the moves in the streets times the places come to more, couriers get routes only between nearer places."""


@dataclass(frozen=True)
class _Measured:
    metres: Floats
    seconds: Floats
    """Both are by the case's nodes, and NaN where there is no route."""
    streets: pd.DataFrame


def import_osm(
    path: Path,
    case: Case[Any] | None,
    driver: Driver | None = None,
    walker: Walker | None = None,
    cyclist: Cyclist | None = None,
) -> Revision:
    """Return the tables that the case's model reads. A pair with no route keeps what the case has."""
    if case is None:
        raise InputError("--out: there is no case in this folder. Streets are added to a case that has its nodes.")
    if not case.geographic:
        raise InputError("nodes.csv: the nodes have no lat and lon, so they cannot be found on a map. Add both.")
    # A vrptw case reads the couriers' tables too, but they matter only if it has hubs, and so can be run as micro-hubs.
    known = {"distances", *(table.name for table in model_named(case.model).tables if len(case.sites))}
    travellers = [its for its in (driver or Driver(), walker or Walker(), cyclist or Cyclist()) if its.table in known]
    extract, remarks = read_extract(path), Remarks()
    lat, lon = case.nodes[["lat", "lon"]].to_numpy(float).T
    outside, tables, parts = _outside(extract, lat, lon), {}, []
    read: dict[str, Any] = {"street nodes": len(extract.lat), "turn restrictions": len(extract.restrictions)}
    routed = np.zeros(len(lat), bool)
    for traveller in travellers:
        if (measured := _measure(extract, case, traveller, outside, remarks)) is None:
            if traveller is travellers[0]:
                raise InputError(f"{path}: {_why_nothing(extract, lat, lon)}")
            remarks.dropped.append(Dropped(f"the {traveller.table}", f"no two places are joined {traveller.manner}"))
            continue
        found = ~np.isnan(measured.metres)
        tables[traveller.table], read[traveller.table] = _table(case, traveller.table, measured), int(found.sum())
        parts.append(measured.streets)
        routed |= found.any(axis=1)
    tables[STREET_MAP.name] = drawing.joined([drawing.background(extract, lat[routed], lon[routed]), *parts])
    if extract.missing_nodes:
        remarks.notes.append(
            f"The extract lacks {extract.missing_nodes:,} of its streets' nodes, so streets end there."
        )
    notes = (*remarks.notes, _speeds(travellers), f"Street data {CREDIT}, under the Open Database License.")
    return Revision(settings={}, tables=tables, read=read, dropped=tuple(remarks.dropped), notes=notes)


def _measure(
    extract: Extract, case: Case[Any], traveller: Traveller, outside: Flags, remarks: Remarks
) -> _Measured | None:
    """Return one traveller's routes, or None if there are none, and name the places that need a look."""
    network, points = Network.of(extract, traveller), points_metres(case.nodes["lat"], case.nodes["lon"])
    if not len(network.starts):
        return None
    stoppable = network.stoppable[network.ways]
    connected = stoppable & network.by_segment(_graph(extract, network, traveller).connected_links())
    snaps = snap(network, connected, points)
    nearest = np.minimum(snaps.metres, snap(network, stoppable & ~connected, points).metres)
    served = np.flatnonzero(snaps.metres <= np.where(outside, FAR_METRES, REACH_METRES))
    if len(served) < 2:
        return None
    network = network.with_places(snaps.segments[served], snaps.shares[served])
    priorities = drawing.pair_priorities(points[served], np.flatnonzero(np.isin(served, case.depots)))
    graph, straight = _graph(extract, network, traveller), case.crow_flies() * case.settings.units.km * 1000
    is_long = traveller.table != "distances" and len(graph.moves.steps) * len(served) > MOST_MOVES_FOR_ALL_PAIRS
    wanted = straight <= (LONGEST_COURIER_METRES if is_long else np.inf)
    routes = best_routes(graph, priorities, wanted[np.ix_(served, served)])
    del graph
    if skipped := int((~wanted[np.ix_(served, served)]).sum()):
        what = f"the routes {traveller.manner} of {skipped:,} pairs over {LONGEST_COURIER_METRES / 1000:g} km apart"
        why = "too far for a courier, and slow to find in so large an extract, so the road's figures stand in"
        remarks.dropped.append(Dropped(what, why))

    metres, seconds = np.full((2, len(points), len(points)), np.nan)
    metres[np.ix_(served, served)], seconds[np.ix_(served, served)] = routes.metres, routes.seconds
    np.fill_diagonal(metres, np.nan)
    if np.isnan(metres).all():
        return None
    _name_places(case, traveller, snaps, nearest, served, outside, ~np.isnan(metres) | ~wanted, remarks)
    # Two places can share a point of a street, yet no way between them is shorter than the straight line.
    shortfall = np.maximum(straight - metres, 0.0)
    streets = drawing.routed_streets(network, routes.priority, traveller.use)
    return _Measured(metres + shortfall, seconds + 3.6 * shortfall / OFF_STREET_KMH, streets)


def _graph(extract: Extract, network: Network, traveller: Traveller) -> Graph:
    return Graph.of(network, forbidden_sequences(extract, network, traveller), traveller.turn_seconds())


def _table(case: Case[Any], name: str, measured: _Measured) -> pd.DataFrame:
    found = ~np.isnan(measured.metres)
    distance, minutes = (case.matrix(name, column, missing=np.nan) for column in ("distance", "minutes"))
    distance[found] = (measured.metres[found] / (1000 * case.settings.units.km)).round(5)
    minutes[found] = (measured.seconds[found] / 60).round(3)
    return named_pairs(case.ids, ~np.isnan(distance), distance=distance, minutes=minutes)


def _name_places(
    case: Case[Any],
    traveller: Traveller,
    snaps: Snaps,
    nearest: Floats,
    served: Ints,
    outside: Flags,
    found: Flags,
    remarks: Remarks,
) -> None:
    """`nearest` is the distance to any usable street, and `snaps` are on those that the network reaches."""

    def names(marked: Flags, with_gap: bool = True) -> str:
        nodes = sorted(np.flatnonzero(marked), key=lambda node: -snaps.metres[node] * with_gap)
        each = [f'"{case.ids[node]}"' + f" ({snaps.metres[node]:,.0f} m)" * with_gap for node in nodes[:MOST_NAMED]]
        return listed(each + [f"{len(nodes) - MOST_NAMED:,} more"] * (len(nodes) > MOST_NAMED))

    is_served, cut_off = np.isin(np.arange(len(nearest)), served), nearest + MOVED_METRES < snaps.metres
    manner, kept = traveller.manner, "so the case's own figures stand, or else the straight line times the detour"
    if traveller.table != "distances":
        kept = "so the case's own figures stand, or else those for the road"
    both_ways = (found & found.T) | ~off_diagonal(len(found))
    stranded = is_served & ~both_ways[both_ways.sum(axis=1).argmax()]
    cut_off &= nearest <= REACH_METRES
    for marked, why in (
        (~is_served & outside, "outside the extract"),
        (~is_served & ~outside & cut_off, "cut off from the network of streets"),
        (~is_served & ~outside & ~cut_off, f"over {REACH_METRES:,.0f} m from any usable street"),
    ):
        if marked.any():
            remarks.dropped.append(Dropped(f"the routes {manner} of {names(marked)}", f"{why}, {kept}"))
    if stranded.any():
        what = f"the routes {manner} between the other places and {names(stranded, with_gap=False)}"
        remarks.dropped.append(Dropped(what, f"cut off in another network of streets, {kept}"))
    if (moved := is_served & cut_off).any():
        remarks.notes.append(
            f"Cut off {manner}, and so served from the nearest street that can be reached and left: {names(moved)}."
        )
    if (far := is_served & ~cut_off & (snaps.metres > FAR_METRES)).any():
        remarks.notes.append(
            f"Far from any usable street {manner}, and served from the nearest with the gap not counted: {names(far)}."
        )


def _outside(extract: Extract, lat: Floats, lon: Floats) -> Flags:
    """Return which places lie beyond the box round the extract's streets."""
    meridian = extract.lon[extract.starts[0]]
    streets, east = wrapped(extract.lon - meridian), wrapped(lon - meridian)
    beside = (east < np.nanmin(streets)) | (east > np.nanmax(streets))
    return np.asarray(beside | (lat < np.nanmin(extract.lat)) | (lat > np.nanmax(extract.lat)))


def _why_nothing(extract: Extract, lat: Floats, lon: Floats) -> str:
    if not (outside := _outside(extract, lat, lon)).all():
        return (
            f"no road joins any two of the case's places. Of the {len(lat):,}, the extract covers {(~outside).sum():,}."
        )
    north, east = (f"{np.nanmin(degrees):.3f} to {np.nanmax(degrees):.3f}" for degrees in (extract.lat, extract.lon))
    swapped = not _outside(extract, lon, lat).all()
    return f"the case's places are outside this extract, which covers lat {north} and lon {east}. " + (
        "In nodes.csv, lat and lon seem to be swapped." if swapped else "Is it the right one?"
    )


def _speeds(travellers: Sequence[Traveller]) -> str:
    paces = [f"{its.kmh:g} km/h {its.manner}" for its in travellers if isinstance(its, Walker | Cyclist)]
    others = f", and for {listed(paces)}" if paces else ""
    return f"The minutes are for empty roads{others}. They take the place of the vehicles' speeds in case.toml."
