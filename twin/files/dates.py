"""Dates as people and programs spell them. The order of day and month is proved by the cells, or asked for."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from models.errors import InputError
from twin.files.cells import clock
from twin.files.date_words import month_named, with_am_or_pm, without_accents
from twin.files.findings import listed, quoted

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
EXCEL_EPOCH, UNIX_EPOCH = date(1899, 12, 30).toordinal(), date(1970, 1, 1).toordinal()
EXCEL_DAYS = range(20_000, 80_000)
"""1954 to 2119. A smaller number counts days from the history's own start."""

_TIME = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+(?:at\s+)?)(?P<clock>\d{1,2}(?::\d\d){1,2}|\d{1,2}(?=\s*[ap]\.?m))(?:[.,]\d+)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt)?\s*(?P<offset>[+-]\d\d(?::?\d\d)?)?$"
)
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}")
"""Every country that writes a date so has the day first."""
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*|^[a-z]+\.?,\s*(?=\w+\W+\w+\W+\w)")
"""In English, or in any language if a comma sets it off from a whole date."""


class Moment(NamedTuple):
    day: float
    """As `date.toordinal` counts, so that day 1 is a Monday; NaN if the cell has no date."""
    time: float
    """Hours after midnight; NaN if the cell has no time."""
    offset: float = math.nan
    """The hours by which the cell says that its clock is ahead of UTC; NaN if it does not say."""


class DateReader:
    """Reads the dates of one column, which may come in batches: what the earlier have proved holds for the later.

    `usual` gives, by the mark between a date's parts, the order to take if nothing proves one. `warn` hears of that.
    """

    def __init__(
        self, order: str | None = None, usual: Mapping[str, str] = {}, warn: Callable[[str], None] | None = None
    ) -> None:
        if order is not None and order not in ORDERS:
            raise InputError(f"--dates: {quoted(order)} is not {listed(list(ORDERS), 'or')}.")
        self._stated, self._usual, self._warn = order, usual, warn
        self._possible = list(ORDERS)

    def read(self, cells: Iterable[str], place: Callable[[str], str]) -> dict[str, Moment]:
        """Return what each distinct cell says. `place` tells where a cell is."""
        parts = {cell: _split(cell) for cell in dict.fromkeys(cells)}
        examples = {text: cell for cell, (text, _) in reversed(parts.items())}
        readings = {text: _readings(text) for text in dict.fromkeys(text for text, _ in parts.values())}
        dates = {text: its for text, its in readings.items() if its}
        order = self._stated or self._proved_order(dates, lambda text: place(examples[text]))
        return {
            cell: rest._replace(day=readings[text].get(order, math.nan)) if text else rest
            for cell, (text, rest) in parts.items()
        }

    def _proved_order(self, dates: dict[str, dict[str, int]], place: Callable[[str], str]) -> str:
        """Return the order under which every date is one, if no other such order reads any of them differently."""
        for text, its in dates.items():
            if not (left := [order for order in self._possible if order in its]):
                own, others = (listed([ORDERS[order] for order in orders], "or") for orders in (its, self._possible))
                raise InputError(
                    f"{place(text)}: {quoted(text)} has the {own}, but earlier dates have the {others}. "
                    f"Mend it, or give --dates {self._possible[0]} to drop such rows."
                )
            self._possible = left
        for text, its in dates.items():
            if len({its[order] for order in self._possible}) > 1:
                self._possible = [self._usual_order(text, its, place(text))]
        return self._possible[0]

    def _usual_order(self, text: str, days: dict[str, int], place: str) -> str:
        if _DOTTED.fullmatch(text) and "dmy" in self._possible:
            return "dmy"
        if order := next((its for mark, its in self._usual.items() if mark in text and its in self._possible), None):
            if self._warn:
                self._warn(f"{place}: {quoted(text)} is taken to have the {ORDERS[order]} (else: --dates).")
            return order
        meanings = listed([f"{written(days[order])} ({order})" for order in self._possible], "or")
        raise InputError(
            f"{place}: {quoted(text)} may have the month or the day first. "
            f"It may be {meanings}, and no date settles it. Give --dates."
        )


def read_moments(cells: Iterable[str], order: str | None, place: Callable[[str], str]) -> dict[str, Moment]:
    """What each distinct cell says. `place` tells where a cell is."""
    return DateReader(order).read(cells, place)


def has_date(cell: str) -> bool:
    text, rest = _split(cell)
    return bool(_readings(text)) or is_calendar(rest.day)


def is_time_alone(cell: str) -> bool:
    """Return whether the cell has a time of day, and nothing before it that might be a date."""
    text, rest = _split(cell)
    return not text and not math.isnan(rest.time)


def written(day: float) -> str:
    return date.fromordinal(int(day)).isoformat() if is_calendar(day) else f"day {day:.0f}"


def is_calendar(day: float) -> bool:
    """Whether it is a date, and not just the number of a day."""
    return day >= EXCEL_DAYS.start


def _split(cell: str) -> tuple[str, Moment]:
    """The date's text, if it still has to be read, and all else that the cell says."""
    text = with_am_or_pm(cell.casefold())
    if compact := re.fullmatch(r"((?:19|20)\d{6})t?(?:(\d\d)(\d\d)(\d\d)?)?", text):
        text = compact[1] + (f" {compact[2]}:{compact[3]}:{compact[4] or '00'}" if compact[2] else "")
    elif re.fullmatch(r"\d+([.,]\d+)?", text):
        return "", _from_number(float(text.replace(",", ".")))
    if not (match := _TIME.search(text)):
        return text, Moment(math.nan, math.nan)
    try:
        time = clock(f"{match['clock']} {match['half'].replace('.', '')}" if match["half"] else match["clock"])
    except ValueError:
        return "", Moment(math.nan, math.nan)
    offset = 0.0 if match["zone"] else math.nan
    if ahead := match["offset"]:
        offset = float(f"{ahead[0]}1") * (int(ahead[1:3]) + int(ahead[3:].lstrip(":") or 0) / 60)
    return text[: match.start()], Moment(math.nan, time, offset)


def _from_number(number: float) -> Moment:
    if int(number) in EXCEL_DAYS:
        day, seconds = divmod(round(number * 86_400), 86_400)
        return Moment(EXCEL_EPOCH + day, seconds / 3600)
    for per_second in (1, 1000):
        if 1e9 <= number / per_second < 4e9:
            day, seconds = divmod(int(number / per_second), 86_400)
            return Moment(UNIX_EPOCH + day, seconds / 3600, offset=0.0)
    return Moment(number if number.is_integer() and number < EXCEL_DAYS.start else math.nan, math.nan)


def _readings(text: str) -> dict[str, int]:
    """The date under each order that makes it one. A spelling that leaves no doubt reads the same under all."""
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", without_accents(text)))
    words = re.findall(r"\d+|[a-z]+", text)
    if len(words) != 3:
        return {}
    if named := [at for at, word in enumerate(words) if month_named(word)]:
        words[named[0]] = str(month_named(words[named[0]]))
    if not all(word.isdecimal() and len(word) <= 4 for word in words):
        return {}
    if len(words[0]) == 4 or named:
        day = _ordinal(words, "ymd" if len(words[0]) == 4 else "dmy" if named[0] else "mdy")
        return dict.fromkeys(ORDERS, day) if day else {}
    return {order: day for order in ORDERS if (day := _ordinal(words, order))}


def _ordinal(words: list[str], order: str) -> int | None:
    year, month, day = (words[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), int(month), int(day)).toordinal() if century + int(year) > 1000 else None
    except ValueError:
        return None
