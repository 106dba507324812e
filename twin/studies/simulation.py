"""Execute a plan on random days."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from models.case import Case
from models.plan import Plan
from sim.causes import Causes
from sim.engine import Experiment
from sim.outcome import Outcome
from sim.summary import summarise
from twin.defaults import DAYS, REPLICATIONS
from twin.progress import progress_bar
from twin.results import Check, Simulation, uses_taxis
from twin.studies.inputs import CaseLike, PlanLike, check, require_at_least
from twin.workers import replicate_all

LONGEST_WARMUP = 7


@dataclass(frozen=True)
class Effort:
    """Which days to simulate, and with what."""

    replications: int
    days: int
    warmup: int | None
    seed: int
    workers: int | None
    progress: bool

    def __post_init__(self) -> None:
        require_at_least(1, replications=self.replications, days=self.days, workers=self.workers)
        require_at_least(0, warmup=self.warmup, seed=self.seed)

    def warmup_for(self, case: Case[Any], plan: Plan) -> int:
        """By default, the periods that it takes to fill the network: those of the longest deadline."""
        if self.warmup is not None:
            return self.warmup
        longest = max((routing.within_hours or 0.0 for routing in plan.routings), default=0.0)
        return min(max(1, math.ceil(longest / case.parameters.period_hours)), LONGEST_WARMUP)


def simulate(
    case: CaseLike,
    plan: PlanLike,
    *,
    replications: int = REPLICATIONS,
    days: int = DAYS,
    warmup: int | None = None,
    causes: str | Iterable[str] = "all",
    seed: int = 0,
    workers: int | None = None,
    progress: bool = False,
) -> Simulation:
    """Execute a plan's decisions under the case's prices and facts, for `replications` × `days` periods."""
    started = time.monotonic()
    effort, switched_on = Effort(replications, days, warmup, seed, workers, progress), Causes.parse(causes)
    return execute([(check(case, plan), switched_on)], effort, started)[0]


def execute(trials: Sequence[tuple[Check, Causes]], effort: Effort, started: float) -> list[Simulation]:
    """Simulate checked plans, each under its causes, all on the same days."""
    plans = [(checked.case, checked.plan) for checked, _ in trials if checked.plan]
    warmup = max(effort.warmup_for(case, plan) for case, plan in plans)
    keys = [(checked, _effective(causes, plan)) for (checked, causes), (_, plan) in zip(trials, plans, strict=True)]
    distinct = dict(zip(keys, plans, strict=True))

    with progress_bar("Simulating", len(distinct) * effort.replications, effort.progress) as update:
        experiments = [
            Experiment.of(case, plan, causes, effort.seed, effort.days, warmup)
            for (_, causes), (case, plan) in distinct.items()
        ]
        # Last trial first: it is the heaviest, and the first job is the one that is timed.
        jobs = [(experiment, number) for number in range(effort.replications) for experiment in experiments[::-1]]
        accounts = replicate_all(jobs, effort.workers, on_done=lambda: update(advance=1))

    outcomes: dict[tuple[Check, Causes], Outcome] = {}
    for (key, (_, plan)), experiment in zip(distinct.items(), experiments, strict=True):
        own = [books for (its, _), books in zip(jobs, accounts, strict=True) if its is experiment]
        outcomes[key] = summarise(experiment, plan, own)
    setup = (effort.seed, effort.replications, effort.days, warmup)
    return [
        Simulation(
            case,
            plan,
            outcomes[key],
            *setup,
            causes.names,
            time.monotonic() - started,
            _warnings(checked, effort),
        )
        for (checked, causes), key, (case, plan) in zip(trials, keys, plans, strict=True)
    ]


def _effective(causes: Causes, plan: Plan) -> Causes:
    """Without taxis in the plan, their cause changes nothing, and one simulation serves for both."""
    return replace(causes, taxis=causes.taxis and uses_taxis(plan))


def _warnings(checked: Check, effort: Effort) -> tuple[str, ...]:
    """A plan that breaks its model's rules is still simulated: that is how a fixed plan is stressed."""
    warnings = checked.warnings
    if checked.violations:
        more = " `twin check --plan` lists the rest." if len(checked.violations) > 1 else ""
        warnings += (f"The plan breaks a rule of this case: {checked.violations[0]}{more}",)
    if effort.replications * effort.days == 1:
        warnings += ("One day of one replication gives no interval.",)
    return warnings
