"""The rounds of all the mornings of one replication, as the lines and steps of one network."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.case import Case, Ints
from models.daily import DayPlan, Morning, Round
from models.plan import Service
from sim.network.limits import Limits
from sim.network.lines import Network, Ride
from sim.network.routes import Routes, with_steps
from sim.network.rules import Arranged
from sim.records import NONE, STEP


class Days:
    """A round with no time of its own, such as a courier's walk, is one line for all the days that have it."""

    def __init__(self, case: Case[Any], network: Network, routes: Routes) -> None:
        self._case, self._network, self._routes = case, network, routes
        self.services: list[Service] = []
        self._rules: list[Arranged] = []
        self._shared: dict[Hashable, int] = {}
        self._steps: dict[tuple[Ride, int], int] = {}
        self._hired_crew: dict[tuple[int, int], int] = {}
        self.freight: dict[int, dict[tuple[int, int], float]] = defaultdict(lambda: defaultdict(float))
        """For each line, its quantity by customer and by which leg of the way there it is."""
        self.owned_out: dict[int, Counter[tuple[str, str]]] = defaultdict(Counter)
        """For each period, the owned vehicles that go out, by type and depot."""
        self._regular: dict[str, int] = Counter()
        """By mode, the plan's trips with vehicles that are neither owned nor limited."""
        for line in network.lines:
            if line.planned.bought and not network.owns(line.service):
                self._regular[line.vehicle.mode] += round(routes.limits.planned_trips[line.number])

    def add(self, day: int, plan: DayPlan, morning: Morning, released: Ints, payer: Ints) -> tuple[Ints, Ints]:
        """Take in a morning's plan, and return the depot and the first step of each of its parts.

        Each order has the period in which it was `released`, and the `payer` of its rounds; of several, the earliest
        pays. A line counts what it still expects by period of release, so an older order's round is not shared.
        """
        apart = {number for part in plan.parts if released[part.order] < day for number, _ in part.legs}
        payers = [day] * len(plan.rounds)
        for part in plan.parts:
            for number, _ in part.legs:
                payers[number] = min(payers[number], payer.item(part.order))
        lines = [self._line(day, its, number in apart, payers[number]) for number, its in enumerate(plan.rounds)]
        depots, firsts = [], []
        for part in plan.parts:
            step = NONE
            for leg, (number, alight) in reversed(list(enumerate(part.legs))):
                step = self._steps.setdefault((Ride(lines[number], 0, alight), step), len(self._steps))
                self.freight[lines[number]][morning.customer.item(part.order), leg] += part.quantity
            depots.append(self._case.index[plan.rounds[part.legs[0][0]].service.stops[0]])
            firsts.append(step)
        pools = {}
        for number, (round_, trips) in enumerate(self._trips(plan)):
            if not round_.hired and self._network.owns(its := round_.service):
                pools[its.pool or number] = [(its.vehicle, its.stops[0])] * trips
        self.owned_out[day] = Counter(fleet for vehicles in pools.values() for fleet in vehicles)
        self._hired_crew |= {(day, hub): count for hub, count in plan.hired_crew.items() if count}
        return np.array(depots, np.int64), np.array(firsts, np.int64)

    def _line(self, day: int, round_: Round, apart: bool, payer: int) -> int:
        start, service, new = day * self._network.period, round_.service, len(self.services)
        earliest = round_.earliest or service.earliest
        dated = apart or earliest or round_.leaves > -math.inf
        if not dated and (line := self._shared.setdefault((service, round_.hired), new)) != new:
            return line
        if earliest:
            times = tuple(None if time is None else start + time for time in earliest)
            service = service.model_copy(update={"earliest": times})
        self.services.append(service)
        self._rules.append(Arranged(start + round_.leaves, round_.hired, (day, payer) if dated else None))
        return new

    def hired_all_it_may(self, plan: DayPlan) -> bool:
        """Return whether a morning's vehicles beyond the plan reach the `spot_limit` of some mode."""
        hired: Counter[str] = Counter()
        unowned: Counter[str] = Counter()
        for round_, trips in self._trips(plan):
            if round_.hired or not self._network.owns(round_.service):
                (hired if round_.hired else unowned)[self._network.vehicles[round_.service.vehicle].mode] += trips
        roads = {vehicle.mode for vehicle in self._network.vehicles.values() if vehicle.road}
        limits = (limit for limit in self._routes.limits.spot_limit.items() if limit[0] in roads)
        return any(hired[mode] + max(unowned[mode] - self._regular[mode], 0) >= most for mode, most in limits)

    def _trips(self, plan: DayPlan) -> Iterator[tuple[Round, int]]:
        """Yield each round from a depot, with the vehicles that its freight takes."""
        loads: dict[int, float] = defaultdict(float)
        for part in plan.parts:
            loads[part.legs[0][0]] += part.quantity
        for number, load in loads.items():
            capacity = self._network.vehicles[plan.rounds[number].service.vehicle].capacity
            yield plan.rounds[number], math.ceil(load / capacity - 1e-7) if capacity else 1

    def joined(self, names: Sequence[str]) -> tuple[Network, Routes]:
        """Return the network of all the rounds, whose services take these names, and the ways over it."""
        services = [its.model_copy(update={"id": name}) for its, name in zip(self.services, names, strict=True)]
        network = self._network.with_lines(self._case, zip(services, self._rules, strict=True), self._hired_crew)
        nothing, steps = np.zeros(len(services)), list(self._steps)
        routes = replace(
            self._routes,
            steps=with_steps(np.zeros(0, STEP), network, steps),
            rides=[ride for ride, _ in steps],
            thin=set(),
            planned=nothing,
            limits=Limits(network, nothing, nothing, self._regular),
            break_even={},
            feeds={},
        )
        return network, routes
