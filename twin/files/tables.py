"""A sheet of text to a typed table, by its schema; and back."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.schema import Column, Table
from twin.files.cells import ABSENT, DTYPES, EMPTY, CellError, NodeNumbers, as_written, format_cell, parse_cell
from twin.files.findings import REPEATS, Findings, and_more, capped, listed, near_miss, quoted
from twin.files.grids import Sheet, is_total
from twin.files.headings import meaning, names_of, plain_name
from twin.files.numerals import readings
from twin.files.plausibility.places import not_degrees

PAIRED_COORDINATES = (("lat", "lon"), ("x", "y"))
DASHES = ("-", "\u2013", "\u2014", "x", "X")


def parse_table(sheet: Sheet, table: Table, nodes: NodeNumbers, findings: Findings) -> pd.DataFrame | None:
    """The table in long form, or None if its header is unusable. A faulty cell is noted and left empty."""
    if table.square and _is_square(square := _without_margins(sheet, nodes), table, nodes):
        return _parse_square(square, table, nodes, findings)
    cells = _match_columns(sheet, table, findings)
    if cells is None:
        return None
    if {"lat", "lon"} <= cells.keys() and (fault := not_degrees(sheet.name, cells["lat"], cells["lon"])):
        findings.errors.append(fault)
        return None
    values = {
        column.name: _parse(cells[column.name], column, nodes, findings, partial(sheet.place, heading=column.name))
        for column in table.columns
        if column.name in cells
    }
    if table.key:
        judged = nodes is not None or table.name == "nodes"
        spelt = (_one_spelling(cells[name], values[name]) if judged else cells[name] for name in table.key)
        findings.errors += capped(_repeats(sheet, list(zip(*spelt, strict=True)), listed(table.key)))
    if table.name == "nodes":
        findings.errors += capped(_half_given_coordinates(sheet, cells))
        # In any other table a totals row shows up as an unknown node.
        if cells["id"] and cells["id"][-1].casefold() != "all" and is_total(cells["id"][-1]):
            place = sheet.place(-1, "id")
            findings.errors.append(f"{place}: this looks like a row of totals. Remove or rename it.")
    return frame_of(table, values)


def frame_of(table: Table, values: dict[str, Any]) -> pd.DataFrame:
    """A frame with every column of the schema, each in its own type, and empty where `values` lacks it."""
    length = len(next(iter(values.values())))
    return pd.DataFrame(
        {
            column.name: pd.Series(
                values.get(column.name, EMPTY[column.kind]), pd.RangeIndex(length), DTYPES[column.kind]
            )
            for column in table.columns
        }
    )


def sheet_of(frame: pd.DataFrame, table: Table, ids: Sequence[str]) -> Sheet:
    """The inverse of `parse_table`, without the optional columns that are wholly empty."""
    cells = {
        column.name: [format_cell(value, column, ids) for value in frame[column.name].tolist()]
        for column in table.columns
    }
    header = [column.name for column in table.columns if column.required or any(cells[column.name])]
    return Sheet(f"{table.name}.csv", header, [cells[name] for name in header], range(2, len(frame) + 2))


def ignored(file: str, column: str | int) -> str:
    """How the warning begins for a column, which goes by its number if it has no heading."""
    return f"{file}: column {quoted(column) if isinstance(column, str) else column} is ignored."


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


def _parse(
    cells: Sequence[str], column: Column, nodes: NodeNumbers, findings: Findings, place: Callable[[int], str]
) -> list[Any]:
    """The cells' values. Each distinct text is parsed once, which is what makes a long table quick."""
    values: dict[str, Any] = dict.fromkeys(cells, EMPTY[column.kind])
    errors: dict[str, CellError] = {}
    for cell in values:
        try:
            values[cell] = parse_cell(cell, column, nodes)
        except CellError as error:
            errors[cell] = error

    if errors:
        by_fault = defaultdict(list)
        for position, cell in enumerate(cells):
            if cell in errors:
                by_fault[errors[cell].fault].append(position)
        for positions in by_fault.values():
            findings.errors += [f"{place(at)}: {errors[cells[at]]}" for at in positions[:REPEATS]]
            if len(positions) > REPEATS:
                findings.errors.append(and_more(len(positions) - REPEATS))
    return [values[cell] for cell in cells]


def _one_spelling(cells: Sequence[str], values: Sequence[Any]) -> Sequence[str]:
    """So that 9:00 and 09:00 count as the same key. A faulty cell, whose value is empty, keeps its own."""
    if values and not isinstance(values[0], str) and len(set(cells)) == len(set(values)):
        return cells
    first: dict[Any, str] = {}
    spellings = {
        cell: first.setdefault(unicodedata.normalize("NFC", value) if isinstance(value, str) else value, cell)
        for cell, value in dict(zip(cells, values, strict=True)).items()
        if value == value and value not in ("", EMPTY["node"])
    }
    return cells if len(first) == len(spellings) else [spellings.get(cell, cell) for cell in cells]


def _without_margins(sheet: Sheet, nodes: NodeNumbers) -> Sheet:
    """A would-be square with its ids first, and without a column of totals or one of names beside the ids."""
    ids = nodes or {}
    folded = {node.casefold(): node for node in ids}
    respelt = [folded.get(heading.casefold(), heading) for heading in sheet.header]
    if len(folded) == len(ids) and sum(heading not in ids for heading in respelt) <= 1:
        sheet = replace(sheet, header=respelt)
    kept = [at for at, heading in enumerate(sheet.header) if not at or heading in ids or not is_total(heading)]
    others = [at for at in kept if sheet.header[at] not in ids]
    if len(others) == 1 and meaning(sheet.header[others[0]]) in ("origin", "id"):
        kept.sort(key=lambda at: at not in others)
    first, second, third, *_ = *sheet.header, None, None
    if third in ids and second not in ids and (not second or meaning(second) in ("id", "name")) and first not in ids:
        first_has_ids = meaning(second or "") != "id" and all(cell in ids for cell in sheet.columns[0])
        kept.remove(1 if first_has_ids else 0)
    return replace(sheet, header=[sheet.header[at] for at in kept], columns=[sheet.columns[at] for at in kept])


def _is_square(sheet: Sheet, table: Table, nodes: NodeNumbers) -> bool:
    corner, *across = sheet.header
    # A node in the corner is the first row of a long table that has lost its header.
    if not across or corner in (nodes or ()):
        return False
    if nodes is not None and all(heading in nodes for heading in across):
        return True
    named = [heading for heading in across if heading not in (nodes or ())]
    if any(names_of(named, [column.name for column in table.columns])):
        return False
    return nodes is None or any(heading in nodes or heading.isdigit() for heading in across)


def _parse_square(sheet: Sheet, table: Table, nodes: NodeNumbers, findings: Findings) -> pd.DataFrame:
    """Origins down the side, destinations across the top. An empty cell is a pair left out."""
    origin, destination, figure = table.columns[:3]
    kept = [at for at, heading in enumerate(sheet.header) if at and (heading or any(sheet.columns[at]))]
    for at in [at for at in kept if nodes and sheet.header[at] not in nodes and _is_prose(sheet.columns[at])]:
        findings.warnings.append(f"{ignored(sheet.name, sheet.header[at] or at + 1)} It is not a node.")
        kept.remove(at)
    side, top = as_written(sheet.columns[0]), [sheet.header[at] for at in kept]
    header = f"{sheet.name}, row {sheet.header_row}"

    def place(position: int) -> str:
        across, down = divmod(position, len(side))
        return sheet.place(down, top[across])

    origins = _parse(side, origin, nodes, findings, lambda at: sheet.place(at, "1"))
    destinations = _parse(top, destination, nodes, findings, lambda at: f"{header}, column {kept[at] + 1}")
    body = [cell for at in kept for cell in sheet.columns[at]]
    own_row = {node: down for down, node in enumerate(side)}
    for across_at, node in enumerate(top):  # people strike out the diagonal
        if node in own_row and body[diagonal := across_at * len(side) + own_row[node]] in DASHES:
            body[diagonal] = ""
    figures = _parse(body, replace(figure, required=False), nodes, findings, place)
    findings.errors += capped(_repeats(sheet, [(node,) for node in side], origin.name))
    findings.errors += capped(
        ("repeat", f"{header}: there are two columns {quoted(node)}. Remove one.")
        for at, node in enumerate(top)
        if node in top[:at]
    )

    matrix = np.reshape(figures, (len(top), len(side))).T
    down, across = np.nonzero(~np.isnan(matrix))
    values = np.take(origins, down), np.take(destinations, across), matrix[down, across]
    return frame_of(table, dict(zip((origin.name, destination.name, figure.name), values, strict=True)))


def _is_prose(cells: Sequence[str]) -> bool:
    return any(cells) and not any(map(readings, cells))


def _repeats(sheet: Sheet, keys: Sequence[tuple[str, ...]], what: str) -> Iterator[tuple[str, str]]:
    first_rows: dict[tuple[str, ...], int] = {}
    for row, key in zip(sheet.rows, keys, strict=True):
        if (first := first_rows.setdefault(key, row)) != row and all(key):
            values = ", ".join(map(quoted, key))
            yield "repeat", f"{sheet.name}, row {row}: row {first} has the same {what} ({values}). Keep one."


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
