"""The time of day, as an axis."""

import math
from typing import Any

from twin.phrases import moment

STEPS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168)


def clock_axis(start: float, end: float, most_ticks: int, period: float) -> dict[str, Any]:
    """From the whole hour before `start` to the one after `end`."""
    start, end = math.floor(start), max(math.ceil(end), math.floor(start) + 1)
    step = next((step for step in STEPS if (end - start) / step <= most_ticks), (end - start) / most_ticks)
    ticks = [n * step for n in range(math.ceil(start / step), math.floor(end / step) + 1)]
    dated = period > 24 or end - start > 24
    texts = [_dated(tick, step) if dated else "24:00" if tick == 24 else moment(tick, dated=False) for tick in ticks]
    margin, title = (end - start) / 100, "Day of the period" if step >= 24 else "Time of day"
    labels = {"tickvals": ticks, "ticktext": texts, "ticklabelstandoff": 3, "title": {"text": title, "standoff": 6}}
    return {"range": [start - margin, end + margin], **labels}


def _dated(tick: float, step: float) -> str:
    day = math.floor(tick / 24) + 1
    return str(day) if step >= 24 else moment(tick, dated=False) if tick % 24 else f"Day {day}"
