"""The passing of time for freight: it is announced, passes hubs, and is admitted to a queue when it is ready."""

import math
from typing import Any

import numpy as np

from sim.kernels.agenda import look_at, look_by
from sim.kernels.compiling import index, inner, kernel
from sim.kernels.decisions import better_diverted, blocked_until, choose_step, may_stay_until
from sim.kernels.heaps import merge, pop, push
from sim.kernels.hubs import arrive, finish_sorting, let_in
from sim.kernels.lanes import dispatch
from sim.kernels.reasons import blame
from sim.kernels.timing import FAR_HOURS, departure
from sim.kernels.waiting import put_back
from sim.records import NONE, SLACK, Floor, Phase, Reason, Records, State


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
def advance(floor: Floor, until: float) -> tuple[float, int]:
    """Let time pass up to `until`, or until a queue needs Python. Freight comes before a look at the same time.

    Returns that time and the queue; or else when the next thing is due, and NONE.
    """
    rows, steps, queues, calendar = floor.rows, floor.steps, floor.queues, floor.queues[-1]
    while True:
        ready, q = np.inf if calendar.head == NONE else rows[calendar.head].key, floor.soonest[1]
        now = min(ready, floor.looks[q])
        if now > until or now == np.inf:
            return now, NONE
        if ready == now:
            r = pop(rows, calendar)
            phase, node = rows[r].phase, index(queues[steps[rows[r].step].queue].node)
            if phase == Phase.READY.value or floor.hubs[node].door == NONE:
                _admit(floor, r, now)
            elif phase == Phase.SORTING.value:
                finish_sorting(floor, r, node, now)
            else:
                arrive(floor, r, node, now)
        elif q < len(floor.lanes) and floor.lanes[q].compiled:
            dispatch(floor, q, now)
        else:
            look_at(floor.looks, floor.soonest, q, np.inf)
            if q < len(floor.lanes) or let_in(floor, index(queues[q].node), now):
                return now, q


@inner
def _admit(floor: Floor, r: int, now: float) -> None:
    """Put a shipment in the queue for its next step, and call the dispatcher if that has asked to know."""
    rows, steps, queues, tally, terms = floor.rows, floor.steps, floor.queues, floor.tally, floor.terms[0]
    row, chart = rows[r], (steps, queues, floor.times, floor.speeds)
    tally[row.day, steps[row.step].queue].expected -= 1
    choose_step(row, chart, tally, now, terms.caution)
    if better_diverted(row, chart, terms.caution, now):
        _divert(floor, row, now)
    q = index(steps[row.step].queue)
    queue, opens = queues[q], blocked_until(row, steps[row.step])
    if opens > now:
        if queue.times_to == queue.times_from or departure(floor.times, queue, now - 2 * SLACK, index(1)) < opens:
            blame(row, min(opens - now, 2 * FAR_HOURS), Reason.OUTAGE.value, index(queue.node))
            row.incident, row.held = steps[row.step].incident, True  # else it misses no departure
        row.phase, row.ready, row.leave_by = Phase.READY.value, opens, np.nan
        tally[row.day, q].expected += 1
        push(rows, queues[-1], r, opens)
        return
    if math.isnan(row.leave_by) or not queue.holds:
        row.leave_by = may_stay_until(row, chart, now, terms.caution, terms.hold)
    row.phase = Phase.QUEUED.value
    push(rows, queue, r, float(row.day) if queue.by_day else row.leave_by)
    tally[row.day, q].admitted += row.quantity
    complete = queue.awaits and tally[row.day, q].expected <= 0
    if complete or queue.load >= queue.wake_load or row.leave_by < queue.wake_time:
        look_by(floor.looks, floor.soonest, q, now)


@inner
def _divert(floor: Floor, row: Any, now: float) -> None:
    """Tell the later queues on the old way and on the new. One that waited for this shipment alone is looked at."""
    steps, queues, tally = floor.steps, floor.queues, floor.tally
    old = steps[row.step]
    row.step, row.incident, row.leave_by = old.diversion, old.incident, np.nan
    blame(row, FAR_HOURS, Reason.DIVERTED.value, index(queues[old.queue].node))
    for s, change in ((index(steps[row.step].next), 1), (index(old.next), -1)):
        while s != NONE:
            q = index(steps[s].queue)
            tally[row.day, q].expected += change
            if queues[q].awaits and tally[row.day, q].expected <= 0:
                look_by(floor.looks, floor.soonest, q, now)
            s = index(steps[s].next)
    if queues[old.queue].awaits:
        look_by(floor.looks, floor.soonest, index(old.queue), now)


@kernel
def recall(rows: Records, steps: Records, queues: Records, tally: Records, now: float) -> None:
    """Take the freight that an outage concerns out of its queues, to be admitted afresh."""
    for q in range(tally.shape[1]):
        stay = NONE
        while queues[q].head != NONE:
            r = pop(rows, queues[q])
            row = rows[r]
            if max(steps[row.step].clear, blocked_until(row, steps[row.step])) > now:
                tally[row.day, q].expected += 1
                tally[row.day, q].admitted -= row.quantity
                row.phase = Phase.READY.value
                push(rows, queues[-1], r, now)
            else:
                row.left, stay = stay, r
        put_back(rows, queues, q, stay)


@kernel
def backlog(rows: Records, steps: Records, queues: Records, now: float) -> float:
    """Return the quantity that is held up: by a full hub or a sorter, left behind, or without a vehicle."""
    total = 0.0
    for r in range(len(rows)):
        row = rows[r]
        if row.state != State.LIVE.value:
            continue
        if row.phase == Phase.QUEUED.value:
            queue = queues[steps[row.step].queue]
            short = max(row.ready, row.leave_by if queue.holds else -np.inf) < min(queue.short_until, now)
            short = short or queue.short_until == np.inf  # a full load need not be out of time to be held up
            total += row.quantity * (short or (row.ready <= queue.left_full and not queue.holds))
        else:
            total += row.quantity * (row.phase == Phase.AT_DOOR.value or row.phase == Phase.UNSORTED.value)
    return total
