"""Whether a default run's interval holds the long-run mean, or the run warns, on a lane that is nearly full."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import twin
from benchmarks.markdown import table, verdict
from models.plan import Chain, Charge, Plan, Routing, Service, Timetable, Vehicle
from twin.files.cases import build_case

TITLE = "Steady states"
TRIALS, ROOM, UTILISATIONS = 200, 100, (0.7, 0.85, 0.95)
LONG_RUN_DAYS = 4_000_000
LEAST_HONEST, MOST_WARNED = 0.9, 0.1


class Trial(NamedTuple):
    held: bool
    warned: bool
    warmup: int
    days: int


def lane(utilisation: float) -> tuple[twin.Case[Any], Plan]:
    """Return a case and a plan in which one truck a day takes what it can, and the rest is late."""
    settings = {"model": "hub-median", "parameters": {"hubs": 1}, "operations": {"release": ["08:00"]}}
    nodes = {"id": ["A", "B"], "x": [0.0, 10.0], "y": [0.0, 0.0]}
    demand = {"origin": [0], "destination": [1], "quantity": [utilisation * ROOM]}
    tariff = (Charge(component="truck", per="trip", rate=100.0),)
    leaves = Timetable(at=(17.0,), vehicles=1)
    return build_case(settings, {"nodes": nodes, "demand": demand}), Plan(
        vehicles=(Vehicle(name="truck", mode="truck", speed=10.0, capacity=float(ROOM)),),
        services=(Service(id="lane", vehicle="truck", stops=("A", "B"), leaves=leaves, tariff=tariff),),
        routings=(Routing(origin="A", destination="B", chains=(Chain(services=("lane",)),), within_hours=24.0),),
    )


def long_run_on_time(case: twin.Case[Any], days: int = LONG_RUN_DAYS) -> float:
    """Return the share on time by Lindley's recursion, which shares no code with the simulator."""
    rng, spread = np.random.default_rng(0), case.settings.uncertainty
    variance = np.log1p(spread.demand_cv**2) + np.log1p(spread.origin_cv**2)
    orders = rng.poisson(case.demand.sum() * rng.lognormal(-variance / 2, np.sqrt(variance), days))
    walk = np.cumsum(orders - ROOM)
    backlog = walk - np.minimum(np.minimum.accumulate(walk), 0)
    return float(1 - np.minimum(backlog, orders).sum() / orders.sum())


def trials(utilisation: float, count: int) -> list[Trial]:
    case, plan = lane(utilisation)
    truth, found = long_run_on_time(case), []
    for seed in range(count):
        result = twin.simulate(case, plan, seed=seed, workers=1)
        held = result.outcome.on_time.low <= truth <= result.outcome.on_time.high
        found.append(Trial(held, any("backlog" in warning for warning in result.warnings), result.warmup, result.days))
    return found


def measure(data: Path) -> str:
    rows = []
    for utilisation in UTILISATIONS:
        held, warned, warmup, days = np.array(trials(utilisation, TRIALS)).T
        honest = np.maximum(held, warned).mean()
        met = honest >= LEAST_HONEST and (utilisation > UTILISATIONS[0] or warned.mean() < MOST_WARNED)
        shares = (long_run_on_time(lane(utilisation)[0]), held.mean(), warned.mean(), honest)
        lengths = (f"{np.median(each):.0f}" for each in (warmup, days))
        rows.append([f"{utilisation:.0%}", *(f"{share:.1%}" for share in shares), *lengths, verdict(met)])
    headings = ["utilisation", "on time in the long run", "held", "warned", "either", "warm-up", "days", "target"]
    return f"""One generated lane has a truck of {ROOM} parcels a day, and what it leaves behind is late. Each row is
{TRIALS} seeds of `twin.simulate` at its defaults, and gives the median lengths that were chosen. The long run is from
Lindley's recursion over {LONG_RUN_DAYS:,} days. The 95% interval of the share on time must hold it, or the run must
warn of its backlog, in {LEAST_HONEST:.0%} of trials; and at {UTILISATIONS[0]:.0%}
fewer than {MOST_WARNED:.0%} may warn.

{table(headings, rows)}"""
