"""Compiled bookkeeping of shipments: everything that is done for each one, rather than for each load.

The arrays are laid out in `sim.records`. Queues are skew heaps threaded through the shipments' own rows, so
moving freight allocates nothing. These kernels call one another, and numba's cache wants them in one file.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.case import Floats
from models.compiled import compiled, compiled_in_place
from sim.records import NONE, Reason, State

Records = NDArray[Any]
_index: Any = np.int64
"""Widens a record's 32-bit field, so that each kernel is compiled for one width only."""

SLACK = 1e-7
"""Rounding error that is forgiven, in hours or in quantity."""
PATIENCE_HOURS = 2.0
"""Freight that will be late whatever is done still waits this long for company."""
FAR_HOURS = 1e5
"""Stands in for no deadline, so that such freight is served first come, first served."""

# Heaps


@compiled_in_place
def merge(rows: Records, a: int, b: int) -> int:
    """The root of the union of two heaps."""
    root = tail = NONE
    while a != NONE and b != NONE:
        if rows[b].key < rows[a].key:
            a, b = b, a
        if tail == NONE:
            root = a
        else:
            rows[tail].left = a
        tail, a = a, rows[a].right
        rows[tail].right = rows[tail].left
    rest = b if a == NONE else a
    if tail == NONE:
        return rest
    rows[tail].left = rest
    return root


@compiled_in_place
def _push(rows: Records, queue: Any, r: int, key: float) -> None:
    rows[r].key, rows[r].left, rows[r].right = key, NONE, NONE
    queue.head = merge(rows, _index(queue.head), _index(r))
    queue.load += rows[r].quantity


@compiled_in_place
def _pop(rows: Records, queue: Any) -> int:
    r = queue.head
    queue.head = merge(rows, _index(rows[r].left), _index(rows[r].right))
    queue.load = 0.0 if queue.head == NONE else queue.load - rows[r].quantity
    return _index(r)


# Time


@compiled_in_place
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


@compiled_in_place
def _last_departure(times: Floats, queue: Any, by: float) -> float:
    cycles = math.floor((by + SLACK - times[queue.times_from]) / queue.cycle)
    by -= cycles * queue.cycle
    low, high = queue.times_from, queue.times_to
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] <= by + SLACK else (low, middle)
    return cycles * queue.cycle + times[low]


@compiled_in_place
def _latest(
    steps: Records, queues: Records, times: Floats, speeds: Floats, first: int, due: float, caution: float
) -> float:
    """The last moment to leave on step `first` and arrive by `due`, if roads take `caution` times their mean."""
    time = due
    for position in range(steps[first].remaining, -1, -1):
        step = steps[first]
        for _ in range(position):
            step = steps[step.next]
        time -= step.dwell
        time = drive(speeds, time, -step.hours * caution) if step.in_traffic else time - step.hours
        queue = queues[step.queue]
        if queue.times_to > queue.times_from:
            time = _last_departure(times, queue, time)
    return time


# The dispatcher's decisions about one shipment


@compiled_in_place
def _blame(row: Any, hours: float, reason: int, place: int) -> None:
    if hours > row.lost + SLACK:
        row.lost, row.reason, row.place = hours, reason, place


@compiled_in_place
def _due(row: Any) -> float:
    return min(row.due, row.released + FAR_HOURS)


@compiled_in_place
def _leave_by(
    row: Any,
    steps: Records,
    queues: Records,
    times: Floats,
    speeds: Floats,
    now: float,
    caution: float,
    hold: float,
) -> float:
    """How long a shipment may stay in its queue.

    Its spare time is shared equally with the later steps that hold freight too: a first leg that spent it all
    would force a vehicle for each parcel on the last. Whoever waits for a taxi keeps time for the backup.
    """
    s = _index(row.step)
    queue = queues[steps[s].queue]
    latest = _latest(steps, queues, times, speeds, s, _due(row), caution)
    if latest < now - SLACK and _latest(steps, queues, times, speeds, s, _due(row), 1.0) < now - SLACK:
        if now == row.released:
            _blame(row, np.inf, Reason.TIGHT.value, _index(queue.node))
        if queue.holds:
            return now + min(PATIENCE_HOURS * hold, queue.longest_wait)
    if not queue.holds:
        return latest
    wait = (latest - now) / (1 + steps[s].holds)
    while steps[s].backup != NONE and (steps[s].shunned or queues[steps[s].queue].unsure):
        s = _index(steps[s].backup)
        spare = _latest(steps, queues, times, speeds, s, _due(row), caution) - now
        if spare >= 0:
            wait = min(wait, spare / (1 + steps[s].holds))
    return now + min(max(wait, 0.0) * hold, queue.longest_wait)


@compiled_in_place
def _choose_step(
    row: Any,
    steps: Records,
    queues: Records,
    tally: Records,
    times: Floats,
    speeds: Floats,
    now: float,
    caution: float,
) -> None:
    """Move on to the backup while the step has no allowance left, or is shunned and there is time to avoid it."""
    while steps[row.step].backup != NONE:
        step = steps[row.step]
        backup = _index(step.backup)
        used_up = tally[row.day, step.queue].admitted + row.quantity > queues[step.queue].allowance
        if used_up or (step.shunned and _latest(steps, queues, times, speeds, backup, _due(row), caution) >= now):
            row.step = backup
        else:
            break


# Moving freight


@compiled_in_place
def admit(
    rows: Records,
    steps: Records,
    queues: Records,
    tally: Records,
    times: Floats,
    speeds: Floats,
    caution: float,
    hold: float,
    until: float,
    woken: NDArray[np.int64],
) -> tuple[float, int, float]:
    """Put freight in its queues as it becomes ready, up to `until` or the first moment that concerns a dispatcher.

    Returns that moment, how many queues were written to `woken`, and when the next freight is ready.
    """
    calendar = queues[-1]
    count = 0
    while calendar.head != NONE and rows[calendar.head].key <= until:
        r = _pop(rows, calendar)
        row = rows[r]
        now = row.key
        _choose_step(row, steps, queues, tally, times, speeds, now, caution)
        q = steps[row.step].queue
        queue = queues[q]
        if math.isnan(row.leave_by) or not queue.holds:
            row.leave_by = _leave_by(row, steps, queues, times, speeds, now, caution, hold)
        _push(rows, queue, r, float(row.day) if queue.by_day else row.leave_by)
        tally[row.day, q].admitted += row.quantity
        if not queue.woken and (queue.load >= queue.wake_load or row.leave_by < queue.wake_time):
            queue.woken, woken[count], until = True, q, now
            count += 1
    for i in range(count):
        queues[woken[i]].woken = False
    return until, count, np.inf if calendar.head == NONE else rows[calendar.head].key


@compiled_in_place
def board(
    rows: Records, queues: Records, tally: Records, q: int, now: float, room: float, load: int
) -> tuple[int, float, float, int]:
    """Add a queue's most urgent freight to the list `load`, as far as there is room.

    Returns the list, the quantity added, the part of it that changed service here, and its first row's day.
    """
    queue = queues[q]
    quantity = transferred = 0.0
    day = NONE if queue.head == NONE else rows[queue.head].day
    while queue.head != NONE:
        row = rows[queue.head]
        if queue.by_day and row.day != day:
            break
        if quantity + row.quantity > room + SLACK:
            queue.left_full = now
            break
        r = _pop(rows, queue)
        reason = Reason.FULL if row.ready <= queue.left_full else Reason.MISSED
        _blame(row, now - max(row.ready, row.leave_by), reason.value, _index(queue.node))
        count = tally[row.day, q]
        count.carried += row.quantity
        count.waited += row.quantity * (now - row.ready)
        if row.first_queue == NONE:
            row.first_queue = q
        else:
            count.transferred += row.quantity
            transferred += row.quantity
        row.last_queue, row.left, load = q, load, r
        quantity += row.quantity
    return load, quantity, transferred, day


@compiled_in_place
def alight(
    rows: Records, steps: Records, queues: Records, load: int, stop: int, now: float, ready: float
) -> tuple[int, float, float]:
    """Take off the freight for one stop: delivered `now`, or `ready` for its next step.

    Returns what is left of the list `load`, the quantity taken off, and the part of it that goes on.
    """
    rest = NONE
    quantity = staying = 0.0
    while load != NONE:
        r, row = load, rows[load]
        load = row.left
        if steps[row.step].alight != stop:
            row.left, rest = rest, r
            continue
        quantity += row.quantity
        row.step = steps[row.step].next
        if row.step == NONE:
            row.state, row.ready = State.DELIVERED.value, now
        else:
            row.ready, row.leave_by = ready, np.nan
            staying += row.quantity
            _push(rows, queues[-1], r, ready)
    return rest, quantity, staying


@compiled_in_place
def delay(rows: Records, load: int, hours: float, reason: int, place: int) -> None:
    """Note against a whole load why it lost time."""
    while load != NONE:
        _blame(rows[load], hours, reason, place)
        load = rows[load].left


@compiled_in_place
def give_up(rows: Records, steps: Records, queues: Records, q: int, now: float, until: float) -> None:
    """Send the freight that must leave by `until` to its backup, where it keeps its `leave_by`."""
    while queues[q].head != NONE and rows[queues[q].head].leave_by <= until:
        r = _pop(rows, queues[q])
        rows[r].step = steps[rows[r].step].backup
        _push(rows, queues[-1], r, now)


@compiled
def can_reroute(
    rows: Records,
    steps: Records,
    queues: Records,
    times: Floats,
    speeds: Floats,
    caution: float,
    q: int,
    now: float,
) -> bool:
    """Whether everything in a queue has a backup on which it is still in time."""
    pending = [_index(queues[q].head)]
    while pending:
        r = pending.pop()
        if r == NONE:
            continue
        backup = _index(steps[rows[r].step].backup)
        if backup == NONE or _latest(steps, queues, times, speeds, backup, _due(rows[r]), caution) < now:
            return False
        pending.append(_index(rows[r].left))
        pending.append(_index(rows[r].right))
    return True


@compiled_in_place
def top_up(
    rows: Records,
    steps: Records,
    queues: Records,
    times: Floats,
    speeds: Floats,
    caution: float,
    q: int,
    now: float,
    capacity: float,
) -> None:
    """Fill a queue up to `capacity` with the most urgent freight of its feeders that stays in time this way."""
    while True:
        best, best_step = NONE, NONE
        f = queues[q].feeder
        while f != NONE:
            r = queues[f].head
            if r != NONE and (best == NONE or rows[r].key < rows[queues[best].head].key):
                s = _index(steps[rows[r].step].backup)
                while s != NONE and steps[s].queue != q:
                    s = _index(steps[s].backup)
                if s != NONE and _latest(steps, queues, times, speeds, s, _due(rows[r]), caution) >= now:
                    best, best_step = f, s
            f = queues[f].next_feeder
        if best == NONE or queues[q].load + rows[queues[best].head].quantity > capacity + SLACK:
            return
        r = _pop(rows, queues[best])
        rows[r].step = best_step
        _push(rows, queues[q], r, rows[r].leave_by)
