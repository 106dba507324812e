"""Dates as people and programs spell them. The order of day and month is proved by the cells, or asked for."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from models.errors import InputError
from twin.files.cells import clock
from twin.files.findings import listed, quoted

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
EXCEL_EPOCH, UNIX_EPOCH = date(1899, 12, 30).toordinal(), date(1970, 1, 1).toordinal()
EXCEL_DAYS = range(20_000, 80_000)
"""1954 to 2119. A smaller number counts days from the history's own start."""

_TIME = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+(?:at\s+)?)(?P<clock>\d{1,2}(?::\d\d){1,2}|\d{1,2}(?=\s*[ap]\.?m))(?:[.,]\d+)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt)?\s*(?P<offset>[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")


class Moment(NamedTuple):
    day: float
    """As `date.toordinal` counts, so that day 1 is a Monday; NaN if the cell has no date."""
    time: float
    """Hours after midnight; NaN if the cell has no time."""
    utc: bool = False


def read_moments(cells: Iterable[str], order: str | None, place: Callable[[str], str]) -> dict[str, Moment]:
    """What each distinct cell says. `place` tells where a cell is."""
    if order is not None and order not in ORDERS:
        raise InputError(f"--dates: {quoted(order)} is not {listed(list(ORDERS), 'or')}.")
    parts = {cell: _split(cell) for cell in dict.fromkeys(cells)}
    examples = {text: cell for cell, (text, _) in reversed(parts.items())}
    readings = {text: _readings(text) for text in reversed(examples)}
    order = order or _proved_order(readings, lambda text: place(examples[text]))
    return {
        cell: rest._replace(day=readings[text].get(order, math.nan)) if text else rest
        for cell, (text, rest) in parts.items()
    }


def has_date(cell: str) -> bool:
    text, rest = _split(cell)
    return bool(_readings(text)) or is_calendar(rest.day)


def written(day: float) -> str:
    return date.fromordinal(int(day)).isoformat() if is_calendar(day) else f"day {day:.0f}"


def is_calendar(day: float) -> bool:
    """Whether it is a date, and not just the number of a day."""
    return day >= EXCEL_DAYS.start


def _split(cell: str) -> tuple[str, Moment]:
    """The date's text, if it still has to be read, and all else that the cell says."""
    text = cell.casefold()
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
    utc = not (match["offset"] or "").strip("+-0:") and bool(match["zone"] or match["offset"])
    return text[: match.start()], Moment(math.nan, time, utc)


def _from_number(number: float) -> Moment:
    if int(number) in EXCEL_DAYS:
        day, seconds = divmod(round(number * 86_400), 86_400)
        return Moment(EXCEL_EPOCH + day, seconds / 3600)
    for per_second in (1, 1000):
        if 1e9 <= number / per_second < 4e9:
            day, seconds = divmod(int(number / per_second), 86_400)
            return Moment(UNIX_EPOCH + day, seconds / 3600, utc=True)
    return Moment(number if number.is_integer() and number < EXCEL_DAYS.start else math.nan, math.nan)


def _readings(text: str) -> dict[str, int]:
    """The date under each order that makes it one. A spelling that leaves no doubt reads the same under all."""
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    words = re.findall(r"\d+|[a-z]+", text)
    if len(words) != 3:
        return {}
    if named := [at for at, word in enumerate(words) if word[:3] in MONTHS]:
        words[named[0]] = str(MONTHS.index(words[named[0]][:3]) + 1)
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


def _proved_order(readings: dict[str, dict[str, int]], place: Callable[[str], str]) -> str:
    """The order under which every date is one, if no other such order reads any of them differently."""
    possible = list(ORDERS)
    dates = {text: its for text, its in readings.items() if its}
    for text, its in dates.items():
        if not (left := [order for order in possible if order in its]):
            own, others = (listed([ORDERS[order] for order in orders], "or") for orders in (its, possible))
            raise InputError(
                f"{place(text)}: {quoted(text)} has the {own}, but earlier dates have the {others}. "
                f"Mend it, or give --dates {possible[0]} to drop such rows."
            )
        possible = left
    for text, its in dates.items():
        if len({its[order] for order in possible}) > 1:
            meanings = listed([f"{written(its[order])} ({order})" for order in possible], "or")
            raise InputError(f"{place(text)}: {quoted(text)} may be {meanings}, and no date settles it. Give --dates.")
    return possible[0]
