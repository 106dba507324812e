"""One cell's text to its value, and back."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from models.case import Floats
from models.schema import Column, format_clock, parse_clock
from twin.files.findings import closest, did_you_mean, listed, quoted
from twin.files.ids import spellings
from twin.files.magnitudes import LARGEST, too_large
from twin.files.numerals import NOT_PLAIN, PLAIN, bare, readings

DTYPES = {"node": "int64", "number": "float64", "clock": "float64", "flag": "bool", "text": "str"}
EMPTY = {"node": -1, "number": math.nan, "clock": math.nan, "flag": True, "text": ""}
YES = "yes y true t 1 1.0 1,0 1.00 on x ✓ ✔ ja j wahr waar oui vrai si sí sì sim verdadero vero evet 是"
NO = "no n false f 0 0.0 0,0 0.00 off ✗ ✘ nein nee nej falsch onwaar non faux não falso hay\u0131r 否"
FLAGS = dict.fromkeys(YES.split(), True) | dict.fromkeys(NO.split(), False)
ABSENT = ("NA", "N/A", "n/a", "NULL", "null", "None", "\\N")
"""How R, databases and people write that a figure is not given."""

DOUBT = (
    "may be over a thousand, or have three decimals. "
    'Name the decimal mark: decimal = "," or "." under [files] in case.toml, or --decimal in an import.'
)

TOO_LARGE = "is too large to compute with. Where there is no limit, leave the cell empty."
INFINITE = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)

NodeNumbers = Mapping[str, int] | None
"""Each id's row in the nodes table; None if that table is unreadable, so that no id can be judged."""


class Rewritten(str):
    """A cell that a reader has put in its plain form. In a column of ids, it is wanted as `written`."""

    written: str

    def __new__(cls, text: str, written: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.written = written
        return cell


class Unreadable(Rewritten):
    """A cell with no sure value. That is an error only if its column is used. Its text is never a number."""

    fault: str

    def __new__(cls, text: str, written: str = "", fault: str = "") -> Self:
        cell = super().__new__(cls, text, written)
        cell.fault = fault
        return cell


class CellError(ValueError):
    """Cells that share a `fault` have the same kind of mistake."""

    def __init__(self, cell: str, fault: str, known: Sequence[str] | Mapping[str, int] = ()) -> None:
        super().__init__(cell, fault)
        self.cell, self.fault, self.known = cell, fault, known

    def __str__(self) -> str:
        # A suggestion takes a search, so it is made only for the few errors that are shown.
        subject = quoted(self.cell) if self.cell else "the cell"
        message = f"{subject} {self.fault}{did_you_mean(self.cell, self.known)}"
        meant = closest(self.cell, self.known)
        if meant and self.cell and meant.lstrip("0") == self.cell.lstrip("0"):
            loser = "This table" if len(self.cell) < len(meant) else "The table of nodes"
            message += f" {loser} seems to have lost its leading zeros, as in Excel: format the ids as text."
        return message


def as_written(cells: Sequence[str]) -> Sequence[str]:
    """For a column of ids or names, in which 1.234 is no number."""
    if set(map(type, cells)) <= {str}:
        return cells
    return [cell.written if isinstance(cell, Rewritten) and cell.written != cell else cell for cell in cells]


def parse_cell(cell: str, column: Column, nodes: NodeNumbers) -> Any:
    if isinstance(cell, Unreadable):
        raise CellError(cell.written, cell.fault)
    if not cell or (cell in ABSENT and column.kind in ("number", "clock") and not column.required):
        if column.required:
            raise CellError(cell, "is empty. Fill it in, or remove the row.")
        return EMPTY[column.kind]
    match column.kind:
        case "number":
            return _number(cell, column)
        case "node":
            return _node(cell, nodes)
        case "clock":
            return clock(cell)
        case "flag":
            return _flag(cell)
        case "text":
            return _choice(cell, column.choices) if column.choices else cell


def plain_numbers(cells: Sequence[str], column: Column) -> Floats | None:
    """What `parse_cell` gives for a whole column of sound numbers such as 1234.5; None if any cell needs more care."""
    if NOT_PLAIN.search("".join(cells)) or (column.required and not all(cells)):
        return None
    try:
        values = np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        return None
    too_low = column.minimum is not None and (values < column.minimum).any()
    too_high = column.maximum is not None and (values > column.maximum).any()
    return None if too_low or too_high or (np.abs(values) > LARGEST).any() else values


def format_cells(series: pd.Series, column: Column, ids: Sequence[str] = ()) -> list[str]:
    """The inverse of `parse_cell`, for a whole column."""
    values = series.tolist()
    match column.kind:
        case "number":
            return ["" if math.isnan(value) else repr(value).removesuffix(".0") for value in values]
        case "node":
            return ["" if value == EMPTY["node"] else ids[value] for value in values]
        case "clock":
            return ["" if math.isnan(value) else format_clock(value) for value in values]
        case "flag":
            return ["yes" if value else "no" for value in values]
        case "text":
            return values


def number(cell: str) -> float:
    """The value of 1234.5, 1,234.5, 1.234,5, 1 234,5 or $1234.50."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.written, cell.fault)
    if math.isinf(value := float(cell if PLAIN.fullmatch(cell) else _plain(cell))):
        raise CellError(cell, TOO_LARGE)
    return value


def _plain(cell: str) -> str:
    if INFINITE.fullmatch(cell):
        raise CellError(cell, TOO_LARGE)
    meanings = set(readings(cell).values())
    if len(meanings) > 1:
        raise CellError(cell, DOUBT)
    if not meanings:
        raise CellError(cell, "is not a number. Write it as 1234.5, with no unit." if cell else "is empty.")
    return meanings.pop()


def _number(cell: str, column: Column) -> float:
    is_share = cell.endswith("%") and (column.maximum == 1 or column.name.endswith("_factor"))
    value = float(f"{number(cell[:-1].strip()) / 100:.15g}") if is_share else number(cell)
    if too_large(column.name, value):
        raise CellError(cell, TOO_LARGE)
    if column.minimum is not None and value < column.minimum:
        raise CellError(cell, f"is too low; it must be {column.minimum:g} or more.")
    if column.maximum is not None and value > column.maximum:
        raise CellError(cell, f"is too high; it must be {column.maximum:g} or less.")
    return value


def _node(cell: str, nodes: NodeNumbers) -> int:
    if nodes is None:
        return 0
    for spelling in spellings(cell):
        if spelling in nodes:
            return nodes[spelling]
    raise CellError(cell, "is not in nodes.csv.", nodes)


def clock(cell: str) -> float:
    """Hours after midnight for any spelling of a time, and for Excel's own: a fraction of a day."""
    if isinstance(cell, Unreadable) and not cell.written[0].isdigit():
        raise CellError(cell.written, cell.fault)
    text = bare(cell.written if isinstance(cell, Rewritten) else cell)
    if re.fullmatch(r"0[.,](\d|\d[1-9]|\d{3,})|1[.,]\d{4,}", text):  # 0.30 is more likely half past midnight
        return round(float(text.replace(",", ".")) * 86_400) / 3600
    if re.fullmatch(r"[02-9]|1\d|2[0-4]|0\d", text):  # 1 may be an hour or a day
        return float(text)
    text = re.sub(r"^([01]\d|2[0-4]|\d)([0-5]\d)$", r"\1:\2", text) if len(text) == 4 else text
    text = re.sub(r"^(0\d(?=\.)|\d\d?(?=\.00))\.(\d\d)$", r"\1:\2", text)
    try:
        return parse_clock(re.sub(r"^1899-12-3[01][ T]", "", text))
    except ValueError:
        raise CellError(cell, "is not a time. Write it as 08:30, on the 24-hour clock.") from None


def _flag(cell: str) -> bool:
    if cell.casefold() not in FLAGS:
        raise CellError(cell, "is neither yes nor no.")
    return FLAGS[cell.casefold()]


def _choice(cell: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if choice.casefold() == unicodedata.normalize("NFKC", cell).casefold():
            return choice
    raise CellError(cell, f"is not {listed(choices, 'or')}.", choices)
