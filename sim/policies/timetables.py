"""Vehicles that leave by the clock, and need no dispatcher."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sim.entities.clock import Process, until
from sim.entities.transport import Transport
from sim.network.lines import Line
from sim.policies.recovery import Outages
from sim.records import SLACK


def start_timetables(transport: Transport, outages: Outages, running: Callable[[float], bool]) -> None:
    """Keep every timetable for as long as the periods that its times fall in are `running`."""
    together: dict[tuple[Any, ...], list[Line]] = defaultdict(list)
    for line in transport.network.lines:
        if line.planned.bought:
            together[line.number,].append(line)
        elif line.rule.scheduled:  # Public lines with the same times share a process, and one event for each time.
            together[line.rule.times].append(line)
    for lines in together.values():
        transport.env.process(_keep(lines, transport, outages, running))


def _keep(lines: Sequence[Line], transport: Transport, outages: Outages, running: Callable[[float], bool]) -> Process:
    env, network, yard = transport.env, transport.network, transport.yard
    times, cycle = network.timetable(lines[0].planned)
    compiled = np.array([line.queues[0] for line in lines if yard.is_compiled(line)], np.int64)
    lines = [line for line in lines if not yard.is_compiled(line)]
    for start in itertools.count(0.0, cycle):
        for time in times:
            # A moment late, so that freight which is ready on the stroke gets aboard.
            yield until(env, start + time + SLACK / 100)
            if not running(start):
                return
            if len(compiled):
                yard.depart(compiled)
            day, now = int(start / network.period + SLACK), env.now
            for line in lines:
                if line.planned.bought and outages.stops(line, now):
                    env.process(_run_late(line, transport, outages, day))
                elif line.planned.bought:
                    transport.run_bought(line, day)
                elif yard.load(line.queues[0]) or (len(line.queues) > 1 and not outages.stops(line, now)):
                    transport.send(transport.stand(line))


def _run_late(line: Line, transport: Transport, outages: Outages, day: int) -> Process:
    """Vehicles that are paid for leave once the outage is over, or the run is."""
    while outages.stops(line, transport.env.now):
        yield until(transport.env, outages.held_until(line) + SLACK / 100)
    transport.run_bought(line, day)
