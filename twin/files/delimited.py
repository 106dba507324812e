"""CSV and its kin: text with some separator between cells."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from models.errors import InputError
from twin.files.grids import TOP_ROWS, Grid, Sheet, find_table
from twin.files.headings import meaning
from twin.files.limits import refuse_many_rows
from twin.files.text import read_text

SEPARATORS = "\t;|,"
"""The comma is last, and loses a tie, because it also stands in numbers and titles."""


def read_delimited(path: Path, header: bool, encoding: str | None) -> Sheet:
    guesses: list[str] = []
    text = read_text(path, path.name, encoding, guesses.append)
    refuse_many_rows(text.count("\n") - 1, path.name)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    grid = _grid(text, separator, path.name)
    if grid and all(len(record) == 1 for record in grid.values()):
        # Excel, given another country's separator, keeps each line in one cell and saves it in quotes.
        inner = "\n".join(record[0] for record in grid.values())
        if _fit(inner, again := _separator(inner))[0]:
            separator, grid = again, _grid(inner, again, path.name)
    if '="' in text:  # how exports keep Excel from dropping zeros: ="007"
        grid = {row: tuple(re.sub(r'^="([^"]*)"$', r"\1", cell) for cell in cells) for row, cells in grid.items()}
    sheet = find_table(grid, path.name, header, separator)
    return replace(sheet, warnings=[*guesses, *sheet.warnings])


def _separator(text: str) -> str:
    fits = {separator: _fit(text, separator) for separator in SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best][1] else ","


def _fit(text: str, separator: str) -> tuple[int, int]:
    """The most known headings that a separator reveals in one of the top rows, and how many of them it splits."""
    known, split = 0, 0
    with suppress(csv.Error):
        for record in islice(csv.reader(io.StringIO(text[:200_000]), delimiter=separator), TOP_ROWS):
            if len(record) > 1:
                split += 1
                known = max(known, sum(meaning(cell.strip(' "')) is not None for cell in record[:20]))
    return known if known > 1 else 0, split


def _grid(text: str, separator: str, name: str) -> Grid:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    grid, row = {}, 0
    try:
        for row, record in enumerate(reader, start=1):
            if "".join(record).strip():
                grid[row] = tuple(record)  # the garbage collector would scan lists again and again
    except csv.Error:
        if (unpadded := re.sub(rf'"[ \u00a0]+(?={re.escape(separator)}|\n|$)', '"', text)) != text:
            return _grid(unpadded, separator, name)
        raise InputError(
            f"{name}, row {row + 1}: a quoted cell does not end at its closing quote. "
            'Close the quote, and write a quote inside a cell as "".'
        ) from None
    return grid
