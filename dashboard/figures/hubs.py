"""The hubs in order, and which of them each place belongs to."""

from collections import Counter, defaultdict

import pandas as pd

from dashboard.figures.geography import with_role
from twin.results import Simulation

SHORTEST_WAIT = 0.5 / 60
"""In hours. A shorter one would be shown as 0 min."""
WAITS = {"dock_wait_hours": "Dock wait", "crew_wait_hours": "Crew wait"}
"""Their titles, by column."""


def busiest_hubs(run: Simulation) -> pd.DataFrame:
    return run.outcome.tables.hubs.sort_values("transferred", ascending=False, kind="stable")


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
