"""How long drives take, when timetables leave, and the last moment to start on a chain."""

import math
from typing import Any

from models.case import Floats
from sim.kernels.compiling import index, inner, kernel
from sim.records import SLACK, Chart

FAR_HOURS = 1e5
"""Stands in for no deadline, so that such freight is served first come, first served."""
AT_BEST = 0.0
"""In place of a caution: roads take their mean, and nothing is kept in hand for a sorter."""


@kernel
def drive(speeds: Floats, start: float, free_hours: float) -> float:
    """When a drive of `free_hours` at full speed ends; if they are negative, when it had to begin.

    `speeds` is the speed factor's integral from midnight. Integrating along the trip means that leaving later
    never arrives earlier.
    """
    day = math.floor(start / 24)
    hour = min(int(start - 24 * day), 23)
    done = speeds[hour] + (start - 24 * day - hour) * (speeds[hour + 1] - speeds[hour]) + free_hours
    more_days = math.floor(done / speeds[24])
    done -= more_days * speeds[24]
    while hour > 0 and speeds[hour] > done:
        hour -= 1
    while hour < 23 and speeds[hour + 1] < done:
        hour += 1
    return 24 * (day + more_days) + hour + (done - speeds[hour]) / (speeds[hour + 1] - speeds[hour])


@inner
def departure(times: Floats, queue: Any, by: float, later: int) -> float:
    """The last departure at or before `by`, or one that is `later` places further down the timetable."""
    first, last = queue.times_from, queue.times_to - 1
    cycles = math.floor((by + SLACK - times[first]) / queue.cycle)
    by += SLACK - cycles * queue.cycle
    # Departures are mostly at a headway, so a guess in proportion is right or nearly so.
    place = (
        last if by >= times[last] else first + int((by - times[first]) / (times[last] - times[first]) * (last - first))
    )
    place = max(place, first)
    while place > first and times[place] > by:
        place -= 1
    while place < last and times[place + 1] <= by:
        place += 1
    place += later
    while place > last:
        place, cycles = place - (last + 1 - first), cycles + 1
    return cycles * queue.cycle + times[place]


@inner
def latest_start(row: Any, first: int, chart: Chart, caution: float, hired: int = 0, at_once: bool = False) -> float:
    """The last moment to leave on step `first` and be in time, if roads take `caution` times their mean.

    On the first `hired` steps, a spot vehicle may stand in for the timetable. `at_once` supposes a vehicle at hand
    for the first step.
    """
    return latest_on(
        chart[0][first], latest_onward(row, first, chart, caution, hired), chart, caution, hired > 0, at_once
    )


@inner
def latest_onward(row: Any, first: int, chart: Chart, caution: float, hired: int) -> float:
    """Return the last moment to leave on the step after `first`; or the deadline, if that is the last."""
    steps, time = chart[0], min(row.due, row.released + FAR_HOURS)
    for position in range(steps[first].remaining, 0, -1):
        step = steps[first]
        for _ in range(position):
            step = steps[step.next]
        time = latest_on(step, time, chart, caution, position < hired, False)
    return time


@inner
def latest_on(step: Any, onward: float, chart: Chart, caution: float, hired: bool, at_once: bool) -> float:
    """Return the last moment to leave on a step and be ready at its end by the time `onward`."""
    _, queues, times, speeds = chart
    time = onward - step.dwell - (step.sorting if caution else 0.0)
    time = drive(speeds, time, -step.hours * max(caution, 1.0)) if step.in_traffic else time - step.hours
    queue = queues[step.queue]
    if queue.times_to > queue.times_from and not (at_once or (hired and queue.spot)):
        return departure(times, queue, time, index(0))
    return time


@inner
def is_in_time(row: Any, step: int, chart: Chart, caution: float, now: float) -> bool:
    """Whether a shipment could take another way now: it is open all along, and quick enough."""
    return chart[0][step].clear <= now and latest_start(row, step, chart, caution) >= now
