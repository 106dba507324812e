"""CSV and its kin: text with some separator between cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError
from twin.files.grids import TOP_ROWS, Grid, Sheet, find_table
from twin.files.headings import meaning
from twin.files.limits import refuse_many_rows
from twin.files.text import read_text

SEPARATORS = "\t;|,"
"""The comma is last, and loses a tie, because it also stands in numbers and titles."""
SAMPLE = 200_000
GUARDS = re.compile(r"""^="([^"]*)"$|^'(?='*[-=+@\t\r])""")
"""How writers keep a spreadsheet from dropping zeros, ="007", and from running text as a formula, '=1+1."""
END = "\uffff"
"""A line that no file has. If it is not read as a record of its own, a quote was left open."""


class Records(NamedTuple):
    grid: Grid
    rows: int
    """How many whole records the text has, blank ones too."""
    rest: str
    """The text of a last record, if that ends within a quoted cell."""


@dataclass(frozen=True)
class Dialect:
    name: str
    separator: str
    outer: str | None = None
    """Excel, given another country's separator, keeps each line in one cell, and saves it with its own separator."""

    def records(self, text: str, first_row: int = 1, strict: bool = True) -> Records:
        """Return the records of some whole lines. Unless `strict`, a stray quote within a cell is let pass."""
        if self.outer:
            grid, rows, rest = Dialect(self.name, self.outer).records(text, first_row, strict)
            lines = "\n".join(self.outer.join(grid.get(row, ())) for row in range(first_row, first_row + rows))
            return Records(replace(self, outer=None).whole(lines, first_row, strict), rows, rest)
        try:
            found = self._split(text, first_row, strict)
        except InputError:
            if (unpadded := re.sub(rf'"[ \u00a0]+(?={re.escape(self.separator)}|\n|$)', '"', text)) == text:
                raise
            found = self._split(unpadded, first_row, strict)
        if has_guards(text):
            for row, cells in found.grid.items():
                found.grid[row] = tuple(GUARDS.sub(r"\1", cell) for cell in cells)
        return found

    def whole(self, text: str, first_row: int = 1, strict: bool = True) -> Grid:
        """Return the records of a text after which nothing comes."""
        grid, rows, rest = self.records(text, first_row, strict)
        if rest:
            raise self.open_quote(first_row + rows)
        return grid

    def open_quote(self, row: int) -> InputError:
        return InputError(
            f"{self.name}, row {row}: a quoted cell does not end at its closing quote, or the file may be cut short. "
            'Close the quote, and write a quote inside a cell as "".'
        )

    def _split(self, text: str, first_row: int, strict: bool) -> Records:
        lines = chain(io.StringIO(text), [END])
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        grid, row, whole_lines = {}, first_row, 0
        try:
            for record in reader:
                if record and record[-1].endswith(END):
                    break
                if "".join(record).strip():
                    grid[row] = tuple(record)  # the garbage collector would scan lists again and again
                row, whole_lines = row + 1, reader.line_num
        except csv.Error:
            if next(lines, None) is not None:
                raise self.open_quote(row) from None
        ends_whole = reader.line_num == whole_lines + 1
        return Records(grid, row - first_row, "" if ends_whole else "".join(_lines_from(text, whole_lines)))


def read_delimited(path: Path, header: bool, encoding: str | None) -> Sheet:
    guesses: list[str] = []
    text = read_text(path, path.name, encoding, guesses.append)
    refuse_many_rows(text.count("\n") - 1, path.name)
    dialect, text = dialect_of(text, path.name)
    sheet = find_table(dialect.whole(text), path.name, header, dialect.separator)
    return replace(sheet, warnings=[*guesses, *sheet.warnings])


def dialect_of(text: str, name: str) -> tuple[Dialect, str]:
    """Return the dialect of a file that begins with the text, and the text without a line that declares it."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    top = [record for record in _top_records(text, separator) if record]
    if top and all(len(record) == 1 for record in top):
        inner = "\n".join(record[0] for record in top)
        if _fit(inner, again := _separator(inner))[1] > len(top) / 2 and '"' in text[:SAMPLE]:
            return Dialect(name, again, separator), text
    return Dialect(name, separator), text


def has_guards(text: str) -> bool:
    return ('"' in text and '="' in text) or ("'" in text and bool(re.search(r"'[-=+@\t\r]", text)))


def _lines_from(text: str, first: int) -> Iterator[str]:
    return islice(io.StringIO(text), first, None)


def _top_records(text: str, separator: str) -> Iterator[list[str]]:
    with suppress(csv.Error):
        yield from islice(csv.reader(io.StringIO(text[:SAMPLE]), delimiter=separator), TOP_ROWS)


def _separator(text: str) -> str:
    fits = {separator: _fit(text, separator) for separator in SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best][1] else ","


def _fit(text: str, separator: str) -> tuple[int, int]:
    """The most known headings that a separator reveals in one of the top rows, and how many of them it splits."""
    split = [record for record in _top_records(text, separator) if len(record) > 1]
    known = max((sum(meaning(cell.strip(' "')) is not None for cell in record[:20]) for record in split), default=0)
    return known if known > 1 else 0, len(split)
