"""Cases and plans from wherever the user has them, and the check of both."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from models.case import Case
from models.checker import reprice
from models.errors import InputError
from models.plan import Plan
from models.registry import MODELS
from twin.demos import DEMOS, demo_case
from twin.files.cases import read_case, with_edits, with_overrides
from twin.files.destinations import require_place_for_file
from twin.files.findings import listed
from twin.files.kinds import PLAN
from twin.files.plans import read_plan, write_plan
from twin.results import Check
from twin.studies.signatures import described, type_checked

CaseLike = Case[Any] | str | Path
PlanLike = Plan | str | Path


@type_checked
def load(case: CaseLike, overrides: Mapping[str, object] | None = None) -> Case[Any]:
    """A case from its folder or a demo's name. `overrides` are as `--set`: {"taxi.willing": 0.25}."""
    if isinstance(case, str) and case in DEMOS and not Path(case, "case.toml").exists():
        case = demo_case(case)
    if isinstance(case, Case):
        case = with_edits(case)
        return with_overrides(case, overrides) if overrides else case
    return read_case(case, overrides or {})


@type_checked
def load_plan(path: str | Path) -> Plan:
    """A plan from its JSON file."""
    return read_plan(path)


def as_plan(plan: PlanLike) -> Plan:
    return plan if isinstance(plan, Plan) else read_plan(plan)


@type_checked
def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan as JSON, atomically. It may replace another plan, but no other file and nothing in the run store."""
    if not isinstance(plan, Plan):
        raise InputError(f"plan: give a Plan, not {described(plan)}. The plan comes first, and then its path.")
    require_place_for_file(Path(path), PLAN)
    write_plan(plan, Path(path))


@type_checked
def check(case: CaseLike, plan: PlanLike | None = None) -> Check:
    """Validate a case; with a plan, also price it and test its rules."""
    case = load(case)
    if plan is None:
        return Check(case, None, (), case.warnings)
    stated = as_plan(plan)
    try:
        case = as_model_of(stated, case)
        priced, violations = reprice(case, stated)
    except InputError as error:
        where = "" if isinstance(plan, Plan) else f"{plan}: "
        raise InputError(*(where + problem for problem in error.problems)) from None
    warnings = case.warnings + stated.warnings
    if stated.cost and not math.isclose(stated.cost, priced.cost, rel_tol=1e-6):
        warnings += (f"The plan states a cost of {stated.cost:,.2f}; in this case it costs {priced.cost:,.2f}.",)
    return Check(case, priced, violations, warnings)


def as_model_of(plan: Plan, case: Case[Any]) -> Case[Any]:
    """The case as the plan's own model reads it: one case can serve several, as micro-hubs and vrptw share theirs."""
    if plan.model in (None, case.model):
        return case
    if plan.model not in MODELS:
        raise InputError(f'The plan is for the model "{plan.model}", which is not one of {listed(list(MODELS))}.')
    try:
        return with_overrides(case, {"model": plan.model})
    except InputError as error:
        clash = f'The plan is for the model "{plan.model}", and this {case.model} case cannot be read as one'
        raise InputError(f"{clash}: {error.problems[0]}") from None
