"""A stream's columns of dates and times, as hours on the local clock since 1970."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from models.case import Floats, Ints
from models.errors import InputError
from twin.files.batches import Batch, Stream
from twin.files.dates import UNIX_EPOCH, DateReader, is_calendar
from twin.files.findings import quoted

AFTER_THE_HOUR = r"^(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?(?P<rest>(?:[^\d:].*)?)$"
SHORTHANDS = {"%T": "%H:%M:%S", "%R": "%H:%M", "%r": "%I:%M:%S %p", "%F": "%Y-%m-%d", "%D": "%m/%d/%y", "%e": "%d"}
IN_UTC = r"Z|UTC|Etc/UTC|[+-]00(:?00)?"
MOST_REMEMBERED = 200_000
DAY = 86_400

Reading = tuple[float, float]
"""Seconds since 1970 on the clock that a cell shows, and by how many that is ahead of UTC, or NaN if unsaid."""


class Times:
    """Reads the times of one stream. `form` is as for strptime; without one, `dates` finds the spelling."""

    def __init__(self, stream: Stream, dates: DateReader, form: str | None = None, zone: str | None = None) -> None:
        self._stream, self._dates, self._zone = stream, dates, zone
        self._form = (
            re.sub("%.", lambda code: SHORTHANDS.get(code[0], code[0]), form) if form != "%s" and form else None
        )
        self._known: dict[str, Reading] = {}

    def hours(self, batch: Batch, at: int) -> Floats:
        """Return a column's times, with NaN where a cell is not one."""
        column = batch.columns[at]
        if pa.types.is_string(column.type) and not self._form and re.search(r"\d:\d\d$", column[0].as_py()):
            with suppress(pa.ArrowInvalid):  # ISO 8601 is by far the commonest, and Arrow reads it at once
                column = column.cast(pa.timestamp("us"))
        if not pa.types.is_timestamp(column.type):
            return self._of_text(column.cast(pa.string()).fill_null(""), batch, at)
        if zone := column.type.tz:
            if re.fullmatch(IN_UTC, zone):
                self._require_zone(at)
            column = column.cast(pa.timestamp(column.type.unit, self._zone or zone))
        return _local_hours(column)

    def _of_text(self, cells: pa.Array, batch: Batch, at: int) -> Floats:
        whole = bool(self._form and not re.fullmatch(r"[^:]*%[HI]:%M(?!%).*", self._form))
        texts, codes, later = _distinct(cells) if whole else _by_the_hour(cells)

        def example(text: str) -> tuple[str, str]:
            position = int(np.argmax(codes == texts.index(text)))
            return self._stream.place(batch, position, at), cells[position].as_py()

        is_first = not self._known
        seconds, ahead = np.array(self._readings(texts, example)).T[:, codes]
        if is_first and np.isnan(seconds).all() and (text := next(filter(None, texts), None)):
            place, cell = example(text)
            raise InputError(
                f"{place}: {quoted(cell)} is not a date and time in {'that' if self._form else 'a known'} form. "
                'Give its form, as --date-format "%d/%m/%Y %H:%M".'
            )
        seconds = seconds + later
        if (stated := ~np.isnan(ahead)).any() and not ahead[stated].any():
            self._require_zone(at)
        hours = seconds / 3600
        if self._zone and (stated := stated & ~np.isnan(seconds)).any():
            utc = ((seconds - ahead)[stated] * 1e6).round().astype(np.int64)
            hours[stated] = _local_hours(pa.array(utc, pa.timestamp("us", self._zone)))
        return hours

    def _readings(self, texts: list[str], example: Callable[[str], tuple[str, str]]) -> list[Reading]:
        known = {text: self._known[text] for text in texts if text in self._known}
        new = [text for text in texts if text not in known]
        if self._form:
            known |= zip(new, _in_form(new, self._form), strict=True)
        else:
            for text, (day, time, offset) in self._dates.read(new, lambda text: example(text)[0]).items():
                seconds = (day - UNIX_EPOCH) * DAY + np.round(time * 3600) if is_calendar(day) else math.nan
                known[text] = seconds, offset * 3600
        self._known = known if len(self._known) > MOST_REMEMBERED else self._known | known
        return [known[text] for text in texts]

    def _require_zone(self, at: int) -> None:
        if not self._zone:
            raise InputError(
                f"{self._stream.name}, column {self._stream.header[at]}: the times are in UTC, but rush hours are "
                "local. Give the city's zone, as --time-zone America/New_York."
            )


def _local_hours(column: pa.Array) -> Floats:
    local = pc.local_timestamp(column) if column.type.tz else column
    return (local.to_numpy(zero_copy_only=False) - np.datetime64(0, "s")) / np.timedelta64(1, "h")


def _distinct(cells: pa.Array) -> tuple[list[str], Ints, float]:
    coded = cells.dictionary_encode()
    return coded.dictionary.to_pylist(), coded.indices.to_numpy(), 0.0


def _by_the_hour(cells: pa.Array) -> tuple[list[str], Ints, Floats]:
    """Return the distinct cells with their minutes and seconds at zero, each cell's one, and the seconds so taken.

    A month has 744 hours, so a million times need only that many readings.
    """
    # The colon added gives every cell two parts.
    halves = pc.split_pattern(pc.binary_join_element_wise(cells, "", ":"), ":", max_splits=1)
    heads, tails = (pc.list_element(halves, at).dictionary_encode() for at in (0, 1))
    written = pc.utf8_slice_codeunits(tails.dictionary, 0, -1)
    minutes, seconds, rest = pc.extract_regex(written, AFTER_THE_HOUR).flatten()
    later = 60 * _figures(minutes) + _figures(seconds)
    no_seconds = pc.replace_substring_regex(pc.replace_substring_regex(seconds, r"\d", "0"), "^(.+)$", r":\1")
    zeroed = pc.binary_join_element_wise(":00", no_seconds, rest, "")
    as_written = pc.if_else(pc.equal(tails.dictionary, ""), "", pc.binary_join_element_wise(":", written, ""))
    endings = pc.coalesce(zeroed, as_written).dictionary_encode()

    tail, count = tails.indices.to_numpy(), len(endings.dictionary)
    codes, pairs = pd.factorize(heads.indices.to_numpy().astype(np.int64) * count + endings.indices.to_numpy()[tail])
    texts = pc.binary_join_element_wise(
        heads.dictionary.take(pairs // count), endings.dictionary.take(pairs % count), ""
    )
    return texts.to_pylist(), codes, later[tail]


def _figures(cells: pa.Array) -> Floats:
    pointed = pc.replace_substring(pc.utf8_lpad(cells.fill_null(""), 1, "0"), ",", ".")
    return pointed.cast(pa.float64()).to_numpy()


def _in_form(texts: Sequence[str], form: str) -> list[Reading]:
    try:
        times = pd.to_datetime(pd.Series(texts, dtype=str), format=form, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"--date-format: {quoted(form)} is not a form of dates ({error}).") from None
    ahead = 0.0 if "%z" in form else math.nan
    return [(seconds, ahead) for seconds in (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()]
