"""One method's attempt at a case, by the clock."""

import math
import time
from dataclasses import dataclass
from typing import Any

import twin

WARM_UP_SECONDS = 3.0


@dataclass(frozen=True)
class Attempt:
    plan: twin.Plan | None
    seconds: float
    """Of all that `twin.plan` does: the search, its bound, building the plan and checking it."""

    @property
    def cost(self) -> float:
        return self.plan.cost if self.plan else math.inf

    @property
    def gap(self) -> float:
        return self.plan.gap if self.plan and self.plan.gap is not None else math.inf

    @property
    def cost_text(self) -> str:
        return f"{self.cost:,.1f}" if self.plan else "no plan"


def attempt(case: twin.Case[Any], method: str, time_limit: float | None) -> Attempt:
    started = time.perf_counter()
    try:
        plan = twin.plan(case, method=method, time_limit=time_limit)
    except twin.InfeasibleError:
        plan = None
    return Attempt(plan, time.perf_counter() - started)


def warm_attempt(case: twin.Case[Any], method: str, time_limit: float | None) -> Attempt:
    """After a short one, which compiles the method's kernels."""
    attempt(case, method, WARM_UP_SECONDS)
    return attempt(case, method, time_limit)
