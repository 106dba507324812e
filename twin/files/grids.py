"""Finds the table in rows of cells: under any title, above any totals and footnotes."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple, Self

from models.errors import InputError
from twin.files.findings import capped, quoted
from twin.files.headings import is_unit, meaning
from twin.files.numerals import readings

Grid = dict[int, tuple[str, ...]]
"""The rows that are not blank, by the number that a spreadsheet shows."""

TOP_ROWS = 40
NO_UNIT = re.compile(r"[(\[]?[-\u2013\u2014]+[)\]]?")
TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sum)|all|totale|totaal|summe|gesamt(summe|ergebnis)?|somme|suma|toplam"
    r"|total g[eé]n[eé]ral|合计|总计|合計|итого|σ",
)


@dataclass(frozen=True)
class Sheet:
    name: str
    """What messages call it."""
    header: Sequence[str]
    columns: Sequence[Sequence[str]]
    """The trimmed cells under each heading."""
    rows: Sequence[int]
    """The number that a spreadsheet shows beside each row of cells."""
    header_row: int = 1
    separator: str | None = ","
    """None in a format whose cells have types."""
    exact: Set[str] = frozenset()
    """Cells that such a format holds as numbers, so that their point is in no doubt."""
    warnings: Sequence[str] = ()

    def place(self, position: int, heading: str) -> str:
        return f"{self.name}, row {self.rows[position]}, column {heading}"


class Merged(NamedTuple):
    """A range of cells that a workbook shows as one. Rows are numbered as in a grid, and columns from 0."""

    rows: range
    columns: range

    @classmethod
    def between(cls, first: tuple[int, int], last: tuple[int, int]) -> Self:
        """Return the range with these corners, whose rows count from 0."""
        return cls(range(first[0] + 1, last[0] + 2), range(first[1], last[1] + 1))


def is_total(cell: str) -> bool:
    return bool(TOTAL.fullmatch(cell.casefold().strip(": ")))


def find_table(
    grid: Grid,
    name: str,
    header: bool,
    separator: str | None,
    exact: Set[str] = frozenset(),
    merged: Sequence[Merged] = (),
) -> Sheet:
    """Takes the grid apart as it goes. Without a `header`, the columns are named by their numbers."""
    if not grid:
        raise InputError(f"{name}: the {'file' if separator else 'sheet'} is empty.")
    first = first_row(grid, header)
    if header:
        first = _lower_headings(grid, first, merged)
    headings = take_headings(grid, first, header, separator)
    width = len(headings)
    _drop_footnotes(grid, sum(map(bool, headings)))
    short = _even_out(grid, width, name)
    # A workbook's cells come trimmed, and some carry a fault that `strip` would drop.
    columns = [[record[at].strip() if separator else record[at] for record in grid.values()] for at in range(width)]
    rows = list(grid)
    if _ends_in_totals(columns):
        columns, rows = [cells[:-1] for cells in columns], rows[:-1]
    _spread(merged, headings, columns, rows)
    while header and len(columns) > 1 and not headings[0] and not any(columns[0]):  # a margin
        del headings[0], columns[0]
    warnings = []
    if separator and (short := [row for row in short if rows and row <= rows[-1]]):
        others = f" So do {len(short) - 1:,} more." if len(short) > 1 else ""
        warnings.append(f"{name}, row {short[0]}: this row ends early, so its last cells count as empty.{others}")
    return Sheet(name, headings, columns, rows, first if header else 0, separator, exact, warnings)


def take_headings(grid: Grid, first: int, header: bool, separator: str | None) -> list[str]:
    """Return the headings of a table that begins in row `first`, and leave only its body in the grid."""
    for row in [row for row in islice(grid, TOP_ROWS) if row < first]:
        del grid[row]
    width = len(grid[first]) if header and separator else max(map(len, grid.values()))
    if not header:
        return [str(at + 1) for at in range(width)]
    return _with_units([*(cell.strip() for cell in grid.pop(first)), *[""] * width][:width], grid)


def _lower_headings(grid: Grid, first: int, merged: Sequence[Merged]) -> int:
    """Return the last row of a header that is merged over several, with its gaps filled from the rows above."""
    spans = [span.rows for span in merged if first in span.rows and len(span.rows) > 1 and span.rows[0] in grid]
    last = max((rows[-1] for rows in spans if rows[-1] in grid), default=first)
    if not spans or all(map(is_unit, _filled(grid[last]))):
        return first
    above = [cells for row, cells in islice(grid.items(), TOP_ROWS) if min(rows[0] for rows in spans) <= row <= last]
    grid[last] = tuple(next(filter(None, cells), "") for cells in zip_longest(*reversed(above), fillvalue=""))
    return last


def _spread(merged: Sequence[Merged], headings: Sequence[str], columns: list[list[str]], rows: list[int]) -> None:
    """Give a merged cell of the body to every row that it spans, and to every such column that has a heading."""
    for span in merged:
        top, bottom, left = bisect_left(rows, span.rows.start), bisect_left(rows, span.rows.stop), span.columns.start
        if top < bottom and rows[top] == span.rows.start and left < len(columns) and (cell := columns[left][top]):
            for at in range(left, min(span.columns.stop, len(columns))):
                if at == left or headings[at]:
                    columns[at][top:bottom] = [cell] * (bottom - top)


def _filled(record: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in record if cell.strip()]


def first_row(grid: Grid, header: bool) -> int:
    """The first row that names known columns; else the first that is about as full as those below."""
    top = {row: _filled(record) for row, record in islice(grid.items(), TOP_ROWS)}
    fullest = 0
    for row, cells in top.items() if header else ():
        known = sum(meaning(cell) is not None for cell in cells[:50])
        if known >= 2 and (len(cells) > fullest or known == len(cells)):
            return row
        fullest = max(fullest, len(cells))
    if max(map(len, top.values())) == 1:
        return next((row for row, cells in top.items() if header and meaning(cells[0]) == "id"), next(iter(top)))
    # A title is narrower than the table, and a header reaches its last column even if its corner is empty.
    reach = {row: max(at for at, cell in enumerate(grid[row], start=1) if cell.strip()) for row in top}
    wide = [row for row, cells in top.items() if len(cells) > 1]
    usual = Counter(reach[row] for row in reversed(wide)).most_common(1)[0][0] if header else 0
    return next(row for row in top if reach[row] >= usual and (row in wide or not grid[row][0].strip()))


def _with_units(headings: list[str], grid: Grid) -> list[str]:
    """A row of units under the header becomes a part of it. A dash there says that a column has none."""
    if (row := next(iter(grid), None)) is None:
        return headings
    units = ["" if NO_UNIT.fullmatch(cell.strip()) else cell.strip() for cell in grid[row]]
    if units[0] or not all(map(is_unit, _filled(units))):
        return headings
    del grid[row]
    padded = zip(headings, (*units, *[""] * len(headings)), strict=False)
    return [f"{heading} {unit}".strip() for heading, unit in padded]


def _drop_footnotes(grid: Grid, width: int) -> None:
    """A lone remark under the table, such as "Source: survey". A row that has only its id is no remark."""
    while width > 1 and len(grid) > 1:
        last = next(reversed(grid))
        cell, *others = _filled(grid[last])
        is_prose = " " in cell and last - 1 not in grid and len(cell.split()) > 2
        if others or not (is_prose or re.match(r"[#*] |[^\W\d][\w ]*: |\(?\d+ rows?\b", cell)):
            return
        del grid[last]


def _even_out(grid: Grid, width: int, name: str) -> list[int]:
    """Gives every row the header's width, and returns those that were short of it."""
    ragged = {row: record for row, record in grid.items() if len(record) != width}
    if problems := capped(
        (
            "long",
            f"{name}, row {row}: the header has {width} cells, but this row {len(record)}, ending in "
            f"{quoted(_filled(record)[-1])}. Put quotes round a cell that holds a separator, such as a decimal comma.",
        )
        for row, record in ragged.items()
        if _filled(record[width:])
    ):
        raise InputError(*problems)
    for row, record in ragged.items():
        grid[row] = (*record, *[""] * (width - len(record)))
    return [row for row, record in ragged.items() if len(record) < width]


def _ends_in_totals(columns: Sequence[Sequence[str]]) -> bool:
    """A place may be called Total, so the word is not enough: the row must add up, or lack what the others have."""
    if len(columns[0]) < 2:
        return False
    labels = [cells[-1] for cells in columns if cells[-1] and not readings(cells[-1])]
    labels = [label for label in labels if not label.startswith("=")]  # a sum that was never worked out
    if not all(map(is_total, labels)) or (not labels and columns[0][-1]):
        return False
    sums = [_adds_up(cells) for cells in columns if readings(cells[-1])]
    if not labels:
        return len(columns[0]) > 2 and all(columns[0][:-1]) and bool(sums) and all(sums)
    if any(is_total(cell) for cells in columns if is_total(cells[-1]) for cell in set(cells[:-1])):
        return False
    return any(sums) or any(cells[-1][:1] in ("", "=") and all(cells[:-1]) for cells in columns)


def _adds_up(cells: Sequence[str]) -> bool:
    found = {cell: readings(cell) for cell in set(cells)}
    for mark, text in found[cells[-1]].items():
        total = sum(float(found[cell].get(mark, 0)) for cell in cells[:-1])
        if total and abs(total - float(text)) <= 0.005 * abs(total):  # each figure may have been rounded
            return True
    return False
