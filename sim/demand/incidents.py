"""When, in one replication, each of the case's disruptions strikes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from models.settings import Disruption
from sim.chance import Chance, Source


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


def draw_incidents(
    disruptions: Sequence[tuple[Disruption, frozenset[int]]], period: float, chance: Chance, warmup: int, horizon: float
) -> list[Incident]:
    """Random ones strike in the warm-up and the drain too, so that every measured day runs the same risk."""
    incidents: list[Incident] = []
    for place, (disruption, nodes) in enumerate(disruptions):
        if disruption.rate is None:
            starts = [(warmup + (disruption.day or 1) - 1) * period + (disruption.start or 0.0)]
        else:
            starts = list(_at_random(disruption, period, horizon, chance, place))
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
