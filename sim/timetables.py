"""Vehicles that leave by the clock, and need no dispatcher."""

import itertools
from collections.abc import Callable, Sequence

from models.plan import Timetable
from sim.network import Line
from sim.outages import Outages
from sim.records import SLACK
from sim.resources import Process
from sim.vehicles import Vehicles


def keep_timetable(
    lines: Sequence[tuple[Line, Timetable]], vehicles: Vehicles, outages: Outages, running: Callable[[float], bool]
) -> Process:
    """Run lines at the times that they share, for as long as the periods that those fall in are `running`."""
    env, network = vehicles.env, vehicles.network
    times, cycle = network.timetable(lines[0][1])
    for start in itertools.count(0.0, cycle):
        for time in times:
            # A moment late, so that freight which is ready on the stroke gets aboard.
            yield env.timeout(max(start + time + SLACK / 100 - env.now, 0.0))
            if not running(start):
                return
            day, now = int(start / network.period + SLACK), env.now
            for line, timetable in lines:
                if timetable.vehicles and outages.stops(line, now):
                    env.process(_run_late(line, timetable, vehicles, outages, day))
                elif timetable.vehicles:
                    vehicles.run_bought(line, timetable, day)
                elif vehicles.yard.load(line.queues[0]) or (len(line.queues) > 1 and not outages.stops(line, now)):
                    vehicles.send(line)


def _run_late(line: Line, timetable: Timetable, vehicles: Vehicles, outages: Outages, day: int) -> Process:
    """Vehicles that are paid for leave once the outage is over, or the run is."""
    while outages.stops(line, vehicles.env.now):
        yield vehicles.env.timeout(outages.held_until(line) + SLACK / 100 - vehicles.env.now)
    vehicles.run_bought(line, timetable, day)
