"""The disruptions that a presenter adds, as an address holds them: `storm,14:05,3;hub_closed,15:00,2,H1`."""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from models.case import Case
from models.errors import InputError
from models.settings import Disruption
from twin.files.findings import quoted

STORM_SPEED = 0.5
"""Road speed in a storm, as a share of the usual."""
MOST_SHOCKS = 6
"""Each takes one more simulation of the day."""
CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9])")
SHOCK = re.compile(r"(hub_closed|taxi_strike|storm),([^,]*),([0-9]{1,3}(?:\.[0-9]{1,2})?)(?:,(.+))?")


@dataclass(frozen=True)
class Shock:
    kind: str
    minute: int
    """From the first measured period's start."""
    hours: float
    node: str | None = None

    def disruption(self, period_hours: float) -> Disruption:
        day, minute = divmod(self.minute, period_hours * 60)
        keys: dict[str, Any] = {"kind": self.kind, "day": int(day) + 1, "start": minute / 60, "hours": self.hours}
        if self.node is not None:
            keys["nodes"] = (self.node,)
        if self.kind == "storm":
            keys["factor"] = STORM_SPEED
        return Disruption(**keys)


def shocks_in(text: str, case: Case[Any]) -> tuple[Shock, ...]:
    shocks = tuple(_shock(part, case) for part in text.split(";") if part)
    if len(shocks) > MOST_SHOCKS:
        raise InputError(f"A day takes at most {MOST_SHOCKS} disruptions, and the address has {len(shocks)}.")
    return shocks


def minute_in(text: str) -> int | None:
    """Of a time such as 14:05. As in a timetable, hours may pass 24."""
    match = CLOCK.fullmatch(text)
    return int(match[1]) * 60 + int(match[2]) if match else None


def _shock(text: str, case: Case[Any]) -> Shock:
    match = SHOCK.fullmatch(text)
    minute = minute_in(match[2]) if match else None
    if not match or minute is None or not float(match[3]) or (match[1] == "hub_closed") != bool(match[4]):
        raise InputError(f"{quoted(text)} is no disruption. Write one as storm,14:05,3 or hub_closed,14:05,3,H1.")
    node = match[4] and unquote(match[4])
    if node and node not in case.index:
        raise InputError(f"The case has no node {quoted(node)} to close.")
    return Shock(match[1], minute, float(match[3]), node)
