"""How hard a plan works its hubs, fleets and hire, in the words that the report, exports and pages share."""

from dataclasses import dataclass
from typing import Any

from models.case import Case
from twin.phrases import node_name, period_name, quantity_unit
from twin.results import Simulation

AT_HUBS = ("sorter", "storage", "crew")
MEASURES = {
    "sorter": "{quantity} in the busiest hour",
    "storage": "{quantity} at the peak",
    "fleet": "vehicles busy on average",
    "crew": "people busy on average",
    "hire": "hired a {period}",
    "berths": "vehicles a {period}",
}
"""What `used` counts, for each resource that can run out."""


@dataclass(frozen=True)
class Usage:
    """One row of the table `limits`. A figure that is not stated or not measured is NaN."""

    resource: str
    name: str
    label: str
    limit: float
    limit_unit: str
    used: float
    used_unit: str
    utilisation: float
    wait_hours: float


def units_of_limits(case: Case[Any]) -> dict[str, str]:
    """Return the unit of each resource's `limit` and `used`."""
    quantity, period = quantity_unit(case), period_name(case)
    return {
        "sorter": f"{quantity} an hour",
        "storage": quantity,
        "fleet": "vehicles",
        "crew": "people",
        "hire": f"vehicles a {period}",
        "berths": f"vehicles a {period}",
        "returns": f"{case.settings.units.distance} a {period}",
        "driving": "hours",
    }


def usages(simulation: Simulation) -> list[Usage]:
    """Return the resources that are limited or used: the most utilised first, and last those with no stated limit."""
    case, limits, units = simulation.case, simulation.outcome.tables.limits, units_of_limits(simulation.case)
    limits = limits[limits["resource"].isin(MEASURES) & (limits["limit"].notna() | (limits["used"] > 0))]
    limits = limits.sort_values(["utilisation", "resource", "used"], ascending=[False, True, False], kind="stable")
    words = {"quantity": quantity_unit(case), "period": period_name(case)}
    return [
        Usage(
            row.resource,
            row.name,
            _label(case, row.resource, row.name),
            row.limit,
            units[row.resource],
            row.used,
            MEASURES[row.resource].format(**words),
            row.utilisation,
            row.wait_hours,
        )
        for row in limits.itertuples()
    ]


def _label(case: Case[Any], resource: str, name: str) -> str:
    if resource == "berths":
        hub, _, vehicle = name.rpartition(": ")
        name, resource = hub, f"{vehicle} berths"
    elif resource not in AT_HUBS:
        return f"{name} {resource}"
    return f"{resource} at {node_name(case, name) if name in case.index else name}"
