"""Where the orders' places are, and which of them a case keeps."""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from models.errors import InputError
from twin.files.cells import as_written, number
from twin.files.findings import quoted
from twin.imports.imported import Dropped, Remarks
from twin.imports.orders.columns import PLACE_HEADINGS, figures_in, find_columns, leave_unread, open_sheet, unnamed
from twin.imports.orders.request import Request
from twin.phrases import counted

AXES = [("lat", "lon"), ("x", "y")]
LIMITS = {"lat": 90, "lon": 180, "x": math.inf, "y": math.inf}


def read_places(paths: Sequence[Path], request: Request, remarks: Remarks) -> pd.DataFrame:
    """Each place once: id, name if given, and lat and lon or x and y."""
    if not paths:
        return pd.DataFrame({"id": pd.Series(dtype=str)})
    places = pd.concat([_read(path, request, remarks) for path in paths], ignore_index=True)
    if {"lat", "x"} <= set(places):
        raise InputError("--nodes: some files have lat and lon, and others x and y. Give all places the same kind.")
    places = places.drop_duplicates(["id", *axes_of(places)])
    if len(twice := places[places.duplicated("id")]):
        node, where = twice[["id", "where"]].iloc[0]
        first = places["where"][places["id"] == node].iloc[0]
        raise InputError(f"{where}: {quoted(node)} is at another place in {first}. Give each place its own id.")
    return places.drop(columns="where").fillna({"name": ""})


def axes_of(places: pd.DataFrame) -> list[str]:
    return ["lat", "lon"] if "lat" in places else ["x", "y"]


def busiest(orders: pd.DataFrame, most: int) -> set[str]:
    """Places by what they send and receive, each with a partner: the busiest of all may have no orders between them."""
    ends = orders.melt("quantity", ["origin", "destination"], value_name="place")
    handled = ends.groupby("place")["quantity"].sum()
    pairs = orders.groupby(["origin", "destination"], as_index=False)["quantity"].sum()
    pairs["lesser"] = pd.concat([pairs[end].map(handled) for end in ("origin", "destination")], axis=1).min(axis=1)
    pairs = pairs.sort_values(["lesser", "quantity"], ascending=False, kind="stable")
    kept: set[str] = set()
    for pair in zip(pairs["origin"], pairs["destination"], strict=True):
        if len(kept) + len(set(pair) - kept) <= most:
            kept.update(pair)
    return kept


def _read(path: Path, request: Request, remarks: Remarks) -> pd.DataFrame:
    sheet = open_sheet(path, request, remarks)
    found = {
        flag.removeprefix("node-"): at
        for flag, at in find_columns(sheet, PLACE_HEADINGS, request.columns, remarks).items()
    }
    if "id" not in found and "name" not in found:
        raise unnamed(sheet, "the places' ids", "--node-id")
    named = [axes for axes in AXES if any(axis in found and request.columns.get(f"node-{axis}") for axis in axes)]
    if len(named) > 1:
        raise InputError(
            "A place has one pair of coordinates. Give --node-lat and --node-lon, or --node-x and --node-y."
        )
    axes = next((axes for axes in named or AXES if set(axes) <= set(found)), None)
    if axes is None:
        raise unnamed(sheet, "each coordinate", "--node-lat and --node-lon, or --node-x and --node-y")
    leave_unread(path, sheet, [at for flag, at in found.items() if flag in ("id", "name", *axes)], remarks)

    places = pd.DataFrame({"id": as_written(sheet.columns[found["id" if "id" in found else "name"]])})
    if "name" in found:
        places["name"] = as_written(sheet.columns[found["name"]])
    for axis in axes:
        cells, heading = figures_in(sheet, found[axis]), sheet.header[found[axis]]
        places[axis] = [_coordinate(cell, axis, sheet.place(at, heading)) for at, cell in enumerate(cells)]
    places["where"] = [f"{sheet.name}, row {row}" for row in sheet.rows]
    if (blank := (places["id"] == "") | places[list(axes)].isna().any(axis=1)).any():
        why = f"the id or a coordinate is empty (first in {places['where'][blank].iloc[0]})"
        remarks.dropped.append(Dropped(counted(int(blank.sum()), "place"), why))
    return places[~blank]


def _coordinate(cell: str, axis: str, where: str) -> float:
    try:
        value = number(cell) if cell else math.nan
    except ValueError:
        raise InputError(f"{where}: {quoted(cell)} is not a number. Is this the column for --node-{axis}?") from None
    if abs(value) > LIMITS[axis]:
        raise InputError(
            f"{where}: {cell} cannot be a {axis}. Swap --node-lat and --node-lon, "
            "or give --node-x and --node-y if these are not degrees."
        )
    return value
