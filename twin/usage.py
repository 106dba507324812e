"""How hard a plan works its hubs, fleets and hire, in the words that the report, exports and pages share."""

import math
from dataclasses import dataclass
from typing import Any

from models.case import Case
from twin.phrases import figure, node_name, period_name, quantity_unit
from twin.results import Simulation

AT_HUBS = ("sorter", "storage", "crew")
MEASURES = {
    "sorter": "in the busiest hour",
    "storage": "at the peak",
    "fleet": "busy on average",
    "crew": "busy on average",
    "hire": "beyond the plan",
    "berths": "calling",
}
"""What `used` is, for each resource that can run out."""


@dataclass(frozen=True)
class Usage:
    """One row of the table `limits`. A figure that is not stated or not measured is NaN."""

    resource: str
    name: str
    unit: str
    limit: float
    used: float
    utilisation: float
    wait_hours: float

    @property
    def label(self) -> str:
        return f"{self.resource} at {self.name}" if self.resource in AT_HUBS else f"{self.name} {self.resource}"

    @property
    def used_words(self) -> str:
        unit = self.unit.removesuffix(" an hour")
        return f"{figure(self.used)} {unit} {MEASURES[self.resource]}"

    @property
    def limit_words(self) -> str:
        if math.isnan(self.limit):
            return "none stated"
        return f"{f'{self.limit:,.0f}' if self.limit.is_integer() else figure(self.limit)} {self.unit}"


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
    return [
        Usage(
            row.resource,
            node_name(case, row.name) if row.resource in AT_HUBS and row.name in case.index else row.name,
            units[row.resource],
            *map(float, (row.limit, row.used, row.utilisation, row.wait_hours)),
        )
        for row in limits.itertuples()
    ]
