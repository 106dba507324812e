"""The columns of the nodes table that no model knows, and those of them that a screening names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case
from models.schema import Column, Table
from twin.files.cells import CellError, format_cells, parse_cell
from twin.files.findings import Findings, capped, did_you_mean, listed, quoted
from twin.files.headings import names_of, plain_name
from twin.files.numerals import marks_shown, readings
from twin.files.sheets import Sheet

CRITERION = Column("criterion", "number", minimum=None)


def spare_columns(sheet: Sheet, table: Table, criteria: Iterable[str]) -> pd.DataFrame:
    """As text, with the file's own headings and row numbers, but with points for decimals."""
    headings = without_criteria(sheet, table, criteria).header
    names = names_of(headings, [column.name for column in table.columns])
    read = {heading for heading, name in zip(headings, names, strict=True) if name}
    spare = [at for at, heading in enumerate(sheet.header) if heading and heading not in read]
    cells = pd.DataFrame({at: _with_points(sheet.columns[at]) for at in spare}, index=list(sheet.rows), dtype=object)
    return cells.set_axis([sheet.header[at] for at in spare], axis=1)


def _with_points(cells: Sequence[str]) -> list[str]:
    if "," not in marks_shown(set(cells)):
        return list(cells)
    return [found[","] if list(found := readings(cell)) == [","] else cell for cell in cells]


def without_criteria(sheet: Sheet, table: Table, names: Iterable[str]) -> Sheet:
    """So that a criterion is not taken for a slip, however like a known column its heading is."""
    named = set(map(plain_name, names)) - {column.name for column in table.columns}
    kept = [at for at, heading in enumerate(sheet.header) if plain_name(heading) not in named]
    return replace(sheet, header=[sheet.header[at] for at in kept], columns=[sheet.columns[at] for at in kept])


def with_criteria(sheet: Sheet, case: Case[Any]) -> Sheet:
    """The inverse of `without_criteria`."""
    header, columns = list(sheet.header), list(sheet.columns)
    for name in case.parameters.criteria:
        if name in case.nodes and plain_name(name) not in map(plain_name, header):
            header.append(name)
            columns.append(format_cells(case.nodes[name], CRITERION))
    return replace(sheet, header=header, columns=columns)


def load_criteria(case: Case[Any], findings: Findings) -> Case[Any]:
    """The case with a column of numbers in `nodes` for each criterion, under the name that the screening uses."""
    screening, nodes = case.parameters.screening, case.nodes.copy()
    if not screening or not case.parameters.has_hubs:
        return case
    seen = set()
    for key in ("benefits", "costs"):
        for name in getattr(screening, key):
            where = f"case.toml, parameters.screening.{key}"
            if plain_name(name) in seen:
                findings.errors.append(f"{where}: {quoted(name)} is named twice. Make it a benefit or a cost, once.")
            elif (values := _numbers(case, name, where, findings)) is not None:
                nodes[name] = values
            seen.add(plain_name(name))
    return replace(case, tables={**case.tables, "nodes": nodes})


def _numbers(case: Case[Any], name: str, where: str, findings: Findings) -> list[float] | None:
    numeric = [str(heading) for heading in case.nodes.select_dtypes("number")]
    spare = [heading for heading in case.spare if plain_name(heading) == plain_name(name)]
    if len(spare) > 1:
        findings.errors.append(f"nodes.csv: there are two columns {quoted(name)}. Remove one.")
        return None
    if spare:
        heading, cells = spare[0], case.spare[spare[0]].tolist()
    elif heading := next((own for own in numeric if plain_name(own) == plain_name(name)), ""):
        cells = format_cells(case.nodes[heading], CRITERION)
    else:
        choices = [*case.spare, *(own for own in numeric if case.nodes[own].notna().any())]
        hint = did_you_mean(name, choices, f"It has {listed(choices)}." if choices else "Add it.")
        findings.errors.append(f"{where}: nodes.csv has no column of numbers {quoted(name)}.{hint}")
        return None
    values: list[float] = []
    findings.errors += capped(_parse_into(values, cells, case, heading))
    return values


def _parse_into(values: list[float], cells: list[str], case: Case[Any], heading: str) -> Iterator[tuple[str, str]]:
    """Yields the faults. Only a node that is to be ranked needs a figure."""
    rows = case.spare.index if len(case.spare.index) else range(2, len(cells) + 2)
    ranked = set(case.allowed.tolist())
    for node, (row, cell) in enumerate(zip(rows, cells, strict=True)):
        place = f"nodes.csv, row {row}, column {heading}"
        if not cell and node in ranked:
            yield "empty", f"{place}: the cell is empty. The screening needs a number for every candidate."
        try:
            values.append(parse_cell(cell, CRITERION, None))
        except CellError as error:
            values.append(np.nan)
            yield error.fault, f"{place}: {error}"
