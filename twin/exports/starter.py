"""A new case to start from, as a folder or a workbook, with every key explained."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from models.case import Case
from models.errors import InputError
from models.registry import MODELS, model_named
from models.schema import Table
from twin.exports.examples import example
from twin.exports.keys import Section, sections, toml
from twin.exports.spreadsheets import workbook_bytes
from twin.files.atomic import new_folder, write_bytes, write_text
from twin.files.cells import format_cells
from twin.files.destinations import require_outside_store
from twin.files.findings import listed, not_among

PREFACE = (
    "All data here is generated: replace it with your own, then run `twin check` and `twin run`. Prices are in "
    "units.currency, capacities in units.quantity, and speeds in units.distance an hour."
)


def write_starter(model: str, out: Path) -> None:
    if model not in MODELS:
        raise InputError(not_among(model, MODELS, "a model"))
    require_outside_store(out)
    settings, case = example(model)
    parts, schemas = list(sections(type(case.settings), settings)), model_named(model).tables
    tables = {table.name: _as_written(case, table) for table in schemas if table.name in case.tables}
    about = [PREFACE, *map(_columns_of, schemas)]
    if out.suffix.lower() == ".xlsx":
        if out.exists() or out.is_symlink():
            raise InputError(f"{out}: already exists. Name a new file.")
        rows = pd.DataFrame(_rows(parts, settings, about), columns=["key", "value", "notes"], dtype=object)
        write_bytes(out, workbook_bytes({"case": rows} | tables, plain=True))
        return
    if out.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv", ".toml"):
        raise InputError(f"{out}: name a folder, or a workbook that ends in .xlsx.")
    with new_folder(out) as folder:
        write_text(folder / "case.toml", "\n".join(_lines(parts, about)) + "\n")
        for name, table in tables.items():
            write_text(folder / f"{name}.csv", table.to_csv(index=False, float_format="%g", lineterminator="\n"))


def _lines(parts: list[Section], about: list[str]) -> Iterator[str]:
    for paragraph in (*about, 'A key behind "#" is optional, and shows its default. Remove the "#" to set it.'):
        yield from _comment(paragraph)
    explained = set()
    for section in parts:
        first = section.path not in explained
        explained.add(section.path)
        yield ""
        if section.path:
            yield from _comment(section.note if first else "")
            heading = f"[{'.'.join(section.path)}]"
            yield ("" if section.active else "# ") + (f"[{heading}]" if section.listed else heading)
        for key in section.keys:
            if first:
                yield from _comment(key.note)
            if first or key.given:
                value = "" if key.value is None else toml(key.value)
                yield f"{'' if key.given else '# '}{key.name} = {value}".rstrip()


def _comment(words: str) -> list[str]:
    """Behind two marks, to tell it from a key that is commented out."""
    return textwrap.wrap(words, 110, initial_indent="## ", subsequent_indent="## ")


def _rows(parts: list[Section], settings: dict[str, Any], about: list[str]) -> Iterator[tuple[str, object, str]]:
    """A key with no value keeps its default. A list of records has one row."""
    lists = set()
    for section in parts:
        if not section.listed:
            for key in section.keys:
                default = "" if key.given or key.value is None else f" Default: {toml(key.value)}."
                value = toml(key.value) if isinstance(key.value, list | dict) else key.value
                yield ".".join((*section.path, key.name)), value if key.given else None, (key.note + default).strip()
        elif section.path not in lists:
            lists.add(section.path)
            entries: Any = settings
            for step in section.path:
                entries = entries.get(step, {})
            keys = " ".join(f"{key.name}: {key.note}" for key in section.keys)
            yield ".".join(section.path), toml(entries) if entries else None, f"{section.note} In each {{ }}, {keys}"
    yield from (("", None, paragraph) for paragraph in about)


def _columns_of(table: Table) -> str:
    needed = [column.name for column in table.columns if column.required]
    others = [column.name for column in table.columns if not column.required]
    optional = f", and may have {listed(others)}" if others else ""
    return f"The {'' if table.required else 'optional '}table {table.name} has {listed(needed)}{optional}."


def _as_written(case: Case[Any], table: Table) -> pd.DataFrame:
    """Only the columns that say something. Numbers stay numbers, for a workbook's sake."""
    frame = case.tables[table.name].copy()
    for column in table.columns:
        if column.kind == "flag" and frame[column.name].all():
            del frame[column.name]
        elif column.kind != "number":
            frame[column.name] = format_cells(frame[column.name], column, case.ids)
    return frame.mask(frame == "").dropna(axis=1, how="all")
