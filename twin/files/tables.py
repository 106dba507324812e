"""A sheet of text to a typed table, by its schema; and back."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.case import Floats
from models.schema import Table, format_clock
from twin.files.cells import ABSENT, EMPTY, NodeNumbers, as_written, format_cells
from twin.files.columns import frame_of, ignored, parse_column, repeated_keys
from twin.files.findings import Findings, capped, listed, near_miss, quoted
from twin.files.grids import Sheet, is_total
from twin.files.headings import names_of, plain_name
from twin.files.plausibility.places import not_degrees
from twin.files.squares import as_square, parse_square

PAIRED_COORDINATES = (("lat", "lon"), ("x", "y"))


def parse_table(sheet: Sheet, table: Table, nodes: NodeNumbers, findings: Findings) -> pd.DataFrame | None:
    """The table in long form, or None if its header is unusable. A faulty cell is noted and left empty."""
    if square := as_square(sheet, table, nodes):
        return parse_square(square, table, nodes, findings)
    cells = _match_columns(sheet, table, findings)
    if cells is None:
        return None
    if {"lat", "lon"} <= cells.keys() and (fault := not_degrees(sheet.name, cells["lat"], cells["lon"])):
        findings.errors.append(fault)
        return None
    values = {
        column.name: parse_column(
            cells[column.name], column, nodes, findings, partial(sheet.place, heading=column.name)
        )
        for column in table.columns
        if column.name in cells
    }
    if table.key:
        judged = nodes is not None or table.name == "nodes"
        spelt = (_one_spelling(cells[name], values[name]) if judged else cells[name] for name in table.key)
        findings.errors += capped(repeated_keys(sheet, list(zip(*spelt, strict=True)), listed(table.key)))
    if table.name == "nodes":
        findings.errors += capped(_half_given_coordinates(sheet, cells))
        # In any other table a totals row shows up as an unknown node.
        if cells["id"] and cells["id"][-1].casefold() != "all" and is_total(cells["id"][-1]):
            place = sheet.place(-1, "id")
            findings.errors.append(f"{place}: this looks like a row of totals. Remove or rename it.")
    frame = frame_of(table, values)
    if table.name == "history":
        findings.errors += capped(_backward_windows(sheet, frame))
    return frame


def sheet_of(frame: pd.DataFrame, table: Table, ids: Sequence[str]) -> Sheet:
    """The inverse of `parse_table`, without the optional columns that are wholly empty."""
    columns = [column for column in table.columns if column.name in frame]
    cells = {column.name: format_cells(frame[column.name], column, ids) for column in columns}
    header = [column.name for column in columns if column.required or any(cells[column.name])]
    return Sheet(f"{table.name}.csv", header, [cells[name] for name in header], range(2, len(frame) + 2))


def _match_columns(sheet: Sheet, table: Table, findings: Findings) -> dict[str, Sequence[str]] | None:
    """The cells of each column that the sheet has; None if it lacks a required one."""
    known = [column.name for column in table.columns]
    names = names_of(sheet.header, known)
    labels = [column.name for column in table.columns if column.kind in ("node", "text")]
    absent = [name for name in known if name not in names]
    lacking = [column.name for column in table.columns if column.required and column.name in absent]
    where = f"{sheet.name}, row {sheet.header_row}"

    found: dict[str, Sequence[str]] = {}
    misspelt = []
    for number, (heading, name, cells) in enumerate(zip(sheet.header, names, sheet.columns, strict=True), start=1):
        if name and name in found:
            first = sheet.header[names.index(name)]
            both = "" if plain_name(first) == plain_name(heading) else f": {quoted(first)} and {quoted(heading)}"
            findings.errors.append(f"{where}: there are two columns {quoted(name)}{both}. Remove or rename one.")
        elif name:
            found[name] = as_written(cells) if name in labels else cells
        elif meant := near_miss(plain_name(heading), absent):
            misspelt.append(meant)
            findings.errors.append(f'{where}: {quoted(heading)} is not a known column. Did you mean "{meant}"?')
        elif heading or any(cells):
            findings.warnings.append(f"{ignored(sheet.name, heading or number)} The known ones are {listed(known)}.")

    if unexplained := [name for name in lacking if name not in misspelt]:
        square = " Or give a square matrix, with node ids across and down." if table.square else ""
        findings.errors.append(
            f"{where}: the header has no column {listed(unexplained, 'or')}; it reads "
            f"{quoted(', '.join(sheet.header))}. The first row must name the columns.{square}"
        )
    return None if lacking else found


def _one_spelling(cells: Sequence[str], values: list[Any] | Floats) -> Sequence[str]:
    """So that 9:00 and 09:00 count as the same key. A faulty cell, whose value is empty, keeps its own."""
    if len(values) and not isinstance(values[0], str) and len(set(cells)) == len(set(values)):
        return cells
    first: dict[Any, str] = {}
    spellings = {
        cell: first.setdefault(unicodedata.normalize("NFC", value) if isinstance(value, str) else value, cell)
        for cell, value in dict(zip(cells, values, strict=True)).items()
        if value == value and value not in ("", EMPTY["node"])
    }
    return cells if len(first) == len(spellings) else [spellings.get(cell, cell) for cell in cells]


def _backward_windows(sheet: Sheet, orders: pd.DataFrame) -> Iterator[tuple[str, str]]:
    earliest, deadline = orders["earliest"].to_numpy(), orders["deadline"].to_numpy()
    for position in np.flatnonzero((deadline < earliest) | (deadline < 0)).tolist():
        opens, closes = earliest[position], deadline[position]
        start = f"it starts at {format_clock(opens)}" if closes < opens else "the order's day"
        fault = f"the window ends at {format_clock(closes)}, before {start}"
        yield "window", f'{sheet.place(position, "deadline")}: {fault}. Write a time after midnight as, say, "25:30".'


def _half_given_coordinates(sheet: Sheet, cells: dict[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    for pair in PAIRED_COORDINATES:
        if not any(any(cells.get(name, ())) for name in pair):
            continue
        advice = f"Give {listed(pair)} for every node, or for none."
        for name in pair:
            if name not in cells:
                yield name, f"{sheet.name}: there is no column {name}. {advice}"
            for position, cell in enumerate(cells.get(name, ())):
                if not cell or cell in ABSENT:
                    yield name, f"{sheet.place(position, name)}: the cell is empty. {advice}"
