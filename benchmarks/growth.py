"""How the simulator's time grows with the parcels, and its memory with the days."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import twin
from benchmarks.day import CASE, Run, planned_city, simulated
from benchmarks.markdown import table, verdict
from benchmarks.processes import apart

TITLE = "Ten times the parcels, ten times the days"
TIMES = 10
MOST_TIME, MOST_MEMORY = 11, 1.1
FEW_DAYS = 2
BOTTLENECKS = {"operations.metro_capacity": 5, "operations.docks": 1, "operations.dock_minutes": 10}


def measure(data: Path) -> str:
    case, plan = planned_city(data)
    simulated(case, plan)  # compiles or loads the kernels
    tight = twin.load(case, BOTTLENECKS)
    day, grown, tight_day, swamped = (
        _day(each, plan) for each in (case, _grown(case), tight, twin.load(tight, {"demand_factor": TIMES}))
    )
    few, many = (apart(simulated, case, plan, 0, days).peak_gb for days in (FEW_DAYS, TIMES * FEW_DAYS))
    rows = [
        _row("seconds, the city grown", day.seconds, grown.seconds, MOST_TIME),
        _row("seconds, the plan overloaded", tight_day.seconds, swamped.seconds, MOST_TIME),
        _row(f"peak GB, from {FEW_DAYS} days", few, many, MOST_MEMORY),
    ]
    seats, docks, minutes = BOTTLENECKS.values()
    method = f"""One plan for `{CASE}`, under all causes, timed as in the last section. The grown city has {TIMES} times
        the demand and the taxis: {grown.parcels:,.0f} parcels in place of {day.parcels:,.0f}, of which
        {grown.figures.on_time:.3%} and {day.figures.on_time:.3%} are on time. The overloaded plan has room for {seats}
        parcels on a train and {docks} dock at a hub, at {minutes} minutes a truck, and only its demand grows:
        {tight_day.figures.on_time:.0%} are on time before, and {swamped.figures.on_time:.0%} after. Memory is that of a
        whole process, for one replication. It follows the busiest day, and a longer run meets a busier one."""
    return f"{method}\n\n{table(['', 'once', f'{TIMES} times', 'ratio', 'target', 'verdict'], rows)}"


def _grown(case: twin.Case[Any]) -> twin.Case[Any]:
    case = twin.load(case, {"demand_factor": TIMES})
    taxis = case.tables["taxi_trips"]
    return replace(case, tables={**case.tables, "taxi_trips": taxis.assign(trips=TIMES * taxis["trips"])})


def _day(case: twin.Case[Any], plan: twin.Plan) -> Run:
    """With the plan's decisions, and this case's taxis, trains and docks."""
    restated = twin.check(case, plan).plan
    assert restated
    return simulated(case, restated)


def _row(name: str, once: float, grown: float, most: float) -> tuple[str, ...]:
    ratio = grown / once
    return name, f"{once:.2f}", f"{grown:.2f}", f"{ratio:.2f}", f"at most {most:g}", verdict(ratio <= most)
