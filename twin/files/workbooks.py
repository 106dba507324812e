"""Workbooks of any format, and which of their sheets holds a table."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Protocol
from zipfile import ZipFile

from models.errors import InputError
from twin.files.findings import did_you_mean, listed, quoted
from twin.files.grids import Grid, Sheet
from twin.files.limits import open_archive, refuse_large
from twin.files.text import read_bytes
from twin.files.worksheets import Cells

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
"""The first bytes of .xlsx and .ods files, and those of .xls files and of any with a password."""


class Format(Protocol):
    @property
    def visible(self) -> Mapping[str, bool]:
        """Whether each sheet is shown, by its title."""

    def cells(self, title: str, label: str) -> Cells: ...


@dataclass(frozen=True)
class Workbook:
    name: str
    format: Format

    @property
    def titles(self) -> list[str]:
        """Hidden sheets come last."""
        return sorted(self.format.visible, key=lambda title: not self.format.visible[title])

    def label(self, title: str) -> str:
        return f"{self.name}, sheet {title}"

    def sheet(self, title: str, header: bool = True) -> Sheet:
        return self.cells(title).table(self.label(title), header)

    def cells(self, title: str) -> Cells:
        with _explaining(self.name):
            return self.format.cells(title, self.label(title))


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    """Open a workbook by what it holds, whatever its suffix."""
    is_xls = read_bytes(path, path.name, most=4) == XLS
    refuse_large(path)
    with ExitStack() as stack:
        archive = None if is_xls else stack.enter_context(_archive(path))
        with _explaining(path.name):
            book = Workbook(path.name, _format(stack.enter_context(path.open("rb")), path.name, archive))
        yield book


def read_worksheet(path: Path, header: bool, title: str | None, flag: str | None = None) -> Sheet:
    """Return the sheet with that title; else the one named like the file; else the only one with a table.

    `flag` is the option by which the user could give a title.
    """
    with open_workbook(path) as book:
        named = {its.strip().casefold(): its for its in book.titles}
        if found := named.get((title or path.stem).strip().casefold()):
            return book.sheet(found, header)
        if title:
            hint = did_you_mean(title, book.titles, f"It has {listed(book.titles)}.")
            raise InputError(f"{path.name}: there is no sheet {quoted(title)}.{hint}")
        filled = {its: cells for its in book.titles if book.format.visible[its] and (cells := book.cells(its)).grid}
        tables = {its: cells for its, cells in filled.items() if _is_table(cells.grid)} or filled
        if len(tables) > 1:
            remedy = f"Name the right one with {flag}." if flag else f"Rename the right one {quoted(path.stem)}."
            raise InputError(
                f"{path.name}: the table may be on sheet {listed(list(map(quoted, tables)), 'or')}. {remedy}"
            )
        if not tables:
            raise InputError(f"{path.name}: the file is empty.")
        (cells,) = tables.values()
        return cells.table(path.name, header)


def _format(file: IO[bytes], name: str, archive: ZipFile | None) -> Format:
    # Their libraries are slow to import, and most cases are CSV.
    from python_calamine import PasswordError

    from twin.files.xls_ods import XlsOrOds
    from twin.files.xlsx import Xlsx

    members = archive.namelist() if archive else []
    if archive and "xl/workbook.xml" in members:
        return Xlsx(file, archive)
    if archive and "content.xml" not in members:
        raise InputError(f"{name}: this is an archive, but not an Excel workbook. Save it as .xlsx.")
    try:
        return XlsOrOds(file, name, archive)
    except PasswordError:
        raise InputError(f"{name}: this workbook has a password. Save it without one.") from None


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage surfaces as whatever a parser meets first, and a panic in Rust is no Exception
        raise InputError(
            f"{name}: this workbook is damaged, or has a password. Open it in Excel, and save it again without one."
        ) from None


def _is_table(grid: Grid) -> bool:
    """Notes have one cell to a row."""
    return sum(sum(map(bool, cells)) > 1 for cells in grid.values()) > 1


def _archive(path: Path) -> ZipFile:
    try:
        return open_archive(path)
    except InputError as error:
        raise InputError(*(problem.replace(str(path), path.name, 1) for problem in error.problems)) from None
