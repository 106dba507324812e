"""What a stress test found."""

from typing import Any

import pandas as pd

from twin.results import Simulation, plan_summary, records
from twin.study import Study

BOTTLENECK_COLUMNS = dict.fromkeys(["threat", "label", "resource", "name", "gives", "figure"], str) | dict.fromkeys(
    ["limit", "used", "used_unstressed", "wait_hours", "wait_hours_unstressed"], float
)


class Stress(Study):
    """One plan under each threat, on the same days. Figures are for one period; a closure's are all that it does.

    Every table names its `threat`. All but `reasons` and `bottlenecks` also have its `kind` (demand, taxis, roads or
    hub), the `unit` of its levels (share or hours) and, for a closure, its `hub`, `day` and `start`.
    """

    kind = "stress"

    @property
    def unstressed(self) -> Simulation:
        return self._contents.simulations["plan"]

    @property
    def target(self) -> float:
        """The share of freight that must be on time."""
        return self._contents.facts["target"]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left untried, and what the figures cannot show."""
        return tuple(self._contents.facts["notes"])

    @property
    def threats(self) -> pd.DataFrame:
        """One of the `probes` for each threat, with its `rank`: the most harmful first."""
        return self._contents.tables["threats"]

    @property
    def breaking_points(self) -> pd.DataFrame:
        """status; the levels holds_to, breaks_at, low, high and limit; harm at holds_to; what gives, with its reason
        and place; and the finding in words."""
        return self._contents.tables["breaking_points"]

    @property
    def bottlenecks(self) -> pd.DataFrame:
        """For each threat under which a resource gives, at the level (`label`) that breaks the plan: resource, name,
        what gives and its figure in words, limit, and used and wait_hours, each also _unstressed."""
        empty = pd.DataFrame(columns=list(BOTTLENECK_COLUMNS)).astype(BOTTLENECK_COLUMNS)
        return self._contents.tables.get("bottlenecks", empty)  # Release 0.1 stored none.

    @property
    def probes(self) -> pd.DataFrame:
        """Each level that was tried, from 0: level, label, harm (the rise in cost with penalties), on_time and
        on_time_loss (each with _low and _high), unit_cost_change and recovery_hours."""
        return self._contents.tables["probes"]

    @property
    def reasons(self) -> pd.DataFrame:
        """reason, place, growth: what adds most to the share of freight that is not on time, where the plan breaks."""
        return self._contents.tables["reasons"]

    def to_dict(self) -> dict[str, Any]:
        calm = self.unstressed.to_dict()
        return {
            **{name: records(table) for name, table in self._contents.tables.items()},
            "bottlenecks": records(self.bottlenecks),
            **self._contents.facts,
            "plan": plan_summary(self.unstressed.plan),
            **{key: calm[key] for key in ("planned", "simulated", "seed", "replications", "days", "warmup")},
            **super().to_dict(),
        }
