"""Each driver's stops with their times, as a last mile's drivers would have them on a sheet."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from sim.network.lines import Line, Network
from sim.outcome import STOP_COLUMNS


class Stop(NamedTuple):
    node: int
    arrive: float
    start: float
    """When the freight is handed over."""
    depart: float
    quantity: float = 0.0
    due: float = math.nan


class Sheet(NamedTuple):
    """One trip, from its first stop to its last."""

    day: int
    line: Line
    hired: bool
    stops: Sequence[Stop]


def stops_table(network: Network, sheets: Sequence[Sheet], warmup: int) -> pd.DataFrame:
    """Return the table `stops`, by day, driver and time."""
    zero, rows = warmup * network.period, []
    sheets = sorted(sheets, key=lambda sheet: sheet.stops[0].depart)
    drivers = _drivers(sheets)
    first = {driver: place for place, driver in reversed(list(enumerate(drivers)))}
    trips: Counter[tuple[int, str]] = Counter()
    for driver, sheet in sorted(zip(drivers, sheets, strict=True), key=lambda its: (its[0][0], first[its[0]])):
        trips[driver] += 1
        who = (sheet.day - warmup, driver[1], sheet.line.vehicle.name, sheet.hired, trips[driver])
        for node, arrive, start, depart, quantity, due in sheet.stops:
            due = due - zero if math.isfinite(due) else math.nan
            rows.append((*who, network.ids[node], arrive - zero, start - zero, depart - zero, quantity, due))
    return pd.DataFrame(rows, columns=list(STOP_COLUMNS)).astype(STOP_COLUMNS)


def _drivers(sheets: Sequence[Sheet]) -> list[tuple[int, str]]:
    """Return each trip's day and driver. In a crew or a fleet, a trip goes to the first member who is free."""
    back: dict[tuple[int, str], list[float]] = defaultdict(list)
    drivers = []
    for day, line, hired, stops in sheets:
        service = line.service
        if hired:
            team, again = f"hired {service.vehicle}", False
        elif service.crewed:
            team, again = f"{service.stops[0]} courier", True
        else:
            team, again = service.pool or service.vehicle, bool(service.pool)
        members = back[day, team]
        free = (number for number, time in enumerate(members) if again and time <= stops[0].depart + 1e-6)
        number = next(free, len(members))
        members[number : number + 1] = [stops[-1].depart]
        alone = not hired and service.pool and service.fleet == 1 and not number
        drivers.append((day, team if alone else f"{team}{'/' if service.pool and not hired else ' '}{number + 1}"))
    return drivers
