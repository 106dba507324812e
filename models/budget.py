"""When a search must stop early: its time is up, or the user has had enough."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

MOST_RESERVED = 0.8
"""The share of a time limit that may be kept for finishing."""


@dataclass
class Budget:
    """What a method may spend. Without a time limit it stops on its own count of work, so a seed repeats."""

    seconds: float | None = None
    seed: int = 0
    report: Callable[[float, float | None], None] = lambda cost, bound: None
    """A method calls this with its best cost and bound, whenever either improves."""
    startup: Callable[[], float] = lambda: 0.0
    """Seconds so far that went on start-up, such as compilation, and do not count."""
    stopped: Literal["finished", "time limit", "interrupt"] = field(default="finished", init=False)
    _started: float = field(default_factory=time.monotonic, init=False)

    def start(self, startup: Callable[[], float]) -> None:
        """Set the clock back to zero."""
        self._started, self.startup = time.monotonic(), startup

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started - self.startup()

    @property
    def remaining(self) -> float:
        if self.stopped == "interrupt":
            return 0.0
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    def reserve(self, seconds_to_finish: float) -> float:
        """Return the seconds to keep for building and checking a plan.

        Some of the limit is always left to search in, since a method's first design may be poor or break a rule.
        """
        return seconds_to_finish if self.seconds is None else min(seconds_to_finish, MOST_RESERVED * self.seconds)

    def spent(self, reserve: float = 0.0) -> bool:
        """Whether to stop now, so as to keep `reserve` seconds for finishing. A yes marks the plan cut short."""
        if self.remaining > reserve:
            return False
        if self.stopped == "finished":
            self.stopped = "time limit"
        return True

    def interrupt(self) -> None:
        self.stopped = "interrupt"
