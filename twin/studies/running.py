"""The main job: plan, simulate, explain the difference, and store it all."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import pandas as pd

from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.results import Run, Simulation
from twin.run_folder import write_run
from twin.store import Store
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check
from twin.studies.lab import Lab
from twin.studies.planning import kept_if_interrupted
from twin.studies.replaying import staged
from twin.studies.signatures import type_checked
from twin.workers.local import started_ahead

FIGURES = ("cost", "vmt", "on_time")

WORTH_WORKERS = 1_000_000
"""With so many shipments to simulate, workers are started while the case is planned."""


@type_checked
def run(
    case: CaseLike,
    plan: PlanLike | None = None,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    replications: int = REPLICATIONS,
    days: int = DAYS,
    warmup: int | None = None,
    precision: float | str | None = None,
    causes: str | Iterable[str] = "all",
    replay: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    runs: str | Path | None = None,
    progress: bool = False,
) -> Run:
    """Plan the case (or take `plan`), and simulate it with one more cause on each time, all on the same days."""
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    case, switched_on, effort = staged(case, Causes.parse(causes), effort, replay)
    names, store = switched_on.names, Store(runs)
    shipments = case.demand.sum() / case.shipment_size * effort.days * effort.first_count
    large = shipments > WORTH_WORKERS and not scheduler
    ahead = min(workers or effort.first_count, effort.first_count) if large else None
    with started_ahead(ahead), Lab(effort, store, "run") as lab:
        found = None
        if plan is None:
            plan = found = lab.plan_here(case, method, time_limit)
        with kept_if_interrupted(found, case, store):
            checked = check(case, plan)
            # The whole first: it is the heaviest, and the first job decides whether workers are worth starting.
            trials = [(checked, Causes.parse(names[:n])) for n in range(len(names), -1, -1)]
            stages = lab.execute(trials, settle=True)[::-1]
        return write_run(store.place_for(case.name), stages[-1], _waterfall(stages))


def _waterfall(stages: Sequence[Simulation]) -> pd.DataFrame:
    """What each cause adds to the stage before it."""
    rows = []
    for before, after in pairwise(stages):
        row: list[object] = [after.switched_on[-1]]
        for name in FIGURES:
            step = after.outcome.minus(before.outcome, name)
            row += [step.mean, step.low, step.high]
        rows.append(row)
    return pd.DataFrame(rows, columns=["cause", *(name + end for name in FIGURES for end in ("", "_low", "_high"))])
