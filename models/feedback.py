"""What a simulation tells a model, and the redesigns with which the model answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Floats
from models.model import Verdict
from models.plan import Plan
from models.schema import Record

NEGLIGIBLE = 0.01
"""A price or a buffer that would move by less than this share is not worth a new plan."""
PUNCTUAL = 0.99
"""A share on time that calls for small buffers only."""


@dataclass(frozen=True, eq=False)
class Measurements:
    """What one plan met in the simulation. Figures are means for one period."""

    plan: Plan
    costs: Mapping[str, float]
    """By component."""
    services: pd.DataFrame
    """By service id: vehicle, planned and carried quantity, trips, fill, cost, wait_hours."""
    on_time: float
    hours_late: Mapping[str, float]
    """For each destination that had late freight, the delay that nine in ten of its late shipments kept within."""
    demand_spread: float
    """Of a period's total demand, as a coefficient of variation."""

    @property
    def deviations(self) -> tuple[float, ...]:
        """The buffers to try, in standard deviations, the likeliest first: a punctual plan needs little."""
        return (0.5, 1.0) if self.on_time >= PUNCTUAL else (1.0, 2.0, 0.5)

    def successor(self, plan: Plan, verdict: Verdict) -> Plan:
        """A plan that was made from this one, at the price that the audit gives it."""
        return plan.model_copy(
            update={"cost": verdict.cost, "costs": verdict.costs, "vmt": verdict.vmt, "method": self.plan.method}
        )

    def markup(self, component: str) -> float:
        """Simulated over planned cost; 1 where either is nothing."""
        planned, paid = self.plan.costs.get(component, 0.0), self.costs.get(component, 0.0)
        return paid / planned if planned > 0 and paid > 0 else 1.0


@dataclass(frozen=True, eq=False)
class Redesign:
    """Another design to try. Whatever the optimiser is told, its plan keeps the rules of the true case."""

    words: str
    """Such as "planned for 15% more demand"."""
    case: Case[Any]
    """What the optimiser is told. With its buffers it may have no feasible plan."""
    plan: Plan | None = None
    """The design itself, where the model has already made it: there is nothing to solve."""


def with_parameters(case: Case[Any], **changes: object) -> Case[Any]:
    return replace(case, settings=changed(case.settings, parameters=changed(case.parameters, **changes)))


def with_columns(case: Case[Any], **columns: Floats) -> Case[Any]:
    """With these columns of the nodes table."""
    return replace(case, tables={**case.tables, "nodes": case.nodes.assign(**columns)})


def with_longer_minutes(case: Case[Any], share: float, table: str = "distances") -> Case[Any]:
    """Return the case with a pair table's `minutes` longer by this share. A lower speed leaves those as they are."""
    if (rows := case.tables.get(table)) is None:
        return case
    return replace(case, tables={**case.tables, table: rows.assign(minutes=rows["minutes"] * (1 + share))})


def changed(record: Record, **changes: object) -> Any:
    return record.model_copy(update=changes)


def with_more_demand(case: Case[Any], share: float) -> Case[Any]:
    return with_parameters(case, demand_factor=case.parameters.demand_factor * (1 + share))


def demand_buffers(case: Case[Any], measured: Measurements) -> Iterator[Redesign]:
    """Room for a busy day. It needs nothing of a model but `demand_factor`."""
    for deviations in measured.deviations:
        if (share := busy_day(case, measured, deviations)) >= NEGLIGIBLE:
            yield Redesign(f"planned for {share:.0%} more demand", with_more_demand(case, share))


def busy_day(case: Case[Any], measured: Measurements, deviations: float) -> float:
    """The share by which such a day's demand is above the case's, in whole per cent."""
    level = case.settings.uncertainty.demand_scale * (1 + deviations * measured.demand_spread)
    return max(0.0, round(level - 1, 2))


def slow_trip(case: Case[Any], deviations: float) -> float:
    """The share by which such a road trip takes longer than usual, in whole per cent."""
    spread = case.settings.uncertainty
    return round(deviations * float(np.hypot(spread.travel_cv, spread.traffic_cv)), 2)


def delays(case: Case[Any], measured: Measurements) -> Floats:
    """For every node, the hours by which its freight was late."""
    return np.array([measured.hours_late.get(node, 0.0) for node in case.ids])
