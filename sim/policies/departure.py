"""When a line's vehicles leave: a dispatcher for each rule of departure."""

import math

from sim.entities.transport import Transport
from sim.entities.trips import Stand
from sim.network.lines import Line
from sim.policies.rounds import companions, spare_hours
from sim.records import ROUND_HOURS, SLACK


class Dispatcher:
    """Sends a vehicle as soon as there is freight. The other rules wait for something."""

    def __init__(self, stand: Stand, transport: Transport) -> None:
        self.stand, self.line, self.queue = stand, stand.line, stand.queue
        self.transport, self.env, self.yard = transport, transport.env, transport.yard

    def review(self) -> None:
        """Look at the queue, act, and tell the yard what is worth another look."""
        if not self.stand.refused:
            self.decide()
        if self.stand.refused:  # the vehicle's coming brings the next look
            self.yard.watch(self.queue, math.inf, -math.inf, math.inf)

    def decide(self) -> None:
        while self.waiting()[0] and not self.stand.refused:
            self.transport.send(self.stand)
        self.watch(0.0)

    def waiting(self) -> tuple[float, float]:
        """Return the load for which no vehicle is coming yet, and when the first of it must leave."""
        if self.stand.coming:
            return self.yard.beyond(self.queue, self.stand.coming * self.line.room)
        return self.yard.load(self.queue), self.yard.leave_by(self.queue)

    def watch(self, load: float, grace: float = 0.0, by: float = math.inf) -> None:
        """Look again when so much waits, `grace` after its time is up, or else `by` some time."""
        spoken_for = self.stand.coming * self.line.room if self.stand.coming else 0.0
        leave_by = self.waiting()[1]
        self.yard.watch(self.queue, spoken_for + load, leave_by, min(leave_by + grace, by))


class Consolidator(Dispatcher):
    """Holds freight until a vehicle is full or time is up.

    A vehicle that must leave with room first takes what is waiting for a taxi on its way. If the load is still
    too small to be worth the trip, and another route is in time, it goes that way instead.
    """

    def decide(self) -> None:
        yard, queue, stand, now = self.yard, self.queue, self.stand, self.env.now
        full, break_even = yard.thresholds(queue)
        while not stand.refused and self.waiting()[0] >= full:
            self.transport.send(stand)
        if not stand.refused and self.waiting()[1] <= now + SLACK:
            yard.top_up(queue, now, self.line.room)
            if not stand.coming and yard.load(queue) < break_even and yard.can_reroute(queue, now):
                yard.give_up(queue, now, math.inf)
            else:
                self.transport.send(stand)
        self.watch(full)


class Completer(Consolidator):
    """Leaves as soon as all of a day's freight has come. Only under `operations` does it ever leave sooner."""

    def decide(self) -> None:
        while not self.stand.refused and self.yard.complete(self.queue) and self.waiting()[0]:
            self.transport.send(self.stand)
        if self.transport.network.causes.operations:
            super().decide()
        else:
            self.yard.watch(self.queue, math.inf, -math.inf, math.inf)


class Starter(Completer):
    """Keeps a round of daily routing until its time."""

    def decide(self) -> None:
        if self.env.now < (time := self.line.rule.not_before):
            self.yard.watch(self.queue, math.inf, -math.inf, time + SLACK / 100)
        else:
            super().decide()


class Hailer(Dispatcher):
    """Gives freight to each willing driver who passes, and to the fallback when time is up."""

    def decide(self) -> None:
        yard, queue, now, taxi = self.yard, self.queue, self.env.now, math.inf
        if yard.leave_by(queue) <= now + SLACK:
            yard.give_up(queue, now, now + ROUND_HOURS)
        if yard.load(queue) and (taxi := yard.next_taxi(queue, now - SLACK)) <= now + SLACK:
            self.transport.send(self.stand)
            taxi = yard.next_taxi(queue, taxi)
        if yard.load(queue):
            self.watch(math.inf, by=taxi)
        else:
            self.watch(0.0)


class Hirer(Dispatcher):
    """Hires spot vehicles for the freight that a timetable has left, and that cannot wait for the next departure."""

    GRACE = 10 * SLACK  # the timetable's own vehicles go first

    def decide(self) -> None:
        now, stand = self.env.now, self.stand
        if self.transport.over:  # The timetable has stopped, and what still waits is undelivered.
            return
        while not stand.refused and self.waiting()[1] + self.GRACE <= now + SLACK:
            if self.waiting()[0] < (self.line.rule.spot_from or 0.0) - SLACK:
                with self.yard.set_aside(self.queue, stand.coming * self.line.room if stand.coming else 0.0):
                    self.yard.postpone(self.queue, now)
            elif (spare := self._worth_waiting()) > ROUND_HOURS:
                self.yard.watch(self.queue, 0.0, -math.inf, now + spare - ROUND_HOURS / 2)
                return
            else:
                self.transport.hire(stand, self._companions)
        self.watch(math.inf, self.GRACE)

    def _companions(self) -> list[tuple[Line, float]]:
        return [
            (line, keep) for line, keep, _ in companions(self.transport.network, self.yard, self.line, self.env.now)
        ]

    def _worth_waiting(self) -> float:
        """A hub's tour spends its margin on the trunks that are still coming, rather than run once for each."""
        line, network = self.line, self.transport.network
        from_hub = len(line.stops) > 2 and line.stops[0] in network.hubs
        if not from_hub or self.yard.complete(self.queue) or self.yard.load(self.queue) >= line.room:
            return 0.0
        return spare_hours(network, self.yard, line, self.env.now) - network.settings.operations.spot_lead_hours


BY_RULE = {
    "on_demand": Dispatcher,
    "when_full": Consolidator,
    "when_complete": Completer,
    "passing": Hailer,
    "arranged": Starter,
}


def dispatchers_of(line: Line, transport: Transport) -> list[Dispatcher]:
    """Return the dispatchers of a line's queues. A timetable that hires nothing needs none."""
    if line.rule.scheduled:
        hires = line.rule.spot_from is not None and transport.network.causes.operations
        return [Hirer(transport.stand(line), transport)] * hires
    return [BY_RULE[line.rule.kind](transport.stand(line, stop), transport) for stop in range(len(line.queues))]
