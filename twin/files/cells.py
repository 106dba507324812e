"""One cell's text to its value, and back."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from models.schema import Column, format_clock, parse_clock
from twin.files.findings import did_you_mean, listed, quoted

DTYPES = {"node": "int64", "number": "float64", "clock": "float64", "flag": "bool", "text": "str"}
EMPTY = {"node": -1, "number": math.nan, "clock": math.nan, "flag": True, "text": ""}
FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "1.0"], True),
    **dict.fromkeys(["no", "n", "false", "f", "0", "0.0"], False),
}
# Stricter than float(), which also takes "nan", "inf" and "1_000".
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

NodeNumbers = Mapping[str, int] | None
"""Each id's row in the nodes table; None if that table is unreadable, so that no id can be judged."""


class CellError(ValueError):
    """Cells that share a `fault` have the same kind of mistake."""

    def __init__(self, cell: str, fault: str, known: Sequence[str] | Mapping[str, int] = ()) -> None:
        super().__init__(cell, fault)
        self.cell, self.fault, self.known = cell, fault, known

    def __str__(self) -> str:
        # A suggestion takes a search, so it is made only for the few errors that are shown.
        subject = quoted(self.cell) if self.cell else "the cell"
        return f"{subject} {self.fault}{did_you_mean(self.cell, self.known)}"


def parse_cell(cell: str, column: Column, nodes: NodeNumbers) -> Any:
    if not cell:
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


def format_cell(value: Any, column: Column, ids: Sequence[str]) -> str:
    """The inverse of `parse_cell`."""
    match column.kind:
        case "number":
            return "" if math.isnan(value) else repr(value).removesuffix(".0")
        case "node":
            return "" if value == EMPTY["node"] else ids[value]
        case "clock":
            return "" if math.isnan(value) else format_clock(value)
        case "flag":
            return "yes" if value else "no"
        case "text":
            return value


def number(cell: str) -> float:
    if not NUMBER.fullmatch(cell):
        raise CellError(cell, "is not a number. Write it as 1234.5, with no unit and no thousands separator.")
    if math.isinf(float(cell)):
        raise CellError(cell, "is too large.")
    return float(cell)


def _number(cell: str, column: Column) -> float:
    value = number(cell)
    if column.minimum is not None and value < column.minimum:
        raise CellError(cell, f"is too low; it must be {column.minimum:g} or more.")
    if column.maximum is not None and value > column.maximum:
        raise CellError(cell, f"is too high; it must be {column.maximum:g} or less.")
    return value


def _node(cell: str, nodes: NodeNumbers) -> int:
    if nodes is None:
        return 0
    if cell not in nodes:
        raise CellError(cell, "is not in nodes.csv.", nodes)
    return nodes[cell]


def clock(cell: str) -> float:
    try:
        return parse_clock(cell)
    except ValueError:
        raise CellError(cell, "is not a time. Write it as 08:30, on the 24-hour clock.") from None


def _flag(cell: str) -> bool:
    if cell.casefold() not in FLAGS:
        raise CellError(cell, "is neither yes nor no.")
    return FLAGS[cell.casefold()]


def _choice(cell: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if choice.casefold() == cell.casefold():
            return choice
    raise CellError(cell, f"is not {listed(choices, 'or')}.", choices)
