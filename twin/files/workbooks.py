"""Excel workbooks, each cell as the text that stands for its value."""

import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from models.errors import InputError
from models.schema import format_clock
from twin.files.cells import Unreadable
from twin.files.findings import did_you_mean, listed, quoted
from twin.files.grids import Grid, Sheet, find_table
from twin.files.limits import MOST_ROWS, open_archive

SUFFIXES = (".xlsx", ".xlsm")
UNSAVED = "is a formula whose value was never saved. Open the workbook in Excel, let it calculate, and save it."
FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(frozen=True)
class Workbook:
    name: str
    values: Any
    formulas: Any
    """The same workbook with formulas in place of their values; None if it has none."""
    uncalculated: bool
    """A program wrote it, and may have put 0 for the value of each formula."""

    @property
    def titles(self) -> list[str]:
        """Hidden sheets come last."""
        return [sheet.title for sheet in sorted(self.values.worksheets, key=lambda its: its.sheet_state != "visible")]

    def label(self, title: str) -> str:
        return f"{self.name}, sheet {title}"

    def sheet(self, title: str, header: bool = True) -> Sheet:
        grid, exact = self.grid(title)
        return find_table(grid, self.label(title), header, None, exact)

    def grid(self, title: str) -> tuple[Grid, set[str]]:
        """The rows, and those of their cells that are held as numbers."""
        grid: Grid = {}
        exact: set[str] = set()
        widest = 0
        with _explaining(self.name):
            formulas = _rows(self.formulas, title) if self.formulas else None
            for row, cells in enumerate(_rows(self.values, title), start=1):
                texts = [_text(cell, exact) for cell in cells]
                for at, cell in enumerate(next(formulas) if formulas else ()):
                    if cell.data_type == "f" and self._is_unsaved(cells[at]):
                        formula = cell.value if isinstance(cell.value, str) else "=…"
                        texts[at] = Unreadable(formula, formula, UNSAVED)
                while texts and not texts[-1]:
                    texts.pop()
                if texts:
                    grid[row], widest = tuple(texts), max(widest, len(texts))
                if widest * len(grid) > 2 * MOST_ROWS:
                    raise InputError(f"{self.label(title)}: this spans over {2 * MOST_ROWS:,} cells. Clear stray ones.")
        return grid, exact

    def _is_unsaved(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type not in ("s", "str")  # a formula may give ""
        return self.uncalculated and cell.value == 0


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    # Slow to import, and most cases are CSV.
    from openpyxl import load_workbook

    with _archive(path) as archive, _explaining(path.name):
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path.name}: this is an archive, but not an Excel workbook. Save it as .xlsx.")
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        has_formulas = _has_formulas(archive)
    with path.open("rb") as file:  # given a path, openpyxl would judge by its suffix
        with _explaining(path.name):
            values = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            formulas = load_workbook(file, read_only=True, keep_links=False) if has_formulas else None
        with closing(values):
            yield Workbook(path.name, values, formulas, uncalculated)


def read_worksheet(path: Path, header: bool, title: str | None) -> Sheet:
    """The sheet with that title; else the one named like the file; else the only one with a table."""
    with open_workbook(path) as book:
        named = {its.strip().casefold(): its for its in book.titles}
        if found := named.get((title or path.stem).strip().casefold()):
            return book.sheet(found, header)
        if title:
            hint = did_you_mean(title, book.titles, f"It has {listed(book.titles)}.")
            raise InputError(f"{path.name}: there is no sheet {quoted(title)}.{hint}")
        visible = [its.title for its in book.values.worksheets if its.sheet_state == "visible"]
        grids = {its: cells for its in visible if (cells := book.grid(its))[0]}
        grids = {its: cells for its, cells in grids.items() if _is_table(cells[0])} or grids
        if len(grids) > 1:
            raise InputError(
                f"{path.name}: the table may be on sheet {listed(list(map(quoted, grids)), 'or')}. "
                f"Rename the right one {quoted(path.stem)}."
            )
        if not grids:
            raise InputError(f"{path.name}: the file is empty.")
        ((grid, exact),) = grids.values()
        return find_table(grid, path.name, header, None, exact)


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            yield
    except (InputError, MemoryError):
        raise
    except Exception:  # damage surfaces as whatever the zip, XML or cell parser meets first
        raise InputError(f"{name}: this workbook is damaged. Open it in Excel, and save it again.") from None


def _is_table(grid: Grid) -> bool:
    """Notes have one cell to a row."""
    return sum(sum(map(bool, cells)) > 1 for cells in grid.values()) > 1


def _archive(path: Path) -> ZipFile:
    try:
        return open_archive(path)
    except InputError as error:
        raise InputError(*(problem.replace(str(path), path.name, 1) for problem in error.problems)) from None


def _has_formulas(archive: ZipFile) -> bool:
    for member in archive.namelist():
        if "worksheets/" in member:
            with archive.open(member) as part:
                tail = b""
                while block := part.read(1 << 20):
                    if FORMULA.search(tail + block):
                        return True
                    tail = block[-16:]
    return False


def _rows(book: Any, title: str) -> Iterator[Any]:
    sheet = book[title]
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    return iter(sheet.iter_rows())


def _text(cell: Any, exact: set[str]) -> str:
    match value := cell.value:
        case None:
            return ""
        case str() if cell.data_type == "e":
            return Unreadable(value, value, "is an error in the workbook. Mend the cell's formula.")
        case bool():
            return str(value).lower()
        case int() | float():
            text = repr(value).removesuffix(".0")
            if "." in text:
                exact.add(text)
            elif text.isdigit() and re.fullmatch(r"00+", shown := cell.number_format or ""):
                return text.zfill(len(shown))
            return text
        case datetime.time():
            return format_clock(value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600)
        case datetime.timedelta():
            return format_clock(value.total_seconds() / 3600)
        case datetime.datetime() if value < DAY_ZERO + datetime.timedelta(days=8):  # a time past 24:00
            return format_clock((value - DAY_ZERO).total_seconds() / 3600)
    return str(value).strip()
