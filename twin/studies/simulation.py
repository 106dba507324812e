"""Execute a plan on random days."""

from collections.abc import Iterable

from sim.causes import Causes
from twin.defaults import DAYS, REPLICATIONS
from twin.results import Simulation
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check
from twin.studies.lab import Lab


def simulate(
    case: CaseLike,
    plan: PlanLike,
    *,
    replications: int = REPLICATIONS,
    days: int = DAYS,
    warmup: int | None = None,
    precision: float | str | None = None,
    causes: str | Iterable[str] = "all",
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Simulation:
    """Execute a plan's decisions under the case's prices and facts, for `replications` × `days` periods.

    With a `precision` such as "1%", replications are added until the cost's 95% interval is that close to its mean.
    """
    effort = Effort(replications, days, warmup, seed, workers, progress, precision, scheduler)
    switched_on = Causes.parse(causes)
    with Lab(effort, None, "simulation") as lab:
        return lab.simulate([check(case, plan)], causes=switched_on)[0]
