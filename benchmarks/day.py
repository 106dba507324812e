"""A day of a city, beside a plain SimPy model of the same plan."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

import twin
from benchmarks.markdown import table, verdict
from benchmarks.plain_simpy import Figures, simulate_day
from benchmarks.processes import apart
from sim.accounting.summary import summarise
from sim.causes import Causes
from sim.engine import Experiment, Replication, replicate

TITLE = "A day of a city"
CASE = "metro-taxi-127"
PLANNING_SECONDS = 20
DAYS = 4
TIMES_FASTER, MOST_GB = 15, 1
MARGINS = Figures(cost=0.01, vmt=0.02, on_time=0.001, delivered=0.0)
"""The differences that would matter, as shares of the peer's means."""


class Run(NamedTuple):
    figures: Figures
    parcels: float
    seconds: float
    """Of processor time."""


class Difference(NamedTuple):
    """Of two means, as a share of the second."""

    mean: float
    half: float
    """Of the 90% interval."""

    def within(self, margin: float) -> bool:
        """Two one-sided tests at 5%: unlike a test for a difference, noise cannot make this pass."""
        return abs(self.mean) + self.half <= margin


def measure(data: Path) -> str:
    case, plan = planned_city(data)
    simulated(case, plan)  # fills the cache of compiled kernels, so that the compiler's memory is not counted
    ours, peer = apart(_our_days, case, plan), apart(peer_days, case, plan, DAYS)
    seconds, peer_seconds = (np.mean([run.seconds for run in side.value]) for side in (ours, peer))
    faster = peer_seconds / seconds
    rows = [
        (
            "seconds a day",
            *(f"{each:.1f}" for each in (seconds, peer_seconds)),
            f"{faster:.1f} times faster",
            f"{TIMES_FASTER} times",
            verdict(faster >= TIMES_FASTER),
        ),
        (
            "peak memory, GB",
            *(f"{side.peak_gb:.2f}" for side in (ours, peer)),
            "",
            f"under {MOST_GB}",
            verdict(ours.peak_gb < MOST_GB),
        ),
        *_means(ours.value, peer.value),
    ]
    method = f"""{DAYS} days of `{CASE}` under all causes, with {np.mean([run.parcels for run in ours.value]):,.0f}
        parcels on average, each from an empty network until it has drained. The peer,
        `benchmarks/plain_simpy.py`, has a SimPy process for each parcel and follows the same dispatching rules with
        none of the simulator's code. Each side has a process of its own. Time is processor time, and counts turning
        the plan into routes anew for each day, but not imports or compilation. The simulator also draws the demand and
        fills all its tables; the peer is handed the same parcels, draws its own taxis and traffic, and keeps four
        totals. Means are the same if the 90% interval of the paired difference lies within the margin."""
    return f"{method}\n\n{table(['', 'Freight Twin', 'plain SimPy', 'difference', 'target', 'verdict'], rows)}"


@cache
def planned_city(data: Path) -> tuple[twin.Case[Any], twin.Plan]:
    case = twin.load(data / "cases" / CASE)
    return case, twin.plan(case, method="search", time_limit=PLANNING_SECONDS)


def simulated(case: twin.Case[Any], plan: twin.Plan, replication: int = 0, days: int = 1) -> Run:
    """All that the simulator does for one replication, from the plan to the tables."""
    started = time.process_time()
    experiment = _experiment(case, plan, days)
    outcome = summarise(experiment, plan, [replicate(experiment, replication)])
    figures = Figures(outcome.cost.mean, outcome.vmt.mean, outcome.on_time.mean, outcome.delivered)
    return Run(figures, outcome.released, time.process_time() - started)


def peer_days(case: twin.Case[Any], plan: twin.Plan, count: int) -> list[Run]:
    """On the parcels of the simulator's first replications."""
    experiment, runs = _experiment(case, plan, 1), []
    for replication in range(count):
        (freight,) = Replication(experiment, replication, False).schedule.releases(0)
        columns = [column.tolist() for column in (freight.time, freight.origin, freight.destination)]
        started = time.process_time()
        figures = simulate_day(case, plan, zip(*columns, strict=True), replication)
        runs.append(Run(figures, len(freight.time), time.process_time() - started))
    return runs


def differences(ours: Sequence[Run], peer: Sequence[Run]) -> dict[str, Difference]:
    """Of each figure, paired by day."""
    own, other = (np.array([run.figures for run in side]) for side in (ours, peer))
    shares = (own - other) / other.mean(axis=0)
    halves = stdtrit(len(shares) - 1, 0.95) * shares.std(axis=0, ddof=1) / math.sqrt(len(shares))
    return dict(zip(Figures._fields, map(Difference, shares.mean(axis=0).tolist(), halves.tolist()), strict=True))


def _experiment(case: twin.Case[Any], plan: twin.Plan, days: int) -> Experiment:
    return Experiment.of(case, plan, Causes.parse("all"), seed=0, days=days, warmup=0)


def _our_days(case: twin.Case[Any], plan: twin.Plan) -> list[Run]:
    simulated(case, plan)  # loads the kernels
    return [simulated(case, plan, replication) for replication in range(DAYS)]


def _means(ours: Sequence[Run], peer: Sequence[Run]) -> Iterator[tuple[str, ...]]:
    shown = {"cost": ",.0f", "vehicle miles": ",.0f", "on time": ".3%", "delivered": ",.0f"}.items()
    means = (np.mean([run.figures for run in side], axis=0) for side in (ours, peer))
    for (name, form), own, other, gap, margin in zip(
        shown, *means, differences(ours, peer).values(), MARGINS, strict=True
    ):
        target = f"within {100 * margin:g}%" if margin else "equal"
        apart_by = f"{gap.mean:+.3%} ± {gap.half:.3%}"
        yield name, format(own, form), format(other, form), apart_by, target, verdict(gap.within(margin))
