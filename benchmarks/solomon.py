"""Gaps to the best-known VRPTW solutions: python benchmarks/solomon.py FOLDER [NAME …] [--time-limit S] [--plain]

Protocol: each instance in FOLDER that has a .sol beside it is imported, saved, read back and planned through
`twin.plan`, which passes every plan through the checker. One run at a time, on one seed. With --plain, PyVRP on
its default settings gets the same time on the raw file. The limit leaves out importing and reading.
"""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pyvrp
import vrplib
from pyvrp.stop import MaxRuntime

import twin
from twin.imports.routing import import_solomon, import_vrplib

IMPORTERS = {".txt": import_solomon, ".vrp": import_vrplib}


def twin_cost(file: Path, seconds: float, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        IMPORTERS[file.suffix](file).save(case := Path(folder, "case"))
        return twin.plan(case, time_limit=seconds, seed=seed).cost


def plain_cost(file: Path, seconds: float, seed: int) -> float:
    """In tenths, truncated, as the best-known solutions count; infinite if it finds nothing feasible."""
    raw = vrplib.read_instance(file, "solomon" if file.suffix == ".txt" else "vrplib")
    tenths, windows = (10 * raw["edge_weight"]).astype(int), 10 * raw["time_window"]
    service = np.broadcast_to(10 * raw["service_time"], len(windows))
    clients = [pyvrp.Client(i, [raw["demand"][i]], [], service[i], *windows[i]) for i in range(1, len(windows))]
    fleet = pyvrp.VehicleType(raw["vehicles"], [raw["capacity"]], tw_early=windows[0, 0], tw_late=windows[0, 1])
    locations = [pyvrp.Location(x, y) for x, y in raw["node_coord"]]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [tenths], [tenths])
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    return result.cost() / 10 if result.is_feasible() else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these instances")
    parser.add_argument("--time-limit", type=float, default=5.0, metavar="S")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plain", action="store_true", help="run plain PyVRP beside it")
    options = parser.parse_args()

    files = [file for file in sorted(options.folder.glob("*")) if file.suffix in IMPORTERS]
    files = [
        file for file in files if file.with_suffix(".sol").exists() and file.stem in (options.names or [file.stem])
    ]
    if not files:
        parser.error(f"{options.folder} has no such instance with a .sol beside it")
    solvers = {"twin": twin_cost} | ({"plain PyVRP": plain_cost} if options.plain else {})
    gaps: dict[str, list[float]] = {name: [] for name in solvers}

    print("| instance | best known |" + "".join(f" {name} | gap |" for name in solvers))
    print("|---|--:|" + "--:|--:|" * len(solvers))
    for file in files:
        best = vrplib.read_solution(file.with_suffix(".sol"))["cost"]
        row = f"| {file.stem} | {best:,.1f} |"
        for name, solver in solvers.items():
            cost = solver(file, options.time_limit, options.seed)
            gaps[name].append(round(cost, 6) / best - 1)
            row += f" {cost:,.1f} | {gaps[name][-1]:.2%} |"
        print(row, flush=True)
    print(f"| mean of {len(files)} | |" + "".join(f" | {statistics.fmean(each):.2%} |" for each in gaps.values()))


if __name__ == "__main__":
    main()
