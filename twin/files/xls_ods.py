"""The old .xls workbooks and LibreOffice's .ods, through calamine.

It gives an error such as #N/A as an empty cell, which would mean a default. So errors are found in the file itself,
and so are an .ods file's merged cells, leading zeros and currencies.
"""

import re
import struct
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from models.schema import format_clock
from twin.files.currencies import sign_in
from twin.files.grids import Merged
from twin.files.worksheets import Cells, error_cell, refuse_wide, text_of

XLS_RECORDS = re.compile(
    rb"(?P<sheet>\x09\x08\x10\x00\x00\x06\x10\x00)"  # BOF, of a worksheet
    rb"|\x06\x00..(?P<formula>.{3}\x00)..\x02\x00(?P<result>.)\x00{3}\xff\xff"  # Formula, whose value is an error
    rb"|\x05\x02\x08\x00(?P<constant>.{3}\x00)..(?P<value>.)\x01",  # BoolErr
    re.DOTALL,
)
XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
TABLE, OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


@dataclass
class Extras:
    """What calamine leaves out of a sheet. Rows and columns count from 0."""

    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text on the screen, for cells of which the value does not say all."""
    merged: list[Merged] = field(default_factory=list)


class XlsOrOds:
    def __init__(self, file: IO[bytes], name: str, archive: ZipFile | None) -> None:
        # The sizes are checked first, since calamine holds every cell up to the farthest.
        self._extras = _ods_extras(archive, name) if archive else _xls_extras(file.read())
        file.seek(0)
        self._book = CalamineWorkbook.from_filelike(file)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}

    def cells(self, title: str, label: str) -> Cells:
        sheet, extras = self._book.get_sheet_by_name(title), self._extras[list(self.visible).index(title)]
        merged = [Merged.between(*corners) for corners in sheet.merged_cell_ranges or ()]
        cells = Cells(label, merged=merged or extras.merged)
        values: dict[int, list[object]] = dict(enumerate(map(list, sheet.to_python(skip_empty_area=False))))
        for row, column in extras.shown:
            its = values.setdefault(row, [])
            its += [""] * (column + 1 - len(its))
        for row, its in sorted(values.items()):
            cells.add(row + 1, [_text(value, extras.shown.get((row, at), ""), cells) for at, value in enumerate(its)])
        return cells


def _text(value: object, shown: str, cells: Cells) -> str:
    if value == "" and shown:
        return error_cell(shown)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return cells.number(value, len(shown) if shown.isdigit() else 0, sign_in(shown))
    if isinstance(value, str) and (span := DURATION.fullmatch(value)):  # from 24:00 on, it is left as text
        return format_clock(int(span[1]) + int(span[2]) / 60 + float(span[3]) / 3600)
    return text_of(value)


def _xls_extras(data: bytes) -> dict[int, Extras]:
    extras: dict[int, Extras] = defaultdict(Extras)
    sheet = -1
    for record in XLS_RECORDS.finditer(data):
        if record["sheet"]:
            sheet += 1
        elif error := XLS_ERRORS.get(ord(record["result"] or record["value"])):
            extras[sheet].shown[struct.unpack("<HH", record["formula"] or record["constant"])] = error
    return extras


def _ods_extras(archive: ZipFile, name: str) -> dict[int, Extras]:
    extras: dict[int, Extras] = defaultdict(Extras)
    sheet = row = width = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{TABLE}table":
                sheet, row, width = sheet + 1, 0, 0
            elif element.tag == f"{TABLE}table-row":
                rows, column = range(row, row + _count(element, "rows-repeated")), 0
                for cell in element:
                    columns = range(column, column + _count(cell, "columns-repeated"))
                    if cell.get(f"{OFFICE}value-type"):
                        refuse_wide(rows.stop, width := max(width, columns.stop), name)
                        _note(cell, rows, columns, extras[sheet])
                    column = columns.stop
                row = rows.stop
                element.clear()
    return extras


def _note(cell: Element, rows: range, columns: range, extras: Extras) -> None:
    shown = "".join(text for part in cell.iterfind("{*}p") for text in part.itertext())
    kind = cell.get(CALC_TYPE) or cell.get(f"{OFFICE}value-type")
    if kind in ("error", "currency") or (kind == "float" and re.fullmatch(r"0\d+", shown)):
        extras.shown |= dict.fromkeys(product(rows, columns), shown)
    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if down * across > 1:
        extras.merged += [
            Merged.between((row, at), (row + down - 1, at + across - 1)) for row, at in product(rows, columns)
        ]


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))
