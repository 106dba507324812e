"""Times that disagree with their distances. Every table with `distance` and `minutes` is tested."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.case import Case

KM_PER_HOUR = {"metro": (4, 350)}
ON_ROADS = (4, 140)
"""What a table's speeds lie between, with stops and queues."""
SLIPS = {"seconds": 1 / 60, "hours": 60}
"""The minutes in each unit that may have been meant."""
ODD = 3
"""One pair is odd if its speed is this many times beyond the range."""
LEAST_MINUTES = 5
"""A short hop may be slow, or its time rounded away, so a pair must also be out by this much."""


def unlikely(case: Case[Any]) -> Iterator[str]:
    for name, table in case.tables.items():
        if {"origin", "destination", "distance", "minutes"} <= set(table):
            yield from _doubts(case, name)


def _doubts(case: Case[Any], name: str) -> Iterator[str]:
    table, (least, most) = case.tables[name], KM_PER_HOUR.get(name, ON_ROADS)
    km, minutes = table["distance"].to_numpy(float) * case.settings.units.km, table["minutes"].to_numpy(float)
    if not (known := (km > 0) & (minutes >= 0)).any():
        return
    speeds = 60 * km / np.maximum(minutes, 1e-9)
    typical = float(np.median(speeds[known & (km >= np.median(km[known]))]))
    if not least <= typical <= most:
        meant = [unit for unit, factor in SLIPS.items() if least <= typical / factor <= most]
        remedy = f"They seem to be {meant[0]}." if meant else "Check the units of both."
        shown = f"{typical:,.2g}" if typical < 10 else f"{min(typical, 1e6):,.0f}"
        yield f"{name}.csv: the minutes and the distances give a typical speed of {shown} km/h. {remedy}"
        return
    far_out = np.abs(minutes - 60 * km / typical) > LEAST_MINUTES
    if (odd := np.flatnonzero(known & far_out & ((speeds < least / ODD) | (speeds > most * ODD)))).size:
        first = table.iloc[odd[0]]
        origin, destination = (case.ids[int(first[end])] for end in ("origin", "destination"))
        more = f" Others as odd: {odd.size - 1:,}." if odd.size > 1 else ""
        yield (
            f'{name}.csv: from "{origin}" to "{destination}" is {first["distance"]:,.6g} '
            f"{case.settings.units.distance} in {first['minutes']:,.6g} minutes, where the table's typical speed "
            f"would take {60 * km[odd[0]] / typical:,.3g}.{more}"
        )
