"""Simple lanes, dispatched and driven without Python. Nearly all of a city's trips are on such lanes.

This is a fast path: `sim.policies.departure` and `sim.entities.transport` do the same for any line.
"""

import numpy as np

from models.case import Ints
from sim.kernels.agenda import look_at, look_by
from sim.kernels.compiling import index, inner, kernel
from sim.kernels.loads import alight, board, delay
from sim.kernels.luck import drive_in_traffic, next_taxi
from sim.kernels.waiting import can_reroute, give_up, top_up
from sim.records import NONE, ROUND_HOURS, SLACK, Floor, Reason


@inner
def _leave_by(floor: Floor, q: int) -> float:
    head = floor.queues[q].head
    return np.inf if head == NONE else float(floor.rows[head].leave_by)


@inner
def _carry(floor: Floor, q: int, now: float) -> None:
    """Make a whole trip: board, drive and alight."""
    rows, queues, lane, start = floor.rows, floor.queues, floor.lanes[q], index(floor.queues[q].node)
    load, quantity, day = board(
        rows, queues, floor.times, floor.hubs, floor.tally, floor.cleared, q, now, lane.room, index(NONE)
    )
    if floor.hubs[start].storage < np.inf:
        look_by(floor.looks, floor.soonest, index(floor.hubs[start].door), now)
    hours = lane.hours
    if lane.in_traffic:
        turn = floor.drives[lane.link] = floor.drives[lane.link] + 1
        hours, lost = drive_in_traffic(floor.terms, floor.speeds, start, index(lane.end), turn, now, hours)
        delay(rows, load, lost, index(Reason.TRAFFIC.value), start, index(NONE))
    alight(rows, floor.steps, queues, load, index(1), now + hours, 0.0)
    count = floor.tally[day, q]
    count.trips += 1
    count.hours += hours
    count.loaded += quantity


@inner
def dispatch(floor: Floor, q: int, now: float) -> None:
    """Do what the lane's dispatcher would do on looking at its queue."""
    rows, queue, lane, caution = floor.rows, floor.queues[q], floor.lanes[q], floor.terms[0].caution
    taxi = np.inf
    if queue.unsure:
        if _leave_by(floor, q) <= now + SLACK:
            give_up(rows, floor.steps, floor.queues, q, now, now + ROUND_HOURS)
        if queue.head != NONE:
            taxi = next_taxi(floor.terms, floor.taxis, floor.lanes, q, index(queue.node), now - SLACK)
        if taxi <= now + SLACK:
            _carry(floor, q, now)
            taxi = next_taxi(floor.terms, floor.taxis, floor.lanes, q, index(queue.node), taxi)
        queue.wake_load, taxi = (0.0, np.inf) if queue.head == NONE else (np.inf, taxi)
    else:
        while queue.head != NONE and queue.load >= lane.full:
            _carry(floor, q, now)
        if _leave_by(floor, q) <= now + SLACK:
            chart = (floor.steps, floor.queues, floor.times, floor.speeds)
            top_up(rows, chart, caution, q, now, lane.room)
            if queue.load < lane.break_even and can_reroute(rows, chart, caution, q, now):
                give_up(rows, floor.steps, floor.queues, q, now, np.inf)
            else:
                _carry(floor, q, now)
        queue.wake_load = lane.full
    queue.wake_time = _leave_by(floor, q)
    look_at(floor.looks, floor.soonest, q, max(min(queue.wake_time, taxi), now))


@kernel
def depart(floor: Floor, lanes: Ints, now: float) -> None:
    """Run those of some timetabled lanes that have freight."""
    for q in lanes:
        if floor.queues[q].head != NONE:
            _carry(floor, q, now)
