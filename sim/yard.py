"""All the freight of one replication, wherever it is: not yet ready, in a queue, or aboard."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import kernels
from sim.chance import DailyCurve
from sim.demand import Release
from sim.network import Line, Network
from sim.queues import empty_queues
from sim.records import NO_ROUTE, NONE, SHIPMENT, TALLY, Reason, Records, State
from sim.roads import Drive
from sim.routes import Routes

BATCH = 8192
"""Rows that are written or read at once: few enough to stay in the processor's cache, and to cost no memory."""


class Call(NamedTuple):
    """A stop that a load has freight for."""

    stop: int
    quantity: float
    by: float


class Yard:
    """Shipments are rows, and a load is the first row of a list. Finished rows are used again."""

    def __init__(self, network: Network, routes: Routes, days: int, incidents: int) -> None:
        self._routes = routes
        self.steps = routes.steps
        self._rows: Records = np.zeros(0, SHIPMENT)
        self._leave_by = _column(self._rows, "leave_by")
        self._speeds = DailyCurve(network.settings.traffic.speed_factor).totals
        self._queues, times = empty_queues(network, routes, self._speeds)
        self._chart = (self.steps, self._queues, times, self._speeds)
        self._heads, self._loads = _column(self._queues, "head"), _column(self._queues, "load")
        self.wake_load, self.wake_time = _column(self._queues, "wake_load"), _column(self._queues, "wake_time")
        self._woken = np.zeros(network.queue_count, np.int64)
        self.tally: Records = np.zeros((days, network.queue_count), TALLY)
        self.cleared = np.full(incidents, -np.inf)
        """For each incident, when the last of its backlog left."""
        spread = network.settings.uncertainty
        self._caution = 1 + network.dispatch.margin * math.hypot(spread.travel_cv, spread.traffic_cv)
        self._hold = float(network.dispatch.hold)
        self._received = 0
        self.next_ready = math.inf
        """When the next freight on the calendar is ready."""

    def load(self, queue: int) -> float:
        return self._loads[queue]

    def leave_by(self, queue: int) -> float:
        """When the most urgent freight in a queue must go; infinite if there is none."""
        head = self._heads[queue]
        return math.inf if head == NONE else self._leave_by[head]

    def complete(self, queue: int) -> bool:
        """Whether nothing more will come from the day of a queue's most urgent freight."""
        head = self._heads[queue]
        return head != NONE and self.tally["expected"].item(self._rows["day"].item(head), queue) <= 0

    def busy(self) -> bool:
        return any((batch["state"] == State.LIVE).any() for batch in self._batches())

    def receive(self, release: Release, day: int, start: float) -> None:
        """Put some of a period's freight on the calendar."""
        free = self._free_rows(len(release.chain))
        for first in range(0, len(free), BATCH):
            part = slice(first, first + BATCH)
            slots, new = free[part], self._new_rows(release, part, day, start)
            moving = slots[live := new["state"] == State.LIVE]
            new["left"][live] = np.append(moving, NONE)[1:]
            self._rows.put(slots, new)
            if len(moving):
                kernels.announce(self._rows, self.steps, self._queues, self.tally, moving.item(0))
                self.next_ready = min(self.next_ready, self._rows["key"].item(moving[0]))

    def _new_rows(self, release: Release, part: slice, day: int, start: float) -> Records:
        routes, chain = self._routes, release.chain[part]
        pair, grace = routes.chain_pair[chain], np.broadcast_to(release.grace, len(release.chain))[part]
        new = np.zeros(len(pair), SHIPMENT)
        new["day"], new["quantity"], new["step"] = day, release.quantity[part], routes.chain_step[chain]
        new["origin"] = new["place"] = routes.origin[pair]
        new["destination"] = routes.destination[pair]
        new["released"] = new["ready"] = new["key"] = start + release.time[part]
        new["due"] = np.minimum(new["released"] + routes.within_hours[pair], start + routes.by[pair] + grace)
        new["leave_by"] = np.nan
        new["left"] = new["right"] = new["first_queue"] = new["last_queue"] = NONE
        new["number"], self._received = self._received + np.arange(len(new)), self._received + len(new)
        new["incident"], new["held"] = release.incident, release.incident != NONE
        unrouted = new["step"] == NO_ROUTE
        new["state"] = np.select([unrouted, new["step"] == NONE], [State.UNDELIVERED, State.DELIVERED], State.LIVE)
        new["reason"][unrouted] = Reason.NO_ROUTE
        return new

    def collect(self) -> Iterator[Records]:
        """Remove the shipments whose story has ended, and hand them over in batches."""
        for batch in self._batches():
            if len(ended := np.flatnonzero(batch["state"] > State.LIVE)):
                finished = batch.take(ended)
                batch["state"][ended] = State.FREE
                yield finished

    def abandon(self) -> None:
        """Give up on the freight that is still waiting."""
        rows, left = self._rows, np.flatnonzero(self._rows["state"] == State.LIVE)
        rows["state"][left] = State.UNDELIVERED
        rows["reason"][left] = np.where(rows["ready"][left] == np.inf, Reason.OUTAGE, Reason.STRANDED)
        rows["place"][left] = self._queues["node"][self.steps["queue"][rows["step"][left]]]

    def redraw(self, steps: Records, now: float) -> None:
        """Go by these steps from now on: the same ones, differently blocked, and perhaps more."""
        self.steps, self._chart = steps, (steps, *self._chart[1:])
        kernels.recall(self._rows, steps, self._queues, self.tally, now)
        self.next_ready = min(self.next_ready, now)

    def admit(self, until: float) -> tuple[float, list[int]]:
        """Let time pass for the freight, up to `until` or the moment when some queues need their dispatcher."""
        time, count, self.next_ready = kernels.admit(
            self._rows, self._chart, self._caution, self.tally, self._hold, until, self._woken
        )
        return time, self._woken[:count].tolist() if count else []

    def board(self, queue: int, now: float, room: float, load: int) -> tuple[int, float, float, int]:
        return kernels.board(self._rows, self._queues, self.tally, self.cleared, queue, now, room, load)

    def alight(self, load: int, stop: int, now: float, ready: float, pace: float) -> tuple[int, float, float]:
        rest, quantity, staying = kernels.alight(self._rows, self.steps, self._queues, load, stop, now, ready, pace)
        if staying and ready < self.next_ready:
            self.next_ready = ready
        return rest, quantity, staying

    def carry(self, line: Line, now: float, drive: Drive, transfer_hours: float) -> tuple[float, float, int, float]:
        if (ready := now + drive[0] + transfer_hours) < self.next_ready:
            self.next_ready = ready
        return kernels.carry(
            self._rows,
            self.steps,
            self._queues,
            self.tally,
            self.cleared,
            line.queues[0],
            now,
            line.room,
            drive,
            transfer_hours,
        )

    def alighting(self, load: int, stop: int) -> NDArray[np.int64]:
        return kernels.alighting(self._rows, self.steps, load, stop)

    @contextmanager
    def set_aside(self, queue: int, quantity: float) -> Iterator[int]:
        """Meanwhile, a queue is without its most urgent freight."""
        aside = kernels.set_aside(self._rows, self._queues, queue, quantity)
        yield aside
        kernels.put_back(self._rows, self._queues, queue, aside)

    def calls(self, line: Line, load: int) -> list[Call]:
        quantity, by = np.zeros(len(line.stops)), np.full(len(line.stops), np.inf)
        kernels.survey(self._rows, self._chart, self._caution, load, quantity, by)
        return [Call(stop, quantity.item(stop), by.item(stop)) for stop in np.flatnonzero(quantity).tolist()]

    def survey(self, line: Line, keep: float) -> list[Call]:
        """The calls of a vehicle that took on what waits for a line beyond the most urgent `keep`."""
        with self.set_aside(line.queues[0], keep), self.set_aside(line.queues[0], line.room) as load:
            return self.calls(line, load)

    def arrival(self, line: Line, start: float, hours: float, careful: bool = True) -> float:
        """The end of a drive, as the dispatcher reckons it: with the usual margin, or on average."""
        caution = self._caution if careful else 1.0
        return kernels.drive(self._speeds, start, hours * caution) if line.in_traffic else start + hours

    def postpone(self, queue: int, now: float) -> None:
        kernels.postpone(self._rows, self._chart, queue, now)

    def delay(self, load: int, hours: float, reason: Reason, node: int, incident: int = NONE) -> None:
        if hours > 0:
            kernels.delay(self._rows, load, hours, int(reason), node, incident)

    def give_up(self, queue: int, now: float, until: float) -> None:
        kernels.give_up(self._rows, self.steps, self._queues, queue, now, until)
        self.next_ready = min(self.next_ready, now)

    def can_reroute(self, queue: int, now: float) -> bool:
        return kernels.can_reroute(self._rows, self._chart, self._caution, queue, now)

    def top_up(self, queue: int, now: float, capacity: float) -> None:
        kernels.top_up(self._rows, self._chart, self._caution, queue, now, capacity)

    def _batches(self) -> Iterator[Records]:
        return (self._rows[first : first + BATCH] for first in range(0, len(self._rows), BATCH))

    def _free_rows(self, count: int) -> NDArray[np.intp]:
        free, size = np.flatnonzero(self._rows["state"] == State.FREE), len(self._rows)
        if len(free) < count:
            # A copy would double a city's peak memory. The one view that outlives a call is made afresh.
            self._rows.resize(size + count - len(free), refcheck=False)
            self._leave_by = _column(self._rows, "leave_by")
        return np.append(free[:count], np.arange(size, len(self._rows)))


def _column(records: Records, name: str) -> Any:
    """A field, for reading and writing one number at a time: that is several times quicker than through numpy."""
    return records[name].data
