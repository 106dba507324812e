"""All the freight of one replication, wherever it is: not yet ready, in a hub, in a queue, or aboard.

Shipments are too many to be SimPy events. One alarm stands for them all: when it rings, the kernels catch up on
everything that happens to freight before SimPy's next event, and set it again.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import simpy
from numpy.typing import NDArray

from models.case import Floats, Ints
from sim import kernels
from sim.chance import DailyCurve
from sim.entities.clock import Alarm
from sim.entities.roads import Roads
from sim.network.lines import Line, Network
from sim.network.queues import Layout
from sim.records import NO_ROUTE, NONE, SHIPMENT, TALLY, Floor, Phase, Reason, Records, State

BATCH = 8192
"""Rows that are written or read at once: few enough to stay in the processor's cache, and to cost no memory."""


class Call(NamedTuple):
    """A stop that a load has freight for."""

    stop: int
    quantity: float
    by: float


class Release(NamedTuple):
    """Some of a period's shipments, in order of time, each with the first step of its way."""

    day: int
    origin: Ints
    destination: Ints
    quantity: Floats
    time: Floats
    due: Floats
    step: Ints
    incident: int = NONE
    """The surge that they come of."""
    ready: Floats | None = None
    """When each can start, if some are kept for a later period. They are then in the order of this time."""
    reason: Ints | None = None
    """Why each is late or never delivered, where that is known already."""


class Span(NamedTuple):
    """The length of a replication."""

    warmup: int
    periods: int
    """With the warm-up."""
    horizon: float
    """When freight that still waits is given up."""


class Yard:
    """Shipments are rows, and a load is the first row of a list. Finished rows are used again."""

    def __init__(
        self, env: simpy.Environment, network: Network, layout: Layout, roads: Roads, span: Span, incidents: int
    ) -> None:
        self.env, self.horizon, self._period = env, span.horizon, network.period
        spread, terms = network.settings.uncertainty, roads.terms
        self._caution = 1 + network.dispatch.margin * math.hypot(spread.travel_cv, spread.traffic_cv)
        terms["caution"], terms["hold"], terms["horizon"] = self._caution, network.dispatch.hold, span.horizon
        terms["warmup"], terms["measured_from"] = span.warmup, span.warmup * network.period if span.warmup else env.now
        self._rows: Records = np.zeros(0, SHIPMENT)
        self.steps, self._times, self._speeds = layout.steps, layout.times, roads.speeds
        self._queues, self.hubs, self.lanes = layout.queues.copy(), layout.hubs.copy(), layout.lanes.copy()
        self.tally: Records = np.zeros((span.periods, network.queue_count), TALLY)
        self.cleared = np.full(incidents, -np.inf)
        agenda = _agenda(len(self._queues))
        self._floor = Floor(
            *(self._rows, self.steps, self._queues, self._times, self._speeds, self.hubs, self.lanes, self.tally),
            *(self.cleared, *agenda, roads.drives, DailyCurve(spread.taxi_profile).totals, terms),
        )
        self._chart = (self.steps, self._queues, self._times, self._speeds)
        self._leave_by = _column(self._rows, "leave_by")
        self._heads, self._loads = _column(self._queues, "head"), _column(self._queues, "load")
        self._wake_load, self._wake_time = _column(self._queues, "wake_load"), _column(self._queues, "wake_time")
        self._doors = layout.doors
        self.reviews: dict[int, Callable[[], None]] = {}
        """By queue, whom to call when it is to be looked at."""
        self._alarms = [math.inf]
        """The times of those that are set, from the last to the next."""
        self._due = NONE
        """The queue that is to be looked at when the next one rings."""
        self._received = 0

    # The clock.

    def _set_alarm(self, time: float) -> None:
        if time < self._alarms[-1]:
            self._alarms.append(time)
            Alarm(self.env, time).callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        now = max(self._alarms[-1], self.env.now)
        self._alarms[-1] = -math.inf  # so that none is set meanwhile
        while True:
            if review := self.reviews.get(self._due):
                review()
            time, self._due = kernels.advance(self._floor, float(max(self.env.peek(), now)))
            if time > now:
                break
        self._alarms.pop()
        self._set_alarm(time)

    def watch(self, queue: int, load: float, leave_by: float, time: float) -> None:
        """Call a queue's dispatcher when so much waits, or freight comes that must leave sooner, or at this time."""
        self._wake_load[queue], self._wake_time[queue] = load, leave_by
        self._look_at(queue, max(time, float(self.env.now)))

    def remind(self, queue: int) -> None:
        """Have a queue looked at, as soon as the caller has done."""
        self._look_at(queue, float(self.env.now))

    def _look_at(self, queue: int, time: float) -> None:
        kernels.look_at(self._floor.looks, self._floor.soonest, queue, time)
        self._set_alarm(time)

    @property
    def today(self) -> int:
        return int(max(self.env.now, 0) // self._period)

    # The queues.

    def is_compiled(self, line: Line) -> bool:
        return bool(self.lanes["compiled"][line.queues[0]])

    def thresholds(self, queue: int) -> tuple[float, float]:
        """Return the load that fills a vehicle, and that below which freight should go another way."""
        return self.lanes["full"].item(queue), self.lanes["break_even"].item(queue)

    def load(self, queue: int) -> float:
        return self._loads[queue]

    def beyond(self, queue: int, quantity: float) -> tuple[float, float]:
        return kernels.beyond(self._rows, self._queues, queue, quantity)

    def day_of(self, queue: int) -> int:
        """Return the day of a queue's most urgent freight, or else today."""
        return self.today if (head := self._heads[queue]) == NONE else self._rows["day"].item(head)

    def was_short(self, queue: int, reason: Reason, until: float, since: float) -> None:
        """Note that a queue's vehicle could not be had. If it now can, the dispatcher looks again."""
        record = self._queues[queue]
        # The wait for a vehicle that is on its way does not hide the refusal that came just before.
        if until == math.inf or record["short_until"] < since - 1e-6:
            record["short_of"] = reason
        record["short_until"] = until
        if until < math.inf:
            self.remind(queue)

    def next_taxi(self, queue: int, after: float) -> float:
        floor = self._floor
        return kernels.next_taxi(floor.terms, floor.taxis, floor.lanes, queue, self._queues["node"].item(queue), after)

    def backlog(self) -> float:
        return kernels.backlog(self._rows, self.steps, self._queues, float(self.env.now))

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

    def receive(self, release: Release) -> None:
        """Put some of a period's freight on the calendar."""
        free = self._free_rows(len(release.step))
        for first in range(0, len(free), BATCH):
            part = slice(first, first + BATCH)
            slots, new = free[part], self._new_rows(release, part)
            moving = slots[live := new["state"] == State.LIVE]
            new["left"][live] = np.append(moving, NONE)[1:]
            self._rows.put(slots, new)
            if len(moving):
                kernels.announce(self._rows, self.steps, self._queues, self.tally, moving.item(0))
                self._set_alarm(self._rows["key"].item(moving[0]))

    def _new_rows(self, release: Release, part: slice) -> Records:
        new = np.zeros(len(release.step[part]), SHIPMENT)
        new["day"], new["quantity"], new["step"] = release.day, release.quantity[part], release.step[part]
        new["origin"] = new["place"] = release.origin[part]
        new["destination"], new["due"] = release.destination[part], release.due[part]
        new["released"] = new["ready"] = new["key"] = release.time[part]
        if release.ready is not None:
            new["ready"] = new["key"] = release.ready[part]
        new["leave_by"], new["reason"] = np.nan, Reason.TIGHT
        new["left"] = new["right"] = NONE
        new["number"], self._received = self._received + np.arange(len(new)), self._received + len(new)
        new["incident"], new["held"] = release.incident, release.incident != NONE
        unrouted = new["step"] == NO_ROUTE
        new["state"] = np.select([unrouted, new["step"] == NONE], [State.UNDELIVERED, State.DELIVERED], State.LIVE)
        new["reason"][unrouted] = Reason.NO_ROUTE
        if release.reason is not None:
            new["reason"] = release.reason[part]
            new["lost"][new["reason"] != Reason.TIGHT] = np.inf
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
        queues = self._queues[self.steps["queue"][rows["step"][left]]]
        stuck = rows["ready"][left] == np.inf, rows["phase"][left] == Phase.AT_DOOR, queues["short_until"] == np.inf
        rows["reason"][left] = np.select(stuck, [Reason.OUTAGE, Reason.STORAGE, queues["short_of"]], Reason.STRANDED)
        rows["place"][left] = queues["node"]

    def redraw(self, steps: Records, now: float) -> None:
        """Go by these steps from now on: the same ones, differently blocked, and perhaps more."""
        self.steps, self._chart, self._floor = steps, (steps, *self._chart[1:]), self._floor._replace(steps=steps)
        kernels.recall(self._rows, steps, self._queues, self.tally, now)
        self._set_alarm(now)

    def board(self, queue: int, now: float, room: float, load: int) -> tuple[int, float, int]:
        if (door := self._doors.get(queue)) is not None:
            self.remind(door)
        return kernels.board(
            self._rows, self._queues, self._times, self.hubs, self.tally, self.cleared, queue, float(now), room, load
        )

    def alight(self, load: int, stop: int, now: float, pace: float) -> tuple[int, float, float]:
        rest, quantity, staying = kernels.alight(self._rows, self.steps, self._queues, load, stop, float(now), pace)
        if staying:
            self._set_alarm(now)
        return rest, quantity, staying

    def depart(self, lanes: Ints) -> None:
        """Run those of some compiled lanes that have freight."""
        kernels.depart(self._floor, lanes, float(self.env.now))
        self._set_alarm(self.env.now)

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
        kernels.delay(self._rows, load, hours, int(reason), node, incident)

    def give_up(self, queue: int, now: float, until: float) -> None:
        kernels.give_up(self._rows, self.steps, self._queues, queue, now, until)
        self._set_alarm(now)

    def can_reroute(self, queue: int, now: float) -> bool:
        return kernels.can_reroute(self._rows, self._chart, self._caution, queue, now)

    def top_up(self, queue: int, now: float, capacity: float) -> None:
        kernels.top_up(self._rows, self._chart, self._caution, queue, now, capacity)

    def _batches(self) -> Iterator[Records]:
        return (self._rows[first : first + BATCH] for first in range(0, len(self._rows), BATCH))

    def _free_rows(self, count: int) -> NDArray[np.intp]:
        free, size = np.flatnonzero(self._rows["state"] == State.FREE), len(self._rows)
        if (
            not size
        ):  # Unlike a resized array, a new one gets large pages of memory, which are quicker to jump about in.
            self._rows = np.zeros(count, SHIPMENT)
            self._floor, self._leave_by = self._floor._replace(rows=self._rows), _column(self._rows, "leave_by")
        elif len(free) < count:
            # A copy would double a city's peak memory. The one view that outlives a call is made afresh.
            self._rows.resize(size + count - len(free), refcheck=False)
            self._leave_by = _column(self._rows, "leave_by")
        return np.append(free[:count], np.arange(size, len(self._rows)))


def _agenda(queues: int) -> tuple[Floats, Ints]:
    """Return an agenda with no look on it, and its tournament, in which every match goes to the lower queue."""
    size = 1 << (queues - 1).bit_length()
    soonest = np.concatenate([[0], *(np.arange(0, size, size >> level) for level in range(size.bit_length()))])
    return np.full(size, np.inf), soonest.astype(np.int64)


def _column(records: Records, name: str) -> Any:
    """A field, for reading and writing one number at a time: that is several times quicker than through numpy."""
    return records[name].data
