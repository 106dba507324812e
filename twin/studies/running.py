"""The main job: plan, simulate, explain the difference, and store it all."""

import time
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import pandas as pd

from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.results import Run, Simulation
from twin.store import Store
from twin.studies.inputs import CaseLike, PlanLike, check, load
from twin.studies.planning import kept_if_interrupted, optimise
from twin.studies.simulation import Effort, execute

FIGURES = ("cost", "vmt", "on_time")


def run(
    case: CaseLike,
    plan: PlanLike | None = None,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    replications: int = REPLICATIONS,
    days: int = DAYS,
    warmup: int | None = None,
    causes: str | Iterable[str] = "all",
    seed: int = 0,
    workers: int | None = None,
    runs: str | Path | None = None,
    progress: bool = False,
) -> Run:
    """Plan the case (or take `plan`), and simulate it with one more cause on each time, all on the same days."""
    started = time.monotonic()
    effort, names = Effort(replications, days, warmup, seed, workers, progress), Causes.parse(causes).names
    case, store = load(case), Store(runs)
    store.prepare()
    found = None
    if plan is None:
        plan = found = optimise(case, method, time_limit, seed, progress)
    with kept_if_interrupted(found, case, store):
        checked = check(case, plan)
        stages = execute([(checked, Causes.parse(names[:n])) for n in range(len(names) + 1)], effort, started)
    return store.save(stages[-1], _waterfall(stages))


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
