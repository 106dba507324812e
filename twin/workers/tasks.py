"""The three things that a worker does: plan a case, simulate a replication, and sum replications up."""

from functools import lru_cache

from models.budget import Budget
from models.errors import InfeasibleError
from models.plan import Plan
from models.registry import router_of
from models.solve import solve
from sim import engine
from sim.accounting.ledger import Accounts
from sim.outcome import Tables
from twin.files.packing import pack
from twin.workers.jobs import SUBJECTS_KEPT, Subject
from twin.workers.tally import Tally


def plan(case: Subject, method: str, time_limit: float | None, seed: int) -> Plan | InfeasibleError:
    try:
        return solve(case.content, method, Budget(time_limit, seed))
    except InfeasibleError as reason:
        return reason


def replicate(trial: Subject, number: int, itemise: bool | None = None) -> tuple[Accounts, bytes]:
    """`trial` holds the arguments of `Experiment.of`. Packing for the journal is done here, where it is shared out."""
    books = engine.replicate(built(trial)[0], number, itemise)
    return books, pack(books)


def summarise(trial: Subject, tally: Tally) -> Tables:
    return tally.tables(*built(trial))


def forget() -> None:
    """Give back the memory of what this process has built."""
    built.cache_clear()


@lru_cache(SUBJECTS_KEPT)
def built(trial: Subject) -> tuple[engine.Experiment, Plan]:
    """The plan's routings are most of its size, and the experiment has them as arrays."""
    case, whole_plan, *setup = trial.content
    experiment = engine.Experiment.of(case, whole_plan, *setup, router=router_of(whole_plan))  # type: ignore[misc]
    return experiment, whole_plan.model_copy(update={"routings": ()})
