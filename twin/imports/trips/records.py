"""A file of trips, CSV or Parquet, a batch of rows at a time."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from models.case import Floats
from models.errors import InputError
from twin.files.numerals import PLAIN
from twin.files.text import encoding_of, not_found
from twin.imports.trips.clocks import Clock
from twin.imports.trips.layout import TIMES, ZONES, Layout

BLOCK_BYTES, BATCH_ROWS, HEAD_BYTES = 1 << 22, 1 << 17, 1 << 16
TITLE_ROWS = 20
RAGGED = "the row has more or fewer cells than the header"

Batch = dict[str, Any]
"""Columns by role: zone ids as Arrow text, times in hours and the rest as floats, with NaN for a bad cell."""


def batches(path: Path, layout: Layout, dropped: Counter[str]) -> Iterator[Batch]:
    if not path.exists():
        raise not_found(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the files in it.")
    try:
        with pa.input_stream(path) as stream:
            head = stream.read(HEAD_BYTES)
        if head.startswith(b"PK\x03\x04"):
            raise InputError(f"{path.name}: this is a workbook or an archive. Give the trips as CSV or Parquet.")
        roles, rows = _parquet(path, layout) if head.startswith(b"PAR1") else _csv(path, head, layout, dropped)
        clock = Clock(path.name, roles["start"], layout)
        readers = {**dict.fromkeys(TIMES, clock.hours), **dict.fromkeys(ZONES, _ids)}
        for batch in filter(len, rows):
            yield {role: readers.get(role, _numbers)(batch[header]) for role, header in roles.items()}
    except (pa.ArrowException, OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path.name}: cannot be read; it may be cut short or damaged ({str(error)[:200]}).") from None


def _parquet(path: Path, layout: Layout) -> tuple[dict[str, str], Iterator[pa.RecordBatch]]:
    file = pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=BLOCK_BYTES)
    roles = layout.roles(file.schema_arrow.names, path.name)
    return roles, file.iter_batches(BATCH_ROWS, columns=sorted(set(roles.values())), use_threads=False)


def _csv(
    path: Path, head: bytes, layout: Layout, dropped: Counter[str]
) -> tuple[dict[str, str], Iterator[pa.RecordBatch]]:
    if not head.strip():
        raise InputError(f"{path.name}: the file is empty.")
    encoding = encoding_of(head, path.name, layout.encoding)
    lines = re.split(r"\r\n|\r|\n", head.decode(encoding, errors="ignore").lstrip("\ufeff"))[:TITLE_ROWS]
    readings = [
        (row, mark, next(csv.reader([line], delimiter=mark))) for row, line in enumerate(lines) for mark in ",;\t|"
    ]
    row, mark, headers = max(readings, key=lambda reading: (len(layout.found_in(reading[2])), len(reading[2])))
    roles = layout.roles(headers, path.name)
    wanted = sorted(set(roles.values()))

    def skip(_: object) -> str:
        dropped[RAGGED] += 1
        return "skip"

    reader = pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(
            use_threads=False,
            block_size=BLOCK_BYTES,
            skip_rows=row + 1,
            column_names=headers,
            encoding="utf8" if encoding.startswith("utf-8") else encoding,
        ),
        pyarrow.csv.ParseOptions(delimiter=mark, invalid_row_handler=skip),
        pyarrow.csv.ConvertOptions(
            include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string()), strings_can_be_null=True
        ),
    )
    return roles, reader


def _ids(column: pa.Array) -> pa.Array:
    return column.cast(pa.string())


def _numbers(column: pa.Array) -> Floats:
    try:
        numbers = column.cast(pa.float64(), safe=False)
    except pa.ArrowInvalid:
        cells = pc.utf8_trim(column.cast(pa.string()), " $€£")
        # No trip is a thousand miles long, so a comma here is a decimal one.
        cells = pc.replace_substring(cells, ",", ".")
        numbers = pc.if_else(pc.match_substring_regex(cells, f"^{PLAIN.pattern}$"), cells, None).cast(pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.abs(values) < 1e9, values, np.nan)
