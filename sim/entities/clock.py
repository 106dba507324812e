"""Small aids to SimPy's clock."""

import math
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import URGENT

Process = Generator[simpy.Event, Any, None]


class Alarm(simpy.Event):
    """A timeout that comes before every other event of its time, rounding errors notwithstanding."""

    def __init__(self, env: simpy.Environment, time: float) -> None:
        self.env, self.callbacks, self._ok, self._value = env, [], True, None
        delay = time - env.now if time > env.now else 0.0
        env.schedule(self, URGENT, math.nextafter(delay, 0) if env.now + delay > time else delay)


def until(env: simpy.Environment, time: float) -> simpy.Timeout:
    return env.timeout(max(time - env.now, 0.0))


def start(env: simpy.Environment, process: Process) -> None:
    """Run a process now, rather than as the next event. One that never waits then costs no event at all."""
    if (first := next(process, None)) is not None:
        env.process(_resumed(first, process))


def _resumed(first: simpy.Event, process: Process) -> Process:
    yield first
    yield from process
