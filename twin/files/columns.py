"""Columns of text to typed ones, and what is said of them, whether the table is long or square."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from models.case import Floats
from models.schema import Column, Table
from twin.files.cells import DTYPES, EMPTY, CellError, NodeNumbers, parse_cell, plain_numbers
from twin.files.findings import REPEATS, Findings, and_more, quoted
from twin.files.grids import Sheet


def parse_column(
    cells: Sequence[str], column: Column, nodes: NodeNumbers, findings: Findings, place: Callable[[int], str]
) -> list[Any] | Floats:
    """The cells' values. Each distinct text is parsed once, which is what makes a long table quick."""
    if column.kind == "number" and (numbers := plain_numbers(cells, column)) is not None:
        return numbers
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


def repeated_keys(sheet: Sheet, keys: Sequence[tuple[str, ...]], what: str) -> Iterator[tuple[str, str]]:
    if len(set(keys)) == len(keys):
        return
    first_rows: dict[tuple[str, ...], int] = {}
    for row, key in zip(sheet.rows, keys, strict=True):
        if (first := first_rows.setdefault(key, row)) != row and all(key):
            values = ", ".join(map(quoted, key))
            yield "repeat", f"{sheet.name}, row {row}: row {first} has the same {what} ({values}). Keep one."


def ignored(file: str, column: str | int) -> str:
    """How the warning begins for a column, which goes by its number if it has no heading."""
    return f"{file}: column {quoted(column) if isinstance(column, str) else column} is ignored."
