"""A file of trips, a batch of rows at a time, with each column in its role."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from models.errors import InputError
from twin.files.batch_numbers import Numbers
from twin.files.batch_times import Times
from twin.files.batches import Stream, open_stream
from twin.files.dates import DateReader
from twin.files.findings import quoted, unread_columns
from twin.files.text import not_found
from twin.imports.trips.layout import COORDINATES, TIMES, ZONES, Layout
from twin.phrases import counted

RAGGED = "the row has more or fewer cells than the header"

Batch = dict[str, Any]
"""Columns by role: zone ids as Arrow text, times in hours, and the rest as floats, with the distance in kilometres.

A bad cell is NaN.
"""


def batches(path: Path, layout: Layout, dropped: Counter[str], notes: list[str], by_id: bool) -> Iterator[Batch]:
    """Yield the file's batches, and add to `dropped` and `notes`. `by_id` says whether zone ids can be placed."""
    if not path.exists():
        raise not_found(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the files in it.")
    with open_stream(path, layout.encoding, lambda cells: len(layout.found_in(cells))) as stream:
        roles = layout.roles(stream.header, stream.name, by_id)
        figures = {role: at for role, at in roles.items() if role not in (*TIMES, *ZONES)}
        numbers = Numbers(stream, [*figures.values()], [figures.get(role, -1) for role in COORDINATES], layout.decimal)
        is_american = stream.header[roles["start"]].casefold().startswith(("tpep", "lpep"))
        dates = DateReader(layout.dates, {"/": "mdy", "-": "mdy"} if is_american else {"-": "dmy"}, notes.append)
        times = Times(stream, dates, layout.date_format, layout.time_zone)
        empty = set(figures)
        for batch in stream.batches(sorted(set(roles.values()))):
            values = numbers.read(batch)
            columns: Batch = {role: values[at] for role, at in figures.items()}
            empty = {role for role in empty if np.isnan(columns[role]).all()}
            if "distance" in columns:
                columns["distance"] = columns["distance"] * layout.km_in(stream.header[roles["distance"]])
            columns |= {role: times.hours(batch, roles[role]) for role in TIMES}
            columns |= {role: batch.columns[roles[role]].cast(pa.string()) for role in ZONES if role in roles}
            if batch.ragged:
                dropped[RAGGED] += len(batch.ragged)
                even = np.flatnonzero(~np.isin(batch.rows, batch.ragged))
                columns = {role: column.take(even) for role, column in columns.items()}
            if len(columns["start"]):
                yield columns
    if named := [role for role in figures if role in empty and role in layout.columns]:
        raise InputError(
            f"{stream.name}: column {quoted(stream.header[figures[named[0]]])} has no numbers, so it cannot be "
            f"the {named[0]}. Name another with --column, or leave it out."
        )
    notes += [*stream.warnings, *_remarks(stream, roles, numbers, layout)]


def _remarks(stream: Stream, roles: Mapping[str, int], numbers: Numbers, layout: Layout) -> Iterator[str]:
    for at, first in numbers.first_unread.items():
        yield f"{first} is not a number. The column has {counted(numbers.unread[at], 'such cell')}, taken for empty."
    if "fare" in roles and layout.currency:
        yield from numbers.other_currencies(roles["fare"], layout.currency)
    if unread := [heading for at, heading in enumerate(stream.header) if heading and at not in roles.values()]:
        yield f"{unread_columns(stream.name, unread)} (else: --column)."
