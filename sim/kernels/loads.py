"""Freight aboard a vehicle: a list of rows, from boarding to alighting."""

import numpy as np
from numpy.typing import NDArray

from models.case import Floats
from sim.kernels.compiling import allocating_kernel, index, kernel
from sim.kernels.decisions import blame, why_waiting
from sim.kernels.heaps import pop, push
from sim.kernels.timing import latest_start
from sim.records import NONE, SLACK, Chart, Reason, Records, State


@kernel
def board(
    rows: Records, queues: Records, tally: Records, cleared: Floats, q: int, now: float, room: float, load: int
) -> tuple[int, float, float, int]:
    """Put a queue's freight before the list `load`, the most urgent first, as far as there is room.

    Returns the list, the quantity added, the part of it that changed service here, and its first row's day.
    `cleared` gets, for each incident, the last time that some of its backlog left.
    """
    queue = queues[q]
    quantity = transferred = backlog = 0.0
    first, last = index(queue.head), NONE
    day = NONE if first == NONE else rows[first].day
    while queue.head != NONE:
        row = rows[queue.head]
        if queue.by_day and row.day != day:
            break
        if quantity + row.quantity > room + SLACK:
            queue.left_full = now
            break
        r = pop(rows, queue)
        blame(row, now - max(row.ready, row.leave_by), why_waiting(row, queue), index(queue.node))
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


@kernel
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
        load = index(row.left)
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
                unloading, ahead = unloading + rows[ahead].quantity * pace, index(rows[ahead].left)
        quantity += row.quantity
        row.step = steps[row.step].next
        if row.step == NONE:
            row.state, row.ready = State.DELIVERED.value, now
        else:
            blame(row, unloading, Reason.DOCK.value, index(queues[steps[row.step].queue].node))
            row.ready, row.leave_by = ready + unloading, np.nan
            staying += row.quantity
            push(rows, queues[-1], r, row.ready)
    return first, quantity, staying


@allocating_kernel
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


@kernel
def survey(rows: Records, chart: Chart, caution: float, load: int, quantity: Floats, by: Floats) -> None:
    """For each stop, the quantity that a list has for it, and when that must be there."""
    steps = chart[0]
    while load != NONE:
        row = rows[load]
        step = steps[row.step]
        due = row.due if step.next == NONE else latest_start(row, index(step.next), chart, caution) - step.dwell
        quantity[step.alight] += row.quantity
        by[step.alight] = min(by[step.alight], due)
        load = row.left


@kernel
def delay(rows: Records, load: int, hours: float, reason: int, place: int, incident: int) -> None:
    """Note against a whole load why it lost time, if it did."""
    while hours > 0 and load != NONE:
        blame(rows[load], hours, reason, place)
        if incident != NONE:
            rows[load].incident = incident
        load = rows[load].left


@kernel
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
    load, quantity, transferred, day = board(rows, queues, tally, cleared, q, now, room, index(NONE))
    delay(rows, load, in_traffic, index(Reason.TRAFFIC.value), index(queues[q].node), index(NONE))
    delay(rows, load, in_storm, index(Reason.STORM.value), index(queues[q].node), storm)
    _, _, staying = alight(rows, steps, queues, load, index(1), now + hours, now + hours + transfer_hours, 0.0)
    return quantity, transferred, day, staying
