"""What `twin.sweep` returns."""

from typing import Any

import pandas as pd

from models.errors import InfeasibleError, InputError
from models.plan import Plan
from twin.results import records
from twin.study import Study


class Sweep(Study):
    """One case under many settings, on the same days, and stored.

    Every table but `break_even` begins with the columns of `grid`.
    """

    kind = "sweep"

    @property
    def main_name(self) -> str:
        """What the tables call the plan that is swept, as opposed to those beside it."""
        return self._contents.facts["main"]

    @property
    def keys(self) -> list[str]:
        return list(self.points[0]["values"])

    @property
    def points(self) -> list[dict[str, Any]]:
        """As `--json` prints them: values, plan, planned, simulated, violations, infeasible, against."""
        return self._contents.facts["points"]

    @property
    def grid(self) -> pd.DataFrame:
        """point (from 1), label, and a column for each key: numbers if all its values are, else text."""
        return self._contents.tables["grid"]

    @property
    def curves(self) -> pd.DataFrame:
        """plan, measure, part, planned, and the simulated mean, low and high. An infeasible plan has no rows."""
        return self._contents.tables["curves"]

    @property
    def margins(self) -> pd.DataFrame:
        """measure, planned, mean, low, high, sign: each point minus the cheapest in simulation, paired by day."""
        return self._contents.tables["margins"]

    @property
    def differences(self) -> pd.DataFrame:
        """against, measure, planned, mean, low, high, sign: the main plan minus the other, paired by day."""
        return self._contents.tables["differences"]

    @property
    def break_even(self) -> pd.DataFrame:
        """against, key, where (the keys held), basis (planned or simulated), value, low, high, cheaper_above."""
        return self._contents.tables["break_even"]

    def plan(self, point: int) -> Plan:
        """The main plan at a point, counted from 1."""
        if point not in range(1, len(self.points) + 1):
            raise InputError(f"point: give a number from 1 to {len(self.points)}, not {point!r}.")
        if reason := self.points[point - 1]["infeasible"]:
            raise InfeasibleError(reason)
        return self._contents.plans[plan_name(point)]

    def to_dict(self) -> dict[str, Any]:
        tables = {name: records(getattr(self, name)) for name in ("curves", "margins", "differences", "break_even")}
        return self._contents.facts | tables | super().to_dict()


def plan_name(point: int) -> str:
    return f"point-{point}"
