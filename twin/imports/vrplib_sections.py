"""What the VRPLIB format allows and the vrplib library misreads: rows in any order, and matrices in any layout."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from models.case import Floats
from models.errors import InputError
from twin.files.findings import listed, quoted

BY_NODE = ("NODE_COORD_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION")
BY_VEHICLE = tuple(
    f"{name}_SECTION"
    for name in (
        "CAPACITY",
        *(f"VEHICLES_{key}" for key in ("DEPOT", "FIXED_COST", "UNIT_DISTANCE_COST", "MAX_DURATION")),
    )
)
WEIGHTS = "EDGE_WEIGHT_SECTION"
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
"""For each of TSPLIB's layouts of a symmetric matrix, the cells that it lists."""

Line = tuple[int, str]
"""A line's number in the file, and its text."""


def in_node_order(path: Path, text: str) -> tuple[str, Floats | None]:
    """Return the text with each section's rows in the order of their numbers, and apart from it the edge weights."""
    sections: dict[str, list[Line]] = {"": []}
    lines = sections[""]
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line == "EOF":
            break
        if match := re.fullmatch(r"(\w+_SECTION)\s*:?", line):
            if match[1] in sections:
                raise InputError(f"{path}, line {number}: this is a second {match[1]}. Keep one.")
            lines = sections[match[1]] = []
        elif line and not line.startswith("#"):
            (sections[""] if ":" in line else lines).append((number, line))
    weights = _weights(path, sections.pop(WEIGHTS)) if WEIGHTS in sections else None
    for name in sections.keys() & {*BY_NODE, *BY_VEHICLE}:
        sections[name] = _by_number(path, name, sections[name])
    return "\n".join(line for name, its in sections.items() for line in (name, *(text for _, text in its))), weights


def as_matrix(path: Path, weights: Floats, layout: str, size: int) -> Floats:
    """Return the whole matrix. The numbers may have been wrapped over lines in any way."""
    if layout != "FULL_MATRIX" and layout not in TRIANGLES:
        layouts = listed(["FULL_MATRIX", *TRIANGLES], "or")
        raise InputError(f"{path}: EDGE_WEIGHT_FORMAT is {quoted(layout)}, but must be {layouts}.")
    cells, diagonal = TRIANGLES.get(layout, (None, 0))
    needed = size * size if cells is None else size * (size + 1) // 2 - abs(diagonal) * size
    if len(weights) != needed:
        raise InputError(
            f"{path}: {WEIGHTS} has {len(weights):,} numbers, but a {layout} of {size:,} nodes has {needed:,}. "
            "The file may be cut short."
        )
    if cells is None:
        return weights.reshape(size, size)
    matrix, (rows, columns) = np.zeros((size, size)), cells(size, diagonal)
    matrix[rows, columns] = matrix[columns, rows] = weights
    return matrix


def _by_number(path: Path, name: str, lines: list[Line]) -> list[Line]:
    owners, what = [text.split()[0] for _, text in lines], "node" if name in BY_NODE else "vehicle"
    counts = Counter(owners)
    for (number, _), owner in zip(lines, owners, strict=True):
        if not owner.isdecimal() or not 1 <= int(owner) <= len(lines) or counts[owner] > 1:
            raise InputError(
                f"{path}, line {number}: {name} has a row for {what} {quoted(owner)}. Give one row for each {what}, "
                "numbered from 1. The file may be cut short."
            )
    return sorted(lines, key=lambda line: int(line[1].split()[0]))


def _weights(path: Path, lines: list[Line]) -> Floats:
    rows = [np.empty(0)]
    for number, text in lines:
        try:
            rows.append(np.array(text.split(), float))
        except ValueError:
            raise InputError(f"{path}, line {number}: {WEIGHTS} must hold numbers alone.") from None
    return np.concatenate(rows)
