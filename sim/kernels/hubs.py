"""A shipment's way through a hub: the door, the sorter, and the handling after which it is ready."""

import math
from typing import Any

import numpy as np

from sim.kernels.agenda import look_by
from sim.kernels.compiling import index, inner
from sim.kernels.heaps import pop, push
from sim.kernels.reasons import A_MOMENT, blame
from sim.kernels.timing import latest_start
from sim.records import NONE, SLACK, Floor, Phase, Reason


@inner
def _has_room(hub: Any, quantity: float) -> bool:
    """An empty hub takes even a shipment that is larger than its storage."""
    return bool(hub.on_hand + quantity <= hub.storage + SLACK or hub.on_hand <= SLACK)


@inner
def arrive(floor: Floor, r: int, node: int, now: float) -> None:
    """Take in a shipment that is released or unloaded at a hub. If there is no room it waits at the door, in turn."""
    hub = floor.hubs[node]
    door = floor.queues[hub.door]
    if door.head == NONE and _has_room(hub, floor.rows[r].quantity):
        _enter(floor, r, node, now)
        return
    floor.rows[r].phase = Phase.AT_DOOR.value
    push(floor.rows, door, r, now)
    if hub.watched:
        look_by(floor.looks, floor.soonest, index(hub.door), now)


@inner
def let_in(floor: Floor, node: int, now: float) -> bool:
    """Take in what there is room for, and return whether anyone has asked to be told how things now stand."""
    rows, hub = floor.rows, floor.hubs[node]
    door = floor.queues[hub.door]
    while door.head != NONE and _has_room(hub, rows[door.head].quantity):
        _enter(floor, pop(rows, door), node, now + A_MOMENT)  # too late for the vehicle that made room
    return bool(hub.entered >= hub.ticket or (hub.watched and door.head != NONE))


@inner
def _enter(floor: Floor, r: int, node: int, now: float) -> None:
    row, hub, terms = floor.rows[r], floor.hubs[node], floor.terms[0]
    hub.on_hand += row.quantity
    hub.entered += row.quantity
    if now >= terms.measured_from:
        hub.peak = max(hub.peak, hub.on_hand)
    if row.day >= terms.warmup:
        hub.stored += row.quantity
        hub.door_waited += row.quantity * (now - row.ready)
    blame(row, now - row.ready, Reason.STORAGE.value, node)
    row.ready = now
    if row.rides == 0:  # a hub's own freight changes no service
        _make_ready(floor, r, hub, now)
        return
    if now >= hub.hour + 1:
        hub.hour, hub.inflow = math.floor(now), 0.0
    hub.inflow += row.quantity
    if row.day >= terms.warmup:
        hub.busiest = max(hub.busiest, hub.inflow)
    if hub.rate == np.inf:
        _make_ready(floor, r, hub, now + hub.transfer)
    elif hub.sorting:
        row.phase, chart = Phase.UNSORTED.value, (floor.steps, floor.queues, floor.times, floor.speeds)
        push(floor.rows, floor.queues[hub.sorter], r, latest_start(row, index(row.step), chart, terms.caution))
    else:
        _start_sorting(floor, r, node, now)


@inner
def _start_sorting(floor: Floor, r: int, node: int, now: float) -> None:
    row, hub = floor.rows[r], floor.hubs[node]
    if row.day >= floor.terms[0].warmup:
        hub.sorted += row.quantity
        hub.sort_waited += row.quantity * (now - row.ready)
    hub.sorting, row.phase = True, Phase.SORTING.value
    push(floor.rows, floor.queues[-1], r, now + row.quantity / hub.rate)


@inner
def finish_sorting(floor: Floor, r: int, node: int, now: float) -> None:
    """Hand a shipment on to the handling, and start on the most urgent that waits."""
    row, hub = floor.rows[r], floor.hubs[node]
    ready = max(now + hub.handling, row.ready + hub.transfer)
    blame(row, ready - row.ready - hub.transfer, Reason.SORTER.value, node)
    _make_ready(floor, r, hub, ready)
    hub.sorting = False
    if floor.queues[hub.sorter].head != NONE:
        _start_sorting(floor, pop(floor.rows, floor.queues[hub.sorter]), node, now)


@inner
def _make_ready(floor: Floor, r: int, hub: Any, time: float) -> None:
    """Put a shipment on the calendar. A hub's freight is mostly ready in turn, and a list is the quickest heap."""
    row, last = floor.rows[r], floor.rows[hub.last_ready]
    if last.phase == Phase.READY.value and last.key <= time:
        row.key, row.left, row.right, last.left = time, NONE, last.left, r
    else:
        push(floor.rows, floor.queues[-1], r, time)
    row.phase, row.ready, hub.last_ready = Phase.READY.value, time, r
