"""A stored simulation's first replication again, drive by drive."""

from collections.abc import Sequence
from dataclasses import replace

from models.errors import InputError
from models.settings import Disruption
from sim.causes import Causes
from sim.engine import Experiment
from sim.recorder import record
from sim.trace import Trace
from twin.files.findings import listed, quoted
from twin.files.overrides import parse_value
from twin.files.records import dotted, validate
from twin.results import Comparison, Run, Simulation
from twin.studies.arguments import require_at_least
from twin.studies.inputs import load
from twin.studies.size import refuse_too_much
from twin.study import Study, contents_of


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


def simulations_of(result: Run | Comparison | Study | None) -> dict[str, Simulation]:
    """By name: a run's one, a comparison's plans, or those that a study keeps."""
    if isinstance(result, Run):
        return {"plan": result}
    if isinstance(result, Comparison):
        return result.plans
    return dict(contents_of(result).simulations) if result else {}


def simulation_named(result: Run | Comparison | Study, name: str | None) -> Simulation:
    """One of those that a stored result keeps; by default the first."""
    if isinstance(result, Run):
        return result
    if not (kept := simulations_of(result)):
        raise InputError(f"{result.id} keeps no simulation to trace. Make a run of the point that you want.")
    if name is not None and name not in kept:
        raise InputError(f"--plan: {result.id} has no plan {quoted(name)}. It has {listed(list(kept))}.")
    return kept[name or next(iter(kept))]


def disruption_in(text: str) -> Disruption:
    """From a TOML inline table."""
    if not isinstance(keys := parse_value(text), dict):
        raise InputError(f'--disrupt: {quoted(text)} is not a table. Write it as {{kind="taxi_strike", hours=6}}.')
    return validate(Disruption, keys, lambda path: f"--disrupt, {dotted(path)}".removesuffix(", "))
