"""The vrptw model on real driving times, several depots and mixed fleets, beside the best known and VROOM."""

import statistics
from pathlib import Path

import vrplib

from benchmarks.attempts import attempt
from benchmarks.markdown import table, verdict
from benchmarks.routing_peers import by_vroom, installed, vroom_takes
from models.checker import check
from models.vrptw.parameters import VrptwCase
from twin.imports.routing import import_vrplib

TITLE = "Real roads, several depots and mixed fleets"
LIMIT_SECONDS = 30
VROOM_LEVELS = (1, 5)
"""VROOM divides a time limit among its searches, and at a deep level may finish none of them."""
SETS = {"ortec": (1, 0.01), "multi-depot": (1e-3, 0.02), "mixed-fleet": (100, 0.02)}
"""For each folder, an instance's cost over the one that its solution file states, and the mean gap to stay within."""


def measure(data: Path) -> str:
    rows, means = [], []
    for name, (scale, target) in SETS.items():
        gaps = []
        for solution in sorted((data / "data" / "vrptw" / name).glob("*.sol")):
            (file,) = (path for path in map(solution.with_suffix, (".vrp", ".txt")) if path.exists())
            case, best = import_vrplib(file).case, scale * vrplib.read_solution(solution)["cost"]
            gaps.append(attempt(case, "search", LIMIT_SECONDS).cost / best - 1)
            rows.append([file.stem, len(case.with_role("customer")), f"{gaps[-1]:.2%}", _vroom_gap(case, best)])
        mean = statistics.fmean(gaps)
        means.append([name, f"{mean:.2%}", f"{target:.0%}", verdict(mean <= target)])
    return f"""Each instance is imported, planned for {LIMIT_SECONDS} s, passed by the checker, and set beside its
best-known solution. ORTEC's are real days of a grocer's deliveries, with one-way driving times. VROOM has the same time
on one thread, once at a shallow setting and once at its deepest.
The checker prices its routes too, and the better count.

{table(["instance", "customers", "gap", "VROOM's gap"], rows)}

{table(["set", "mean gap", "target", ""], means)}"""


def _vroom_gap(case: VrptwCase, best: float) -> str:
    if not vroom_takes(case):
        return "has no longest duration"
    if not installed("vroom"):
        return "not installed"
    verdicts = [check(case, by_vroom(case, LIMIT_SECONDS, level)) for level in VROOM_LEVELS]
    costs = [its.cost for its in verdicts if not its.violations]
    return f"{min(costs) / best - 1:.2%}" if costs else "no complete plan"
