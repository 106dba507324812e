"""One replication of a stored simulation again, drive by drive."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from models.errors import InputError
from models.registry import router_of
from models.settings import Disruption
from sim.causes import Causes
from sim.engine import Experiment
from sim.recorder import record
from sim.trace import Trace
from twin.files.findings import listed, quoted
from twin.files.overrides import parse_value
from twin.files.records import dotted, validate
from twin.phrases import figure, period_name, quantity_unit
from twin.results import Comparison, Run, Simulation
from twin.studies.arguments import require_at_least
from twin.studies.inputs import load
from twin.studies.size import refuse_too_much
from twin.study import Study, contents_of

EARLIER_SIMULATOR = "An earlier version of the simulator made the run. Repeat the run to get one that a trace follows."
DAYS_AHEAD = 7
"""A day's freight shares vehicles with that of later days, so a trace that is cut short goes on for so many more."""


def trace(
    simulation: Simulation, *, replication: int = 1, days: int | None = None, extra: Sequence[Disruption] = ()
) -> Trace:
    """Return the trace of a replication, counted from 1, over the same days or the first of them.

    Whatever departs before an `extra` disruption begins is unchanged.
    """
    require_at_least(1, days=days, replication=replication)
    if replication > simulation.replications:
        raise InputError(f"--replication: {replication:,} is beyond the {simulation.replications:,} simulated.")
    case, causes = simulation.case, Causes(**dict.fromkeys(simulation.switched_on, True))
    if extra:
        own = case.settings.disruptions if causes.disruptions else ()
        case = load(
            case, {"disruptions": [each.model_dump(mode="json", exclude_unset=True) for each in (*own, *extra)]}
        )
        causes = replace(causes, disruptions=True)
    days = days or simulation.days
    refuse_too_much(case, simulation.plan, causes, 1, days, simulation.warmup)
    router = None if _predates_daily_routing(simulation) else router_of(simulation.plan)
    experiment = Experiment.of(case, simulation.plan, causes, simulation.seed, days, simulation.warmup, router)
    return record(experiment, simulation.first_replication + replication - 1)


def _predates_daily_routing(simulation: Simulation) -> bool:
    """Return whether a run delivered freight and lists no driver's stop. Such a run drove the plan's own routes."""
    return simulation.outcome.tables.stops.empty and bool(simulation.outcome.by_day("delivered")[0].any())


def trace_through(simulation: Simulation, day: int, replication: int = 1, extra: Sequence[Disruption] = ()) -> Trace:
    """Return a trace for one day, counted from 1. A long run's is cut short, unless that would change the day."""
    if day + DAYS_AHEAD < simulation.days:
        short = trace(simulation, replication=replication, days=day + DAYS_AHEAD, extra=extra)
        if extra or not discrepancy(simulation, short, replication, [day]):
            return short
    return trace(simulation, replication=replication, extra=extra)


def discrepancy(simulation: Simulation, traced: Trace, replication: int, days: Iterable[int]) -> str | None:
    """Return a warning if the trace does not give the stored figures of one of these days, counted from 1."""
    case, period = simulation.case, period_name(simulation.case)
    units = {"cost": case.settings.units.currency, "vmt": "vehicle miles"}
    units |= {name: f"{quantity_unit(case)} {name}" for name in ("released", "late", "undelivered")}
    stored = {name: simulation.outcome.by_day(name)[replication - 1] for name in units}
    for day in (day for day in days if 1 <= day <= simulation.days):
        for name, here in traced.account(day - 1).items():
            if not math.isclose(here, there := stored[name][day - 1], rel_tol=1e-6, abs_tol=1e-6):
                return (
                    f"This trace does not reproduce the stored run: {period} {day} has {figure(here)} {units[name]} "
                    f"here, and {figure(there)} there. {_why_not(simulation, traced)}"
                )
    return None


def _why_not(simulation: Simulation, traced: Trace) -> str:
    if simulation.from_earlier_simulator:
        return EARLIER_SIMULATOR
    if (days := traced.shipments["day"].max() + 1) != simulation.days:
        periods = f"{period_name(simulation.case)}s"
        return f"It simulates {days:,} of the {periods} where the run had {simulation.days:,}, and they share vehicles."
    return "The run's case or the program has changed since it was stored. Repeat the run to get one that agrees."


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
