"""Saved replies of OSRM's table service as a case's road distances and times."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from models.case import Case, Floats, Ints
from models.errors import InputError
from twin.files.pairs import named_pairs, off_diagonal
from twin.files.text import read_text
from twin.imports.globe import points_metres
from twin.imports.imported import Dropped
from twin.imports.revision import Revision

NEAR_METRES = 500.0
"""From a waypoint to its node, beyond what OSRM says that it moved the point to reach a road."""
ROUNDING = 1.0
"""OSRM can give a little under 0 metres or seconds between points on one road segment."""
NO_NODE = -1


def import_osrm(paths: Sequence[Path], case: Case[Any] | None, *, by_order: bool = False) -> Revision:
    """Each reply may cover any block of the matrix. A pair that none covers keeps what the case has."""
    if case is None:
        raise InputError("--out: there is no case in this folder. A road matrix is added to a case that has its nodes.")
    size = len(case.ids)
    metres, seconds, asked = np.full((size, size), np.nan), np.full((size, size), np.nan), np.zeros((size, size), bool)
    dropped, notes = [], []
    for path in paths:
        reply = _reply(path)
        distances, durations = _matrices(path, reply)
        rows, columns = (
            _nodes(path, case, side, reply.get(side), count, by_order)
            for side, count in zip(("sources", "destinations"), distances.shape, strict=True)
        )
        for side, nodes in (("sources", rows), ("destinations", columns)):
            if strays := (nodes == NO_NODE).sum():
                dropped.append(Dropped(f"{strays:,} of the {side} in {path.name}", "no node of the case is there"))
        theirs, ours = (
            np.ix_(rows != NO_NODE, columns != NO_NODE),
            np.ix_(rows[rows != NO_NODE], columns[columns != NO_NODE]),
        )
        asked[ours] = True
        metres[ours], seconds[ours] = _over(distances[theirs], metres[ours]), _over(durations[theirs], seconds[ours])
        if reply.get("fallback_speed_cells"):
            notes.append(f"{path.name} has pairs that OSRM could not route and estimated from a straight line.")

    between = off_diagonal(size)
    found = between & ~(np.isnan(metres) & np.isnan(seconds))
    if not found.any():
        raise InputError(f"{paths[0]}: there is no route between any two of the case's nodes.")
    if len(nulls := np.argwhere(between & asked & ~found)):
        example = " to ".join(case.ids[node] for node in nulls[0])
        why = "OSRM found no route, so the case's own figure or the reverse direction's stands"
        dropped.append(Dropped(f"{len(nulls):,} of the pairs (such as {example})", why))
    if left_out := (between & ~asked).sum():
        notes.append(f"The replies leave out {left_out:,} of the case's {between.sum():,} pairs.")
    if np.isnan(metres[found]).any():
        notes.append("Where there is a time alone, the distance is the case's. Ask for annotations=duration,distance.")

    distance = _over((metres / (1000 * case.settings.units.km)).round(6), case.distance)
    minutes = _over((seconds / 60).round(4), case.matrix("distances", "minutes", missing=np.nan))
    written = found | ~np.isnan(case.matrix("distances", "distance", missing=np.nan))
    read = {"distances": int((metres[between] >= 0).sum()), "times": int((seconds[between] >= 0).sum())}
    tables = {"distances": named_pairs(case.ids, written, distance=distance, minutes=minutes)}
    return Revision(settings={}, tables=tables, read=read, dropped=tuple(dropped), notes=tuple(notes))


def _over(new: Floats, old: Floats) -> Floats:
    return np.where(np.isnan(new), old, new)


def _reply(path: Path) -> dict[str, Any]:
    text = read_text(path, str(path))
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not JSON ({error}). The file may be cut short.") from None
    if isinstance(reply, dict) and reply.get("code", "Ok") != "Ok":
        raise InputError(f"{path}: OSRM gave no table, but {reply['code']}. {reply.get('message', '')}")
    if not isinstance(reply, dict) or not (reply.get("distances") or reply.get("durations")):
        raise InputError(f"{path}: this is not a reply of OSRM's table service, which has durations or distances.")
    return reply


def _matrices(path: Path, reply: dict[str, Any]) -> tuple[Floats, Floats]:
    """Metres and seconds, NaN for a null and for all of a matrix that was not asked for."""
    given = {}
    for key in filter(reply.get, ("distances", "durations")):
        try:
            matrix = np.array(reply[key], dtype=float)
        except (ValueError, TypeError, OverflowError):
            matrix = np.empty(0)
        if matrix.ndim != 2 or not matrix.size or np.isinf(matrix).any():
            raise InputError(f"{path}, {key}: expected rows of equal length, of numbers or null.")
        if len(negative := np.argwhere(matrix < -ROUNDING)):
            row, column = negative[0]
            raise InputError(f"{path}, {key}, row {row + 1}, column {column + 1}: {matrix[row, column]:g} is below 0.")
        given[key] = np.maximum(matrix, 0.0)
    if len(shapes := {matrix.shape for matrix in given.values()}) > 1:
        raise InputError(f"{path}: distances and durations are not of one size.")
    absent = np.full(shapes.pop(), np.nan)
    return given.get("distances", absent), given.get("durations", absent)


def _nodes(path: Path, case: Case[Any], side: str, waypoints: Any, count: int, by_order: bool) -> Ints:
    """The node of each source or destination: by position where both have one, else by order."""
    in_order = np.arange(len(case.ids))
    if by_order or not waypoints or not case.geographic:
        if count != len(case.ids):
            raise InputError(
                f"{path}: there are {count:,} {side}, and the case has {len(case.ids):,} nodes. Matching by order "
                "needs one for each; matching by position needs the reply's waypoints, and lat and lon in nodes.csv."
            )
        return in_order
    try:
        lon, lat, moved = np.array([[*each["location"], each.get("distance") or 0] for each in waypoints], float).T
    except (KeyError, TypeError, ValueError):
        lon = lat = moved = np.empty(0)
    if len(lon) != count or not np.isfinite([lon, lat, moved]).all():
        raise InputError(
            f"{path}, {side}: expected {count:,} waypoints, each with a location of [longitude, latitude]."
        )
    # OSRM says how far it moved each point, so the right node lies on a circle round the waypoint.
    misfit = np.abs(
        cdist(points_metres(lat, lon), points_metres(*case.nodes[["lat", "lon"]].to_numpy(float).T)) - moved[:, None]
    )
    cost = np.minimum(misfit, NEAR_METRES)
    waypoint, node = linear_sum_assignment(cost)
    if (
        count == len(case.ids)
        and misfit.diagonal().max() < NEAR_METRES
        and cost.trace() <= cost[waypoint, node].sum() + count
    ):
        return in_order  # as good to a metre each, and it settles nodes that share a place
    nodes = np.full(count, NO_NODE)
    nodes[waypoint] = np.where(misfit[waypoint, node] < NEAR_METRES, node, NO_NODE)
    if 2 * (matched := (nodes != NO_NODE).sum()) < len(node):
        raise InputError(
            f"{path}: only {matched:,} of the {count:,} {side} are at a node of the case. OSRM takes longitude first: "
            "were they swapped in the request? If the order is that of nodes.csv, --by-order ignores positions."
        )
    return nodes
