"""From the calendar to the queues: freight is announced, and admitted when it is ready."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.kernels.compiling import index, inner, kernel
from sim.kernels.decisions import better_diverted, blame, blocked_until, choose_step, may_stay_until
from sim.kernels.heaps import merge, pop, push
from sim.kernels.timing import departure
from sim.kernels.waiting import put_back
from sim.records import NONE, SLACK, Chart, Reason, Records

NEVER = 1e300
"""Freight that is not ready by then waits for an outage that outlasts the run."""


@inner
def _wake(queues: Records, q: int, woken: NDArray[np.int64], count: int) -> int:
    if queues[q].woken:
        return count
    queues[q].woken, woken[count] = True, q
    return count + 1


@inner
def _divert(row: Any, chart: Chart, tally: Records, woken: NDArray[np.int64], count: int) -> int:
    """Tell the later queues on the old way and on the new. One that waited for this shipment alone is woken."""
    steps, queues, _, _ = chart
    old = steps[row.step]
    row.step, row.incident, row.leave_by = old.diversion, old.incident, np.nan
    blame(row, 20 * SLACK, Reason.DIVERTED.value, index(queues[old.queue].node))
    for s, change in ((index(steps[row.step].next), 1), (index(old.next), -1)):
        while s != NONE:
            q = index(steps[s].queue)
            tally[row.day, q].expected += change
            if queues[q].awaits and tally[row.day, q].expected <= 0:
                count = _wake(queues, q, woken, count)
            s = index(steps[s].next)
    return _wake(queues, index(old.queue), woken, count) if queues[old.queue].awaits else count


@kernel
def announce(rows: Records, steps: Records, queues: Records, tally: Records, released: int) -> None:
    """Tell each queue how many of a list of new shipments it can expect, and put them on the calendar."""
    r = released
    while r != NONE:
        s = rows[r].step
        while s != NONE:
            tally[rows[r].day, steps[s].queue].expected += 1
            s = steps[s].next
        r = rows[r].left
    queues[-1].head = merge(rows, index(queues[-1].head), released)  # a sorted list is a heap already


@kernel
def admit(
    rows: Records, chart: Chart, caution: float, tally: Records, hold: float, until: float, woken: NDArray[np.int64]
) -> tuple[float, int, float]:
    """Put freight in its queues as it becomes ready, up to `until` or the first moment that concerns a dispatcher.

    Returns that moment, how many queues were written to `woken`, and when the next freight is ready.
    """
    steps, queues, times, _ = chart
    calendar = queues[-1]
    count = 0
    while calendar.head != NONE and rows[calendar.head].key <= min(until, NEVER):
        r = pop(rows, calendar)
        row = rows[r]
        now = row.key
        tally[row.day, steps[row.step].queue].expected -= 1
        choose_step(row, chart, tally, now, caution)
        if better_diverted(row, chart, caution, now):
            count = _divert(row, chart, tally, woken, count)
            until = now if count else until
        q = index(steps[row.step].queue)
        queue = queues[q]
        opens = blocked_until(row, steps[row.step])
        if opens > now:
            if queue.times_to == queue.times_from or departure(times, queue, now - 2 * SLACK, index(1)) < opens:
                blame(row, opens - now, Reason.OUTAGE.value, index(queue.node))  # else it misses no departure
                row.incident, row.held = steps[row.step].incident, True
            row.ready, row.leave_by = opens, np.nan
            tally[row.day, q].expected += 1
            push(rows, calendar, r, opens)
            continue
        if math.isnan(row.leave_by) or not queue.holds:
            row.leave_by = may_stay_until(row, chart, now, caution, hold)
        push(rows, queue, r, float(row.day) if queue.by_day else row.leave_by)
        tally[row.day, q].admitted += row.quantity
        complete = queue.awaits and tally[row.day, q].expected <= 0
        if complete or queue.load >= queue.wake_load or row.leave_by < queue.wake_time:
            count, until = _wake(queues, q, woken, count), now
    for i in range(count):
        queues[woken[i]].woken = False
    return until, count, np.inf if calendar.head == NONE else rows[calendar.head].key


@kernel
def recall(rows: Records, steps: Records, queues: Records, tally: Records, now: float) -> None:
    """Take the freight that an outage concerns out of its queues, to be admitted afresh."""
    for q in range(len(queues) - 1):
        stay = NONE
        while queues[q].head != NONE:
            r = pop(rows, queues[q])
            row = rows[r]
            if max(steps[row.step].clear, blocked_until(row, steps[row.step])) > now:
                tally[row.day, q].expected += 1
                tally[row.day, q].admitted -= row.quantity
                push(rows, queues[-1], r, now)
            else:
                row.left, stay = stay, r
        put_back(rows, queues, q, stay)
