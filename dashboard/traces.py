"""A stored plan's trace, for the functions that pages run in the pool, and the command that prints it."""

from functools import lru_cache
from pathlib import Path

from dashboard.jobs import opened
from models.errors import InputError
from sim.trace import Trace
from twin.results import Simulation
from twin.shell import command_line
from twin.studies.tracing import EARLIER_SIMULATOR, simulation_named, trace

KEPT = 2
"""Traces that a worker keeps, so that the next click needs no simulation. A city's takes tens of megabytes."""
MOST_SHIPMENTS = 5_000_000
"""In a trace, which takes about 0.75 GB for each million while it is made."""
USUAL_SHIPMENTS = 300_000
"""Of a long run, pages follow the days that have about so many, warm-up included."""
FEWEST_DAYS, DAYS_UNSHOWN = 3, 2
"""A trace that is cut short shows at least the first, and goes on for the second, whose freight shares vehicles."""


def days_shown(simulation: Simulation) -> int:
    """Return how many of a replication's days the pages follow, from the first."""
    affordable = int(USUAL_SHIPMENTS / max(_shipments_a_period(simulation), 1)) - simulation.warmup - DAYS_UNSHOWN
    days = max(affordable, FEWEST_DAYS)
    return days if days + DAYS_UNSHOWN < simulation.days else simulation.days


def days_traced(simulation: Simulation) -> int:
    return min(days_shown(simulation) + DAYS_UNSHOWN, simulation.days)


def refuse_large_trace(simulation: Simulation, days: int | None = None) -> None:
    """For a page, before it asks for the usual trace, or for one of the first `days`."""
    if not simulation.switched_on:  # freight then moves in bulk
        return
    days = days or days_traced(simulation)
    if (shipments := (days + simulation.warmup) * _shipments_a_period(simulation)) > MOST_SHIPMENTS:
        fewer = "a shorter --warmup or " if simulation.warmup > days else "fewer --days or " if days > 1 else ""
        raise InputError(
            f"This needs about {shipments:,.0f} shipments followed one by one, warm-up included, and the dashboard's "
            f"limit is {MOST_SHIPMENTS:,}. Run the plan again with {fewer}a larger operations.shipment_size, or use "
            "twin trace, which needs about 0.75 GB for each million."
        )


def traced(store_folder: str | Path, run_id: str, plan_name: str | None, replication: int = 1) -> Trace:
    """Call it in a worker, never in a server's thread. Callers share the result, and must not change it.

    `plan_name` picks among the plans of a comparison or a study, the first by default. A run has only one.
    """
    return _kept(stored(store_folder, run_id, plan_name), replication)


def stored(store_folder: str | Path, run_id: str, plan_name: str | None) -> Simulation:
    return simulation_named(opened(Path(store_folder), run_id), plan_name or None)


def trace_command(store_folder: Path, run_id: str, plan_name: str | None, *options: object) -> str:
    plan = ["--plan", plan_name] if plan_name else []
    return command_line("trace", run_id, *plan, *options, "--runs", store_folder)


def caveats(simulation: Simulation) -> list[str]:
    """Return the warning for a page that shows a trace, if that cannot be relied on to give the stored days."""
    return [f"The days traced here may not be the stored ones. {EARLIER_SIMULATOR}"] * simulation.from_earlier_simulator


def _shipments_a_period(simulation: Simulation) -> float:
    case = simulation.case
    scale = case.settings.uncertainty.demand_scale if "demand" in simulation.switched_on else 1.0
    return float(scale * case.demand.sum() / case.shipment_size)


@lru_cache(KEPT)
def _kept(simulation: Simulation, replication: int) -> Trace:
    """By the simulation itself, so that pages share its trace however they name it."""
    return trace(simulation, replication=replication, days=days_traced(simulation))
