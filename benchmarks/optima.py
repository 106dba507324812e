"""The hub-median search on every row of a table of published optima."""

import csv
import statistics
from collections import defaultdict
from pathlib import Path
from typing import Any

import twin
from benchmarks.attempts import Attempt, attempt
from benchmarks.markdown import table, verdict
from twin.imports.hubs import import_ap, import_cab

TITLE = "Published hub-median optima"
TARGET_SECONDS = 2


def measure(data: Path) -> str:
    folder = data / "data" / "hub"
    with (folder / "optima.csv").open(newline="", encoding="utf-8") as lines:
        published = list(csv.DictReader(lines))
    # With the most hubs, the choices are too many to enumerate, so the bound's kernels are compiled too.
    for row in {row["allocation"]: row for row in sorted(published, key=lambda row: int(row["hubs"]))}.values():
        attempt(_case(folder, row), "search", None)

    by_file: dict[str, list[tuple[bool, Attempt]]] = defaultdict(list)
    for row in published:
        found = attempt(_case(folder, row), "search", None)
        last_digit = 10.0 ** -len(row["cost"].partition(".")[2])
        by_file[Path(row["file"]).stem].append((abs(found.cost - float(row["cost"])) <= last_digit, found))
    rows = [_row(name, results) for name, results in by_file.items()]
    rows.append(_row("all", [result for results in by_file.values() for result in results]))
    columns = ["network", "optima", "reached", "proved", "widest gap", "median seconds", "most seconds", "target"]
    return f"""`search` plans each row of `data/hub/optima.csv`, on the real CAB and AP networks, with no time limit. An
optimum is reached when the cost agrees to its last published digit, and proved when the search's own bound is within
0.01%. The target is each in {TARGET_SECONDS} s, compilation aside.

{table(columns, rows)}"""


def _case(folder: Path, row: dict[str, str]) -> twin.Case[Any]:
    read = import_ap if row["file"].startswith("AP") else import_cab
    return read(folder / row["file"], int(row["hubs"]), row["allocation"], float(row["transfer"])).case


def _row(name: str, results: list[tuple[bool, Attempt]]) -> list[object]:
    reached = sum(is_optimum for is_optimum, _ in results)
    proved = sum(found.plan is not None and found.plan.status == "optimal" for _, found in results)
    seconds = [found.seconds for _, found in results]
    met = reached == len(results) and max(seconds) <= TARGET_SECONDS
    figures = [
        f"{max(found.gap for _, found in results):.2%}",
        f"{statistics.median(seconds):.2f}",
        f"{max(seconds):.2f}",
    ]
    return [name, len(results), reached, proved, *figures, verdict(met)]
