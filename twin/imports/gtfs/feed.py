"""A feed's files, from a zip or a folder, as tables of text that can say where a bad cell is."""

import math
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from models.case import Floats
from models.errors import InputError
from twin.files.batch_numbers import Numbers
from twin.files.batches import Batch, Stream, text_stream
from twin.files.cells import clock
from twin.files.dates import UNIX_EPOCH, read_moments
from twin.files.findings import listed, unread_columns
from twin.files.limits import open_archive
from twin.files.text import not_found

REQUIRED = ("stops", "routes", "trips", "stop_times")


@dataclass(frozen=True)
class File:
    """Some of a file's rows, indexed by their row numbers."""

    label: str
    rows: pd.DataFrame
    separator: str | None = ","

    def only(self, kept: pd.Series) -> "File":
        return replace(self, rows=self.rows[kept])

    def refuse(self, bad: pd.Series, column: str, fault: str) -> None:
        if bad.any():
            row = bad.idxmax()
            raise InputError(f'{self.label}, row {row}, column {column}: "{self.rows.at[row, column]}" {fault}')

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        """An empty cell is an error, unless it stands for `blank`."""
        cells = self.rows[column]
        batch = Batch({0: pa.array(cells.tolist(), pa.string())}, self.rows.index.to_numpy())
        stream = Stream(self.label, [column], lambda _: iter([batch]), self.separator)
        numbers = Numbers(stream, [0], degrees=[0] if column.endswith(("_lat", "_lon")) else []).read(batch)[0]
        excused = (cells == "") & (blank is not None)
        self.refuse(np.isnan(numbers) & ~excused, column, "is not a number.")
        return numbers if blank is None else np.where(excused, blank, numbers)

    def seconds(self, column: str) -> Floats:
        """After the service day's midnight, however far past 24:00; NaN where empty."""
        codes, times = pd.factorize(self.rows[column])
        seconds = np.array([_seconds(time) for time in times], float)[codes]
        self.refuse((self.rows[column] != "") & np.isnan(seconds), column, "is not a time, such as 08:30:00.")
        return seconds

    def dates(self, column: str) -> np.ndarray:
        cells = self.rows[column]
        spelt = cells.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
        moments = read_moments(spelt, "ymd", str)
        days = spelt.map(lambda cell: moments[cell].day if re.match(r"\d{4}\D", cell) else math.nan).astype(float)
        self.refuse(~(days >= 1), column, "is not a date, such as 20240131.")
        return (days.to_numpy(np.int64) - UNIX_EPOCH).astype("datetime64[D]")


@dataclass(frozen=True)
class Feed:
    path: Path
    files: dict[str, Path | zipfile.Path]
    encoding: str | None = None
    _warnings: list[str] = field(default_factory=list)
    _unread: dict[str, list[str]] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        """What there is to say of the files read so far: guessed code pages, uneven rows and unread columns."""
        unread = [unread_columns(f"{name}.txt", its) + "." for name, its in self._unread.items() if its]
        return [*dict.fromkeys(self._warnings), *([" ".join(unread)] if unread else [])]

    def read(
        self,
        name: str,
        required: Collection[str],
        optional: Collection[str] = (),
        among: tuple[str, Collection[str]] | None = None,
    ) -> File:
        """These columns, of the rows that have one of the values `among` in its column. An absent file has no rows."""
        label, columns = f"{self.path}, {name}.txt", [*required, *optional]
        parts, separator = [pd.DataFrame(columns=columns, dtype=str)], None
        with self._stream(name, label, columns) as stream:
            if stream:
                header, separator = [heading.strip('" ').lower() for heading in stream.header], stream.separator
                if missing := [column for column in required if column not in header]:
                    raise InputError(f"{label}: there is no column {listed(missing, 'or')}, which GTFS requires.")
                self._unread[name] = [each for each in self._unread.get(name, header) if each and each not in columns]
                parts += self._parts(
                    stream, {column: header.index(column) for column in columns if column in header}, among
                )
        return File(label, pd.concat(parts).fillna(""), separator)

    def _parts(
        self, stream: Stream, found: dict[str, int], among: tuple[str, Collection[str]] | None
    ) -> Iterator[pd.DataFrame]:
        ragged: list[int] = []
        for batch in stream.batches(list(found.values())) if found else ():
            rows = (
                pa.table({column: batch.columns[at] for column, at in found.items()}).to_pandas().set_axis(batch.rows)
            )
            ragged += batch.ragged[:1]
            yield rows[rows[among[0]].isin(among[1])] if among else rows
        self._warnings.extend(stream.warnings)
        if ragged:
            self._warnings.append(
                f"{stream.name}, row {ragged[0]}: this is the first row with more or fewer cells than the header. "
                "Missing cells count as empty, and extra ones are not read."
            )

    @contextmanager
    def _stream(self, name: str, label: str, columns: list[str]) -> Iterator[Stream | None]:
        if name not in self.files:
            yield None
            return
        try:
            with self.files[name].open("rb") as file:
                yield text_stream(
                    file, label, self.encoding, lambda row: sum(cell.strip().lower() in columns for cell in row)
                )
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise InputError(f"{label}: cannot be read ({error}). Download the feed again.") from None


@contextmanager
def open_feed(path: Path, encoding: str | None = None) -> Iterator[Feed]:
    """The files may also lie in one folder inside the zip or folder."""
    if not path.exists():
        raise not_found(path)
    with ExitStack() as stack:
        top: Path | zipfile.Path = path if path.is_dir() else zipfile.Path(stack.enter_context(open_archive(path)))
        folders = [top, *(entry for entry in top.iterdir() if entry.is_dir())]
        feeds = [files for files in map(_text_files, folders) if files.keys() & set(REQUIRED)]
        if len(feeds) > 1 and not _text_files(top).keys() & set(REQUIRED):
            raise InputError(f"{path}: this holds {len(feeds)} feeds. Unpack it if need be, and name one's folder.")
        if missing := [f"{name}.txt" for name in REQUIRED if not feeds or name not in feeds[0]]:
            raise InputError(f"{path}: this is not a whole GTFS feed, as it has no {listed(missing, 'or')}.")
        yield Feed(path, feeds[0], encoding)


def _text_files(folder: Path | zipfile.Path) -> dict[str, Path | zipfile.Path]:
    return {entry.name[:-4].lower(): entry for entry in folder.iterdir() if entry.name.lower().endswith(".txt")}


def _seconds(time: str) -> float:
    try:
        return round(3600 * clock(time)) if re.match(r"\d{1,3}:", time) else math.nan
    except ValueError:
        return math.nan
