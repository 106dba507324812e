"""A table as text, before any schema is applied. A file format's whole job is to produce a `Sheet`."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from models.errors import InputError
from twin.files.findings import capped
from twin.files.text import read_text

SEPARATORS = ",;\t"


@dataclass(frozen=True)
class Sheet:
    name: str
    """What messages call it."""
    header: Sequence[str]
    columns: Sequence[Sequence[str]]
    """The trimmed cells under each heading."""
    rows: Sequence[int]
    """The number that a spreadsheet shows beside each row of cells."""
    header_row: int = 1

    def place(self, position: int, heading: str) -> str:
        return f"{self.name}, row {self.rows[position]}, column {heading}"


def read_csv(path: Path) -> Sheet:
    text = read_text(path, path.name)
    separator, text = _separator(text)
    records = _records(text, separator, path.name)
    if not records:
        raise InputError(f"{path.name}: the file is empty.")
    header_row = next(iter(records))
    header = [heading.strip() for heading in records.pop(header_row)]
    _refuse_ragged(records, len(header), header_row, path.name)
    columns = [[record[at].strip() for record in records.values()] for at in range(len(header))]
    sheet = Sheet(path.name, header, columns, list(records), header_row)
    if separator != ",":
        _refuse_doubtful_points(sheet)
    return sheet


def csv_text(sheet: Sheet) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([sheet.header, *zip(*sheet.columns, strict=True)])
    return text.getvalue()


READERS: Mapping[str, Callable[[Path], Sheet]] = {".csv": read_csv}
"""By file suffix."""


def _separator(text: str) -> tuple[str, str]:
    """The separator that Excel's "sep=" line declares, else the header's commonest; and the table's text."""
    if declared := re.match(r"sep=([,;\t|])\n", text):
        return declared[1], text[declared.end() :]
    header = re.sub(r'"[^"]*"', "", text.lstrip().partition("\n")[0])
    return max(SEPARATORS, key=header.count), text


def _records(text: str, separator: str, name: str) -> dict[int, tuple[str, ...]]:
    """The rows that are not blank, by number."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    records, row = {}, 0
    try:
        for row, record in enumerate(reader, start=1):
            if "".join(record).strip():
                records[row] = tuple(record)  # the garbage collector would scan lists again and again
    except csv.Error:
        raise InputError(
            f"{name}, row {row + 1}: a quoted cell does not end at its closing quote. "
            'Close the quote, and write a quote inside a cell as "".'
        ) from None
    return records


def _refuse_ragged(records: Mapping[int, Sequence[str]], width: int, header_row: int, name: str) -> None:
    ragged = {row: len(record) for row, record in records.items() if len(record) != width}
    if width == 1 and len(ragged) > len(records) / 2:
        raise InputError(f"{name}, row {header_row}: this is not a header. Remove what is above the header.")
    advice = {
        True: "Put quotes round a cell that holds a separator, and write numbers as 1234.5.",
        False: "Keep the separator of a cell that is empty.",
    }
    if problems := capped(
        (
            cells > width,
            f"{name}, row {row}: the header has {width} cells, but this row {cells}. {advice[cells > width]}",
        )
        for row, cells in ragged.items()
    ):
        raise InputError(*problems)


def _refuse_doubtful_points(sheet: Sheet) -> None:
    """Where commas do not separate cells they may be decimal marks, and 1.234 may be over a thousand."""
    doubtful = None
    for heading, cells in zip(sheet.header, sheet.columns, strict=True):
        for position, cell in enumerate(cells):
            if "." not in cell:
                continue
            if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell):
                doubtful = doubtful or (sheet.place(position, heading), cell)
            elif re.fullmatch(r"-?\d*\.\d+", cell):
                return  # this point can only be a decimal one, which settles the others
    if doubtful:
        place, cell = doubtful
        raise InputError(
            f'{place}: "{cell}" may mean {cell.replace(".", "")} in a file that is not separated by commas. '
            f"Write {cell.replace('.', '')} or {cell}0, or save the file with commas between cells."
        )


def read_sheet(
    path: str | Path,
    *,
    header: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Sheet:
    """The table in a file. Without a `header`, the columns are named "1", "2" and so on."""
    read = read_csv(Path(path))
    if header:
        return read
    columns = [[first, *cells] for first, cells in zip(read.header, read.columns, strict=True)]
    return Sheet(read.name, [str(at + 1) for at in range(len(columns))], columns, [read.header_row, *read.rows], 0)
