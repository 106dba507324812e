"""A table of pairs that comes as a square matrix."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from models.schema import Table
from twin.files.cells import NodeNumbers, as_written
from twin.files.columns import frame_of, ignored, parse_column, repeated_keys
from twin.files.findings import Findings, capped, quoted
from twin.files.grids import Sheet, is_total
from twin.files.headings import meaning, names_of
from twin.files.numerals import readings

DASHES = ("-", "\u2013", "\u2014", "x", "X")


def as_square(sheet: Sheet, table: Table, nodes: NodeNumbers) -> Sheet | None:
    """The sheet as `parse_square` takes it, or None if it is no square."""
    if table.square and _is_square(square := _without_margins(sheet, nodes), table, nodes):
        return square
    return None


def _without_margins(sheet: Sheet, nodes: NodeNumbers) -> Sheet:
    """A would-be square with its ids first, and without a column of totals or one of names beside the ids."""
    ids = nodes or {}
    folded = {node.casefold(): node for node in ids}
    respelt = [folded.get(heading.casefold(), heading) for heading in sheet.header]
    if len(folded) == len(ids) and sum(heading not in ids for heading in respelt) <= 1:
        sheet = replace(sheet, header=respelt)
    kept = [at for at, heading in enumerate(sheet.header) if not at or heading in ids or not is_total(heading)]
    others = [at for at in kept if sheet.header[at] not in ids]
    if len(others) == 1 and meaning(sheet.header[others[0]]) in ("origin", "id"):
        kept.sort(key=lambda at: at not in others)
    first, second, third, *_ = *sheet.header, None, None
    if third in ids and second not in ids and (not second or meaning(second) in ("id", "name")) and first not in ids:
        first_has_ids = meaning(second or "") != "id" and all(cell in ids for cell in sheet.columns[0])
        kept.remove(1 if first_has_ids else 0)
    return replace(sheet, header=[sheet.header[at] for at in kept], columns=[sheet.columns[at] for at in kept])


def _is_square(sheet: Sheet, table: Table, nodes: NodeNumbers) -> bool:
    corner, *across = sheet.header
    # A node in the corner is the first row of a long table that has lost its header.
    if not across or corner in (nodes or ()):
        return False
    if nodes is not None and all(heading in nodes for heading in across):
        return True
    named = [heading for heading in across if heading not in (nodes or ())]
    if any(names_of(named, [column.name for column in table.columns])):
        return False
    return nodes is None or any(heading in nodes or heading.isdigit() for heading in across)


def parse_square(sheet: Sheet, table: Table, nodes: NodeNumbers, findings: Findings) -> pd.DataFrame:
    """Origins down the side, destinations across the top. An empty cell is a pair left out."""
    origin, destination, figure = table.columns[:3]
    kept = [at for at, heading in enumerate(sheet.header) if at and (heading or any(sheet.columns[at]))]
    for at in [at for at in kept if nodes and sheet.header[at] not in nodes and _is_prose(sheet.columns[at])]:
        findings.warnings.append(f"{ignored(sheet.name, sheet.header[at] or at + 1)} It is not a node.")
        kept.remove(at)
    side, top = as_written(sheet.columns[0]), [sheet.header[at] for at in kept]
    header = f"{sheet.name}, row {sheet.header_row}"

    def place(position: int) -> str:
        across, down = divmod(position, len(side))
        return sheet.place(down, top[across])

    origins = parse_column(side, origin, nodes, findings, lambda at: sheet.place(at, "1"))
    destinations = parse_column(top, destination, nodes, findings, lambda at: f"{header}, column {kept[at] + 1}")
    body = [cell for at in kept for cell in sheet.columns[at]]
    own_row = {node: down for down, node in enumerate(side)}
    for across_at, node in enumerate(top):  # people strike out the diagonal
        if node in own_row and body[diagonal := across_at * len(side) + own_row[node]] in DASHES:
            body[diagonal] = ""
    figures = parse_column(body, replace(figure, required=False), nodes, findings, place)
    findings.errors += capped(repeated_keys(sheet, [(node,) for node in side], origin.name))
    findings.errors += capped(
        ("repeat", f"{header}: there are two columns {quoted(node)}. Remove one.")
        for at, node in enumerate(top)
        if node in top[:at]
    )

    matrix = np.reshape(figures, (len(top), len(side))).T
    down, across = np.nonzero(~np.isnan(matrix))
    values = np.take(origins, down), np.take(destinations, across), matrix[down, across]
    return frame_of(table, dict(zip((origin.name, destination.name, figure.name), values, strict=True)))


def _is_prose(cells: Sequence[str]) -> bool:
    return any(cells) and not any(map(readings, cells))
