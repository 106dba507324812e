"""When, in one replication, each of the case's disruptions strikes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from models.case import Case
from models.plan import Passing, Plan
from models.settings import Disruption
from sim.chance import Chance, Source
from sim.network import Network


@dataclass(frozen=True)
class Incident:
    """One occurrence of a disruption."""

    number: int
    key: tuple[int, int]
    """The disruption's place among the case's, and the occurrence's among its own."""
    disruption: Disruption
    nodes: frozenset[int]
    start: float
    end: float

    def reaches(self, *nodes: int) -> bool:
        return not self.nodes or not self.nodes.isdisjoint(nodes)


def draw_incidents(network: Network, chance: Chance, warmup: int, horizon: float) -> list[Incident]:
    """Random ones strike in the warm-up and the drain too, so that every measured day runs the same risk."""
    incidents: list[Incident] = []
    for place, (disruption, nodes) in enumerate(network.disruptions):
        if disruption.rate is None:
            starts = [(warmup + (disruption.day or 1) - 1) * network.period + (disruption.start or 0.0)]
        else:
            starts = list(_at_random(disruption, network.period, horizon, chance, place))
        for count, start in enumerate(starts):
            incidents.append(
                Incident(len(incidents), (place, count), disruption, nodes, start, start + disruption.hours)
            )
    return incidents


def _at_random(disruption: Disruption, period: float, horizon: float, chance: Chance, place: int) -> Iterator[float]:
    rng, rate = chance.stream(Source.DISRUPTION, place), disruption.rate or 0.0
    for day in range(math.ceil(horizon / period)):
        if disruption.start is None:
            yield from (period * (day + when) for when in sorted(rng.random(rng.poisson(rate)).tolist()))
        elif rng.random() < rate:
            yield period * day + disruption.start


def harmless(case: Case[Any], plan: Plan, days: int) -> Iterator[str]:
    """Disruptions that cannot touch this plan in these days, lest a slip in one pass for resilience."""
    mode_of = {vehicle.name: vehicle.mode for vehicle in plan.vehicles}
    for disruption in case.settings.disruptions:
        places = {case.ids[node] for node in case.named(disruption.nodes)}
        services = [service for service in plan.services if disruption.mode in (None, mode_of[service.vehicle])]
        why = None
        if (disruption.day or 1) > days:
            why = f"it starts on day {disruption.day}, and only {days} are simulated"
        elif not services:
            why = f"the plan's modes are {', '.join(sorted({mode_of[s.vehicle] for s in plan.services}))}"
        elif disruption.kind == "hub_closed" and places.isdisjoint(plan.hubs):
            why = "the plan has no hub there"
        elif disruption.kind == "lane_down" and not any(places <= set(service.stops) for service in services):
            why = "no service of the plan joins those places"
        elif disruption.kind == "taxi_strike" and not any(isinstance(s.leaves, Passing) for s in services):
            why = "the plan uses no taxis"
        if why:
            yield f'The disruption "{disruption.label}" misses this plan: {why}.'
