"""A large city, from its files to its report; and what more workers would make of it."""

import json
import tempfile
from pathlib import Path

from benchmarks import cluster
from benchmarks.large_city import large_city
from benchmarks.markdown import table, verdict
from benchmarks.processes import Measured, apart, twin_command
from twin import defaults
from twin.files.cases import write_case

TITLE = "A large city"
ZONES, CANDIDATES, PARCELS = 500, 200, 4_000_000
REPLICATIONS, WORKERS = 2, 2
MOST_SECONDS, MOST_GB = 600, 4


def measure(data: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        _plan_and_simulate(Path(scratch, "small"), 30, 10, 2_000)  # compiles the kernels
        planning, simulating = _plan_and_simulate(folder := Path(scratch, "large"), ZONES, CANDIDATES, PARCELS)
        parts = apart(cluster.timed_parts, folder / "case", folder / "plan.json")
    plan, outcome = json.loads(planning.value), json.loads(simulating.value)
    seconds, peak_gb = planning.seconds + simulating.seconds, max(planning.peak_gb, simulating.peak_gb)
    met = seconds <= MOST_SECONDS and peak_gb <= MOST_GB
    warmup = outcome["warmup"]
    more = defaults.REPLICATIONS * (defaults.DAYS + warmup) / (REPLICATIONS * (cluster.DAYS + warmup))
    rows = [
        [f"`twin plan`, to {plan['gap']:.2%} of its bound", f"{planning.seconds:.0f}", f"{planning.peak_gb:.1f}", ""],
        ["`twin simulate`", f"{simulating.seconds:.0f}", f"{simulating.peak_gb:.1f}", ""],
        ["both", f"{seconds:.0f}", f"{peak_gb:.1f}", f"{MOST_SECONDS} s and {MOST_GB} GB: {verdict(met)}"],
    ]
    return f"""`benchmarks/large_city.py` generates a `metro-taxi` case of {ZONES} zones, {CANDIDATES} candidate hubs
and {PARCELS:,} parcels a day. Both commands run whole. `twin plan` has its defaults. `twin simulate` has
{REPLICATIONS} replications of {cluster.DAYS} day and {warmup} of warm-up, under all causes, on {WORKERS}
workers; its defaults are {more:.0f} times as many days, and would take nearly that much longer. Memory is that of all
processes together. Of the parcels, {outcome["simulated"]["on_time"]["mean"]:.1%} arrive on time.

{table(["command", "seconds", "peak GB", "target"], rows)}

{cluster.on_paper(parts.value, parts.peak_gb)}"""


def _plan_and_simulate(folder: Path, zones: int, candidates: int, parcels: int) -> tuple[Measured, Measured]:
    folder.mkdir()
    case, plan = folder / "case", folder / "plan.json"
    write_case(large_city(zones, candidates, parcels), case)
    planning = twin_command("plan", case, "--out", plan, "--json")
    effort = ("--replications", REPLICATIONS, "--days", cluster.DAYS, "--workers", WORKERS)
    return planning, twin_command("simulate", case, "--plan", plan, *effort, "--json")
