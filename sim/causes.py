"""The reasons why a real day differs from a planned one. Each can be switched on alone."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Self

from models.errors import InputError


@dataclass(frozen=True)
class Causes:
    operations: bool = False
    """Whole shipments and trips, release through the day, timetables, capacities, docks and crews."""
    demand: bool = False
    """Random days instead of the case's demand."""
    taxis: bool = False
    """Taxis pass at random instead of being there when needed."""
    traffic: bool = False
    """Speed by hour of day, with noise, instead of the planning speed."""
    disruptions: bool = False
    """The case's own closures, strikes, surges and storms."""

    @classmethod
    def parse(cls, names: str | Iterable[str]) -> Self:
        """From "all", "none", "demand,traffic" or a list of names."""
        words = [word.strip().lower() for word in (names.split(",") if isinstance(names, str) else names)]
        if words in (["all"], ["none"]):
            return cls(**dict.fromkeys(CAUSES, words == ["all"]))
        for word in words:
            if word not in CAUSES:
                guess = "".join(f' Did you mean "{near}"?' for near in get_close_matches(word, CAUSES, 1))
                choices = ", ".join(CAUSES)
                raise InputError(f'causes: "{word}" is not a cause. Give all, none, or some of {choices}.{guess}')
        return cls(**dict.fromkeys(words, True))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name in CAUSES if getattr(self, name))


CAUSES = tuple(field.name for field in fields(Causes))
