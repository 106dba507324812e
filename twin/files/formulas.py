"""Text that a spreadsheet would run as a formula, kept as text in CSV files by a leading apostrophe."""

import re
from typing import Any

import pandas as pd

# Text that already has apostrophes before such a sign gets one more, so that dropping one gives back what it was.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-(\d[\d.,]*|\.\d+)([eE][+-]?\d+)?")


def defused(value: Any) -> Any:
    """Return text with an apostrophe before it if it could pass for a formula, and any other value as it is."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def defused_cell(cell: str) -> str:
    """Return a cell of a table whose numbers are already text, so that a negative number stays one."""
    return cell if _NEGATIVE_NUMBER.fullmatch(cell) else str(defused(cell))


def defused_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table whose headings and cells are all safe to write as CSV."""
    words = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    return table.assign(**{name: table[name].astype(object).map(defused) for name in words}).rename(columns=defused)
