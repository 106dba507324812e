"""The operating rules: one dispatcher for each line decides when its vehicles leave."""

import bisect
import math
from collections.abc import Iterator

import numpy as np
import simpy

from models.plan import Passing
from sim.chance import Chance, DailyCurve, Source
from sim.network import Line, Network
from sim.records import SLACK
from sim.spot import spare_hours
from sim.vehicles import Vehicles

ROUND_HOURS = 0.25
"""A dispatcher who gives up on a taxi for one parcel does so for all that would follow within this time."""


class Dispatcher:
    """Sends a vehicle as soon as there is freight. The other rules wait for something."""

    def __init__(self, line: Line, vehicles: Vehicles) -> None:
        self.line, self.vehicles, self.env, self.yard = line, vehicles, vehicles.env, vehicles.yard
        self.queue = line.queues[0]
        self._wake_at_load(0.0)

    def _wake_at_load(self, load: float) -> None:
        for queue in self.line.queues:
            self.yard.wake_load[queue] = load

    def review(self) -> None:
        """Look at the queue. The yard calls this when its `wake_load` or `wake_time` is reached."""
        for stop, queue in enumerate(self.line.queues):
            while self.yard.load(queue):
                self.vehicles.send(self.line, stop=stop)


class Patient(Dispatcher):
    """Keeps an alarm for the moment when the most urgent freight can wait no longer."""

    grace = 0.0
    """How long after that moment it acts."""

    def __init__(self, line: Line, vehicles: Vehicles) -> None:
        super().__init__(line, vehicles)
        self._alarm = self.yard.wake_time[self.queue] = math.inf

    def out_of_time(self) -> bool:
        return self.yard.leave_by(self.queue) + self.grace <= self.env.now + SLACK

    def set_alarm(self) -> None:
        leave_by = self.yard.leave_by(self.queue)
        if leave_by < self._alarm:
            self._alarm = leave_by
            self.env.timeout(max(leave_by + self.grace - self.env.now, 0.0), leave_by).callbacks.append(self._ring)
        self.yard.wake_time[self.queue] = self._alarm

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm.value == self._alarm:  # else an earlier one replaced it
            self._alarm = math.inf
            self.review()


class Consolidator(Patient):
    """Holds freight until a vehicle is full or time is up.

    A vehicle that must leave with room first takes what is waiting for a taxi on its way. If the load is still
    too small to be worth the trip, and another route is in time, it goes that way instead.
    """

    def __init__(self, line: Line, vehicles: Vehicles, break_even: float = 0.0) -> None:
        super().__init__(line, vehicles)
        self._break_even = break_even
        size = vehicles.network.shipment_size
        self._full = self.yard.wake_load[self.queue] = line.room - size + 2 * SLACK

    def review(self) -> None:
        yard, queue, now = self.yard, self.queue, self.env.now
        while yard.load(queue) >= self._full:
            self.vehicles.send(self.line)
        if self.out_of_time():
            yard.top_up(queue, now, self.line.room)
            if yard.load(queue) < self._break_even and yard.can_reroute(queue, now):
                yard.give_up(queue, now, math.inf)
            else:
                self.vehicles.send(self.line)
        self.set_alarm()


class Completer(Consolidator):
    """Leaves as soon as all of a day's freight has come. Only under `operations` does it ever leave sooner."""

    def review(self) -> None:
        while self.yard.complete(self.queue):
            self.vehicles.send(self.line)
        if self.vehicles.network.causes.operations:
            super().review()


class Hirer(Patient):
    """Hires spot vehicles for the freight that a timetable has left, and that cannot wait for the next departure."""

    grace = 10 * SLACK  # the timetable's own vehicles go first

    def __init__(self, line: Line, vehicles: Vehicles, least_load: float) -> None:
        super().__init__(line, vehicles)
        self._least_load = least_load
        self._wake_at_load(math.inf)

    def review(self) -> None:
        self.yard.wake_load[self.queue] = math.inf
        while self.out_of_time():
            if self.yard.load(self.queue) < self._least_load - SLACK:
                self.yard.postpone(self.queue, self.env.now)
            elif (spare := self._worth_waiting()) > ROUND_HOURS:
                self.yard.wake_load[self.queue] = 0.0
                self.env.timeout(spare - ROUND_HOURS / 2).callbacks.append(lambda _: self.review())
                return
            else:
                self.vehicles.hire(self.line)
        self.set_alarm()

    def _worth_waiting(self) -> float:
        """A hub's tour spends its margin on the trunks that are still coming, rather than run once for each."""
        line, network = self.line, self.vehicles.network
        from_hub = len(line.stops) > 2 and line.stops[0] in network.hubs
        if not from_hub or self.yard.complete(self.queue) or self.yard.load(self.queue) >= line.room:
            return 0.0
        return spare_hours(network, self.yard, line, self.env.now)


class Hailer(Patient):
    """Gives freight to each willing driver who passes, and to the fallback when time is up."""

    def __init__(self, line: Line, vehicles: Vehicles, passings: Iterator[list[float]]) -> None:
        super().__init__(line, vehicles)
        self._passings = passings
        self._times: list[float] = []
        self._watching = False

    def review(self) -> None:
        if self.out_of_time():
            self.yard.give_up(self.queue, self.env.now, self.env.now + ROUND_HOURS)
        self.set_alarm()
        if not self._watching and self.yard.load(self.queue):
            self._watch(self.env.now)

    def _watch(self, after: float) -> None:
        """Wait for the next driver. Those who pass while no freight waits cost no event."""
        self._watching, self.yard.wake_load[self.queue] = True, math.inf
        while (position := bisect.bisect_right(self._times, after)) == len(self._times):
            if (times := next(self._passings, None)) is None:
                return
            self._times = times
        time, now = self._times[position], self.env.now
        self.env.timeout(time - now if time > now else 0.0, time).callbacks.append(self._hail)

    def _hail(self, passing: simpy.Event) -> None:
        if self.yard.load(self.queue):
            self.vehicles.send(self.line)
        if self.yard.load(self.queue):
            self._watch(passing.value)  # type: ignore[arg-type]
        else:
            self._watching, self.yard.wake_load[self.queue] = False, 0.0


def willing_drivers(network: Network, line: Line, taxi: Passing, chance: Chance, end: float) -> Iterator[list[float]]:
    """Day by day, when willing drivers pass: a Poisson process by hour, thinned by each driver's choice."""
    spread = network.settings.uncertainty
    profile = DailyCurve(spread.taxi_profile)
    per_day = taxi.trips * spread.taxi_scale * 24 / network.period
    rng = chance.stream(Source.TAXIS, *line.stops[:2])
    for day in range(math.ceil(end / 24)):
        when, reluctance = rng.random((2, rng.poisson(per_day)))
        yield (24 * day + profile.times(0, 24, np.sort(when[reluctance < taxi.willing]))).tolist()
