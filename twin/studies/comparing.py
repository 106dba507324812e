"""A plan and its rivals, executed on the same days."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from models.case import Case
from models.errors import InfeasibleError
from models.plan import Plan
from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.files.findings import listed
from twin.results import Check, Comparison, Simulation
from twin.run_folder import write_comparison
from twin.store import Store
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check
from twin.studies.lab import Lab
from twin.studies.leaning import subject_of
from twin.studies.planning import kept_if_interrupted
from twin.studies.replaying import staged
from twin.studies.rivals import Unplanned, name_of, on_equal_terms, rivals
from twin.studies.signatures import type_checked


@type_checked
def compare(
    case: CaseLike,
    plan: PlanLike | None = None,
    *,
    against: PlanLike | Iterable[PlanLike] | None = None,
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
) -> Comparison:
    """Plan the case (or take `plan`), simulate it and each of `against` on the same days, and store the result.

    `against` holds plans and the names of baselines; by default, all of the model's baselines. `method` is for the
    main plan alone, and each plan that is optimised gets all of `time_limit`.
    """
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    case, switched_on, effort = staged(case, Causes.parse(causes), effort, replay)
    store = Store(runs)
    first = case.model if plan is None else name_of(plan)
    others = rivals(case, against, taken=first)

    with Lab(effort, store, "comparison") as lab:
        found = None
        if plan is None:
            plan = found = lab.plan_here(case, method, time_limit, label=f"Planning {first}")
        with kept_if_interrupted(found, case, store):
            main = check(case, plan)
            entrants, left_out = _planned(case, others, time_limit, lab)
            entrants = {first: main} | entrants
            results = lab.simulate(on_equal_terms(entrants), causes=switched_on, settle=True)
        plans = dict(zip(entrants, results, strict=True))
        return write_comparison(store.place_for(case.name), case, plans, left_out, _warnings(case, plans))


def _planned(
    case: Case[Any], others: Mapping[str, Check | Unplanned], time_limit: float | None, lab: Lab
) -> tuple[dict[str, Check], dict[str, str]]:
    """The rivals that have a plan, and why the rest have none."""
    cases = {name: its.case for name, its in others.items() if isinstance(its, Unplanned) and not its.baseline.build}
    found = lab.plan(list(cases.values()), "auto", time_limit, label=f"Planning {', '.join(cases)}")
    optimised = dict(zip(cases, found, strict=True))
    entrants, left_out = {}, {}
    for name, rival in others.items():
        try:
            if isinstance(rival, Unplanned):
                plan = rival.baseline.build(rival.case) if rival.baseline.build else optimised[name]
                if isinstance(plan, InfeasibleError):
                    raise plan
                # Whatever was changed to plan it, it is priced and executed in the user's own case.
                rival = _as_baseline(case, rival.baseline.operated(plan))
            entrants[name] = rival
        except InfeasibleError as reason:
            left_out[name] = str(reason)
    return entrants, left_out


def _as_baseline(case: Case[Any], plan: Plan) -> Check:
    """Check a baseline's plan in the user's case. Its bound is lost there, but still ranks it among its own kind."""
    checked = check(case, plan)
    priced = checked.plan
    if priced and priced.bound is None and not checked.violations and math.isclose(priced.cost, plan.cost):
        return replace(checked, plan=priced.model_copy(update={"gap_of_kind": plan.gap}))
    return checked


def _warnings(case: Case[Any], plans: Mapping[str, Simulation]) -> tuple[str, ...]:
    """Each once, under the name of its plan unless it is true of all."""
    shared = set.intersection(*(set(result.warnings) for result in plans.values())) | set(case.warnings)
    by_subject: dict[str, list[tuple[str, str]]] = {}
    for name, its in plans.items():
        for line in its.warnings:
            # Each plan's backlog is its own, but one figure is enough to show that a limit is missing.
            by_subject.setdefault(subject_of(line) if "; set `" in line else name + line, []).append((name, line))
    lines = []
    for (name, line), *others in sorted(by_subject.values(), key=lambda its: not its[0][1].startswith("The backlog")):
        likewise = f" (and likewise {listed([other for other, _ in others])})" if others else ""
        lines.append(line if line in shared else f"{name}{likewise}: {line}")
    return tuple(dict.fromkeys(lines))
