"""A stored plan's trace, for the functions that pages run in the pool."""

from functools import lru_cache
from pathlib import Path

from models.errors import InputError
from twin.results import Comparison, Simulation
from twin.store import Store
from twin.studies.tracing import Trace, trace

KEPT = 2
"""Traces that a worker keeps, so that the next click needs no simulation. A city's takes tens of megabytes."""


def traced(store_folder: str | Path, run_id: str, plan_name: str | None) -> Trace:
    """Call it in a worker, never in a server's thread. Callers share the result, and must not change it.

    `plan_name` picks among the plans of a comparison or a study, the first by default. A run has only one.
    """
    return _traced(Path(store_folder), run_id, plan_name or None)


@lru_cache(maxsize=KEPT)
def _traced(store_folder: Path, run_id: str, plan_name: str | None) -> Trace:
    result = Store(store_folder).open(run_id)
    if isinstance(result, Simulation):
        return trace(result)
    simulations = result.plans if isinstance(result, Comparison) else result.contents.simulations
    name = plan_name or next(iter(simulations), "")
    if name not in simulations:
        raise InputError(f'The run "{run_id}" has no simulated plan "{name}".')
    return trace(simulations[name])
