"""What a dispatcher can do with the freight that waits in a queue."""

from sim.kernels.compiling import allocating_kernel, index, kernel
from sim.kernels.decisions import blame, why_waiting
from sim.kernels.heaps import pop, push
from sim.kernels.timing import departure, is_in_time
from sim.records import NONE, SLACK, Chart, Records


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
def give_up(rows: Records, steps: Records, queues: Records, q: int, now: float, until: float) -> None:
    """Send the freight that must leave by `until` to its backup, where it keeps its `leave_by`."""
    while queues[q].head != NONE and rows[queues[q].head].leave_by <= until:
        r = pop(rows, queues[q])
        queues[q].displaced = max(queues[q].displaced - rows[r].quantity, 0.0)
        rows[r].step = steps[rows[r].step].backup
        push(rows, queues[-1], r, now)


@kernel
def postpone(rows: Records, chart: Chart, q: int, now: float) -> None:
    """Let the freight whose time is up wait for the next departure after all."""
    _, queues, times, _ = chart
    while queues[q].head != NONE and rows[queues[q].head].leave_by < now:
        r = pop(rows, queues[q])
        rows[r].leave_by = departure(times, queues[q], now, index(1))
        blame(rows[r], rows[r].leave_by - now, why_waiting(rows[r], queues[q]), index(queues[q].node))
        push(rows, queues[q], r, rows[r].leave_by)


@allocating_kernel
def can_reroute(rows: Records, chart: Chart, caution: float, q: int, now: float) -> bool:
    """Whether everything in a queue has a backup on which it is still in time."""
    steps, queues, _, _ = chart
    pending = [index(queues[q].head)]
    while pending:
        r = pending.pop()
        if r == NONE:
            continue
        backup = index(steps[rows[r].step].backup)
        if backup == NONE or not is_in_time(rows[r], backup, chart, caution, now):
            return False
        pending.append(index(rows[r].left))
        pending.append(index(rows[r].right))
    return True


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
