"""A TNTP road network as demand and shortest paths between its zones: a hub-median case, or changes to any case."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from models.case import EARTH_RADIUS_KM, Case, Floats
from models.errors import InputError
from models.settings import KM_PER_UNIT
from twin.files.findings import listed
from twin.files.pairs import named_pairs, off_diagonal
from twin.imports import tntp_files
from twin.imports.imported import Dropped, Remarks
from twin.imports.limits import with_limits
from twin.imports.linkage import unlinked
from twin.imports.revision import Revision
from twin.imports.sizing import Sizes, sizes_for
from twin.imports.tntp_files import Source

MINUTES_PER_UNIT = {"min": 1.0, "h": 60.0, "s": 1 / 60}
LENGTH_HEADERS = {"mi": "mi|miles?", "km": "km", "m": "m|meters?|metres?", "ft": "ft|feet"}
TIME_HEADERS = {"min": "min|minutes?", "h": "h|hrs?|hours?", "s": "s|sec|seconds?"}
USUAL_DETOUR = 1.2
HUBS = 3
ORIGINS_AT_ONCE = 256
DECIMALS = 9
"""Enough to keep every figure of a file, and to lose the noise of adding them."""


class Roads(NamedTuple):
    """Shortest paths between the zones."""

    unit: str
    distance: Floats
    minutes: Floats
    """NaN in a network that gives no times, which has 0 on every link."""


def import_tntp(
    paths: Sequence[Path],
    case: Case[Any] | None = None,
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    hubs: int | None = None,
) -> Revision:
    sources, remarks = _by_kind(paths, new=case is None), Remarks()
    ids = np.arange(1, _zone_count(sources) + 1).astype(str)
    kept = _zones_in(case, ids, remarks)
    read: dict[str, Any] = {"zones": len(ids)}
    settings: dict[str, Any] = {} if hubs is None else {"parameters.hubs": hubs}
    tables = {}

    if net := sources.get("net"):
        roads = _roads(net, case, length_unit, time_unit, remarks)
        kept = _linked(net, roads.distance, ids, kept, remarks)
        between = np.outer(kept, kept) & off_diagonal(len(ids))
        tables["distances"] = named_pairs(ids, between, distance=roads.distance, minutes=roads.minutes).round(DECIMALS)
        read["links"] = len(net.lines)
        remarks.dropped.append(Dropped("the links' capacities, delay curves and tolls", "paths are taken at free flow"))

    if "trips" in sources:
        flows = tntp_files.trips(sources["trips"])
        tables["demand"] = named_pairs(ids, np.outer(kept, kept) & (flows > 0), quantity=flows).round(DECIMALS)
        read["quantity"] = float(flows.sum())
        if lost := flows[~np.outer(kept, kept)].sum():
            remarks.dropped.append(Dropped(f"{lost:,.10g} of the trips", "they start or end in those zones"))

    if case is None:  # `_by_kind` has seen to it that there are both roads and trips
        tables["nodes"] = pd.DataFrame({"id": ids[kept]})
        if "node" in sources:
            places = tntp_files.coordinates(sources["node"], len(ids))[kept]
            columns, note = _on_the_map(places, roads.distance[np.ix_(kept, kept)], roads.unit)
            tables["nodes"] = tables["nodes"].assign(**columns)
            remarks.notes.append(note)
        sizes = sizes_for(quantity := float(tables["demand"]["quantity"].sum()), zones := int(kept.sum()))
        settings = _new_settings(sources["net"].path, roads.unit, zones, sizes) | settings
        settings, note = with_limits(settings, quantity, zones)
        remarks.notes += [sizes._replace(shipment=settings["operations.shipment_size"]).note, note]
    elif "node" in sources:
        remarks.dropped.append(Dropped(sources["node"].path.name, "the case's nodes keep their own places"))
    return Revision(settings, tables, read, tuple(remarks.dropped), tuple(remarks.notes))


def _roads(
    net: Source, case: Case[Any] | None, length_unit: str | None, time_unit: str | None, remarks: Remarks
) -> Roads:
    length_unit = _unit(net, "--length-unit", length_unit, "length", LENGTH_HEADERS)
    time_unit = _unit(net, "--time-unit", time_unit, "(?:time|fftt)", TIME_HEADERS)
    remarks.notes.append(f"Lengths are taken as {length_unit} (--length-unit), and times as {time_unit} (--time-unit).")
    unit = case.settings.units.distance if case else "mi" if length_unit in ("mi", "ft") else "km"
    tail, head, _, length, time = tntp_files.links(net).T
    distance, minutes = (
        shortest_paths(tail, head, weight, net.zones(), net.stated("FIRST THRU NODE", default=1))
        for weight in (length * (KM_PER_UNIT[length_unit] / KM_PER_UNIT[unit]), time * MINUTES_PER_UNIT[time_unit])
    )
    return Roads(unit, distance, np.where(minutes > 0, minutes, np.nan))


def _linked(net: Source, distance: Floats, ids: np.ndarray, kept: np.ndarray, remarks: Remarks) -> np.ndarray:
    """`kept`, without the zones that are cut off."""
    linked = kept.copy()
    if cut_off := np.flatnonzero(kept)[unlinked(np.isinf(distance[np.ix_(kept, kept)]))].tolist():
        linked[cut_off] = False
        why = "no road links them both ways with all the others"
        remarks.dropped.append(Dropped(f"{len(cut_off):,} of the zones (such as {ids[cut_off[0]]})", why))
    if linked.sum() < 2:
        raise InputError(f"{net.path}: no two zones have a road both ways between them.")
    return linked


def shortest_paths(tail: Floats, head: Floats, weight: Floats, zones: int, first_through: int) -> Floats:
    """Between the nodes numbered 1 to `zones`, passing through no node that is numbered below `first_through`."""
    numbers = np.union1d(np.arange(1, zones + 1), np.r_[tail, head])
    # Links into such a node end at a copy of it, which no link leaves.
    arrival = np.arange(len(numbers)) + len(numbers) * (numbers < first_through)
    ends = [np.searchsorted(numbers, tail), arrival[np.searchsorted(numbers, head)]]
    least = pd.Series(weight).groupby(ends).min()  # of parallel links, which a sparse matrix would add up
    start, end = (least.index.get_level_values(level).to_numpy(np.int32) for level in (0, 1))
    graph = csr_array((least.to_numpy(), (start, end)), shape=(2 * len(numbers),) * 2)
    origins = np.searchsorted(numbers, np.arange(1, zones + 1))
    batches = np.array_split(origins, 1 + zones // ORIGINS_AT_ONCE)
    paths = np.vstack([dijkstra(graph, indices=batch)[:, arrival[origins]] for batch in batches])
    np.fill_diagonal(paths, 0.0)
    return paths


def _by_kind(paths: Sequence[Path], new: bool) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for source in map(tntp_files.read_source, paths):
        if (other := sources.setdefault(source.kind, source)) is not source:
            raise InputError(f"{other.path} and {source.path} are both {source.kind} files. Give one of each kind.")
    missing = [kind for kind in ("net", "trips") if kind not in sources]
    if len(missing) == 2 or (missing and new):
        raise InputError(
            f"There is no {listed(missing, 'or')} file among these. A new case needs a net and a trips file; "
            "either alone can be added to a case."
        )
    return sources


def _zone_count(sources: Mapping[str, Source]) -> int:
    first, *others = (sources[kind] for kind in ("net", "trips") if kind in sources)
    if others and others[0].zones() != first.zones():
        raise InputError(
            f"{first.path} has {first.zones():,} zones, but {others[0].path} has {others[0].zones():,}. "
            "Give the files of one network."
        )
    return first.zones()


def _zones_in(case: Case[Any] | None, ids: np.ndarray, remarks: Remarks) -> np.ndarray:
    kept = np.isin(ids, case.ids if case else ids)
    if kept.sum() < 2:
        raise InputError(f"nodes.csv: zones are matched by id, 1 to {len(ids):,}, and the case has no two of those.")
    if len(unknown := ids[~kept]):
        why = "the case has no such id"
        remarks.dropped.append(Dropped(f"{len(unknown):,} of the zones (such as {unknown[0]})", why))
    return kept


def _unit(net: Source, flag: str, chosen: str | None, column: str, spellings: Mapping[str, str]) -> str:
    """The user's, else one in brackets in the header, else the first."""
    if chosen and chosen not in spellings:
        raise InputError(f'{flag}: "{chosen}" is not a unit. Choose {listed(list(spellings), "or")}.')
    headed = (unit for unit, words in spellings.items() if re.search(rf"{column}\s*[(\[]({words})[)\]]", net.comments))
    return chosen or next(headed, next(iter(spellings)))


def _on_the_map(places: Floats, distance: Floats, unit: str) -> tuple[dict[str, Floats], str]:
    """The file does not give its unit, so this takes the one in which straight lines best fit the roads."""
    x, y = places.T
    flat = np.hypot(x[:, None] - x, y[:, None] - y)
    if not (apart := (flat > 0) & (distance > 0)).any():
        return {}, "The coordinates are left out, as they cannot be told apart."
    fitting = np.median(distance[apart] / flat[apart]) / USUAL_DETOUR
    scales = {name: km / KM_PER_UNIT[unit] for name, km in KM_PER_UNIT.items()}
    if np.abs(x).max() <= 180 and np.abs(y).max() <= 90:
        scales["degrees"] = np.radians(EARTH_RADIUS_KM) / KM_PER_UNIT[unit]
    best = min(scales, key=lambda name: abs(np.log(scales[name] / fitting)))
    if best == "degrees":
        return {"lat": y, "lon": x}, "Coordinates are taken as longitude and latitude."
    if 0.7 < scales[best] / fitting < 1.4:
        scale, note = scales[best], f"Coordinates are taken as {best}, which fits the roads' lengths."
    else:
        scale, note = fitting, "Coordinates are in no known unit, and are scaled to fit the roads' lengths."
    return {"x": (x * scale).round(6), "y": (y * scale).round(6)}, note


def _new_settings(net: Path, unit: str, zones: int, sizes: Sizes) -> dict[str, Any]:
    return {
        "name": net.stem.removesuffix("_net"),
        "model": "hub-median",
        "units.distance": unit,
        "units.quantity": "trip",
        "units.currency": "cost units",
        "parameters.hubs": min(HUBS, zones),
        "parameters.truck.capacity": sizes.truck,
        "operations.shipment_size": sizes.shipment,
    }
