"""Prices a plan and tests the model's rules from the case alone.

Nothing here is shared with the solvers or the conversion, not even the fare arithmetic, so that a mistake
in them cannot vouch for itself. A plan's own tariffs, distances and cost are never read.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from models.fare import Fare
from models.hubs.rules import hub_cost, hub_violations
from models.metro_taxi.parameters import MetroTaxiCase
from models.model import Verdict
from models.plan import Plan, Routing, Service

TOLERANCE = 1e-6
MODES = ("taxi", "truck", "metro")

Link = tuple[str, str]
Loads = dict[tuple[str, str], float]
"""Parcels by service and role."""


def audit(case: MetroTaxiCase, plan: Plan) -> Verdict:
    lanes = {lane.id: lane for lane in plan.services if lane.vehicle in MODES and len(lane.stops) == 2}
    loads, stray_chains = _follow_chains(case, plan, lanes)
    costs, distance = _price(case, plan, lanes, loads)
    violations = (
        *hub_violations(case, plan, case.parameters.hubs),
        *(
            f'Service "{service.id}" is not a lane between two stops by taxi, truck or metro.'
            for service in plan.services
            if service.id not in lanes
        ),
        *stray_chains,
        *_keep_taxi_allowances(case, lanes, loads),
    )
    return Verdict(costs, distance * case.settings.units.miles, violations)


def _follow_chains(case: MetroTaxiCase, plan: Plan, lanes: dict[str, Service]) -> tuple[Loads, list[str]]:
    hubs, demand, index = set(plan.hubs), case.demand.tolist(), case.index
    loads: Loads = defaultdict(float)
    violations = []
    for routing in plan.routings:
        quantity = demand[index[routing.origin]][index[routing.destination]]
        for chain in routing.chains:
            legs = [lanes[name] for name in chain.services if name in lanes]
            roles = _roles(routing, legs, hubs)
            if roles is None:
                violations.append(
                    f"From {routing.origin} to {routing.destination}, {quantity * chain.share:,.6g} go by "
                    f"[{', '.join(chain.services)}], which is not a road leg to an open hub, the metro to "
                    "an open hub and a road leg from it, each at most once."
                )
                roles = ["stray"] * len(legs)
            for leg, role in zip(legs, roles, strict=True):
                loads[leg.id, role] += quantity * chain.share
    return loads, violations


def _roles(routing: Routing, legs: list[Service], hubs: set[str]) -> list[str] | None:
    """Each leg's part in origin → hub → hub → destination, or None if the legs have another shape."""
    stops = [routing.origin, *[leg.stops[1] for leg in legs]]
    match [leg.vehicle == "metro" for leg in legs]:
        case []:
            roles, through = [], stops
        case [False] if hubs.issuperset(stops):
            roles, through = ["either"], stops
        case [False] if routing.origin in hubs:
            roles, through = ["last"], stops[:1]
        case [False]:
            roles, through = ["first"], stops[1:]
        case [False, False]:
            roles, through = ["first", "last"], stops[1:2]
        case [True]:
            roles, through = ["middle"], stops
        case [False, True]:
            roles, through = ["first", "middle"], stops[1:]
        case [True, False]:
            roles, through = ["middle", "last"], stops[:2]
        case [False, True, False]:
            roles, through = ["first", "middle", "last"], stops[1:3]
        case _:
            return None
    return roles if hubs.issuperset(through) else None


def _keep_taxi_allowances(case: MetroTaxiCase, lanes: dict[str, Service], loads: Loads) -> Iterator[str]:
    taxi = case.parameters.taxi
    carried: dict[Link, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (name, role), load in loads.items():
        start, end = lanes[name].stops
        if lanes[name].vehicle == "taxi" and start != end:
            carried[start, end][role] += load
    supply = _cells(case, "taxi_trips", "trips", "willing")
    for (start, end), by_role in carried.items():
        trips, willing = supply.get((start, end), (0.0, 0.0))
        allowance = taxi.capacity * trips * (taxi.willing if math.isnan(willing) else willing)
        limits = [
            ("as a first leg", by_role["first"], allowance),
            ("as a last leg", by_role["last"], allowance),
        ]
        if by_role["either"]:
            limits.append(("as first and last legs together", sum(by_role.values()), 2 * allowance))
        for role_text, load, limit in limits:
            if load > limit + TOLERANCE * max(limit, 1.0):
                yield (
                    f"Taxis from {start} to {end} carry {load:,.6g} {role_text}, "
                    f"which is {load - limit:,.6g} above their allowance of {limit:,.6g}."
                )


def _price(case: MetroTaxiCase, plan: Plan, lanes: dict[str, Service], loads: Loads) -> tuple[dict[str, float], float]:
    """The cost by component, and the distance driven on the parcels' account."""
    p = case.parameters
    costs = {"hubs": hub_cost(case, plan)} | dict.fromkeys(MODES, 0.0)
    track = _cells(case, "metro", "distance")
    driven = 0.0
    for (name, _), load in loads.items():
        mode, (start, end) = lanes[name].vehicle, lanes[name].stops
        if start == end:
            continue
        distance = float(case.distance[case.index[start], case.index[end]])
        if mode == "taxi":
            costs[mode] += load * p.taxi.incentive * _fare(p.taxi.fare, distance)
            driven += load / p.taxi.capacity * p.taxi.extra_distance
        elif mode == "truck":
            costs[mode] += load / p.truck.capacity * _fare(p.truck.fare, distance)
            driven += load / p.truck.capacity * distance
        else:
            (distance,) = track.get((start, end)) or track.get((end, start)) or (distance,)
            costs[mode] += load * p.metro.share * _fare(p.metro.fare, distance)
    return costs, driven


def _fare(fare: Fare, distance: float) -> float:
    price = fare.base
    for start, rate in reversed(fare.steps):
        if distance > start:
            price += rate * (distance - start)
            distance = start
    if fare.round_up is not None:
        price = fare.round_up * math.ceil(round(price / fare.round_up, 9))
    return price if fare.max is None else min(price, fare.max)


def _cells(case: MetroTaxiCase, table: str, *columns: str) -> dict[Link, Any]:
    """These columns of a pair table, by link."""
    if table not in case.tables:
        return {}
    rows = zip(*(case.tables[table][name].tolist() for name in ("origin", "destination", *columns)), strict=True)
    return {(case.ids[start], case.ids[end]): cells for start, end, *cells in rows}
