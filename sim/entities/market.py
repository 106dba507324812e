"""The spot market: how many vehicles can be had in a period beyond those that the plan owns or buys."""

import math
from collections import Counter
from collections.abc import Hashable
from enum import Enum

import simpy

from sim.entities.clock import Process, until
from sim.network.limits import Limits, berths_of
from sim.network.lines import Line, Network
from sim.records import SLACK, Reason


class Offer(Enum):
    REGULAR = "one of the trips that the plan counts on"
    HIRED = "a vehicle beyond the plan"


class SpotMarket:
    def __init__(self, env: simpy.Environment, network: Network, limits: Limits, horizon: float) -> None:
        self._env, self._network, self._limits, self._horizon = env, network, limits, horizon
        self._period = -math.inf
        self._taken: Counter[Hashable] = Counter()
        """In this period: by offer and mode, and by berth."""
        self._refused: list[tuple[float, int, simpy.Event]] = []

    def claim(self, line: Line) -> Offer | Reason:
        """Take a vehicle for a trip of this line, or return why there is none."""
        limits, taken, mode = self._limits, self._taken, line.vehicle.mode
        if (period := self._network.period_start(self._env.now)) != self._period:
            self._period = period
            taken.clear()
        berths = [berth for berth in berths_of(line) if berth in limits.spare_berths]
        if any(taken[berth] + 1 > limits.spare_berths[berth] + SLACK for berth in berths):
            return Reason.BERTH
        if limits.by_trip[line.number] and taken[Offer.REGULAR, mode] < limits.regular_trips[mode]:
            offer = Offer.REGULAR
        elif taken[Offer.HIRED, mode] < limits.spot_limit.get(mode, math.inf):
            offer = Offer.HIRED
        else:
            return Reason.NO_HIRE
        taken.update([(offer, mode), *berths])
        return offer

    def reopening(self, urgency: float) -> simpy.Event:
        """Return an event for the next period's start, at which the most urgent caller is heard first."""
        if not self._refused:
            self._env.process(self._reopen())
        self._refused.append((urgency, len(self._refused), event := self._env.event()))
        return event

    def _reopen(self) -> Process:
        network = self._network
        if (opens := self._period + network.period + network.planned_release) < self._horizon:
            yield until(self._env, opens + SLACK / 10)
            refused, self._refused = self._refused, []
            for _, _, event in sorted(refused):
                event.succeed()
