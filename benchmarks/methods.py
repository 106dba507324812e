"""Compare a model's methods: python benchmarks/methods.py CASE [CASE …] [--time-limit S] [--against METHOD]

Protocol: one method at a time, on one seed. `search` goes first, on its default work unless a limit is
given; the others then get the time that it took. Seconds include the conversion and the check of the
plan, and leave out imports and compilation.
"""

import argparse
from pathlib import Path

from models.budget import Budget
from models.errors import InfeasibleError
from models.plan import Plan
from models.registry import model_named
from models.solve import solve
from twin.files.cases import read_case

LEAST_SECONDS = 2.0


def row(case: str, plan: Plan) -> str:
    bound, gap = ("–", "–") if plan.bound is None else (f"{plan.bound:,.1f}", f"{plan.gap:.2%}")
    return f"| {case} | `{plan.method}` | {plan.cost:,.1f} | {bound} | {gap} | {plan.seconds:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path, metavar="CASE")
    parser.add_argument("--time-limit", type=float, metavar="S")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--against", action="append", metavar="METHOD", help="default: all the others")
    options = parser.parse_args()

    print("| case | method | cost | bound | gap | seconds |\n|---|---|--:|--:|--:|--:|")
    for folder in options.cases:
        case = read_case(folder)
        searched = solve(case, "search", Budget(options.time_limit, options.seed))
        print(row(folder.name, searched), flush=True)
        limit = options.time_limit or max(searched.seconds, LEAST_SECONDS)
        for method in options.against or sorted(model_named(case.model).methods.keys() - {"search"}):
            try:
                print(row(folder.name, solve(case, method, Budget(limit, options.seed))), flush=True)
            except InfeasibleError:
                print(f"| {folder.name} | `{method}` | no plan | – | – | {limit:.1f} |", flush=True)


if __name__ == "__main__":
    main()
