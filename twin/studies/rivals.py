"""The plans that a comparison sets beside the main one: a model's baselines, and the user's own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from models.case import Case
from models.errors import InputError
from models.model import Baseline
from models.plan import Plan
from models.registry import model_named
from models.schema import format_clock
from sim.accounting.summary import UNDELIVERED_PENALTY
from twin.files.cases import with_overrides
from twin.files.findings import Findings, did_you_mean, listed
from twin.results import Check
from twin.studies.inputs import PlanLike, check

ALL_BASELINES = "all"


@dataclass(frozen=True, eq=False)
class Unplanned:
    """A baseline, and the case as it sees it."""

    baseline: Baseline
    case: Case[Any]


def rivals(case: Case[Any], against: PlanLike | Iterable[PlanLike] | None, taken: str) -> dict[str, Check | Unplanned]:
    """Each under a name of its own, other than `taken`. All that can be wrong with any is raised here, at once."""
    baselines, findings = model_named(case.model).baselines, Findings()
    wanted = [against] if isinstance(against, Plan | str | Path) else list(against or baselines)
    if wanted == [ALL_BASELINES]:
        wanted = list(baselines)
    if not wanted:
        raise InputError(f"The {case.model} model has no baseline. Give a plan to compare with: --against plan.json")
    found: dict[str, Check | Unplanned] = {}
    for rival in wanted:
        with findings.collecting():
            if isinstance(rival, str) and rival in baselines:
                found[_unused(rival, {taken, *found})] = _prepare(rival, baselines[rival], case)
            elif isinstance(rival, str) and not _names_a_file(rival):
                raise _unknown(rival, case)
            else:
                found[_unused(name_of(rival), {taken, *found})] = check(case, rival)
    if findings.errors:
        raise InputError(*findings.errors)
    return found


def name_of(plan: PlanLike) -> str:
    return (plan.model or "plan") if isinstance(plan, Plan) else Path(plan).stem


def on_equal_terms(entrants: Mapping[str, Check]) -> list[Check]:
    """Two defaults depend on the plan. Left so, they would give each plan other days or other penalties.

    Release times and the price of an undelivered unit are the first plan's.
    """
    pairs = [(entrant.case, entrant.plan) for entrant in entrants.values() if entrant.plan]
    (case, main), settings = pairs[0], pairs[0][0].settings
    undelivered = settings.penalties.undelivered
    if undelivered is None:
        undelivered = UNDELIVERED_PENALTY * main.cost / float(case.demand.sum())
    terms = {
        "penalties": settings.penalties.model_copy(update={"undelivered": undelivered}),
    }
    levelled = []
    for entrant, (case, plan) in zip(entrants.values(), pairs, strict=True):
        warnings = entrant.warnings
        if plan.release != main.release and not settings.operations.release:
            own, used = (" to ".join(map(format_clock, its.release)) for its in (plan, main))
            warnings += (f"The plan expects freight at {own}, but gets it at {used}, as the first plan does.",)
        case = replace(case, settings=case.settings.model_copy(update=terms))
        levelled.append(Check(case, plan.model_copy(update={"release": main.release}), entrant.violations, warnings))
    return levelled


def _prepare(name: str, baseline: Baseline, case: Case[Any]) -> Unplanned:
    tables = {table: rows for table, rows in case.tables.items() if table not in baseline.without}
    try:
        return Unplanned(baseline, with_overrides(replace(case, tables=tables), baseline.overrides(case)))
    except InputError as error:
        raise InputError(*(f"Baseline {name}: {problem}" for problem in error.problems)) from None


def _names_a_file(word: str) -> bool:
    path = Path(word)
    return bool(path.suffix) or len(path.parts) > 1 or path.is_file()


def _unknown(word: str, case: Case[Any]) -> InputError:
    names = list(model_named(case.model).baselines)
    choices = listed([*names, "the path of a plan"], "or")
    fault = f'"{word}" is neither a baseline of the {case.model} model nor a file'
    return InputError(f"against: {fault}. Give {choices}.{did_you_mean(word, names)}")


def _unused(name: str, taken: set[str]) -> str:
    return name if name not in taken else next(new for n in count(2) if (new := f"{name}-{n}") not in taken)
