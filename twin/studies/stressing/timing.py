"""When to close a hub so that it matters, and how many periods it takes to see all of the harm."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from models.case import Case, Floats
from models.plan import Plan, places
from sim.causes import Causes
from sim.network.lines import Network, Ride

RELEASE_POINTS = 10
LONGEST_LEAD = 7


@dataclass(frozen=True)
class Rush:
    """A hub's freight, as the plan has it."""

    hub: str
    quantity: float
    """That needs it to be open, in a period."""
    day: int
    start: float
    """With `day`, when that freight begins to come: late enough for a closure to spare the warm-up's, which is not
    measured."""
    days: int
    """The periods whose freight a closure of one period from then can touch."""


def rushes(case: Case[Any], plan: Plan) -> list[Rush]:
    """One for each hub, the busiest first."""
    network = Network(case, plan, Causes(operations=True))
    visits = defaultdict(list)
    for node, *visit in _visits(case, plan, network):
        visits[node].append(visit)
    return sorted((_rush(network, hub, visits[hub]) for hub in plan.hubs), key=lambda rush: -rush.quantity)


def _rush(network: Network, hub: str, visits: list[list[Any]]) -> Rush:
    period = network.period
    if not visits:
        return Rush(hub, 0.0, day=1, start=0.0, days=1)
    quantity, arrival, gone = map(np.array, zip(*visits, strict=True))
    # The sooner freight comes after the start, the longer a closure keeps it waiting.
    starts = np.arange(0.0, period, 0.5)
    start = float(min(starts, key=lambda start: quantity @ ((arrival - start + 1e-9) % period).mean(axis=1)))
    lead = min(max(0, math.ceil((gone.max() - period - start) / period - 1e-9)), LONGEST_LEAD)
    reopens = (lead + 1) * period + start
    return Rush(hub, float(quantity.sum()), lead + 1, start, int((reopens - network.release[0]) // period) + 1)


def _visits(case: Case[Any], plan: Plan, network: Network) -> Iterator[tuple[str, float, Floats, float]]:
    """For each chain at each hub: its quantity, its earliest arrivals, and when the last of it should be delivered."""
    first, last = network.release[0], network.release[-1]
    released = np.linspace(first, last, RELEASE_POINTS, endpoint=False) if last > first else np.array([first])
    services, hubs = {service.id: service for service in plan.services}, set(plan.hubs)
    timetables = {line.number: network.timetable(line.rule) for line in network.lines if line.rule.scheduled}

    def arrival(ready: Floats, ride: Ride) -> Floats:
        hours = network.lines[ride.line].hours
        if ride.line not in timetables:
            return ready + sum(hours[ride.board : ride.alight])
        times, cycle = timetables[ride.line]
        wait = (np.subtract.outer(times, ready - sum(hours[: ride.board])) + 1e-9) % cycle
        return ready + wait.min(axis=0) + sum(hours[ride.board : ride.alight])

    for routing in plan.routings:
        quantity = float(case.demand[case.index[routing.origin], case.index[routing.destination]])
        due = min(last + (routing.within_hours or math.inf), math.inf if routing.by is None else routing.by)
        for chain in routing.chains if quantity else ():
            nodes, times = places(routing, chain, services), [released]
            rides = [network.ride(name, *ends) for name, ends in zip(chain.services, pairwise(nodes), strict=False)]
            for ride in rides:
                handling = network.transfer_hours(network.start(ride)) if len(times) > 1 else 0.0
                times.append(arrival(times[-1] + handling, ride))
            gone = due if due < math.inf else float(times[-1][-1])
            # A closed hub's own node still receives its freight, and sends it by road.
            skipped = int(bool(rides) and network.lines[rides[0].line].vehicle.road)
            for node, time in zip(nodes[skipped:-1], times[skipped:], strict=False):
                if node in hubs:
                    yield node, quantity * chain.share, time, gone
