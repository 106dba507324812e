"""The dispatcher's decisions about one shipment."""

from typing import Any

import numpy as np

from sim.kernels.compiling import index, inner
from sim.kernels.reasons import explain_lateness, forgive
from sim.kernels.timing import AT_BEST, departure, is_in_time, latest_on, latest_onward, latest_start
from sim.records import NONE, SLACK, Chart, Records

PATIENCE_HOURS = 2.0
"""Freight that will be late whatever is done still waits this long for company."""


@inner
def may_stay_until(row: Any, chart: Chart, now: float, caution: float, hold: float) -> float:
    """How long a shipment may stay in its queue.

    Its spare time is shared equally with the later steps that hold freight too: a first leg that spent it all
    would force a vehicle for each parcel on the last. Whoever waits for a taxi keeps time for the backup, and
    whoever may need a hired vehicle keeps time for it to come.
    """
    steps, queues, _, _ = chart
    s = index(row.step)
    queue = queues[steps[s].queue]
    then, onward = steps[s].next, latest_onward(row, s, chart, caution, index(0))
    latest = latest_on(steps[s], onward, chart, caution, False, False)
    in_time = latest >= now - SLACK or latest_start(row, s, chart, AT_BEST) >= now - SLACK
    if not in_time:
        explain_lateness(row, chart, now)
    elif latest >= now - SLACK or row.lost == np.inf:
        forgive(row, index(queue.node))
    if queue.spot:
        return _hire_at(row, chart, now, caution, latest, in_time)
    if not queue.holds:
        return latest
    if not in_time:
        return now + min(PATIENCE_HOURS * hold, queue.longest_wait)
    wait = (latest - queue.lead - now) / (1 + steps[s].holds)
    while steps[s].backup != NONE and (steps[s].shunned or queues[steps[s].queue].unsure):
        s = index(steps[s].backup)
        if steps[s].next != then:  # Most backups rejoin the same way at once.
            then, onward = steps[s].next, latest_onward(row, s, chart, caution, index(0))
        spare = latest_on(steps[s], onward, chart, caution, False, False) - now
        if spare >= 0:
            wait = min(wait, (spare - queues[steps[s].queue].lead) / (1 + steps[s].holds))
    return now + min(max(wait, 0.0) * hold, queue.longest_wait)


@inner
def _hire_at(row: Any, chart: Chart, now: float, caution: float, latest: float, in_time: bool) -> float:
    """When a spot vehicle is called if the shipment is still here.

    Only freight that has missed its own day's departure goes ahead of the next one, and only if that saves it.
    """
    steps, queues, times, _ = chart
    s = index(row.step)
    queue = queues[steps[s].queue]
    scheduled = departure(times, queue, now - 2 * SLACK, index(1))
    if not in_time and scheduled >= queue.cycle_start + (row.day + 1) * queue.cycle - SLACK:
        for hired in range(1, steps[s].remaining + 2):
            if latest_start(row, s, chart, AT_BEST, hired) >= now:
                return max(now, latest_start(row, s, chart, caution, hired) - queue.lead)
    return max(scheduled, latest - queue.lead)


@inner
def choose_step(row: Any, chart: Chart, tally: Records, now: float, caution: float) -> None:
    """Move on to the backup while the step has no allowance left, or is shunned and there is time to avoid it."""
    steps, queues, _, _ = chart
    planned = row.step
    while steps[row.step].backup != NONE:
        step = steps[row.step]
        used_up = tally[row.day, step.queue].admitted + row.quantity > queues[step.queue].allowance
        if not (used_up or (step.shunned and is_in_time(row, index(step.backup), chart, caution, now))):
            break
        row.step = step.backup
        if row.step == planned:  # parallel lanes back each other up, and all are full
            break


@inner
def blocked_until(row: Any, step: Any) -> float:
    """A closed hub keeps the freight that changes service there."""
    return step.opens if row.rides == 0 else max(step.opens, step.hub_opens)


@inner
def better_diverted(row: Any, chart: Chart, caution: float, now: float) -> bool:
    """Whether waiting for an outage to end makes a shipment late, and the way round makes it less so."""
    steps = chart[0]
    s, diversion = index(row.step), index(steps[row.step].diversion)
    if steps[s].clear <= now or diversion == NONE or blocked_until(row, steps[diversion]) > now:
        return False
    if row.due == np.inf:
        return True
    anyway = now - latest_start(row, s, chart, caution, steps[s].remaining + 1)
    overdue = -np.inf
    while s != NONE:
        opens = steps[s].opens if s == row.step else max(steps[s].opens, steps[s].hub_opens)
        overdue = max(overdue, opens - latest_start(row, s, chart, caution, steps[s].remaining + 1))
        s = index(steps[s].next)
    diverted = now - latest_start(row, diversion, chart, caution, steps[diversion].remaining + 1)
    return overdue > max(0.0, anyway, diverted)
