"""Parquet files, each cell as the text that stands for its value."""

import datetime
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from models.errors import InputError
from models.schema import format_clock
from twin.files.grids import Sheet
from twin.files.limits import MOST_BYTES, refuse_large, refuse_many_rows


def read_parquet(path: Path, header: bool) -> Sheet:
    """Rows are numbered as in a spreadsheet, with the column names as row 1."""
    table = _with_range_index(_table(path))
    # pandas keeps its index last, where a square table needs it first; an unnamed one of numbers only counts rows.
    index = [name if isinstance(name, str) else name.get("name") for name in _index_names(table)]
    order = sorted(range(table.num_columns), key=lambda at: table.column_names[at] not in index)
    names, columns, exact = [], [], set()
    for at in order:
        name, column = table.column_names[at], table.column(at)
        if re.fullmatch(r"__index_level_\d+__", name):
            if pa.types.is_integer(column.type) and table.num_columns - 1 != table.num_rows:
                continue
            name = ""
        names.append(name.strip())
        columns.append(_texts(column))
        if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
            exact.update(columns[-1])
    if not columns:
        raise InputError(f"{path.name}: the file is empty.")
    headings = names if header else [str(at + 1) for at in range(len(names))]
    return Sheet(path.name, headings, columns, range(2, table.num_rows + 2), separator=None, exact=exact)


def _table(path: Path) -> Any:
    refuse_large(path)
    try:
        with pq.ParquetFile(path) as file:
            about = file.metadata
            refuse_many_rows(about.num_rows, path.name)
            size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
            if max(size, 8 * about.num_rows * about.num_columns) > MOST_BYTES:
                raise InputError(f"{path.name}: this unpacks to over {MOST_BYTES // 10**9} GB. Leave some columns out.")
            table = file.read()
            table.validate(full=True)
            return table
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(f"{path.name}: this Parquet file is damaged or was cut short. Copy it again.") from None


def _with_range_index(table: Any) -> Any:
    """Return the table with a column for a named index such as 1, 2, 3, of which pandas keeps only the ends."""
    for index in _index_names(table):
        if isinstance(index, dict) and index.get("name") not in (None, *table.column_names):
            with suppress(KeyError, TypeError, ValueError):
                if len(values := range(index["start"], index["stop"], index["step"])) == table.num_rows:
                    return table.append_column(index["name"], pa.array(values, pa.int64()))
    return table


def _index_names(table: Any) -> list[Any]:
    try:
        return [index for index in table.schema.pandas_metadata["index_columns"] if isinstance(index, str | dict)]
    except (TypeError, KeyError, ValueError):
        return []


def _texts(column: Any) -> list[str]:
    if pa.types.is_duration(column.type):
        hour = datetime.timedelta(hours=1)
        return ["" if span is None else format_clock(span / hour) for span in column.to_pylist()]
    try:
        texts = column.cast(pa.string()).to_pylist()
    except pa.ArrowException:  # lists, and bytes such as a geometry
        texts = [None if value is None else str(value) for value in column.to_pylist()]
    missing = (None, "nan") if pa.types.is_floating(column.type) else (None,)
    return ["" if text in missing else text.strip() for text in texts]
