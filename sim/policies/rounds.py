"""The round of an extra vehicle: one truck for the overflow of several, where that is quicker and still in time."""

import math
from typing import NamedTuple

from sim.entities.yard import Call, Yard
from sim.network.lines import Line, Network
from sim.records import SLACK


class Overflow(NamedTuple):
    line: Line
    keep: float
    """The quantity that stays for the line's own vehicles."""
    calls: list[Call]

    @property
    def quantity(self) -> float:
        return sum(call.quantity for call in self.calls)


def companions(network: Network, yard: Yard, line: Line, now: float) -> list[Overflow]:
    """The other lines' overflow that a vehicle hired for `line` takes too, in the order of its visits.

    Each next one is the nearest in time, if going on to it is quicker than a trip of its own.
    """
    if line.stops[0] != line.stops[-1]:
        return []
    home, own = line.stops[0], Overflow(line, 0.0, yard.survey(line, 0.0))
    room = line.room - own.quantity
    pending = []
    for other in network.lines:
        if other is not line and _alike(line, other):
            gone = yard.leave_by(other.queues[0]) < now  # its own vehicles have just left
            if calls := yard.survey(other, keep := 0.0 if gone else _room(other)):
                pending.append(Overflow(other, keep, calls))
    chosen: list[Overflow] = []
    now, node, _ = _visit(network, yard, own, home, now)
    while True:
        options = []
        for number, overflow in enumerate(pending):
            done, end, in_time = _visit(network, yard, overflow, node, now)
            from_home = network.short_cut(line, home, overflow.line.stops[overflow.calls[0].stop])[1]
            from_here = _start(network, yard, overflow.line, overflow.calls[0], node, now) - now
            saved = yard.arrival(line, now, from_home + network.short_cut(line, node, home)[1]) - now
            if in_time and overflow.quantity <= room + SLACK and from_here <= saved:
                options.append((from_here, number, done, end))
        if not options:
            return chosen
        _, number, now, node = min(options)
        chosen.append(pending.pop(number))
        room -= chosen[-1].quantity


def spare_hours(network: Network, yard: Yard, line: Line, now: float) -> float:
    """How long a vehicle for what waits now could still stand, and on average make the calls that it can make now."""
    node, time, spare = line.stops[0], now, math.inf
    for call in yard.survey(line, 0.0):
        time = yard.arrival(line, time, network.short_cut(line, node, line.stops[call.stop])[1], careful=False)
        node = line.stops[call.stop]
        if time <= call.by + SLACK:
            spare = min(spare, call.by - time)
    return spare if spare < math.inf else 0.0


def _alike(line: Line, other: Line) -> bool:
    """Both are round trips from one place by one type of vehicle, and may hire."""
    ends = {line.stops[0], line.stops[-1], other.stops[0], other.stops[-1]}
    hires = other.rule.spot_from is not None
    return hires and len(ends) == 1 and line.vehicle.name == other.vehicle.name


def _room(line: Line) -> float:
    """On its next departure."""
    return min((line.rule.bought or 1) * line.room, line.rule.limit)


def _start(network: Network, yard: Yard, line: Line, call: Call, node: int, now: float) -> float:
    """When a vehicle that is at `node` can begin a call."""
    there = line.stops[call.stop]
    time = yard.arrival(line, now, network.short_cut(line, node, there)[1])
    if there in network.hubs:
        time = max(time, network.working_hours(there, time)[0])
    if line.service.earliest and (earliest := line.service.earliest[call.stop - 1]) is not None:
        time = max(time, network.period_start(now) + earliest)
    return time


def _visit(network: Network, yard: Yard, overflow: Overflow, node: int, now: float) -> tuple[float, int, bool]:
    """When and where its calls end, and whether all are in time."""
    line, service, in_time = overflow.line, overflow.line.service, True
    for call in overflow.calls:
        now, node = _start(network, yard, line, call, node, now), line.stops[call.stop]
        in_time &= now <= call.by
        parking = service.stop_minutes[call.stop - 1] if service.stop_minutes else 0.0
        now += (parking + call.quantity * service.unload_minutes) / 60
    return now, node, in_time
