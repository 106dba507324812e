"""Freight aboard a vehicle: a list of rows, from boarding to alighting."""

import numpy as np
from numpy.typing import NDArray

from models.case import Floats
from sim.kernels.compiling import allocating_kernel, index, inner, kernel
from sim.kernels.heaps import merge, pop, pop_any
from sim.kernels.reasons import blame, explain_wait
from sim.kernels.timing import latest_start
from sim.records import NONE, RIDES_KEPT, SLACK, Chart, Phase, Reason, Records, State


@kernel
def board(
    rows: Records,
    queues: Records,
    times: Floats,
    hubs: Records,
    tally: Records,
    cleared: Floats,
    q: int,
    now: float,
    room: float,
    load: int,
) -> tuple[int, float, int]:
    """Put a queue's freight before the list `load`, the most urgent first, as far as there is room.

    Returns the list, the quantity added, and its first row's day.
    `cleared` gets, for each incident, the last time that some of its backlog left.
    """
    queue = queues[q]
    quantity = backlog = 0.0
    first, last = index(queue.head), NONE
    day = NONE if first == NONE else rows[first].day
    takes_all = queue.any_order and queue.load <= room
    while queue.head != NONE:
        row = rows[queue.head]
        if queue.by_day and row.day != day:
            break
        if quantity + row.quantity > room + SLACK and not takes_all:
            queue.left_full = now
            break
        r = pop_any(rows, queue) if takes_all else pop(rows, queue)
        explain_wait(row, queue, times, now)
        if not row.held and queue.displaced > SLACK and row.ready <= queue.left_full:
            row.incident, row.held, queue.displaced = queue.incident, True, queue.displaced - row.quantity
        if row.held:
            row.held, queue.incident, cleared[row.incident], backlog = False, row.incident, now, backlog + row.quantity
        count = tally[row.day, q]
        count.carried += row.quantity
        count.waited += row.quantity * (now - row.ready)
        if row.rides:
            count.transferred += row.quantity
        row.rides = min(row.rides + 1, RIDES_KEPT)
        if last != NONE:
            rows[last].left = r
        row.rode[row.rides - 1], row.phase, row.left, last = q, Phase.ABOARD.value, load, r
        quantity += row.quantity
    queue.displaced = min(queue.displaced + backlog, queue.load)
    queue.last_left = now
    hubs[queue.node].on_hand -= quantity
    return load if last == NONE else first, quantity, day


@kernel
def alight(
    rows: Records, steps: Records, queues: Records, load: int, stop: int, now: float, pace: float
) -> tuple[int, float, float]:
    """Take off the freight for one stop: it is delivered, or arrives at the hub's door.

    At `pace` hours a unit, a destination's goods arrive once they, and all before them, are off. Returns what is
    left of the list `load`, the quantity taken off, and the part of it that goes on.
    """
    first = last = arriving = latest = destination = index(NONE)
    quantity = staying = unloading = 0.0
    while load != NONE:
        r, row = load, rows[load]
        load, row.left = index(row.left), NONE
        if steps[row.step].alight != stop:
            first, last = _append(rows, first, last, r)
            continue
        if pace and row.destination != destination:
            destination, off, ahead = index(row.destination), quantity + row.quantity, load
            while ahead != NONE and rows[ahead].destination == destination:
                off, ahead = off + rows[ahead].quantity, index(rows[ahead].left)
            unloading = max(unloading, off * pace)
        quantity += row.quantity
        row.step = steps[row.step].next
        if row.step == NONE:
            row.state, row.ready = State.DELIVERED.value, now
        else:
            blame(row, unloading, Reason.DOCK.value, index(queues[steps[row.step].queue].node))
            row.phase, row.leave_by, row.right = Phase.ARRIVING.value, np.nan, NONE
            row.key = row.ready = now + unloading
            staying += row.quantity
            arriving, latest = _append(rows, arriving, latest, r)
    queues[-1].head = merge(rows, index(queues[-1].head), arriving)  # a sorted list is a heap already
    return first, quantity, staying


@inner
def _append(rows: Records, first: int, last: int, r: int) -> tuple[int, int]:
    if last == NONE:
        return r, r
    rows[last].left = r
    return first, r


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
        due = (
            row.due
            if step.next == NONE
            else latest_start(row, index(step.next), chart, caution) - step.dwell - step.sorting
        )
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
