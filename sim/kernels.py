"""Compiled bookkeeping of shipments: everything that is done for each one, rather than for each load.

The arrays are laid out in `sim.records`. Queues are pairing heaps threaded through the shipments' own rows, so
moving freight allocates nothing. These kernels call one another, and numba's cache wants them in one file.
"""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from models.case import Floats
from models.compiled import compiled, compiled_in_place
from sim.records import NONE, Reason, State

Records = NDArray[Any]
Chart = tuple[Records, Records, Floats, Floats]
"""What a dispatcher knows of the network: steps, queues, departure times, and speeds by hour."""
_index: Any = np.int64
"""Widens a record's 32-bit field, so that each kernel is compiled for one width only."""
_inner = numba.njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""For a kernel that only kernels may call. It is cached as part of them, and compiles sooner without a way in."""

SLACK = 1e-7
"""Rounding error that is forgiven, in hours or in quantity."""
PATIENCE_HOURS = 2.0
"""Freight that will be late whatever is done still waits this long for company."""
FAR_HOURS = 1e5
"""Stands in for no deadline, so that such freight is served first come, first served."""
NEVER = 1e300
"""Freight that is not ready by then waits for an outage that outlasts the run."""

# Heaps


@_inner
def _before(a: Any, b: Any) -> bool:
    """Ties go to the earlier deadline, and keep one customer's goods together."""
    if a.key != b.key:
        return a.key < b.key
    return a.due < b.due or (a.due == b.due and a.destination < b.destination)


@_inner
def _merge(rows: Records, a: int, b: int) -> int:
    """The root of the union of two heaps. A row's `left` is its first child, and `right` its next sibling."""
    if a == NONE or b == NONE:
        return b if a == NONE else a
    if _before(rows[b], rows[a]):
        a, b = b, a
    rows[b].right, rows[a].left = rows[a].left, b
    return a


@_inner
def _push(rows: Records, queue: Any, r: int, key: float) -> None:
    rows[r].key, rows[r].left, rows[r].right = key, NONE, NONE
    queue.head = _merge(rows, _index(queue.head), _index(r))
    queue.load += rows[r].quantity


@_inner
def _pop(rows: Records, queue: Any) -> int:
    """The root's children are merged in pairs, and then the pairs from the last to the first."""
    r = _index(queue.head)
    child, pairs, root = _index(rows[r].left), _index(NONE), _index(NONE)
    while child != NONE:
        sibling = _index(rows[child].right)
        following = NONE if sibling == NONE else _index(rows[sibling].right)
        pair = _merge(rows, child, sibling)
        rows[pair].right, pairs, child = pairs, pair, following
    while pairs != NONE:
        pair, pairs = pairs, _index(rows[pairs].right)
        rows[pair].right = NONE
        root = _merge(rows, pair, root)
    queue.head, queue.load = root, 0.0 if root == NONE else queue.load - rows[r].quantity
    return r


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
def drive_hours(speeds: Floats, start: float, free_hours: float, noise: float) -> tuple[float, float]:
    """How long a drive takes with this noise, and how much longer that is than without."""
    hours = max(drive(speeds, start, free_hours * noise) - start, 0.0)
    return hours, hours - (drive(speeds, start, free_hours) - start)


@_inner
def _departure(times: Floats, queue: Any, by: float, later: int) -> float:
    """The last departure at or before `by`, or one that is `later` places further down the timetable."""
    cycles = math.floor((by + SLACK - times[queue.times_from]) / queue.cycle)
    by -= cycles * queue.cycle
    low, high = queue.times_from, queue.times_to
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] <= by + SLACK else (low, middle)
    more_cycles, place = divmod(low + later - queue.times_from, queue.times_to - queue.times_from)
    return (cycles + more_cycles) * queue.cycle + times[queue.times_from + place]


@_inner
def _latest(row: Any, first: int, chart: Chart, caution: float, hired: int = 0) -> float:
    """The last moment to leave on step `first` and be in time, if roads take `caution` times their mean.

    On the first `hired` steps, a spot vehicle may stand in for the timetable.
    """
    steps, queues, times, speeds = chart
    time = min(row.due, row.released + FAR_HOURS)
    for position in range(steps[first].remaining, -1, -1):
        step = steps[first]
        for _ in range(position):
            step = steps[step.next]
        time -= step.dwell
        time = drive(speeds, time, -step.hours * caution) if step.in_traffic else time - step.hours
        queue = queues[step.queue]
        if queue.times_to > queue.times_from and not (queue.spot and position < hired):
            time = _departure(times, queue, time, _index(0))
    return time


@_inner
def _in_time(row: Any, step: int, chart: Chart, caution: float, now: float) -> bool:
    """Whether a shipment could take another way now: it is open all along, and quick enough."""
    return chart[0][step].clear <= now and _latest(row, step, chart, caution) >= now


# The dispatcher's decisions about one shipment


@_inner
def _blame(row: Any, hours: float, reason: int, place: int) -> None:
    if hours > row.lost + SLACK:
        row.lost, row.reason, row.place = hours, reason, place


@_inner
def _why_waiting(row: Any, queue: Any) -> int:
    return Reason.FULL.value if row.ready <= queue.left_full else Reason.MISSED.value


@_inner
def _leave_by(row: Any, chart: Chart, now: float, caution: float, hold: float) -> float:
    """How long a shipment may stay in its queue.

    Its spare time is shared equally with the later steps that hold freight too: a first leg that spent it all
    would force a vehicle for each parcel on the last. Whoever waits for a taxi keeps time for the backup.
    """
    steps, queues, _, _ = chart
    s = _index(row.step)
    queue = queues[steps[s].queue]
    latest = _latest(row, s, chart, caution)
    in_time = latest >= now - SLACK or _latest(row, s, chart, 1.0) >= now - SLACK
    if not in_time and now == row.released:
        hopeless = _latest(row, s, chart, 1.0, steps[s].remaining + 1) < now - SLACK
        _blame(row, np.inf if hopeless else 10 * SLACK, Reason.TIGHT.value, _index(queue.node))
    if queue.spot:
        return _hire_at(row, chart, now, caution, latest, in_time)
    if not queue.holds:
        return latest
    if not in_time:
        return now + min(PATIENCE_HOURS * hold, queue.longest_wait)
    wait = (latest - now) / (1 + steps[s].holds)
    while steps[s].backup != NONE and (steps[s].shunned or queues[steps[s].queue].unsure):
        s = _index(steps[s].backup)
        spare = _latest(row, s, chart, caution) - now
        if spare >= 0:
            wait = min(wait, spare / (1 + steps[s].holds))
    return now + min(max(wait, 0.0) * hold, queue.longest_wait)


@_inner
def _hire_at(row: Any, chart: Chart, now: float, caution: float, latest: float, in_time: bool) -> float:
    """When a spot vehicle is hired if the shipment is still here.

    Only freight that has missed its own day's departure goes ahead of the next one, and only if that saves it.
    """
    steps, queues, times, _ = chart
    s = _index(row.step)
    queue = queues[steps[s].queue]
    scheduled = _departure(times, queue, now - 2 * SLACK, _index(1))
    if not in_time and scheduled >= queue.cycle_start + (row.day + 1) * queue.cycle - SLACK:
        for hired in range(1, steps[s].remaining + 2):
            if _latest(row, s, chart, 1.0, hired) >= now:
                return max(now, _latest(row, s, chart, caution, hired))
    return max(scheduled, latest)


@_inner
def _choose_step(row: Any, chart: Chart, tally: Records, now: float, caution: float) -> None:
    """Move on to the backup while the step has no allowance left, or is shunned and there is time to avoid it."""
    steps, queues, _, _ = chart
    planned = row.step
    while steps[row.step].backup != NONE:
        step = steps[row.step]
        used_up = tally[row.day, step.queue].admitted + row.quantity > queues[step.queue].allowance
        if not (used_up or (step.shunned and _in_time(row, _index(step.backup), chart, caution, now))):
            break
        row.step = step.backup
        if row.step == planned:  # parallel lanes back each other up, and all are full
            break


@_inner
def _blocked_until(row: Any, step: Any) -> float:
    """A closed hub keeps the freight that changes service there."""
    return step.opens if row.first_queue == NONE else max(step.opens, step.hub_opens)


@_inner
def _better_diverted(row: Any, chart: Chart, caution: float, now: float) -> bool:
    """Whether waiting for an outage to end makes a shipment late, and the way round makes it less so."""
    steps = chart[0]
    s, diversion = _index(row.step), _index(steps[row.step].diversion)
    if steps[s].clear <= now or diversion == NONE or _blocked_until(row, steps[diversion]) > now:
        return False
    if row.due == np.inf:
        return True
    anyway = now - _latest(row, s, chart, caution, steps[s].remaining + 1)
    overdue = -np.inf
    while s != NONE:
        opens = steps[s].opens if s == row.step else max(steps[s].opens, steps[s].hub_opens)
        overdue = max(overdue, opens - _latest(row, s, chart, caution, steps[s].remaining + 1))
        s = _index(steps[s].next)
    return overdue > max(0.0, anyway, now - _latest(row, diversion, chart, caution, steps[diversion].remaining + 1))


# Moving freight


@_inner
def _wake(queues: Records, q: int, woken: NDArray[np.int64], count: int) -> int:
    if queues[q].woken:
        return count
    queues[q].woken, woken[count] = True, q
    return count + 1


@_inner
def _divert(row: Any, chart: Chart, tally: Records, woken: NDArray[np.int64], count: int) -> int:
    """Tell the later queues on the old way and on the new. One that waited for this shipment alone is woken."""
    steps, queues, _, _ = chart
    old = steps[row.step]
    row.step, row.incident, row.leave_by = old.diversion, old.incident, np.nan
    _blame(row, 20 * SLACK, Reason.DIVERTED.value, _index(queues[old.queue].node))
    for s, change in ((_index(steps[row.step].next), 1), (_index(old.next), -1)):
        while s != NONE:
            q = _index(steps[s].queue)
            tally[row.day, q].expected += change
            if queues[q].awaits and tally[row.day, q].expected <= 0:
                count = _wake(queues, q, woken, count)
            s = _index(steps[s].next)
    return _wake(queues, _index(old.queue), woken, count) if queues[old.queue].awaits else count


@compiled_in_place
def announce(rows: Records, steps: Records, queues: Records, tally: Records, released: int) -> None:
    """Tell each queue how many of a list of new shipments it can expect, and put them on the calendar."""
    r = released
    while r != NONE:
        s = rows[r].step
        while s != NONE:
            tally[rows[r].day, steps[s].queue].expected += 1
            s = steps[s].next
        r = rows[r].left
    queues[-1].head = _merge(rows, _index(queues[-1].head), released)  # a sorted list is a heap already


@compiled_in_place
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
        r = _pop(rows, calendar)
        row = rows[r]
        now = row.key
        tally[row.day, steps[row.step].queue].expected -= 1
        _choose_step(row, chart, tally, now, caution)
        if _better_diverted(row, chart, caution, now):
            count = _divert(row, chart, tally, woken, count)
            until = now if count else until
        q = _index(steps[row.step].queue)
        queue = queues[q]
        opens = _blocked_until(row, steps[row.step])
        if opens > now:
            if queue.times_to == queue.times_from or _departure(times, queue, now - 2 * SLACK, _index(1)) < opens:
                _blame(row, opens - now, Reason.OUTAGE.value, _index(queue.node))  # else it misses no departure
                row.incident, row.held = steps[row.step].incident, True
            row.ready, row.leave_by = opens, np.nan
            tally[row.day, q].expected += 1
            _push(rows, calendar, r, opens)
            continue
        if math.isnan(row.leave_by) or not queue.holds:
            row.leave_by = _leave_by(row, chart, now, caution, hold)
        _push(rows, queue, r, float(row.day) if queue.by_day else row.leave_by)
        tally[row.day, q].admitted += row.quantity
        complete = queue.awaits and tally[row.day, q].expected <= 0
        if complete or queue.load >= queue.wake_load or row.leave_by < queue.wake_time:
            count, until = _wake(queues, q, woken, count), now
    for i in range(count):
        queues[woken[i]].woken = False
    return until, count, np.inf if calendar.head == NONE else rows[calendar.head].key


@compiled_in_place
def board(
    rows: Records, queues: Records, tally: Records, cleared: Floats, q: int, now: float, room: float, load: int
) -> tuple[int, float, float, int]:
    """Put a queue's freight before the list `load`, the most urgent first, as far as there is room.

    Returns the list, the quantity added, the part of it that changed service here, and its first row's day.
    `cleared` gets, for each incident, the last time that some of its backlog left.
    """
    queue = queues[q]
    quantity = transferred = backlog = 0.0
    first, last = _index(queue.head), NONE
    day = NONE if first == NONE else rows[first].day
    while queue.head != NONE:
        row = rows[queue.head]
        if queue.by_day and row.day != day:
            break
        if quantity + row.quantity > room + SLACK:
            queue.left_full = now
            break
        r = _pop(rows, queue)
        _blame(row, now - max(row.ready, row.leave_by), _why_waiting(row, queue), _index(queue.node))
        if not row.held and queue.displaced > SLACK and row.ready <= queue.left_full:
            row.incident, row.held, queue.displaced = queue.incident, True, queue.displaced - row.quantity
        if row.held:
            row.held, queue.incident, cleared[row.incident], backlog = False, row.incident, now, backlog + row.quantity
        count = tally[row.day, q]
        count.carried += row.quantity
        count.waited += row.quantity * (now - row.ready)
        if row.first_queue == NONE:
            row.first_queue = q
        else:
            count.transferred += row.quantity
            transferred += row.quantity
        if last != NONE:
            rows[last].left = r
        row.last_queue, row.left, last = q, load, r
        quantity += row.quantity
    queue.displaced = min(queue.displaced + backlog, queue.load)
    return load if last == NONE else first, quantity, transferred, day


@compiled_in_place
def alight(
    rows: Records, steps: Records, queues: Records, load: int, stop: int, now: float, ready: float, pace: float
) -> tuple[int, float, float]:
    """Take off the freight for one stop: delivered `now`, or `ready` for its next step.

    At `pace` hours a unit, a destination's goods are ready once they, and all before them, are off. Returns what
    is left of the list `load`, the quantity taken off, and the part of it that goes on.
    """
    first = last = destination = NONE
    quantity = staying = unloading = 0.0
    while load != NONE:
        r, row = load, rows[load]
        load = _index(row.left)
        if steps[row.step].alight != stop:
            if last == NONE:
                first = r
            else:
                rows[last].left = r
            row.left, last = NONE, r
            continue
        if pace and row.destination != destination:
            destination, unloading, ahead = row.destination, quantity * pace, r
            while ahead != NONE and rows[ahead].destination == destination:
                unloading, ahead = unloading + rows[ahead].quantity * pace, _index(rows[ahead].left)
        quantity += row.quantity
        row.step = steps[row.step].next
        if row.step == NONE:
            row.state, row.ready = State.DELIVERED.value, now
        else:
            _blame(row, unloading, Reason.DOCK.value, _index(queues[steps[row.step].queue].node))
            row.ready, row.leave_by = ready + unloading, np.nan
            staying += row.quantity
            _push(rows, queues[-1], r, row.ready)
    return first, quantity, staying


@compiled
def alighting(rows: Records, steps: Records, load: int, stop: int) -> NDArray[np.int64]:
    """The number and the queue of each shipment that `alight` would take off."""
    found = np.empty((16, 2), np.int64)
    count = 0
    while load != NONE:
        step = steps[rows[load].step]
        if step.alight == stop:
            if count == len(found):
                found = np.concatenate((found, found))
            found[count, 0], found[count, 1] = rows[load].number, step.queue
            count += 1
        load = rows[load].left
    return found[:count].copy()


@compiled_in_place
def set_aside(rows: Records, queues: Records, q: int, quantity: float) -> int:
    """Take a queue's most urgent freight, up to `quantity`, out of it as a list, until `put_back`."""
    aside = NONE
    while queues[q].head != NONE and rows[queues[q].head].quantity <= quantity + SLACK:
        r = _pop(rows, queues[q])
        rows[r].left, aside = aside, r
        quantity -= rows[r].quantity
    return aside


@compiled_in_place
def put_back(rows: Records, queues: Records, q: int, aside: int) -> None:
    while aside != NONE:
        r, aside = aside, _index(rows[aside].left)
        _push(rows, queues[q], r, rows[r].key)


@compiled_in_place
def survey(rows: Records, chart: Chart, caution: float, load: int, quantity: Floats, by: Floats) -> None:
    """For each stop, the quantity that a list has for it, and when that must be there."""
    steps = chart[0]
    while load != NONE:
        row = rows[load]
        step = steps[row.step]
        due = row.due if step.next == NONE else _latest(row, _index(step.next), chart, caution) - step.dwell
        quantity[step.alight] += row.quantity
        by[step.alight] = min(by[step.alight], due)
        load = row.left


@compiled_in_place
def delay(rows: Records, load: int, hours: float, reason: int, place: int, incident: int) -> None:
    """Note against a whole load why it lost time, if it did."""
    while hours > 0 and load != NONE:
        _blame(rows[load], hours, reason, place)
        if incident != NONE:
            rows[load].incident = incident
        load = rows[load].left


@compiled_in_place
def carry(
    rows: Records,
    steps: Records,
    queues: Records,
    tally: Records,
    cleared: Floats,
    q: int,
    now: float,
    room: float,
    drive: tuple[float, float, float, int],
    transfer_hours: float,
) -> tuple[float, float, int, float]:
    """A whole trip on a lane: `board`, the delays of the `drive`, and `alight`.

    Returns the quantity, the part of it that changed service here, its first row's day, and the part that goes on.
    """
    hours, in_traffic, in_storm, storm = drive
    load, quantity, transferred, day = board(rows, queues, tally, cleared, q, now, room, _index(NONE))
    delay(rows, load, in_traffic, _index(Reason.TRAFFIC.value), _index(queues[q].node), _index(NONE))
    delay(rows, load, in_storm, _index(Reason.STORM.value), _index(queues[q].node), storm)
    _, _, staying = alight(rows, steps, queues, load, _index(1), now + hours, now + hours + transfer_hours, 0.0)
    return quantity, transferred, day, staying


@compiled_in_place
def give_up(rows: Records, steps: Records, queues: Records, q: int, now: float, until: float) -> None:
    """Send the freight that must leave by `until` to its backup, where it keeps its `leave_by`."""
    while queues[q].head != NONE and rows[queues[q].head].leave_by <= until:
        r = _pop(rows, queues[q])
        queues[q].displaced = max(queues[q].displaced - rows[r].quantity, 0.0)
        rows[r].step = steps[rows[r].step].backup
        _push(rows, queues[-1], r, now)


@compiled_in_place
def recall(rows: Records, steps: Records, queues: Records, tally: Records, now: float) -> None:
    """Take the freight that an outage concerns out of its queues, to be admitted afresh."""
    for q in range(len(queues) - 1):
        stay = NONE
        while queues[q].head != NONE:
            r = _pop(rows, queues[q])
            row = rows[r]
            if max(steps[row.step].clear, _blocked_until(row, steps[row.step])) > now:
                tally[row.day, q].expected += 1
                tally[row.day, q].admitted -= row.quantity
                _push(rows, queues[-1], r, now)
            else:
                row.left, stay = stay, r
        put_back(rows, queues, q, stay)


@compiled_in_place
def postpone(rows: Records, chart: Chart, q: int, now: float) -> None:
    """Let the freight whose time is up wait for the next departure after all."""
    _, queues, times, _ = chart
    while queues[q].head != NONE and rows[queues[q].head].leave_by < now:
        r = _pop(rows, queues[q])
        rows[r].leave_by = _departure(times, queues[q], now, _index(1))
        _blame(rows[r], rows[r].leave_by - now, _why_waiting(rows[r], queues[q]), _index(queues[q].node))
        _push(rows, queues[q], r, rows[r].leave_by)


@compiled
def can_reroute(rows: Records, chart: Chart, caution: float, q: int, now: float) -> bool:
    """Whether everything in a queue has a backup on which it is still in time."""
    steps, queues, _, _ = chart
    pending = [_index(queues[q].head)]
    while pending:
        r = pending.pop()
        if r == NONE:
            continue
        backup = _index(steps[rows[r].step].backup)
        if backup == NONE or not _in_time(rows[r], backup, chart, caution, now):
            return False
        pending.append(_index(rows[r].left))
        pending.append(_index(rows[r].right))
    return True


@compiled_in_place
def top_up(rows: Records, chart: Chart, caution: float, q: int, now: float, capacity: float) -> None:
    """Fill a queue up to `capacity` with the most urgent freight of its feeders that stays in time this way."""
    steps, queues, _, _ = chart
    while True:
        best, best_step = NONE, NONE
        f = queues[q].feeder
        while f != NONE:
            r = queues[f].head
            if r != NONE and (best == NONE or rows[r].key < rows[queues[best].head].key):
                s = _index(steps[rows[r].step].backup)
                while s != NONE and steps[s].queue != q:
                    s = _index(steps[s].backup)
                if s != NONE and _in_time(rows[r], s, chart, caution, now):
                    best, best_step = f, s
            f = queues[f].next_feeder
        if best == NONE or queues[q].load + rows[queues[best].head].quantity > capacity + SLACK:
            return
        r = _pop(rows, queues[best])
        queues[best].displaced = max(queues[best].displaced - rows[r].quantity, 0.0)
        rows[r].step = best_step
        _push(rows, queues[q], r, rows[r].leave_by)
