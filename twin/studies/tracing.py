"""A stored simulation's first replication again, drive by drive."""

from collections.abc import Sequence
from dataclasses import replace

from models.settings import Disruption
from sim.causes import Causes
from sim.engine import Experiment
from sim.recorder import record
from sim.trace import Trace
from twin.results import Simulation
from twin.studies.inputs import load, require_at_least
from twin.studies.size import refuse_too_much


def trace(simulation: Simulation, *, days: int | None = None, extra: Sequence[Disruption] = ()) -> Trace:
    """On the same days, or the first of them. Whatever departs before an `extra` disruption begins is unchanged."""
    require_at_least(1, days=days)
    case, causes = simulation.case, Causes(**dict.fromkeys(simulation.switched_on, True))
    if extra:
        own = case.settings.disruptions if causes.disruptions else ()
        case = load(
            case, {"disruptions": [each.model_dump(mode="json", exclude_unset=True) for each in (*own, *extra)]}
        )
        causes = replace(causes, disruptions=True)
    days = days or simulation.days
    refuse_too_much(case, simulation.plan, causes, 1, days, simulation.warmup)
    return record(Experiment.of(case, simulation.plan, causes, simulation.seed, days, simulation.warmup))
