"""Why a shipment is late, noted as it goes.

A shipment keeps its longest delay since it last had time in hand. When it can no longer be in time, that delay is its
reason for good.
"""

from typing import Any

import numpy as np

from models.case import Floats
from sim.kernels.compiling import index, inner
from sim.kernels.timing import AT_BEST, departure, latest_start
from sim.records import SLACK, Chart, Reason

A_MOMENT = 10 * SLACK
"""A delay that any real one outranks."""


@inner
def blame(row: Any, hours: float, reason: int, place: int) -> None:
    if hours > row.lost + SLACK:
        row.lost, row.reason, row.place = hours, reason, place


@inner
def forgive(row: Any, place: int) -> None:
    """Forget the delays so far. If it is late after all and nothing else happens, its route was too slow."""
    row.lost, row.reason, row.place = 0.0, Reason.TIGHT.value, place


@inner
def explain_lateness(row: Any, chart: Chart, now: float) -> None:
    """Settle the reason of a shipment that joins a queue too late for the vehicles that the plan has for it."""
    steps, queues, _, _ = chart
    s = index(row.step)
    if row.lost < now - latest_start(row, s, chart, AT_BEST) - SLACK:  # its longest delay is not enough to explain it
        place = queues[steps[s].queue].node
        if latest_start(row, s, chart, AT_BEST, index(0), True) >= now - SLACK:
            row.reason, row.place = Reason.MISSED.value, place
        elif row.lost == 0:
            row.reason, row.place = Reason.TIGHT.value, place
    hopeless = latest_start(row, s, chart, AT_BEST, steps[s].remaining + 1) < now - SLACK
    row.lost = np.inf if hopeless else max(row.lost, 2 * A_MOMENT)


@inner
def explain_wait(row: Any, queue: Any, times: Floats, now: float) -> None:
    """Note why a shipment that boards now had to wait."""
    overdue, place = now - max(row.ready, row.leave_by), index(queue.node)
    if overdue > 2 * A_MOMENT and max(row.ready, row.leave_by) < queue.short_until:
        blame(row, overdue, index(queue.short_of), place)
    elif overdue > 2 * A_MOMENT and row.ready <= queue.left_full:
        blame(row, overdue, Reason.FULL.value, place)
    elif queue.holds:
        blame(row, min(now - row.ready, A_MOMENT), Reason.HELD.value, place)
    elif queue.times_to > queue.times_from and overdue > 2 * A_MOMENT and not queue.spot:
        due = departure(times, queue, row.ready - 2 * SLACK, index(1))
        before = departure(times, queue, due - A_MOMENT, index(0))
        # A vehicle that runs early may have passed before the shipment was ready.
        gone = (before + due) / 2 < queue.last_left <= row.ready
        blame(row, now - due, Reason.MISSED.value if gone else Reason.VEHICLE_LATE.value, place)
