"""What a sweep sets side by side at each point: checked before any work, planned once, simulated on the same days."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from models.case import Case
from models.errors import InfeasibleError, InputError
from models.model import Baseline
from models.plan import Plan
from models.solve import method_for
from sim.causes import Causes
from twin.files.cases import with_overrides
from twin.files.findings import capped
from twin.results import Check, Simulation
from twin.studies.inputs import PlanLike, as_plan, check
from twin.studies.lab import Lab
from twin.studies.rivals import Unplanned, on_equal_terms, rivals
from twin.studies.sweeping.grid import Values, label

SIMULATION_ONLY = ("name", "operations", "uncertainty", "penalties", "disruptions")
"""The parts of case.toml that no model optimises over."""
OF_HUBS = {"hub_cost", "hub_cost_factor", "hub_capacity", "hub_capacity_factor", "open", "shut", "screening"}


@dataclass(frozen=True, eq=False)
class Setting:
    """A point before the work."""

    values: Values
    case: Case[Any]
    entrants: dict[str, Check | Unplanned]
    """By name. The first is the main plan."""


@dataclass(frozen=True, eq=False)
class Point:
    """A point after it."""

    values: Values
    results: dict[str, Simulation | InfeasibleError]
    """By name. The first is the main plan's."""
    violations: dict[str, tuple[str, ...]]

    @property
    def main(self) -> Simulation | InfeasibleError:
        return next(iter(self.results.values()))

    @property
    def simulations(self) -> dict[str, Simulation]:
        return {name: its for name, its in self.results.items() if isinstance(its, Simulation)}


def prepare(
    case: Case[Any], grid: Sequence[Values], name: str, held: PlanLike | None, against: list[PlanLike], method: str
) -> list[Setting]:
    """All that is wrong with any point is raised here, at once."""
    plan = None if held is None else as_plan(held)

    def setting(values: Values) -> Setting:
        varied = with_overrides(case, values)
        planned = with_overrides(case, {k: v for k, v in values.items() if k.split(".")[0] not in SIMULATION_ONLY})
        if plan is None:
            method_for(planned, method)
        main = Unplanned(Baseline(), planned) if plan is None else _priced(varied, plan)
        others = rivals(planned, against, taken=name) if against else {}
        given = {n: _priced(varied, its.plan) for n, its in others.items() if isinstance(its, Check) and its.plan}
        return Setting(values, varied, {name: main} | others | given)

    settings, problems = [], []
    for values in grid:
        try:
            settings.append(setting(values))
        except InputError as error:
            problems += [(values, problem.replace("--set ", "--vary ", 1)) for problem in error.problems]
    if problems:
        raise InputError(*_placed(problems, len(grid)))
    return settings


def work(settings: Sequence[Setting], lab: Lab, method: str, time_limit: float | None, causes: Causes) -> list[Point]:
    """Raises `InfeasibleError` only if no point has a main plan."""
    mains = _planned([next(iter(its.entrants.values())) for its in settings], lab, method, time_limit, "Planning")
    if all(isinstance(found, InfeasibleError) for found in mains.values()) and mains:
        raise InfeasibleError(f"not at any point. At {label(settings[0].values)}: {next(iter(mains.values()))}")
    others = [entrant for its in settings for entrant in list(its.entrants.values())[1:]]
    plans = mains | _planned(others, lab, "auto", time_limit, "Planning the baselines")

    entered = [_entered(its, plans) for its in settings]
    checks = [its for entrants in entered for its in entrants.values() if isinstance(its, Check)]
    simulations = dict(zip(checks, lab.simulate(checks, causes=causes), strict=True))
    return [
        Point(
            setting.values,
            {name: simulations[its] if isinstance(its, Check) else its for name, its in entrants.items()},
            {name: its.violations for name, its in entrants.items() if isinstance(its, Check)},
        )
        for setting, entrants in zip(settings, entered, strict=True)
    ]


def _planned(
    entrants: Iterable[Check | Unplanned], lab: Lab, method: str, time_limit: float | None, doing: str
) -> dict[Unplanned, Plan | InfeasibleError]:
    """Entrants that pose the same problem get the same plan."""
    problems = {its: _problem(its) for its in entrants if isinstance(its, Unplanned)}
    distinct = {problem: its for its, problem in reversed(problems.items())}
    searched = [problem for problem in dict.fromkeys(problems.values()) if not distinct[problem].baseline.build]
    cases = [distinct[problem].case for problem in searched]
    found = dict(zip(searched, lab.plan(cases, method, time_limit, label=doing), strict=True))
    for problem, its in distinct.items():
        if its.baseline.build:
            try:
                found[problem] = its.baseline.build(its.case)
            except InfeasibleError as reason:
                found[problem] = reason
    plans = {its: found[problem] for its, problem in problems.items()}
    return {its: its.baseline.operated(plan) if isinstance(plan, Plan) else plan for its, plan in plans.items()}


def _problem(entrant: Unplanned) -> tuple[Baseline, str]:
    ignored = set() if entrant.case.parameters.has_hubs else OF_HUBS
    return entrant.baseline, entrant.case.settings.model_dump_json(exclude={"parameters": ignored})


def _entered(setting: Setting, plans: dict[Unplanned, Plan | InfeasibleError]) -> dict[str, Check | InfeasibleError]:
    """Whatever was changed to plan it, a plan is priced and executed in the point's own case."""
    found = {name: plans[its] if isinstance(its, Unplanned) else its for name, its in setting.entrants.items()}
    entrants = {name: _priced(setting.case, its) if isinstance(its, Plan) else its for name, its in found.items()}
    checks = {name: its for name, its in entrants.items() if isinstance(its, Check)}
    return entrants | dict(zip(checks, on_equal_terms(checks), strict=True)) if len(checks) > 1 else entrants


def _priced(case: Case[Any], plan: Plan) -> Check:
    """That a plan's price differs from the one it states is what a sweep is for, and worth no warning."""
    checked = check(case, plan)
    return replace(checked, warnings=checked.case.warnings)


def _placed(problems: Sequence[tuple[Values, str]], points: int) -> list[str]:
    """Each problem once, and with its first point unless it names a value itself or is true of all."""
    where: dict[str, list[Values]] = {}
    for values, problem in problems:
        where.setdefault(problem, []).append(values)
    return capped(
        (problem.partition("=")[0], problem)
        if problem.startswith("--vary ") or len(at) >= points
        else ("point", f"At {label(at[0])}: {problem}")
        for problem, at in where.items()
    )
