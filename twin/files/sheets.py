"""A table as text, before any schema is applied. A file format's whole job is to produce a `Sheet`."""

import csv
import io
from pathlib import Path

from models.errors import InputError
from twin.files import workbooks
from twin.files.decimals import settle
from twin.files.delimited import read_delimited
from twin.files.formulas import defused_cell
from twin.files.grids import Sheet
from twin.files.text import read_bytes

__all__ = ["SUFFIXES", "Sheet", "csv_text", "read_as_written", "read_sheet"]

SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES, ".parquet", ".pq")


def read_sheet(
    path: str | Path,
    *,
    header: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    sheet_flag: str | None = None,
) -> Sheet:
    """The table in a file of any format, with cells fit for `cells.number` and `cells.clock`.

    Without a `header`, the columns are named "1", "2" and so on. `encoding` and `decimal` settle only what the
    file leaves in doubt. `sheet_flag` is the option by which the user can name a `sheet`.
    """
    return settle([read_as_written(Path(path), header, encoding, sheet, sheet_flag)], decimal)[0]


def read_as_written(
    path: Path,
    header: bool = True,
    encoding: str | None = None,
    sheet: str | None = None,
    sheet_flag: str | None = None,
) -> Sheet:
    """The table, with its doubtful numbers not yet settled. A file's first bytes outrank its suffix."""
    start, suffix = read_bytes(path, path.name, most=4), path.suffix.lower()
    if start == b"PAR1":
        from twin.files.parquet import read_parquet  # slow to import

        return read_parquet(path, header)
    # Many programs give the suffix .xls to text with tabs.
    if start in (workbooks.ZIP, workbooks.XLS) or (suffix in workbooks.SUFFIXES and suffix != ".xls"):
        return workbooks.read_worksheet(path, header, sheet, sheet_flag)
    if suffix in (".parquet", ".pq"):
        raise InputError(f"{path.name}: this is not a Parquet file, whatever its name says.")
    return read_delimited(path, header, encoding)


def csv_text(sheet: Sheet) -> str:
    text = io.StringIO()
    columns = (map(defused_cell, cells) for cells in sheet.columns)
    csv.writer(text, lineterminator="\n").writerows([map(defused_cell, sheet.header), *zip(*columns, strict=True)])
    return text.getvalue()
