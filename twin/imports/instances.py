"""Vehicle routing instances in Solomon's and VRPLIB's formats, parsed by vrplib and then checked.

vrplib takes a file on trust: one that was cut short parses as a smaller instance, and a word as −1.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from vrplib.parse import parse_solomon, parse_vrplib
from vrplib.parse.parse_utils import text2lines

from models.case import Floats
from models.errors import InputError
from twin.files.text import read_text
from twin.imports.vrplib_sections import as_matrix, in_node_order

SOLOMON_HEADER_LINES = 6
SOLOMON_COLUMNS = 7
STRAIGHT_LINES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": np.asarray,
    "EXACT_2D": np.asarray,
    "FLOOR_2D": np.floor,
    "CEIL_2D": np.ceil,
}
UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "capacity", "vehicles", "depot", "demand", "time_window"),
    *("service_time", "node_coord", "node_coord_type", "edge_weight", "edge_weight_type", "edge_weight_format"),
    *("vehicles_depot", "vehicles_fixed_cost", "vehicles_unit_distance_cost", "vehicles_max_duration"),
}
TYPES = ("CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "HFVRPTW")


class Vehicles(NamedTuple):
    """Vehicles that are alike."""

    depot: int | None
    """None where the file does not say at which of several they are."""
    capacity: float
    fixed_cost: float
    distance_cost: float
    longest_duration: float | None


@dataclass(frozen=True)
class Instance:
    """Arrays are by node, in the order of their numbers and in the file's units."""

    name: str
    depots: tuple[int, ...]
    fleet: Mapping[Vehicles, int | None]
    """How many there are of each, or None for no limit."""
    demand: Floats
    service: Floats
    windows: Floats | None
    coordinates: Floats | None
    distance: Floats
    euclidean: bool
    """The distances are straight lines that the file leaves unrounded."""
    in_seconds: bool
    """Its times are seconds, and its distances are driving times, as in ORTEC's instances."""
    unused: tuple[str, ...]
    """The file's keys and sections that the model has no place for."""


def read_solomon(path: Path) -> Instance:
    text = read_text(path, str(path))
    hint = " It looks like VRPLIB's: try `twin import vrplib`." if "DIMENSION" in text else ""
    fault = f"{path}: this is not in Solomon's format: a name, a VEHICLE block and a CUSTOMER table.{hint}"
    lines = text2lines(text)
    if len(lines) < SOLOMON_HEADER_LINES or "VEHICLE" not in lines[1]:
        raise InputError(fault)
    rows = [line.split() for line in lines[SOLOMON_HEADER_LINES:]]
    for number, row in enumerate(rows):
        if len(row) != SOLOMON_COLUMNS or not all(cell.removeprefix("-").isdecimal() for cell in row):
            raise InputError(f"{path}, customer {number}: expected 7 whole numbers. The file may be cut short.")
        if int(row[0]) != number:
            raise InputError(f"{path}: customer {row[0]} is where {number} should be. Number the rows from 0.")
    if len(rows) < 2:
        raise InputError(f"{path}: there are no customers. The file may be cut short.")
    fields = _parse(parse_solomon, text, fault)
    return _checked(path, fields | {"dimension": len(rows), "edge_weight_type": "EUC_2D"})


def read_vrplib(path: Path) -> Instance:
    text = read_text(path, str(path))
    if "DIMENSION" not in text:
        hint = " It looks like Solomon's: try `twin import solomon`." if "CUST NO." in text else ""
        raise InputError(f"{path}: this is not a VRPLIB instance, as it has no DIMENSION.{hint}")
    if "DEPOT_SECTION" not in text and "EOF" not in text:
        raise InputError(f"{path}: there is neither a DEPOT_SECTION nor an EOF. The file may be cut short.")
    fault = f"{path}: this cannot be read as VRPLIB. It needs KEY : VALUE lines, and then whole sections."
    text, weights = in_node_order(path, text)
    fields = _parse(partial(parse_vrplib, compute_edge_weights=False), text, fault)
    return _checked(path, fields if weights is None else fields | {"edge_weight": weights})


def _parse(parser: Callable[[str], dict[str, Any]], text: str, fault: str) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):  # numpy's, about what `_checked` refuses
            return parser(text)
    except (RuntimeError, ValueError, TypeError, IndexError):
        raise InputError(fault) from None


def _numbers(
    path: Path, fields: dict[str, Any], key: str, *shape: int, least: float = 0.0, rows: str = "nodes"
) -> Floats:
    label = key.upper() + ("_SECTION" if shape else "")
    if key not in fields:
        raise InputError(f"{path}: {label} is missing.")
    try:
        values = np.asarray(fields[key], dtype=float)
    except ValueError:
        values = np.array(np.nan)
    if values.shape != shape or not np.isfinite(values).all():
        wanted = f"a full row of numbers for each of the {shape[0]:,} {rows}" if shape else "a number"
        raise InputError(f"{path}: {label} must give {wanted}. The file may be cut short.")
    if (values < least).any():
        raise InputError(f"{path}: {label} has {values.min():g}, which is below {least:g}.")
    return values


def _fleet(path: Path, fields: dict[str, Any], depots: tuple[int, ...]) -> dict[Vehicles, int | None]:
    """Return the vehicles, whose figures are each either one for all or a section with a row for each."""
    count = int(_numbers(path, fields, "vehicles", least=1)) if "vehicles" in fields else None

    def figures(key: str, default: float | None, least: float = 0.0) -> list[Any]:
        if key not in fields and key != "capacity":
            return [default]
        if np.isscalar(fields.get(key, 0)):
            return [float(_numbers(path, fields, key, least=least))]
        if count is None:
            raise InputError(f"{path}: {key.upper()}_SECTION needs a VEHICLES line that says how many there are.")
        return list(_numbers(path, fields, key, count, least=least, rows="vehicles").tolist())

    homes = figures("vehicles_depot", depots[0] + 1 if len(depots) == 1 else None)
    if strays := [home for home in homes if home is not None and home - 1 not in depots]:
        raise InputError(f"{path}: VEHICLES_DEPOT_SECTION names node {strays[0]:g}, which DEPOT_SECTION does not.")
    columns: tuple[list[Any], ...] = (
        [None if home is None else int(home) - 1 for home in homes],
        figures("capacity", None, least=1),
        figures("vehicles_fixed_cost", 0.0),
        figures("vehicles_unit_distance_cost", 1.0),
        figures("vehicles_max_duration", None, least=1),
    )
    rows = [Vehicles(*(column[row % len(column)] for column in columns)) for row in range(max(map(len, columns)))]
    return {rows[0]: count} if len(rows) == 1 else dict(Counter(rows))


def _checked(path: Path, fields: dict[str, Any]) -> Instance:
    def numbers(key: str, *shape: int, least: float = 0.0) -> Floats:
        return _numbers(path, fields, key, *shape, least=least)

    size = int(numbers("dimension", least=2))
    listed = np.ravel(fields.get("depot", 0)).tolist()
    if not 0 < len(set(listed)) == len(listed) < size or any(depot not in range(size) for depot in listed):
        raise InputError(f"{path}: DEPOT_SECTION must name at least one of the nodes, each once, and not all of them.")
    depots = tuple(map(int, listed))
    if (kind := str(fields.get("type", "CVRP"))).upper() not in TYPES:
        raise InputError(f"{path}: TYPE is {kind}. Only these can be imported: {', '.join(TYPES)}.")
    if np.isscalar(service := fields.get("service_time", 0)):
        fields = fields | {"service_time": [service] * len(fields.get("demand", ()))}
    coordinates = numbers("node_coord", size, 2, least=-np.inf) if "node_coord" in fields else None
    if (measure := str(fields.get("edge_weight_type"))) in STRAIGHT_LINES:
        points = numbers("node_coord", size, 2, least=-np.inf)
        fields = fields | {"edge_weight": STRAIGHT_LINES[measure](cdist(points, points))}
    elif measure != "EXPLICIT":
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE must be {', '.join(STRAIGHT_LINES)} or EXPLICIT.")
    elif "edge_weight" in fields:
        layout = str(fields.get("edge_weight_format", ""))
        fields = fields | {"edge_weight": as_matrix(path, fields["edge_weight"], layout, size)}
    return Instance(
        name=str(fields.get("name", path.stem)),
        depots=depots,
        fleet=_fleet(path, fields, depots),
        coordinates=coordinates,
        demand=numbers("demand", size),
        service=numbers("service_time", size),
        windows=numbers("time_window", size, 2) if "time_window" in fields else None,
        distance=numbers("edge_weight", size, size),
        euclidean=measure == "EUC_2D",
        in_seconds=measure == "EXPLICIT" and "ORTEC" in f"{fields.get('name')} {fields.get('comment')}".upper(),
        unused=tuple(key.upper() for key in fields if key not in UNDERSTOOD),
    )
