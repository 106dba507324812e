"""What a replay changes in a study: the case's setting, the causes and the number of days."""

from dataclasses import replace
from typing import Any

from models.case import Case
from sim.causes import Causes
from sim.demand.history import History
from twin.defaults import DAYS
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, load


def staged(case: CaseLike, causes: Causes, effort: Effort, replay: bool) -> tuple[Case[Any], Causes, Effort]:
    """Unchanged, unless the caller or the case asks for a replay.

    The request is kept in the case, so that a stored run repeats it and its work is not taken for a random run's.
    """
    case = load(case, {"uncertainty.replay": True} if replay else None)
    if not case.settings.uncertainty.replay:
        return case, causes, effort
    periods = History.of(case).periods
    if effort.days not in (DAYS, periods):
        unheeded = f"A replay lasts as long as its history, so days is {periods:,} and not {effort.days:,}."
        case = replace(case, warnings=(*case.warnings, unheeded))
    return case, replace(causes, demand=True), replace(effort, days=periods)
