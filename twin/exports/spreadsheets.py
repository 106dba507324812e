"""Tables as a workbook or as CSV, in which a user's words stay words."""

import io
import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
import xlsxwriter

from twin.files.formulas import defused_table

SHEET_ROWS = 1_048_575
"""What Excel takes under a header. A longer table continues on further sheets."""
SHARES = ("share", "fill", "on_time", "late_share", "utilisation")
NARROWEST, WIDEST = 9, 70


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With the mark by which Excel knows UTF-8, and an apostrophe before any text that it would run as a formula."""
    return defused_table(table).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def workbook_bytes(tables: Mapping[str, pd.DataFrame], plain: bool = False) -> bytes:
    """A sheet for each table. `plain` is for tables that will be edited: it shows numbers as they are."""
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        for name, table in _sheets(tables):
            _write_sheet(book, name, table, plain)
    return data.getvalue()


def _sheets(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, table in tables.items():
        for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1):
            yield name if part == 1 else f"{name} {part}", table.iloc[start : start + SHEET_ROWS]


def _write_sheet(book: Any, name: str, table: pd.DataFrame, plain: bool) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(table):
        cells = table[heading].astype(object).where(table[heading].notna(), None).tolist()
        numbers = [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]
        worded = not numbers or any(isinstance(cell, str) for cell in cells)
        align = {"align": "left" if worded else "right", "valign": "top"}
        # A text column keeps the zeros of an id that is typed into it later.
        shown = "@" if not numbers else "General" if plain else _number_format(heading, numbers)
        longest = max((len(f"{cell:,.2f}" if isinstance(cell, float) else str(cell)) for cell in cells), default=0)
        style = book.add_format(align | {"num_format": shown, "text_wrap": longest > WIDEST and len(cells) < 200})
        sheet.set_column(column, column, min(max(longest + 2, len(heading) + 4, NARROWEST), WIDEST), style)
        sheet.write_string(0, column, heading, book.add_format(align | {"bold": True, "bottom": 1}))
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                own = worded and not plain and book.add_format(align | {"num_format": _number_format("", [cell])})
                sheet.write_number(row, column, cell, own or style)
            elif cell not in (None, ""):
                sheet.write_string(row, column, str(cell))
    if len(table) > 20:
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _number_format(heading: str, numbers: list[Any]) -> str:
    if heading.startswith(SHARES):
        return "0.0%"
    if heading in ("lat", "lon"):
        return "0.00000"
    if all(number == round(number) for number in numbers):
        return "#,##0"
    return "#,##0.0000" if max(map(abs, numbers)) < 1 else "#,##0.00"
