"""A column of dates and times, as hours on the local clock since 1970."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from models.case import Floats
from models.errors import InputError
from twin.imports.trips.layout import Layout

ISO = "ISO8601"
MONTH_FIRST, DAY_FIRST = "%m/%d/%Y", "%d/%m/%Y"
DATES = (MONTH_FIRST, DAY_FIRST, "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d", "%Y %b %d")
TIMES = ("%I:%M:%S %p", "%H:%M:%S", "%I:%M %p", "%H:%M")
FORMATS = tuple(f"{date} {time}" for date in DATES for time in TIMES)
OFFSET = r"(:\d\d(?:\.\d+)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)$"
IN_UTC = r"Z|UTC|Etc/UTC|[+-]00(:?00)?"
SAMPLE = 2000


class Clock:
    """Reads one file's times, all in the format that its first rows have."""

    def __init__(self, name: str, header: str, layout: Layout) -> None:
        self._where, self._zone, self._format = f"{name}, column {header}", layout.time_zone, layout.date_format
        self._american = header.casefold().startswith(("tpep", "lpep"))

    def hours(self, column: pa.Array) -> Floats:
        """NaN where a cell is not a time."""
        if column.null_count == len(column):
            return np.full(len(column), np.nan)
        if not pa.types.is_timestamp(column.type):
            column = self._parsed(pc.utf8_trim_whitespace(column.cast(pa.string())))
        if zone := column.type.tz:
            self._refuse_utc(zone)
            column = pc.local_timestamp(column.cast(pa.timestamp(column.type.unit, self._zone or zone)))
        return (column.to_numpy(zero_copy_only=False) - np.datetime64(0, "s")) / np.timedelta64(1, "h")

    def _parsed(self, cells: pa.Array) -> pa.Array:
        sample = cells.drop_null()[:: max(1, len(cells) // SAMPLE)]
        self._format = self._format or self._format_of(sample)
        if self._format != ISO:
            return pc.strptime(cells, self._format, "s", error_is_null=True)
        try:
            return cells.cast(pa.timestamp("us"))
        except pa.ArrowInvalid:  # Arrow is fast, but takes neither offsets nor a single bad cell.
            offsets = {found[2] for cell in sample.to_pylist() if (found := re.search(OFFSET, cell))}
        if offsets and self._zone:
            return pa.array(pd.to_datetime(cells.to_pandas(), format=ISO, errors="coerce", utc=True))
        if len(offsets) == 1:
            self._refuse_utc(*offsets)
        local = pc.replace_substring_regex(cells, OFFSET, r"\1")
        return pa.array(pd.to_datetime(local.to_pandas(), format=ISO, errors="coerce"))

    def _format_of(self, sample: pa.Array) -> str:
        read = {form: pc.count(pc.strptime(sample, form, "s", error_is_null=True)).as_py() for form in FORMATS}
        read[ISO] = pc.sum(pc.match_substring_regex(sample, r"^\d{4}-\d\d-\d\d[ T]\d\d?:")).as_py()
        best, example = max(read, key=read.__getitem__), sample[0].as_py()[:40]
        if not read[best]:
            raise InputError(
                f'{self._where}: "{example}" is not a date and time in a known form. '
                'Give its form, as --date-format "%d/%m/%Y %H:%M".'
            )
        other = best.replace(MONTH_FIRST, DAY_FIRST)
        if other != best and read[other] == read[best] and not self._american:
            raise InputError(
                f'{self._where}: "{example}" may have the month or the day first. '
                f'Give --date-format "{best}" or --date-format "{other}".'
            )
        return best

    def _refuse_utc(self, zone: str) -> None:
        if re.fullmatch(IN_UTC, zone) and not self._zone:
            raise InputError(
                f"{self._where}: the times are in UTC, but rush hours are local. "
                "Give the city's zone, as --time-zone America/New_York."
            )
