"""The building blocks of every schema: strict records, clock times, and the columns of tables."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer


class Record(BaseModel):
    """Frozen, finite, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


TIME = re.compile(
    r"(?P<sign>-?)(?P<before>上午|下午)? ?(?P<hours>\d{1,3})"
    r"(?:(?::| ?h ?|\.(?=\d\d ?[apu]))(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<after>[ap])\.? ?m?\.?|(?P<word>h|hrs?|uhr))?"
)
NAMED_TIMES = {"noon": 12.0, "12 noon": 12.0, "midday": 12.0}


def parse_clock(value: object) -> float:
    """Hours after midnight for "9:00", "09:00:00", "9 AM" or "9h30". As in a railway timetable, hours may pass 24."""
    if isinstance(value, float):  # already parsed
        return value
    text = unicodedata.normalize("NFKC", str(value)).strip().lower()
    if text in NAMED_TIMES:
        return NAMED_TIMES[text]
    if match := TIME.fullmatch(text):
        hours, half = int(match["hours"]), match["after"] or match["before"]
        seconds = float((match["seconds"] or "0").replace(",", "."))
        if half and hours <= 12:
            hours = hours % 12 + (12 if half in ("p", "下午") else 0)
        if (half or match["minutes"] or match["word"]) and not (half in ("a", "上午") and hours > 12):
            return (-1 if match["sign"] else 1) * (hours + int(match["minutes"] or 0) / 60 + seconds / 3600)
    raise ValueError(f'"{value}" is not a time; write it as "08:30"')


def format_clock(hours: float) -> str:
    """The inverse of `parse_clock`, to the second."""
    minutes, seconds = divmod(round(abs(hours) * 3600), 60)
    text = f"{'-' if hours < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text


def _write_clock(hours: float) -> str | float:
    """A computed time that is no whole second stays a number, so that a saved plan comes back exactly."""
    return text if parse_clock(text := format_clock(hours)) == hours else hours


Clock = Annotated[float, BeforeValidator(parse_clock), PlainSerializer(_write_clock, when_used="json")]
Amount = Annotated[float, Field(ge=0, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Count = Annotated[int, Field(ge=1, strict=True)]


@dataclass(frozen=True)
class Column:
    """One column of a case's table, and how it is held in memory.

    `node`: a row number of the nodes table. `number`, `clock`: a float, NaN where the cell is empty.
    `flag`: a bool, true where empty. `text`: a string, "" where empty.
    """

    name: str
    kind: Literal["node", "number", "clock", "flag", "text"]
    required: bool = False
    minimum: float | None = 0.0
    maximum: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """One table of a case. No two rows agree on all of `key`."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    required: bool = False
    square: str | None = None
    """The column that the cells fill when the table comes as a square matrix."""


def pair_table(name: str, value: str, *more: Column, required: bool = False) -> Table:
    """A table with a figure for each origin and destination: long, or square with origins down the side."""
    ends = (Column("origin", "node", required=True), Column("destination", "node", required=True))
    columns = (*ends, Column(value, "number", required=True), *more)
    return Table(name, columns, key=("origin", "destination"), required=required, square=value)


def nodes_table(*more: Column) -> Table:
    """The nodes table, with a model's own columns after the common ones."""
    columns = (
        Column("id", "text", required=True),
        Column("name", "text"),
        Column("lat", "number", minimum=-90, maximum=90),
        Column("lon", "number", minimum=-180, maximum=180),
        Column("x", "number", minimum=None),
        Column("y", "number", minimum=None),
        Column("hub", "flag"),
    )
    limits = (Column(name, "number", minimum=1e-9) for name in ("sort_rate", "storage"))
    chance = Column("order_chance", "number", minimum=1e-9, maximum=1)
    return Table("nodes", (*columns, *more, *limits, chance), key=("id",), required=True)


DEMAND = pair_table("demand", "quantity", required=True)
DISTANCES = pair_table("distances", "distance", Column("minutes", "number"))
