"""The plan checker: prices a plan and tests its rules from the case alone, sharing no code with a solver."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.bounds import UNBOUNDED, bound_holds
from models.case import Case
from models.collector import collector_paused
from models.errors import InputError
from models.fleet_hours import overworked_fleets
from models.model import Verdict
from models.plan import Chain, OnDemand, Passing, Plan, Routing, Service, Timetable, changes, ride
from models.purchases import price_purchases, restate
from models.registry import model_named
from models.tariffs import price_by_tariffs

MOST_SHOWN = 20

Ride = tuple[str, str, str]
"""A service, and where freight gets on and off."""


@collector_paused()
def check(case: Case[Any], plan: Plan) -> Verdict:
    """Raises `InputError` if the plan makes no sense for this case; a plan that only breaks rules gets a price."""
    if plan.model not in (None, case.model):
        raise InputError(f'The plan is for the model "{plan.model}", but the case\'s is "{case.model}".')
    if faults := [*_faulty_parts(case, plan)] or [*_faulty_routings(case, plan)]:
        raise InputError(*_first(faults))
    verdict = model_named(plan.model).audit(case, plan) if plan.model else price_by_tariffs(case, plan)
    bought = price_purchases(case, plan)
    costs = verdict.costs | {name: cost + verdict.costs.get(name, 0.0) for name, cost in bought.costs.items()}
    broken = [*verdict.violations, *bought.violations, *overworked_fleets(case, plan)]
    return Verdict(costs, verdict.vmt, _first([*_unrouted(case, plan)]) + _first(broken))


@collector_paused()
def reprice(case: Case[Any], plan: Plan) -> tuple[Plan, tuple[str, ...]]:
    """Return the plan's decisions under this case's facts and prices, and the rules that it breaks there.

    The plan keeps its bound only on the problem that the bound was proved for.
    """
    verdict = check(case, plan)
    plan = restate(case, plan)
    proved = math.isclose(verdict.cost, plan.cost, rel_tol=1e-9) and not verdict.violations and bound_holds(case, plan)
    price = {"cost": verdict.cost, "costs": verdict.costs, "vmt": verdict.vmt}
    return plan.model_copy(update=price if proved else price | UNBOUNDED), verdict.violations


def _first(messages: list[str]) -> tuple[str, ...]:
    more = len(messages) - MOST_SHOWN
    return (*messages[:MOST_SHOWN], f"… and {more:,} more.") if more > 0 else tuple(messages)


def _faulty_parts(case: Case[Any], plan: Plan) -> Iterator[str]:
    """Names that are used twice, or that point nowhere."""
    names: dict[str, list[Any]] = {
        "vehicle": [vehicle.name for vehicle in plan.vehicles],
        "facility": plan.hubs,
        "fleet": [(fleet.vehicle, fleet.depot) for fleet in plan.fleets],
        "service": [service.id for service in plan.services],
        "routing": [(routing.origin, routing.destination) for routing in plan.routings],
    }
    for kind, listed in names.items():
        yield from (f"Plan, {kind} {name!r}: it is listed twice." for name, n in Counter(listed).items() if n > 1)
    for hub in plan.facilities:
        unknown = (node for node in (hub.node, *hub.serves) if node not in case.index)
        yield from (f'Plan, facility "{hub.node}": the case has no node "{node}".' for node in unknown)
    for fleet in plan.fleets:
        if fleet.vehicle not in names["vehicle"]:
            yield f'Plan, fleet at {fleet.depot}: "{fleet.vehicle}" is not among the plan\'s vehicles.'
        if fleet.depot not in case.index:
            yield f'Plan, fleet of "{fleet.vehicle}": the case has no node "{fleet.depot}".'
    services = {service.id: service for service in plan.services}
    for service in plan.services:
        where = f'Plan, service "{service.id}"'
        if service.vehicle not in names["vehicle"]:
            yield f'{where}: "{service.vehicle}" is not among the plan\'s vehicles.'
        yield from (f'{where}: the case has no node "{stop}".' for stop in service.stops if stop not in case.index)
        if isinstance(service.leaves, OnDemand):
            unknown = (name for name in service.leaves.fallbacks if name not in services or name == service.id)
            yield from (f'{where}: its fallback "{name}" is not another of the plan\'s services.' for name in unknown)
        if isinstance(service.leaves, Passing):
            fallback = services.get(service.leaves.fallback)
            if not fallback or isinstance(fallback.leaves, Passing) or fallback.stops[:2] != service.stops:
                yield f"{where}: its fallback must be a service between the same two stops that is sure to leave."


def _faulty_routings(case: Case[Any], plan: Plan) -> Iterator[str]:
    """Plain loops, since a plan can have a hundred thousand routings."""
    services, hubs, nodes = {service.id: service for service in plan.services}, set(plan.hubs), case.index
    sound_rides: set[Ride] = set()
    depots = {case.ids[node] for node in case.depots}
    for routing in plan.routings:
        faults, total = [], 0.0
        for end in (routing.origin, routing.destination):
            if end not in nodes:
                faults.append(f'the case has no node "{end}"')
        for chain in routing.chains:
            total += chain.share
            if chain.depot and not {chain.depot, routing.origin} <= depots:
                faults.append(f"it cannot start at {chain.depot} instead, unless that and its origin are both depots")
            if fault := _break_in(chain, routing, services, hubs, sound_rides):
                faults.append(fault)
        if not abs(total - 1) <= 1e-7:
            faults.append(f"the shares of its chains add up to {total:g}, not 1")
        for fault in faults:
            yield f"Plan, routing {routing.origin} to {routing.destination}: {fault}."


def _break_in(
    chain: Chain, routing: Routing, services: dict[str, Service], hubs: set[str], sound_rides: set[Ride]
) -> str | None:
    """Why freight cannot follow a chain from end to end, if it cannot. Adds to `sound_rides` those that it tests."""
    names = chain.services
    if not names:
        return None if routing.origin == routing.destination else "a chain has no services"
    for name in names:
        if name not in services:
            return f'"{name}" is not among the plan\'s services'
    via = changes(chain, services)
    if len(via) != len(names) - 1:
        return f"{len(names)} services need {len(names) - 1} places in `via`"
    start = chain.depot or routing.origin
    for position, end in enumerate((*via, routing.destination)):
        if (taken := (names[position], start, end)) not in sound_rides:
            if fault := _break_in_ride(services[names[position]], start, end):
                return fault
            sound_rides.add(taken)
        start = end
    for node in via:
        if node not in hubs:
            return f"freight changes service at {node}, which is not an open hub"
    return None


def _break_in_ride(service: Service, start: str, end: str) -> str | None:
    try:
        board, _ = ride(service, start, end)
    except ValueError:
        return f'service "{service.id}" does not go from {start} to {end}'
    if board and not isinstance(service.leaves, Timetable):
        return f'service "{service.id}" has no timetable, so freight can board at its first stop only'
    return None


def _unrouted(case: Case[Any], plan: Plan) -> Iterator[str]:
    left, index = case.demand.copy(), case.index
    origins = [index[routing.origin] for routing in plan.routings]
    left[origins, [index[routing.destination] for routing in plan.routings]] = 0
    for i, j in np.argwhere(left):
        yield f"The demand of {left[i, j]:g} from {case.ids[i]} to {case.ids[j]} has no routing."
