"""A case planned, or a plan held, at each point of a grid."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from models.errors import InfeasibleError, InputError
from models.plan import Plan
from models.registry import model_named
from sim.causes import Causes
from twin.defaults import DAYS
from twin.differences import Differences
from twin.files.findings import did_you_mean, listed
from twin.results import Simulation, flags, plan_summary, same_days
from twin.run_folder import write_study
from twin.store import Store
from twin.studies.arguments import require_time_limit
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, as_plan, load
from twin.studies.lab import Lab
from twin.studies.leaning import subject_of
from twin.studies.rivals import ALL_BASELINES, name_of
from twin.studies.signatures import type_checked
from twin.studies.sweeping.grid import label, plain_axes, points_of, written
from twin.studies.sweeping.measures import EXTRAS
from twin.studies.sweeping.points import Point, prepare, work
from twin.studies.sweeping.ready import Ready, ready
from twin.studies.sweeping.result import Sweep, plan_name
from twin.studies.sweeping.tables import cheapest, tabulate
from twin.studies.sweeping.verdict import verdict
from twin.study import Contents


@type_checked
def sweep(
    case: CaseLike | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    together: bool = False,
    plan: PlanLike | None = None,
    against: PlanLike | Iterable[PlanLike] | None = None,
    study: str | None = None,
    show: str | Iterable[str] = (),
    method: str = "auto",
    time_limit: float | None = None,
    replications: int | None = None,
    days: int = DAYS,
    warmup: int | None = None,
    precision: float | str | None = None,
    causes: str | Iterable[str] = "all",
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    runs: str | Path | None = None,
    progress: bool = False,
) -> Sweep:
    """Plan the case (or hold `plan`) at each point of a grid, simulate all on the same days, and store the result.

    `vary` gives the values of each key, named as `--set` names it: {"hubs": [4, 6, 8]}. With `together` the lists go
    in step. `against` holds plans and the names of baselines, or is "all". A ready `study` supplies all of these, and
    its demo, where they are not given. `show` names further measures for the report; the tables hold all of them.
    """
    started = time.monotonic()
    given = ready(study) if study else Ready(demo="", question="", vary={})
    if not (case := case or given.demo):
        raise InputError("Name a case to sweep, or a ready --study, which --list shows.")
    axes, together = plain_axes({**given.vary, **(vary or {})}), together or given.together
    grid, shown = points_of(axes, together), _extras(show) or given.show
    rivals = [against] if isinstance(against, Plan | str | Path) else list(against or given.against)
    replications = given.replications if replications is None else replications
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    require_time_limit(time_limit)
    switched_on, case, store = Causes.parse(causes), load(case), Store(runs)
    name = name_of(plan) if plan is not None else "plan" if "model" in axes else case.model
    settings = prepare(case, grid, name, plan, rivals, method)

    with Lab(effort, store, "sweep") as lab:
        points = work(settings, lab, method, time_limit, switched_on)
        tables, (_, best) = tabulate(case, points, together), cheapest(points)
        files, file_options = _given_plans(plan, rivals, settings[0].case.model)
        options = (
            *(word for key, values in axes.items() for word in ("--vary", f"{key}={','.join(map(written, values))}")),
            *["--together"] * together,
            *file_options,
            *flags(show=",".join(shown) or None, method=None if method == "auto" else method, time_limit=time_limit),
            *same_days(best),
        )
        facts = {
            "main": name,
            "study": study,
            "held": plan is not None,
            "together": together,
            "shown": list(shown),
            "points": [_point_facts(point) for point in points],
            **{key: int(getattr(best, key)) for key in ("seed", "replications", "days", "warmup")},
            "seconds": time.monotonic() - started,
        }
        plans = {plan_name(n): its.main.plan for n, its in enumerate(points, 1) if isinstance(its.main, Simulation)}
        contents = Contents(verdict(points, tables), options, facts, tables, plans | files, warnings=_warnings(points))
        return write_study(store.place_for(case.name), Sweep, case, contents, listed_as=best)


def _extras(show: str | Iterable[str]) -> tuple[str, ...]:
    names = tuple(name.strip() for name in (show.split(",") if isinstance(show, str) else show) if name.strip())
    choose = f"Choose from {listed(list(EXTRAS))}."
    if unknown := [name for name in names if name not in EXTRAS]:
        raise InputError(*(f'--show: "{its}" is not a measure.{did_you_mean(its, EXTRAS, choose)}' for its in unknown))
    return names


def _given_plans(held: PlanLike | None, rivals: list[PlanLike], model: str) -> tuple[dict[str, Plan], list[str]]:
    """The user's own plans, to be stored with the sweep, and the options that name them and the baselines."""
    plans, options = {}, []
    if held is not None:
        plans["held"], options = as_plan(held), ["--plan", "@held"]
    for number, rival in enumerate(rivals, 1):
        if rival not in (ALL_BASELINES, *model_named(model).baselines):
            plans[f"against-{number}"], rival = as_plan(rival), f"@against-{number}"
        options += ["--against", str(rival)]
    return plans, options


def _point_facts(point: Point) -> dict[str, Any]:
    def facts(name: str) -> dict[str, Any]:
        if isinstance(result := point.results[name], InfeasibleError):
            return {"plan": None, "planned": None, "simulated": None, "violations": [], "infeasible": str(result)}
        figures = result.to_dict()
        return {
            "plan": plan_summary(result.plan),
            **{key: figures[key] for key in ("planned", "simulated")},
            "violations": list(point.violations[name]),
            "infeasible": None,
        }

    def difference(name: str) -> dict[str, Any] | None:
        ours, theirs = point.main, point.results[name]
        if isinstance(ours, Simulation) and isinstance(theirs, Simulation):
            return asdict(Differences.between(ours.outcome, theirs.outcome))
        return None

    main, *others = point.results
    against = [{"name": name} | facts(name) | {"difference": difference(name)} for name in others]
    return {"values": point.values} | facts(main) | {"against": against}


def _warnings(points: Sequence[Point]) -> tuple[str, ...]:
    """Each once, with the first place of which it is true, unless it is true of all."""
    places: dict[str, list[tuple[str, str]]] = {}
    for point in points:
        for name, result in point.simulations.items():
            place = label(point.values) if result is point.main else f"{label(point.values)}, for {name}"
            for warning in result.warnings:
                places.setdefault(subject_of(warning), []).append((place, warning))
    everywhere = sum(len(point.simulations) for point in points)
    lines = []
    for (place, warning), *others in sorted(places.values(), key=lambda at: not at[0][1].startswith("The backlog")):
        if all(other == warning for _, other in others):
            where = f"At {place}{f' and {len(others)} more' * bool(others)}: " * (len(others) + 1 < everywhere)
        else:
            where = f"At {place}, and likewise at {len(others)} more: "
        lines.append(where + warning)
    return tuple(lines)
