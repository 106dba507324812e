"""The three things that a worker does: plan a case, simulate a replication, and sum replications up."""

from collections.abc import Sequence
from functools import lru_cache

from models.budget import Budget
from models.errors import InfeasibleError
from models.plan import Plan
from models.solve import solve
from sim import engine, summary
from sim.ledger import Accounts
from sim.outcome import Tables
from twin.workers.jobs import SUBJECTS_KEPT, Subject


def plan(case: Subject, method: str, time_limit: float | None, seed: int) -> Plan | InfeasibleError:
    try:
        return solve(case.content, method, Budget(time_limit, seed))
    except InfeasibleError as reason:
        return reason


def replicate(trial: Subject, number: int) -> Accounts:
    """`trial` holds the arguments of `Experiment.of`."""
    return engine.replicate(_built(trial)[0], number)


def summarise(trial: Subject, accounts: Sequence[Accounts]) -> Tables:
    return summary.summarise(*_built(trial), accounts).tables


def forget() -> None:
    """Give back the memory of what this process has built."""
    _built.cache_clear()


@lru_cache(SUBJECTS_KEPT)
def _built(trial: Subject) -> tuple[engine.Experiment, Plan]:
    return engine.Experiment.of(*trial.content), trial.content[1]
