"""A plan's routings as linked steps, each with the dispatcher's backup for it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from models.case import Case, Floats, Ints
from models.plan import Plan, Routing, places
from sim.demand.orders import Demand
from sim.network.detours import Detours
from sim.network.limits import Limits
from sim.network.lines import Network, Ride
from sim.network.ways import Path
from sim.records import NO_ROUTE, NONE, STEP, UNBLOCKED, Records


@dataclass(frozen=True, eq=False)
class Routes:
    """The case's pairs with demand or with orders to replay, in the case's order, and the chains of each in turn."""

    origin: Ints
    destination: Ints
    quantity: Floats
    within_hours: Floats
    by: Floats
    chain_pair: Ints
    chain_origin: Ints
    """Where its freight starts, which may be another depot than its pair's."""
    chain_share: Floats
    chain_step: Ints
    steps: Records
    rides: list[Ride]
    """Of each step."""
    thin: set[Ride]
    planned: Floats
    """Quantity a period on each line."""
    limits: Limits
    break_even: dict[int, float]
    """For a queue whose freight could go another way, the load below which it should."""
    feeds: dict[int, int]
    """For a taxi queue, the queue of the truck that its freight would otherwise take."""


def build_routes(case: Case[Any], plan: Plan, network: Network, demand: Demand) -> Routes:
    origin, destination, quantity = demand.origin, demand.destination, demand.quantity
    listed = {(routing.origin, routing.destination): routing for routing in plan.routings}
    routings = [
        listed.get((case.ids[i], case.ids[j])) for i, j in zip(origin.tolist(), destination.tolist(), strict=True)
    ]
    within = np.array([r.within_hours if r and r.within_hours else math.inf for r in routings])
    by = np.array([r.by if r and r.by is not None else math.inf for r in routings])

    chains = list(_chains(routings, plan, network))
    flows: dict[Ride, float] = defaultdict(float)
    quantities = quantity.tolist()
    for pair, share, path in chains:
        for ride in path or ():
            flows[ride] += quantities[pair] * share
    planned, aboard = np.zeros(len(network.lines)), [[0.0] * len(line.hours) for line in network.lines]
    for ride, flow in flows.items():
        planned[ride.line] += flow
        for hop in range(ride.board, ride.alight):
            aboard[ride.line][hop] += flow

    # A first and a last leg share a shipment's time.
    hold_hours = float(np.median(np.minimum(within, by - network.release[0])[quantity > 0])) / 2 * plan.dispatch.hold
    detours = Detours(network, flows, min(max(hold_hours, 0.1), network.period))
    steps = _Steps(network, detours)
    first_steps = [NO_ROUTE if path is None else steps.link(path, NONE) for _, _, path in chains]
    steps.add_backups()
    return Routes(
        origin,
        destination,
        quantity,
        within,
        by,
        chain_pair=np.array([pair for pair, _, _ in chains]),
        chain_origin=np.array([network.start(path[0]) if path else origin[pair] for pair, _, path in chains]),
        chain_share=np.array([share for _, share, _ in chains]),
        chain_step=np.array(first_steps),
        steps=steps.as_array(),
        rides=[ride for ride, _ in steps.steps],
        thin=detours.thin,
        planned=planned,
        limits=Limits(network, planned, np.array([max(hops) for hops in aboard])),
        break_even={network.lines[lane.line].queues[0]: detours.break_even(lane) for lane in detours.relief},
        feeds=steps.feeds,
    )


def _chains(routings: list[Routing | None], plan: Plan, network: Network) -> Iterator[tuple[int, float, Path | None]]:
    services = {service.id: service for service in plan.services}
    ride = cache(network.ride)
    for pair, routing in enumerate(routings):
        if routing is None or not routing.chains:
            yield pair, 1.0, None
            continue
        for chain in routing.chains:
            nodes = places(routing, chain, services)
            yield pair, chain.share, tuple(map(ride, chain.services, nodes, nodes[1:]))


class _Steps:
    """Steps under construction. Equal tails are one and the same."""

    def __init__(self, network: Network, detours: Detours) -> None:
        self.network = network
        self.detours = detours
        self.steps: list[tuple[Ride, int]] = []
        self.numbers: dict[tuple[Ride, int], int] = {}
        self.price_to_go: dict[int, float] = {NONE: 0.0}
        self.backups: dict[int, int] = {}
        self.shunned: set[int] = set()
        self.feeds: dict[int, int] = {}

    def link(self, path: Path, then: int) -> int:
        """The step that starts `path` and goes on with step `then`."""
        for ride in reversed(path):
            step, new = (ride, then), len(self.steps)
            if (number := self.numbers.setdefault(step, new)) == new:
                self.price_to_go[new] = self.detours.prices[ride.line] + self.price_to_go[then]
                self.steps.append(step)
            then = number
        return then

    def add_backups(self) -> None:
        """Taxis first, since their fallback lanes may need a backup in turn. Detours themselves get none."""
        fallback = cache(self._fallback)
        for step, (ride, then) in enumerate(self.steps.copy()):
            if instead := fallback(ride):
                self.backups[step] = self.link(instead, then)
            self._share_room(ride, then)
        for step, (ride, then) in enumerate(self.steps.copy()):
            if ride in self.detours.relief:
                self._go_round(step, ride, then)
            elif then != NONE and self.steps[then][0] in self.detours.thin:
                self._turn_off_early(step, ride, then)

    def _fallback(self, ride: Ride) -> Path:
        """What takes the freight that a taxi or an allowance does not."""
        network = self.network
        line = network.lines[ride.line]
        ends = line.service.stops[ride.board], line.service.stops[ride.alight]
        for name in line.planned.fallbacks:
            stops = network.named[name].service.stops
            if line.planned.passing or (stops[0] == ends[0] and ends[1] in stops[1:]):
                instead = network.ride(name, *ends)
                taken = network.lines[
                    (self.detours.relief[instead][0] if instead in self.detours.thin else instead).line
                ]
                if line.planned.passing and taken.rule.consolidates:
                    self.feeds[line.queues[0]] = taken.queues[0]
                return (instead,)
        return ()

    def _share_room(self, ride: Ride, then: int) -> None:
        """Freight for a full lane takes the next that runs beside it, such as the trailer beside the trucks."""
        if lines := self.network.parallel.get(ride.line):
            ring = [self.link((ride._replace(line=line),), then) for line in lines]
            self.backups.update(pairwise([*ring, ring[0]]))

    def _go_round(self, step: int, lane: Ride, then: int) -> None:
        """Take the way round the lane, and rejoin the chain wherever that is cheapest."""
        way_round = self.detours.relief[lane]
        options = [(way_round, then)]
        while then != NONE:
            ride, then = self.steps[then]
            onward = self.detours.path(self.network.end(way_round[0]), self.network.end(ride))
            if onward is not None:
                options.append(((way_round[0], *onward), then))
        path, then = min(options, key=lambda option: self.detours.price(option[0]) + self.price_to_go[option[1]])
        self.backups[step] = self.link(path, then)
        if lane in self.detours.thin:
            self.shunned.add(step)

    def _turn_off_early(self, step: int, ride: Ride, then: int) -> None:
        """Do not take a train to a hub just to find the lane from there closed."""
        if self.network.lines[ride.line].trip_price > 0 or step in self.backups:
            return
        lane, after = self.steps[then]
        if path := self.detours.path(self.network.start(ride), self.network.end(lane)):
            self.backups[step] = self.link(path, after)
            self.shunned.add(step)

    def as_array(self) -> Records:
        steps = with_steps(np.zeros(0, STEP), self.network, self.steps)
        steps["backup"][list(self.backups)] = list(self.backups.values())
        steps["shunned"][list(self.shunned)] = True
        return steps


def with_steps(steps: Records, network: Network, more: list[tuple[Ride, int]]) -> Records:
    """After `steps`, one with no backup and nothing in its way for each ride and the earlier step that it leads to."""
    rides: dict[Ride, int] = {}
    which = np.array([rides.setdefault(ride, len(rides)) for ride, _ in more], np.int64)
    new = np.array([_last_step(network, ride) for ride in rides], STEP).take(which)
    new["next"] = [then for _, then in more]
    transfer_hours = np.array([network.transfer_hours(network.end(ride)) for ride in rides], float)[which]
    new["dwell"] += np.where(new["next"] == NONE, 0.0, transfer_hours)
    new["sorting"][new["next"] == NONE] = 0.0

    steps = np.concatenate([steps, new], dtype=STEP)
    new, then = steps[len(steps) - len(new) :], new["next"]
    while (going_on := then != NONE).any():
        new["remaining"] += going_on
        new["holds"] += going_on & steps["holds_too"][then]
        then = np.where(going_on, steps["next"][then], NONE)
    return steps


def _last_step(network: Network, ride: Ride) -> tuple[Any, ...]:
    """The fields of a step that ends a chain."""
    line = network.lines[ride.line]
    stopping = sum((line.service.stop_minutes or ())[ride.board : ride.alight - 1]) / 60
    resting = network.rest_hours(line, ride.alight) - network.rest_hours(line, ride.board)
    dwell = network.dock_hours(line, network.end(ride)) + stopping + resting
    sorting = min((line.vehicle.capacity or 0.0) / network.sort_rate.item(network.end(ride)), network.period / 2)
    waits = (0, 0, line.rule.holds)
    time = (line.in_traffic, sum(line.hours[ride.board : ride.alight]), dwell, sorting)
    return *waits, line.queues[ride.board], ride.alight, NONE, NONE, False, *time, *UNBLOCKED
