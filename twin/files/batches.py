"""A table too large to hold, a batch of rows at a time. Text is decoded and split as it is for a table read whole."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from models.case import Ints
from models.collector import collector_paused
from models.errors import InputError
from twin.files import workbooks
from twin.files.delimited import SAMPLE, Dialect, dialect_of, has_guards
from twin.files.grids import TOP_ROWS, Grid, first_row, take_headings
from twin.files.sheets import read_as_written
from twin.files.text import UNDECODED, Decoder, read_bytes

BLOCK_BYTES, BATCH_ROWS = 1 << 22, 1 << 17


@dataclass(frozen=True)
class Batch:
    columns: Mapping[int, pa.Array]
    """By position in the header: trimmed text, or values in their own type where the format has types."""
    rows: Ints
    """The number that a spreadsheet shows beside each row."""
    ragged: Sequence[int] = ()
    """The rows that had more or fewer cells than the header. They are padded or cut."""


@dataclass(frozen=True)
class Stream:
    name: str
    header: Sequence[str]
    batches: Callable[[Sequence[int]], Iterator[Batch]]
    """Reads the columns at these positions. It can be called once."""
    separator: str | None = None
    warnings: list[str] = field(default_factory=list)
    exact: Set[str] = frozenset()
    """Text that stands for a workbook's own numbers, so that its point is in no doubt."""

    def place(self, batch: Batch, position: int, column: int) -> str:
        return f"{self.name}, row {batch.rows[position]}, column {self.header[column]}"


@contextmanager
def open_stream(
    path: Path, encoding: str | None = None, known: Callable[[Sequence[str]], int] | None = None
) -> Iterator[Stream]:
    """Open a table of any format. Text may be compressed. `known` counts the known headings in a row."""
    start = read_bytes(path, path.name, most=4)
    try:
        if start == b"PAR1":
            with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=BLOCK_BYTES) as file:
                yield _parquet_stream(file, path.name)
        elif start in (workbooks.ZIP, workbooks.XLS):
            yield _workbook_stream(path)
        else:
            with pa.input_stream(path) as file:
                if (stream := text_stream(file, path.name, encoding, known)) is None:
                    raise InputError(f"{path.name}: the file is empty.")
                yield stream
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path.name}: cannot be read; it may be cut short or damaged ({str(error)[:200]}).") from None


def text_stream(
    file: IO[bytes], name: str, encoding: str | None, known: Callable[[Sequence[str]], int] | None = None
) -> Stream | None:
    """Return the table in a CSV file, or None if the file is empty."""
    warnings: list[str] = []
    decoder = Decoder(name, encoding, warnings.append)
    blocks = decoder.lines(iter(lambda: file.read(BLOCK_BYTES), b""))
    dialect, text = dialect_of(next(blocks, ""), name)
    top = dialect.records(text[: text.find("\n", SAMPLE) + 1 or None], strict=False).grid
    if not top:
        if text.strip(f" \n{dialect.separator}"):
            raise dialect.open_quote(1)
        return None
    scores = {row: known(top[row]) for row in list(top)[:TOP_ROWS]} if known else {}
    first = max(scores, key=scores.__getitem__) if any(scores.values()) else first_row(top, header=True)
    last = max(top)
    header = take_headings(top, first, True, dialect.separator)
    if decoder.fault and UNDECODED in "".join(header):
        raise decoder.fault
    body = _Body(dialect, len(header), next(iter(top), last + 1), decoder)
    return Stream(name, header, lambda wanted: body.batches(chain([text], blocks), wanted), dialect.separator, warnings)


@dataclass
class _Body:
    """The rows of a CSV file below its header."""

    dialect: Dialect
    width: int
    first_row: int
    decoder: Decoder

    def batches(self, blocks: Iterator[str], wanted: Sequence[int]) -> Iterator[Batch]:
        row, rest = 1, ""
        for block in blocks:
            text = rest + block
            if (batch := self._of_regular_lines(text, row, wanted)) is not None:
                count, rest = text.count("\n"), ""
            else:
                with collector_paused():
                    grid, count, rest = self.dialect.records(text, row, strict=False)
                    batch = self._of_grid(grid, wanted)
            row += count
            # Bytes that cannot be decoded matter only in the columns that are read.
            if self.decoder.fault and any(_has(cells, UNDECODED) for cells in batch.columns.values()):
                raise self.decoder.fault
            if len(batch.rows):
                yield batch
        if rest:
            raise self.dialect.open_quote(row)

    def _of_grid(self, grid: Grid, wanted: Sequence[int]) -> Batch:
        grid = {row: cells for row, cells in grid.items() if row >= self.first_row}
        uneven = {row: cells for row, cells in grid.items() if len(cells) != self.width}
        ragged = [row for row, cells in uneven.items() if len(cells) < self.width or any(cells[self.width :])]
        grid |= {row: cells + ("",) * self.width for row, cells in uneven.items()}
        columns = {at: pa.array([cells[at].strip() for cells in grid.values()], pa.string()) for at in wanted}
        return Batch(columns, np.fromiter(grid, np.int64, len(grid)), ragged)

    def _of_regular_lines(self, text: str, row: int, wanted: Sequence[int]) -> Batch | None:
        """Return what `_of_grid` would, several times as fast, if each line is a whole row that needs no mending."""
        separator, above = self.dialect.separator, max(self.first_row - row, 0)
        *skipped, text = text.split("\n", above)
        if not text or self.dialect.outer or not separator.isascii() or has_guards(text):
            return None
        last = text[text.rfind("\n", 0, -1) + 1 :]
        if any(line.count('"') % 2 for line in (*skipped, last)) or (
            '"' in text and _has_padded_quote(text, separator)
        ):
            return None
        names = [str(at) for at in range(self.width)]
        chosen = [names[at] for at in wanted]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(data := text.encode()),
                pyarrow.csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
                pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(include_columns=chosen, column_types=dict.fromkeys(chosen, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != data.count(b"\n"):
            return None
        columns = {at: pc.utf8_trim_whitespace(table[str(at)].combine_chunks()) for at in wanted}
        rows = np.arange(table.num_rows) + row + above
        filled = np.any([pc.binary_length(cells).to_numpy() > 0 for cells in columns.values()], axis=0)
        if not filled.all():
            lines = text.split("\n")
            filled[~filled] = [bool(lines[at].strip(f' "{separator}')) for at in np.flatnonzero(~filled)]
            return Batch({at: cells.filter(filled) for at, cells in columns.items()}, rows[filled])
        return Batch(columns, rows)


def _has_padded_quote(text: str, separator: str) -> bool:
    return f'{separator} "' in text or '  "' in text or '\n "' in text or text.startswith(' "')


def _has(cells: pa.Array, letter: str) -> bool:
    return bool(pc.any(pc.match_substring(cells, letter)).as_py())


def _parquet_stream(file: pyarrow.parquet.ParquetFile, name: str) -> Stream:
    header = file.schema_arrow.names

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        row = 2
        for part in filter(
            len, file.iter_batches(BATCH_ROWS, columns=[header[at] for at in wanted], use_threads=False)
        ):
            yield Batch({at: _trimmed(part[header[at]]) for at in wanted}, np.arange(row, row + len(part)))
            row += len(part)

    return Stream(name, header, batches)


def _trimmed(column: pa.Array) -> pa.Array:
    types = pa.types
    if types.is_integer(column.type) or types.is_floating(column.type) or types.is_timestamp(column.type):
        return column
    if types.is_decimal(column.type) and column.type.scale:  # as text, 2.125 would be in doubt
        return column.cast(pa.float64())
    return pc.utf8_trim_whitespace(column.cast(pa.string())).fill_null("")


def _workbook_stream(path: Path) -> Stream:
    sheet = read_as_written(path)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        if sheet.rows:
            yield Batch({at: pa.array(sheet.columns[at], pa.string()) for at in wanted}, np.array(sheet.rows))

    return Stream(sheet.name, sheet.header, batches, None, list(sheet.warnings), sheet.exact)
