"""Plan every row of a table of published hub-median optima, and print how each compares.

    python benchmarks/hub_optima.py ../shared/data/hub/optima.csv [--time-limit 10] [--only AP200]

The table's columns are file, hubs, allocation, transfer and cost; the files lie beside it. Seconds are those of
solving, building the plan and checking it, less compilation. Exits 1 if any optimum is missed.
"""

import argparse
import csv
import sys
from pathlib import Path

from models.budget import Budget
from models.solve import solve
from twin.imports.hubs import import_ap, import_cab


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("--method", default="search")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="Rows whose file's name starts with this.")
    arguments = parser.parse_args()
    with arguments.table.open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["file"].startswith(arguments.only)]

    print("| file | hubs | allocation | transfer | cost | published | reached | bound | gap | seconds |")
    print("|---" * 10 + "|")
    missed = 0
    for row in rows:
        read = import_ap if row["file"].startswith("AP") else import_cab
        path = arguments.table.parent / row["file"]
        case = read(path, int(row["hubs"]), row["allocation"], float(row["transfer"])).case
        plan = solve(case, arguments.method, Budget(arguments.time_limit, arguments.seed))
        last_digit = 10.0 ** -len(row["cost"].partition(".")[2])
        reached = abs(plan.cost - float(row["cost"])) <= last_digit
        missed += not reached
        cells = [row["file"], row["hubs"], row["allocation"], row["transfer"], f"{plan.cost:.3f}", row["cost"]]
        proof = ["", ""] if plan.bound is None else [f"{plan.bound:.3f}", f"{plan.gap:.2%}"]
        print("|", " | ".join([*cells, "yes" if reached else "NO", *proof, f"{plan.seconds:.1f}"]), "|", flush=True)
    print(f"\nReached {len(rows) - missed} of {len(rows)}.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
