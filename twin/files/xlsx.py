"""Excel's .xlsx workbooks, through openpyxl, which tells errors, unsaved formulas and number formats from values."""

import re
from collections.abc import Iterator
from typing import IO, Any
from zipfile import ZipFile

from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from twin.files.cells import Unreadable
from twin.files.currencies import sign_in
from twin.files.grids import Merged
from twin.files.worksheets import Cells, error_cell, refuse_wide, text_of

UNSAVED = "is a formula whose value was never saved. Open the workbook in Excel, let it calculate, and save it."
FORMULA, MERGE = (re.compile(rb"<(\w+:)?%b[ >/]" % tag) for tag in (b"f", b"mergeCell"))


class Xlsx:
    def __init__(self, file: IO[bytes], archive: ZipFile) -> None:
        self._file, self._has_merges = file, _has(archive, MERGE)
        self._values = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        self._formulas = load_workbook(file, read_only=True, keep_links=False) if _has(archive, FORMULA) else None
        # A program that asks for this may have put 0 for the value of each formula.
        self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        self.visible = {sheet.title: sheet.sheet_state == "visible" for sheet in self._values.worksheets}

    def cells(self, title: str, label: str) -> Cells:
        cells = Cells(label)
        formulas = _rows(self._formulas, title) if self._formulas else None
        for row, values in enumerate(_rows(self._values, title), start=1):
            texts = [_text(cell, cells) for cell in values]
            for at, cell in enumerate(next(formulas) if formulas else ()):
                if cell.data_type == "f" and self._is_unsaved(values[at]):
                    formula = cell.value if isinstance(cell.value, str) else "=…"
                    texts[at] = Unreadable(formula, formula, UNSAVED)
            cells.add(row, texts)
        if self._has_merges and cells.grid:
            refuse_wide(max(cells.grid), cells.width, label)
            cells.merged = self._merged(title)
        return cells

    def _merged(self, title: str) -> list[Merged]:
        """Return the merged ranges, which openpyxl does not give while it streams."""
        self._file.seek(0)
        with CalamineWorkbook.from_filelike(self._file) as book:
            return [Merged.between(*corners) for corners in book.get_sheet_by_name(title).merged_cell_ranges or ()]

    def _is_unsaved(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type not in ("s", "str")  # a formula may give ""
        return self._uncalculated and cell.value == 0


def _has(archive: ZipFile, tag: re.Pattern[bytes]) -> bool:
    for member in archive.namelist():
        if "worksheets/" in member:
            with archive.open(member) as part:
                tail = b""
                while block := part.read(1 << 20):
                    if tag.search(tail + block):
                        return True
                    tail = block[-32:]
    return False


def _rows(book: Any, title: str) -> Iterator[Any]:
    sheet = book[title]
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    return iter(sheet.iter_rows())


def _text(cell: Any, cells: Cells) -> str:
    if cell.data_type == "e" and cell.value:
        return error_cell(cell.value)
    if type(cell.value) in (int, float):
        shown = cell.number_format or ""
        return cells.number(cell.value, len(shown) if re.fullmatch(r"00+", shown) else 0, sign_in(shown))
    return text_of(cell.value)
