"""What one level of one threat did, against the same days without it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from sim.outcome import Estimate, Outcome
from twin.differences import Differences, total
from twin.results import Simulation
from twin.studies.stressing.threats import CLOSURE_NAME, Closure, Threat


@dataclass(frozen=True)
class Span:
    """A figure and its 95% interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, *figures: float, within: tuple[float, float] = (-np.inf, np.inf)) -> Self:
        return cls(*(np.clip(figures, *within) + 0.0).tolist())


@dataclass(frozen=True, eq=False)
class Use:
    """How hard one simulation worked the plan's resources: a few of its tables, indexed for looking up."""

    limits: pd.DataFrame
    services: pd.DataFrame
    dock_wait_hours: pd.Series

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        tables = outcome.tables
        docks = tables.hubs.set_index("hub")["dock_wait_hours"]
        return cls(tables.limits.set_index(["resource", "name"]), tables.services.set_index("service"), docks)

    def of_limit(self, resource: str, name: str) -> dict[str, float]:
        """Return a row of the table `limits`. A resource that has none was not used."""
        rows = self.limits[self.limits.index.isin([(resource, name)])]
        return rows.iloc[0].to_dict() if len(rows) else dict.fromkeys(self.limits, np.nan) | {"used": 0.0}


@dataclass(frozen=True, eq=False)
class Probe:
    """Figures are for one period. A closure happens once, so all that it does is charged to one period: spread over
    those simulated, it would look milder the more of them there were."""

    harm: Span
    """The rise in cost and penalties together."""
    unit_cost_change: float
    """The same for each unit of freight, as a share."""
    on_time: Span
    on_time_loss: Span
    recovery_hours: float
    """NaN for a threat that lasts, and if some of the freight that a closure held up never came."""
    growth: pd.Series
    """By reason and place, the rise in the share of freight that is not on time; the largest first."""
    use: Use
    warnings: tuple[str, ...]

    @classmethod
    def unstressed(cls, simulated: Simulation) -> Self:
        calm = simulated.outcome
        nothing, on_time = Span(0.0, 0.0, 0.0), Span(calm.on_time.mean, calm.on_time.low, calm.on_time.high)
        return cls(nothing, 0.0, on_time, nothing, np.nan, failures(calm).head(0), Use.of(calm), simulated.warnings)

    @classmethod
    def of(cls, threat: Threat, simulated: Simulation, calm: Outcome) -> Self:
        stressed, once = simulated.outcome, isinstance(threat, Closure)
        periods = calm.by_day("cost").shape[1] if once else 1
        gap, on_time = Differences.between(stressed, calm), stressed.on_time
        if once:
            usual = calm.by_day("on_time")
            on_time = Estimate.of(usual + periods * (stressed.by_day("on_time") - usual), calm.by_day("released"))
        harm, lost = gap.total, gap.on_time
        unit_costs = [total(outcome) / (outcome.released or 1.0) for outcome in (stressed, calm)]
        growth = periods * failures(stressed).sub(failures(calm), fill_value=0.0)
        return cls(
            harm=Span.of(periods * harm.mean, periods * harm.low, periods * harm.high),
            unit_cost_change=periods * (unit_costs[0] / unit_costs[1] - 1) if unit_costs[1] else np.nan,
            on_time=Span.of(on_time.mean, on_time.low, on_time.high, within=(0, 1)),
            on_time_loss=Span.of(-periods * lost.mean, -periods * lost.high, -periods * lost.low, within=(-1, 1)),
            recovery_hours=_recovery_hours(stressed) if once else np.nan,
            growth=growth[growth > 1e-9].sort_values(ascending=False, kind="stable"),
            use=Use.of(stressed),
            warnings=simulated.warnings,
        )


def failures(outcome: Outcome) -> pd.Series:
    """By reason and place, the share of freight that is not on time."""
    return outcome.tables.reasons.groupby(["reason", "place"])["quantity"].sum() / (outcome.released or 1.0)


def _recovery_hours(outcome: Outcome) -> float:
    events = outcome.tables.disruptions
    return float(events.loc[events["disruption"] == CLOSURE_NAME, "recovery_hours"].mean(skipna=False))
