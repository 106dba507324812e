"""A stored plan's trace, for the functions that pages run in the pool."""

from functools import lru_cache
from pathlib import Path

from sim.trace import Trace
from twin.store import Store
from twin.studies.tracing import simulation_named, trace

KEPT = 2
"""Traces that a worker keeps, so that the next click needs no simulation. A city's takes tens of megabytes."""


def traced(store_folder: str | Path, run_id: str, plan_name: str | None) -> Trace:
    """Call it in a worker, never in a server's thread. Callers share the result, and must not change it.

    `plan_name` picks among the plans of a comparison or a study, the first by default. A run has only one.
    """
    return _traced(Path(store_folder), run_id, plan_name or None)


@lru_cache(maxsize=KEPT)
def _traced(store_folder: Path, run_id: str, plan_name: str | None) -> Trace:
    return trace(simulation_named(Store(store_folder).open(run_id), plan_name))
