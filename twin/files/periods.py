"""Spans of time as people write them in one cell: a window such as 09:00-12:00, and a duration such as 0:15."""

import math
import re
import unicodedata
from contextlib import suppress

from twin.files.cells import Unreadable, as_written, clock, number
from twin.files.dates import has_date
from twin.files.headings import words_of

BETWEEN = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~〜/至到]+|\.\.+|\s(?:to|till|until|and|bis|tot|à|a)\s)\s*", re.I)
ONE_SIDED = re.compile(r"(?:(?P<closes>by|before|until|bis|<=?)|after|from|ab|>=?)\s*(?P<time>\d.*|noon)", re.I)
HALF = re.compile(r"[ap]\.? ?m\.?$", re.I)
MINUTES_IN = {
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std"], 60.0),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes", "minuten", "分钟"], 1.0),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 60),
}
AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d]*)\.?\s*")


def time_alone(cell: str) -> float:
    """Return the hours after midnight, or NaN if the cell is anything but a time."""
    with suppress(ValueError):
        return hours if (hours := clock(cell)) >= 0 else math.nan
    return math.nan


def is_moment(cell: str) -> bool:
    """Return whether the cell is a time, a date, or both."""
    return not math.isnan(time_alone(cell)) or has_date(cell)


def window_ends(cell: str) -> tuple[str, str] | None:
    """Return the text of a window's start and end, or None if the cell is no window. An open end is ""."""
    text = re.sub(r"^between\s+", "", unicodedata.normalize("NFKC", cell).strip("[]() "), flags=re.I)
    for mark in BETWEEN.finditer(text):
        start, end = re.sub(r"^from\s+", "", text[: mark.start()], flags=re.I), text[mark.end() :]
        if re.fullmatch(r"\d\d?(:\d\d)?", start) and (half := HALF.search(end)):
            # The half of the day is written once in 1-3 pm, but 11-1 pm starts in the morning.
            start += f" {half[0]}" if time_alone(f"{start} {half[0]}") <= time_alone(end) else " am"
        if is_moment(start) and is_moment(end):
            return start, end
    if (match := ONE_SIDED.fullmatch(text)) and is_moment(match["time"]):
        return ("", match["time"]) if match["closes"] else (match["time"], "")
    return None


def duration_minutes(cell: str, heading: str = "") -> float:
    """Return the minutes in 15, 0:15, 0:15:00, 15 min, 1h30 or PT15M, or NaN if the cell is no duration.

    A bare number is in the unit that ends the heading, or else in minutes.
    """
    with suppress(ValueError):
        unit = next(reversed(words_of(heading)), "")
        return amount * MINUTES_IN.get(unit, 1.0) if (amount := number(cell)) >= 0 else math.nan
    text = "" if isinstance(cell, Unreadable) else as_written([cell])[0].casefold()
    if match := re.fullmatch(r"(?:1899-12-3[01][ t]|0 days )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?", text):
        return 60 * int(match[1]) + int(match[2]) + float(match[3] or 0) / 60
    text = re.sub(r"(?<=\dh)(\d\d)$", r"\1m", text.removeprefix("pt"))
    if not text or AMOUNT.sub("", text):
        return math.nan
    return sum(float(part.replace(",", ".")) * MINUTES_IN.get(unit, math.nan) for part, unit in AMOUNT.findall(text))
