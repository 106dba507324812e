"""Execute a plan on random days."""

from collections.abc import Iterable

from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.results import Simulation
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check
from twin.studies.lab import Lab
from twin.studies.replaying import staged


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
    progress: bool = False,
) -> Simulation:
    """Execute a plan's decisions under the case's prices and facts, for `replications` × `days` periods.

    With a `precision` such as "1%", replications are added until the cost's 95% interval is that close to its mean.
    With `replay`, the periods are those of the case's order history.
    """
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    case, switched_on, effort = staged(case, Causes.parse(causes), effort, replay)
    with Lab(effort, None, "simulation") as lab:
        return lab.simulate([check(case, plan)], causes=switched_on)[0]
