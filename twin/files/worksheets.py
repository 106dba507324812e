"""The cells of one sheet of a workbook, each as the text that stands for its value."""

import datetime
from dataclasses import dataclass, field

from models.errors import InputError
from models.schema import format_clock
from twin.files.cells import Unreadable
from twin.files.currencies import Priced
from twin.files.grids import Grid, Merged, Sheet, find_table
from twin.files.limits import MOST_ROWS

DAY_ZEROS = (datetime.datetime(1899, 12, 31), datetime.datetime(1904, 1, 1))
"""Excel counts days from one or the other, so a date just after either is a time past 24:00."""


@dataclass
class Cells:
    label: str
    grid: Grid = field(default_factory=dict)
    exact: set[str] = field(default_factory=set)
    """The cells that are held as numbers."""
    merged: list[Merged] = field(default_factory=list)
    width: int = 0

    def add(self, row: int, texts: list[str]) -> None:
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            self.grid[row], self.width = tuple(texts), max(self.width, len(texts))
            refuse_wide(len(self.grid), self.width, self.label)

    def number(self, value: float, digits: int = 0, sign: str = "") -> str:
        """Return the text of a number whose format shows at least so many digits, or a currency's sign."""
        text = repr(value).removesuffix(".0")
        if "." in text:
            self.exact.add(text)
        if sign:
            return Priced(text, sign)
        return text.zfill(digits) if text.isdigit() else text

    def table(self, name: str, header: bool = True) -> Sheet:
        return find_table(self.grid, name, header, None, self.exact, self.merged)


def refuse_wide(rows: int, columns: int, label: str) -> None:
    if rows * columns > 2 * MOST_ROWS:
        raise InputError(f"{label}: this spans over {2 * MOST_ROWS:,} cells. Clear stray ones.")


def error_cell(shown: str) -> str:
    return Unreadable(shown, shown, "is an error in the workbook. Mend the cell's formula.")


def text_of(value: object) -> str:
    """Return the text of a value that is not a number."""
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case datetime.time():
            return format_clock(value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600)
        case datetime.timedelta():
            return format_clock(value.total_seconds() / 3600)
        case datetime.datetime():
            for zero in reversed(DAY_ZEROS):
                if -1 <= (value - zero).days < 8:
                    return text_of(value - zero)
        case datetime.date():
            return text_of(datetime.datetime.combine(value, datetime.time()))
    return str(value).strip()
