"""What a dispatcher can do with the freight that waits in a queue."""

import numpy as np

from sim.kernels.compiling import index, kernel
from sim.kernels.heaps import pop, push
from sim.kernels.reasons import blame
from sim.kernels.timing import departure, is_in_time
from sim.records import NONE, SLACK, Chart, Phase, Reason, Records


@kernel
def set_aside(rows: Records, queues: Records, q: int, quantity: float) -> int:
    """Take a queue's most urgent freight, up to `quantity`, out of it as a list, until `put_back`."""
    aside = NONE
    while queues[q].head != NONE and rows[queues[q].head].quantity <= quantity + SLACK:
        r = pop(rows, queues[q])
        rows[r].left, aside = aside, r
        quantity -= rows[r].quantity
    return aside


@kernel
def put_back(rows: Records, queues: Records, q: int, aside: int) -> None:
    while aside != NONE:
        r, aside = aside, index(rows[aside].left)
        push(rows, queues[q], r, rows[r].key)


@kernel
def beyond(rows: Records, queues: Records, q: int, quantity: float) -> tuple[float, float]:
    """Return the load of a queue after its most urgent `quantity`, and when the first of that must leave."""
    aside = set_aside(rows, queues, q, quantity)
    load, leave_by = queues[q].load, np.inf if queues[q].head == NONE else rows[queues[q].head].leave_by
    put_back(rows, queues, q, aside)
    return load, leave_by


@kernel
def give_up(rows: Records, steps: Records, queues: Records, q: int, now: float, until: float) -> None:
    """Send the freight that must leave by `until` to its backup, where it keeps its `leave_by`."""
    while queues[q].head != NONE and rows[queues[q].head].leave_by <= until:
        r = pop(rows, queues[q])
        queues[q].displaced = max(queues[q].displaced - rows[r].quantity, 0.0)
        rows[r].step, rows[r].phase = steps[rows[r].step].backup, Phase.READY.value
        push(rows, queues[-1], r, now)


@kernel
def postpone(rows: Records, chart: Chart, q: int, now: float) -> None:
    """Let the freight whose time is up wait for the next departure after all."""
    _, queues, times, _ = chart
    while queues[q].head != NONE and rows[queues[q].head].leave_by < now:
        r = pop(rows, queues[q])
        rows[r].leave_by = departure(times, queues[q], now, index(1))
        if rows[r].ready <= queues[q].left_full:
            blame(rows[r], rows[r].leave_by - now, Reason.FULL.value, index(queues[q].node))
        push(rows, queues[q], r, rows[r].leave_by)


@kernel
def can_reroute(rows: Records, chart: Chart, caution: float, q: int, now: float) -> bool:
    """Return whether everything in a queue has a backup on which it is still in time."""
    steps, queues, _, _ = chart
    r = everything = set_aside(rows, queues, q, np.inf)
    while r != NONE and steps[rows[r].step].backup != NONE:
        if not is_in_time(rows[r], index(steps[rows[r].step].backup), chart, caution, now):
            break
        r = index(rows[r].left)
    put_back(rows, queues, q, everything)
    return r == NONE


@kernel
def top_up(rows: Records, chart: Chart, caution: float, q: int, now: float, capacity: float) -> None:
    """Fill a queue up to `capacity` with the most urgent freight of its feeders that stays in time this way."""
    steps, queues, _, _ = chart
    while True:
        best, best_step = NONE, NONE
        f = queues[q].feeder
        while f != NONE:
            r = queues[f].head
            if r != NONE and (best == NONE or rows[r].key < rows[queues[best].head].key):
                s = index(steps[rows[r].step].backup)
                while s != NONE and steps[s].queue != q:
                    s = index(steps[s].backup)
                if s != NONE and is_in_time(rows[r], s, chart, caution, now):
                    best, best_step = f, s
            f = queues[f].next_feeder
        if best == NONE or queues[q].load + rows[queues[best].head].quantity > capacity + SLACK:
            return
        r = pop(rows, queues[best])
        queues[best].displaced = max(queues[best].displaced - rows[r].quantity, 0.0)
        rows[r].step = best_step
        push(rows, queues[q], r, rows[r].leave_by)
