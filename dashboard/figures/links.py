"""The lines of the map: which services join which places, and what they carried."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from models.plan import Service
from twin.results import Simulation


@dataclass
class Link:
    """Two nodes that one mode joins, in either direction."""

    mode: str
    ends: tuple[int, int]
    on_tour: bool = False
    quantity: float = 0.0
    planned: float = 0.0
    services: list[Any] = field(default_factory=list)
    """Rows of the outcome's services table, the busiest first."""
    directions: set[tuple[int, int]] = field(default_factory=set)
    """Its ends in each order in which it is travelled."""


def links(run: Simulation, idle: bool = False) -> list[Link]:
    """Every hop of a service that carried freight or, with `idle`, was at least meant to.

    A run holds a tour's load as a whole, so each hop has it.
    """
    services, table = {service.id: service for service in run.plan.services}, run.outcome.tables.services
    table = table[(table["carried"] > 0) | (idle & (table["planned"] > 0))]
    index, found = run.case.index, dict[tuple[str, int, int], Link]()
    for row in table.sort_values("carried", ascending=False, kind="stable").itertuples():
        service = services[row.service]
        travelled = dict.fromkeys((index[start], index[end]) for start, end in hops(service))
        for a, b in dict.fromkeys((min(ends), max(ends)) for ends in travelled):
            link = found.setdefault((row.mode, a, b), Link(row.mode, (a, b)))
            link.quantity += row.carried
            link.planned += row.planned
            link.on_tour |= is_tour(service)
            link.services.append(row)
            link.directions |= travelled.keys() & {(a, b), (b, a)}
    return list(found.values())


def hops(service: Service) -> list[tuple[str, str]]:
    # A service that covers no distance, such as a bank of lockers, has no order of stops: each comes to it.
    stays = service.distances is not None and not any(service.distances)
    pairs = [(service.stops[0], stop) for stop in service.stops] if stays else pairwise(service.stops)
    return [(start, end) for start, end in pairs if start != end]


def is_tour(service: Service) -> bool:
    return len(set(service.stops)) > 2


def route_name(service: Service, names: dict[str, str]) -> str:
    first, *others = (names[stop] for stop in dict.fromkeys(service.stops))
    if len(others) > 1:
        return f"{first} → {others[0]} and {len(others) - 1} more"
    if not others:
        return f"Within {first}"
    return f"{first} {'⇄' if len(service.stops) > 2 else '→'} {others[0]}"
