"""A feed's files, from a zip or a folder, as tables of text that can say where a bad cell is."""

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from models.case import Floats
from models.errors import InputError
from twin.files.findings import listed
from twin.files.limits import open_archive
from twin.files.text import encoding_of, not_found

REQUIRED = ("stops", "routes", "trips", "stop_times")
ROWS_AT_ONCE = 250_000
SAMPLE_BYTES = 1 << 22


@dataclass(frozen=True)
class File:
    """Some of a file's rows, indexed by their row numbers."""

    label: str
    rows: pd.DataFrame

    def only(self, kept: pd.Series) -> "File":
        return File(self.label, self.rows[kept])

    def refuse(self, bad: pd.Series, column: str, fault: str) -> None:
        if bad.any():
            row = bad.idxmax()
            raise InputError(f'{self.label}, row {row}, column {column}: "{self.rows.at[row, column]}" {fault}')

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        """An empty cell is an error, unless it stands for `blank`."""
        cells = self.rows[column]
        numbers, excused = pd.to_numeric(cells, errors="coerce").astype(float), (cells == "") & (blank is not None)
        self.refuse(~np.isfinite(numbers) & ~excused, column, "is not a number.")
        return numbers.mask(excused, blank).to_numpy(float)

    def seconds(self, column: str) -> Floats:
        """After the service day's midnight, however far past 24:00; NaN where empty."""
        codes, times = pd.factorize(self.rows[column])
        parts = pd.Series(times).str.extract(r"^(\d{1,3}):([0-5]\d)(?::([0-5]\d))?$").astype(float)
        seconds = (3600 * parts[0] + 60 * parts[1] + parts[2].fillna(0)).to_numpy(float)[codes]
        self.refuse((self.rows[column] != "") & np.isnan(seconds), column, "is not a time, such as 08:30:00.")
        return seconds

    def dates(self, column: str) -> np.ndarray:
        cells = self.rows[column]
        dates = pd.to_datetime(cells.where(cells.str.len() == 8), format="%Y%m%d", errors="coerce")
        self.refuse(dates.isna(), column, "is not a date, such as 20240131.")
        return dates.to_numpy("datetime64[D]")


@dataclass(frozen=True)
class Feed:
    path: Path
    files: dict[str, Path | zipfile.Path]
    encoding: str | None = None
    guesses: list[str] = field(default_factory=list)
    """For each file whose code page was guessed, a note that says so."""

    def read(
        self,
        name: str,
        required: Collection[str],
        optional: Collection[str] = (),
        among: tuple[str, Collection[str]] | None = None,
    ) -> File:
        """These columns, of the rows that have one of the values `among` in its column. An absent file has no rows."""
        label, columns = f"{self.path}, {name}.txt", [*required, *optional]
        parts = [pd.DataFrame(columns=columns, dtype=str)]
        for chunk in self._chunks(name, label, columns):
            if missing := [column for column in required if column not in chunk]:
                raise InputError(f"{label}: there is no column {listed(missing, 'or')}, which GTFS requires.")
            cells = {column: chunk[column].str.strip() if column in chunk else "" for column in columns}
            rows = pd.DataFrame(cells, index=chunk.index)
            parts.append(rows[rows[among[0]].isin(among[1])] if among else rows)
        rows = pd.concat(parts).fillna("")
        return File(label, rows.set_axis(rows.index + 2))

    def _chunks(self, name: str, label: str, columns: list[str]) -> Iterator[pd.DataFrame]:
        if name not in self.files:
            return
        try:
            with self.files[name].open("rb") as stream:
                sample = stream.read(SAMPLE_BYTES)
            if not sample.strip():
                return
            with self.files[name].open("rb") as stream:
                for chunk in pd.read_csv(
                    stream,
                    dtype=str,
                    keep_default_na=False,
                    index_col=False,
                    skipinitialspace=True,
                    usecols=lambda header: _plain(header) in columns,
                    encoding=encoding_of(sample, label, self.encoding, self.guesses.append),
                    chunksize=ROWS_AT_ONCE,
                ):
                    yield chunk.rename(columns=_plain)
        except UnicodeDecodeError as error:
            raise InputError(
                f"{label}: this is not {error.encoding} text. Name its encoding with --encoding."
            ) from None
        except (pd.errors.ParserError, pd.errors.EmptyDataError):
            raise InputError(f"{label}: this is not a whole CSV table. The file may be cut short.") from None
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


def _plain(header: str) -> str:
    return header.strip('\ufeff" ').lower()
