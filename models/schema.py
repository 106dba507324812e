"""The building blocks of every schema: strict records, clock times, and the columns of tables."""

import datetime
import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer


class Record(BaseModel):
    """Frozen, finite, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def parse_clock(value: object) -> float:
    """Hours after midnight for "HH:MM" or "HH:MM:SS". As in a railway timetable, hours may pass 24."""
    if isinstance(value, datetime.time):
        value = value.isoformat("seconds")
    if isinstance(value, float):  # already parsed
        return value
    match = re.fullmatch(r"(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", str(value).strip())
    if not match:
        raise ValueError(f'"{value}" is not a time; write it as "08:30"')
    sign, hours, minutes, seconds = match.groups(default="0")
    return (-1 if sign else 1) * (int(hours) + int(minutes) / 60 + int(seconds) / 3600)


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
    return Table("nodes", (*columns, *more), key=("id",), required=True)


DEMAND = pair_table("demand", "quantity", required=True)
DISTANCES = pair_table("distances", "distance", Column("minutes", "number"))
