"""Execute a plan on random days."""

from collections.abc import Iterable
from pathlib import Path

from models.errors import InputError
from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.results import Simulation
from twin.store import Store
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check
from twin.studies.lab import Lab
from twin.studies.replaying import staged
from twin.studies.signatures import type_checked
from twin.workers.local import started_ahead


@type_checked
def simulate(
    case: CaseLike,
    plan: PlanLike,
    *,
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
) -> Simulation:
    """Execute a plan's decisions under the case's prices and facts, for `replications` × `days` periods.

    With a `precision` such as "1%", replications are added until the cost's 95% interval is that close to its mean.
    With `replay`, the periods are those of the case's order history. The result is not stored, but the run store
    keeps the finished replications until it is complete, so that the same call carries on after a stop.
    """
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    with started_ahead(None if scheduler else min(workers or 1, effort.first_count)):
        case, switched_on, effort = staged(case, Causes.parse(causes), effort, replay)
        store = _store_for_journal(runs) if effort.first_count > 1 else None
        with Lab(effort, store, "simulation") as lab:
            return lab.simulate([check(case, plan)], causes=switched_on, settle=True)[0]


def _store_for_journal(runs: str | Path | None) -> Store | None:
    """A simulation can do without one, so only a store that was asked for has to be writable."""
    try:
        (store := Store(runs)).prepare()
    except InputError:
        if runs:
            raise
        return None
    return store
