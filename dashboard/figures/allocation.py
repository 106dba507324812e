"""Which hub each place belongs to."""

from collections import Counter, defaultdict

from dashboard.figures.viewport import with_role
from twin.results import Simulation


def members(run: Simulation) -> dict[str, list[str]]:
    """By hub, its other places: as the plan says, or else those that send and get most planned freight through it."""
    if any(hub.serves for hub in run.plan.facilities):
        return {hub.node: list(hub.serves) for hub in run.plan.facilities}
    found: dict[str, list[str]] = {hub: [] for hub in run.plan.hubs}
    table, through = run.outcome.tables.services, defaultdict[str, Counter[str]](Counter)
    planned = dict(zip(table["service"], table["planned"], strict=True))
    depots = {run.case.ids[node] for node in with_role(run.case, "depot")}
    for service in run.plan.services:
        if planned[service.id] and (hub := next((stop for stop in service.stops if stop in found), None)):
            for stop in dict.fromkeys(service.stops):
                if stop not in found and stop not in depots:
                    through[stop][hub] += planned[service.id]
    for place, hubs in through.items():
        found[hubs.most_common(1)[0][0]].append(place)
    return found
