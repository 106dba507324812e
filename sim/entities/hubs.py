"""A hub as vehicles meet it: its docks, its crew, and its door when it is full.

What happens to each shipment inside is in `sim.kernels.hubs`.
"""

import math
from collections import deque
from collections.abc import Callable

import simpy

from models.plan import Facility
from sim.chance import Chance
from sim.entities.fleets import Pool
from sim.entities.yard import Yard
from sim.network.lines import Network
from sim.records import SLACK


class Hub:
    def __init__(self, network: Network, yard: Yard, chance: Chance, node: int, crew: Pool | None) -> None:
        self.node, self.crew, self._yard = node, crew, yard
        self.facility: Facility = network.hubs[node]
        self.storage = network.storage.item(node)
        self.docks = {mode: simpy.Resource(yard.env, count) for mode, count in self.facility.docks.items()}
        self.dock_noise = chance.dock_noise(network.settings.uncertainty.dock_cv, node)
        self.at_docks = 0.0
        """The quantity aboard the vehicles that queue for a dock."""
        self._state = yard.hubs[node]
        self._waiting: deque[tuple[float, simpy.Event]] = deque()
        """For each vehicle that waits to unload, what must have entered in all before it is empty."""
        self._when_full: Callable[[Hub], object] | None = None
        yard.reviews[int(self._state["door"])] = self._review

    @property
    def is_full(self) -> bool:
        """Whether freight waits at the door."""
        return self._yard.load(self._state["door"]) > 0

    def unloaded(self) -> simpy.Event:
        """Return an event for when all that now waits at the door has found room."""
        ticket = self._state["entered"] + self._yard.load(self._state["door"])
        self._waiting.append((ticket * (1 - 1e-12) - SLACK, event := self._yard.env.event()))
        self._state["ticket"] = self._waiting[0][0]
        return event

    def when_full(self, call: Callable[["Hub"], object]) -> None:
        """Make one call, the next time that freight has to wait at the door."""
        self._when_full, self._state["watched"] = call, True

    def send_away(self) -> None:
        """Let every waiting vehicle leave its load at the door and go."""
        self._release(math.inf)

    def _review(self) -> None:
        self._release(self._state["entered"])
        if self._when_full and self.is_full:
            call, self._when_full, self._state["watched"] = self._when_full, None, False
            call(self)

    def _release(self, entered: float) -> None:
        while self._waiting and self._waiting[0][0] <= entered:
            if not (event := self._waiting.popleft()[1]).triggered:
                event.succeed()
        self._state["ticket"] = self._waiting[0][0] if self._waiting else math.inf
