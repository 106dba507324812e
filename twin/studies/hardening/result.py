"""What `twin harden` returns."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from models.plan import Plan
from twin.differences import Differences
from twin.results import Simulation, plan_summary, records
from twin.studies.hardening.staffing import CURVE_COLUMNS
from twin.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Hardening(Study):
    """The nominal plan and the hardened one, executed on the same unseen days, and what the search met on the way."""

    kind: ClassVar[str] = "harden"

    @property
    def nominal(self) -> Simulation:
        return self._contents.simulations["nominal"]

    @property
    def hardened(self) -> Simulation:
        """The nominal one, unless another proved better."""
        return self._contents.simulations.get("hardened", self.nominal)

    @property
    def plan(self) -> Plan:
        return self.hardened.plan

    @property
    def improved(self) -> bool:
        return "hardened" in self._contents.simulations

    @property
    def target(self) -> float:
        """The share of freight that was to be on time."""
        return self._contents.facts["target"]

    @property
    def met(self) -> bool:
        return self._contents.facts["met"]

    @property
    def worst_days(self) -> bool:
        """Whether the cost to make least was that of the worst 5% of days, rather than the mean."""
        return self._contents.facts["worst_days"]

    @property
    def objective(self) -> dict[str, dict[str, float]]:
        """That cost, with penalties, for the `nominal` and `hardened` plans and their `difference`: mean, low, high."""
        return self._contents.facts["objective"]

    @cached_property
    def differences(self) -> Differences:
        """The hardened plan minus the nominal one."""
        return Differences.between(self.hardened.outcome, self.nominal.outcome)

    @property
    def changes(self) -> pd.DataFrame:
        """lever, change: a sentence for each way in which the hardened plan differs."""
        return self._contents.tables["changes"]

    @property
    def obstacles(self) -> pd.DataFrame:
        """reason, share (of all freight), places, remedy: what stands in the way. Empty if the target is met."""
        return self._contents.tables["obstacles"]

    @property
    def candidates(self) -> pd.DataFrame:
        """Each plan raced, as it did on the search's days: plan (in words), role (nominal, hardened or empty),
        planned_cost, cost (the objective), on_time, replications, frontier (whether it is on it)."""
        return self._contents.tables["candidates"]

    @property
    def frontier(self) -> pd.DataFrame:
        """The candidates than which no other is both cheaper and more punctual, from the cheapest up."""
        return self.candidates[self.candidates["frontier"]].drop(columns="frontier").reset_index(drop=True)

    @property
    def staffing(self) -> dict[str, dict[str, float]]:
        """For a last mile's `vehicles` and `couriers`: how many the plan has `owned`, and `hired` in a mean period."""
        return self._contents.facts.get("staffing", {})

    @property
    def own_or_hire(self) -> pd.DataFrame:
        """The same with more and fewer owned, on the search's days: resource, owned, hired, cost (the objective), low,
        high, on_time. Empty unless the plan is routed daily, and owning has a price."""
        return self._contents.tables.get("own_or_hire", pd.DataFrame(columns=list(CURVE_COLUMNS)))

    def to_dict(self) -> dict[str, Any]:
        nominal, hardened = self.nominal.to_dict(), self.hardened.to_dict()
        return {
            **{
                name: {"plan": plan_summary(its.plan), "planned": facts["planned"], "simulated": facts["simulated"]}
                for name, its, facts in (("nominal", self.nominal, nominal), ("hardened", self.hardened, hardened))
            },
            **self._contents.facts,
            "improved": self.improved,
            "differences": asdict(self.differences),
            "changes": records(self.changes),
            "obstacles": records(self.obstacles),
            "frontier": records(self.frontier),
            "staffing": self.staffing,
            "own_or_hire": records(self.own_or_hire),
            **{key: hardened[key] for key in ("seed", "replications", "days", "warmup")},
            **super().to_dict(),
        }
