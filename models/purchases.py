"""What a plan adds to the world that it is given: sorting and storage at its hubs, and vehicles in its fleets.

No model chooses these, so they are priced here for all models alike, from the prices under `[operations]`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from models.case import Case
from models.daily import asks_for_daily_routes
from models.model import Verdict
from models.plan import OWNED, SPOT, Plan, extra_vehicles, fleet_sizes, vehicles_short
from models.registry import model_named

SORTING, STORAGE, FLEET = "added sorting", "added storage", "added vehicles"
"""The components of cost."""


class Purchase(NamedTuple):
    component: str
    amount: float
    price: float | None
    """Of one unit for one period, or None if the case has none."""
    words: str
    price_key: str


def restate(case: Case[Any], plan: Plan) -> Plan:
    """Return the plan as its model restates it under this case, with its purchases kept."""
    if not plan.model:
        return plan
    restated = model_named(plan.model).restate(case, plan)
    if not has_purchases(plan):
        return restated
    at_hubs = {hub.node: hub.model_dump(include={"extra_sort_rate", "extra_storage"}) for hub in plan.facilities}
    in_fleets = {service.id: {"extra_fleet": service.extra_fleet} for service in plan.services}
    added = {(fleet.vehicle, fleet.depot): {"added": fleet.added} for fleet in plan.fleets}
    return restated.model_copy(
        update={
            "fleets": tuple(its.model_copy(update=added.get((its.vehicle, its.depot))) for its in restated.fleets),
            "facilities": tuple(hub.model_copy(update=at_hubs.get(hub.node)) for hub in restated.facilities),
            "services": tuple(service.model_copy(update=in_fleets.get(service.id)) for service in restated.services),
        }
    )


def has_purchases(plan: Plan) -> bool:
    """Return whether the plan adds any sorting, storage or vehicle."""
    at_hubs = any(hub.extra_sort_rate or hub.extra_storage for hub in plan.facilities)
    return at_hubs or any(service.extra_fleet for service in plan.services) or any(its.added for its in plan.fleets)


def price_purchases(case: Case[Any], plan: Plan) -> Verdict:
    """Return what a plan's purchases cost in a period. One that the case does not price breaks a rule."""
    if not has_purchases(plan):
        return Verdict({}, 0.0)
    plan = restate(case, plan)  # a model may have no place for a fleet that the file states
    costs: dict[str, float] = defaultdict(float)
    fleets = fleet_sizes(plan.services)
    violations = [
        f'Service "{service.id}" has an extra_fleet of {service.extra_fleet:,}, but no `fleet` to add it to.'
        for service in plan.services
        if service.extra_fleet and service.fleet_name not in fleets
    ]
    violations += _shortages(case, plan)
    for bought in _purchases(case, plan):
        if bought.price is None:
            violations.append(f"{bought.words}, which has no price; set `{bought.price_key}`.")
        else:
            costs[bought.component] += bought.amount * bought.price
    return Verdict(dict(costs), 0.0, tuple(violations))


def _shortages(case: Case[Any], plan: Plan) -> Iterator[str]:
    """Yield a violation if the plan's routes need more vehicles than it owns or can hire each morning."""
    operations = case.settings.operations
    daily = plan.model and asks_for_daily_routes(case, plan)
    modes, hired = {vehicle.name: vehicle.mode for vehicle in plan.vehicles}, Counter[str]()
    for fleet, count in vehicles_short(plan):
        hired[mode := modes[fleet.vehicle]] += count
        if not daily or hired[mode] > operations.spot_limit.get(mode, math.inf):
            why = "more than `operations.spot_limit` allows" if daily else "which only daily routing does"
            yield (
                f"The plan owns {fleet.owned:,} × {fleet.vehicle} at {fleet.depot}, so its routes must hire "
                f"{count:,} each period, {why}."
            )


def _purchases(case: Case[Any], plan: Plan) -> Iterator[Purchase]:
    operations = case.settings.operations
    for hub in plan.facilities:
        if rate := hub.extra_sort_rate:
            words = f"Hub {hub.node} adds {rate:g} an hour to its sorter"
            yield Purchase(SORTING, rate, operations.sort_rate_price, words, "operations.sort_rate_price")
        if room := hub.extra_storage:
            words = f"Hub {hub.node} adds {room:g} to its storage"
            yield Purchase(STORAGE, room, operations.storage_price, words, "operations.storage_price")
    prices = operations.vehicle_price
    for fleet, count in extra_vehicles(plan.services).items():
        # A pool's vehicle may stand in for any of its types, so each needs a price, and the dearest applies.
        types = dict.fromkeys(service.vehicle for service in plan.services if service.fleet_name == fleet)
        vehicle = max(types, key=lambda name: prices.get(name, float("inf")))
        words = f'{fleet[0]} "{fleet[1]}" adds {count:,} × {vehicle} to its fleet'
        yield Purchase(FLEET, count, prices.get(vehicle), words, f"operations.vehicle_price.{vehicle}")
    for its in plan.fleets:
        if its.added:
            words = f"The plan owns {its.owned:,} × {its.vehicle} at {its.depot} instead of {its.size:,}"
            yield Purchase(OWNED, max(its.added, -its.size), its.per_vehicle or None, words, "per_vehicle")
    for its, count in vehicles_short(plan):
        yield Purchase(SPOT, count, operations.spot_factor * its.per_vehicle, "", "")
