"""A stored plan's trace, for the functions that pages run in the pool, and the command that prints it."""

from functools import lru_cache
from pathlib import Path

from dashboard.jobs import opened
from models.errors import InputError
from sim.trace import Trace
from twin.results import Simulation
from twin.shell import command_line
from twin.studies.tracing import simulation_named, trace

KEPT = 2
"""Traces that a worker keeps, so that the next click needs no simulation. A city's takes tens of megabytes."""
MOST_SHIPMENTS = 5_000_000
"""In a trace, which takes about 0.75 GB for each million while it is made."""


def refuse_large_trace(simulation: Simulation, days: int | None = None) -> None:
    """For a page, before it asks for a trace of the run's days, or of the first `days`."""
    case, causes = simulation.case, simulation.switched_on
    if not causes:  # freight then moves in bulk
        return
    scale = case.settings.uncertainty.demand_scale if "demand" in causes else 1.0
    periods = (days or simulation.days) + simulation.warmup
    if (shipments := periods * scale * case.demand.sum() / case.shipment_size) > MOST_SHIPMENTS:
        fewer = "fewer --days or " if (days or simulation.days) > 1 else ""
        raise InputError(
            f"This needs about {shipments:,.0f} shipments followed one by one, warm-up included, and the dashboard's "
            f"limit is {MOST_SHIPMENTS:,}. Run the plan again with {fewer}a larger operations.shipment_size, or use "
            "twin trace, which needs about 0.75 GB for each million."
        )


def traced(store_folder: str | Path, run_id: str, plan_name: str | None) -> Trace:
    """Call it in a worker, never in a server's thread. Callers share the result, and must not change it.

    `plan_name` picks among the plans of a comparison or a study, the first by default. A run has only one.
    """
    return _kept(simulation_named(opened(Path(store_folder), run_id), plan_name or None))


def trace_command(store_folder: Path, run_id: str, plan_name: str | None, *options: object) -> str:
    plan = ["--plan", plan_name] if plan_name else []
    return command_line("trace", run_id, *plan, *options, "--runs", store_folder)


@lru_cache(KEPT)
def _kept(simulation: Simulation) -> Trace:
    """By the simulation itself, so that pages share its trace however they name it."""
    return trace(simulation)
