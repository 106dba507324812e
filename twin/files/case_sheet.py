"""A case's keys on a sheet of its workbook."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from models.errors import InputError
from models.settings import Units
from twin.files.case_toml import mended
from twin.files.cells import CellError, Unreadable, number
from twin.files.currencies import other_currencies
from twin.files.findings import Findings, quoted
from twin.files.headings import plain_name
from twin.files.numerals import readings
from twin.files.overrides import full_path, parse_value
from twin.files.records import KeyPath, dotted
from twin.files.text import Warn
from twin.files.workbooks import Workbook

TEXT_KEYS = ("name", "quantity", "currency")

Rows = dict[str, int]
"""The row of each key, as messages spell it."""


def settings_sheet(book: Workbook) -> str | None:
    titles = {plain_name(title): title for title in book.titles}
    return titles.get("case") or titles.get("case.toml") or titles.get("settings")


def read_keys(book: Workbook, title: str, warn: Warn) -> tuple[dict[str, Any], Rows]:
    """Return the keys on a sheet with the columns key and value, and their rows. An empty value leaves the default."""
    sheet, findings = book.sheet(title), Findings()
    cells: dict[tuple[str, ...], tuple[int, str]] = {}
    columns = dict(zip(map(plain_name, reversed(sheet.header)), reversed(sheet.columns), strict=True))
    if not {"key", "value"} <= columns.keys():
        raise InputError(f"{sheet.name}, row {sheet.header_row}: the header must name the columns key and value.")
    data: dict[str, Any] = {}
    for row, key, cell in zip(sheet.rows, columns["key"], columns["value"], strict=True):
        if not cell or key.startswith("#"):
            continue
        with findings.collecting():
            place = f"{sheet.name}, row {row}"
            steps = [within or bare.strip() for within, bare in re.findall(r'"([^"]+)"|([^.\[\]]+)', key)]
            if not steps:
                raise InputError(f"{place}: the value {quoted(cell)} has no key.")
            if isinstance(cell, Unreadable):
                raise InputError(f"{place}: {quoted(cell)} {cell.fault}")
            _put(data, full_path(steps), _value(cell, steps[-1]), f"{place}: {quoted(key)}")
            cells[tuple(full_path(steps))] = row, cell
    if findings.errors:
        raise InputError(*findings.errors)
    currency = cells.get(("units", "currency"), (0, Units().currency))[1]
    figures = [(row, cell) for path, (row, cell) in cells.items() if path[-1] not in TEXT_KEYS and readings(cell)]
    for warning in other_currencies(
        [cell for _, cell in figures], currency, lambda at: f"{sheet.name}, row {figures[at][0]}"
    ):
        warn(warning)
    rows = {dotted(_positions(path, data)): row for path, (row, _) in cells.items()}
    return {key: _with_lists(value) for key, value in data.items()}, rows


def with_row(message: str, rows: Rows) -> str:
    """Return a message that begins "case.toml, some.key:" with the row that sets the key, or the first part of it."""
    where, _, what = message.partition(": ")
    if not where.startswith("case.toml, "):
        return message
    key = where.removeprefix("case.toml, ")
    for its, row in rows.items():
        shorter, longer = sorted((its, key), key=len)
        if longer == shorter or longer.startswith((f"{shorter}.", f"{shorter},")):
            return f"case.toml, row {row}, {key}: {what}"
    return message


def _positions(path: Sequence[str], holder: Any) -> KeyPath:
    """Return the path with each number that counts the entries of a list as a position in that list."""
    if not path:
        return ()
    step = sorted(holder, key=int).index(path[0]) if all(key.isdecimal() for key in holder) else path[0]
    return step, *_positions(path[1:], holder[path[0]])


def _value(cell: str, key: str) -> object:
    value = parse_value(cell)
    if key in TEXT_KEYS and not isinstance(value, str | dict) and (key != "quantity" or not cell[0].isdigit()):
        return cell
    if cell[0] in "[{“„‘":
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {mended(cell)}")["value"]
    if value == cell and key not in TEXT_KEYS and not cell.isdigit():  # 007 is an id
        with suppress(CellError):
            return number(cell)
    return value


def _put(data: dict[str, Any], steps: list[str], value: object, subject: str) -> None:
    holder: Any = data
    for step in steps[:-1]:
        holder = holder.setdefault(step, {}) if isinstance(holder, dict) else None
    if not isinstance(holder, dict) or steps[-1] in holder:
        raise InputError(f"{subject} is also set by a row above. Keep one.")
    holder[steps[-1]] = value


def _with_lists(value: Any) -> Any:
    """Keys such as disruptions.1.kind and disruptions.2.kind make a list."""
    if not isinstance(value, dict):
        return value
    if value and all(key.isdecimal() for key in value):
        return [_with_lists(value[key]) for key in sorted(value, key=int)]
    return {key: _with_lists(part) for key, part in value.items()}
