"""Which of a case's disruptions a plan is not exposed to."""

from collections.abc import Iterator
from typing import Any

from models.case import Case
from models.plan import Plan
from sim.network.rules import rule_of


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
        elif disruption.kind == "taxi_strike" and not any(rule_of(s.leaves).passing for s in services):
            why = "the plan uses no taxis"
        if why:
            yield f'The disruption "{disruption.label}" misses this plan: {why}.'
