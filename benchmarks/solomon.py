"""The VRPTW baseline on Solomon's instances, beside the best-known solutions."""

import re
import statistics
from collections import defaultdict
from pathlib import Path

import vrplib

from benchmarks.attempts import attempt
from benchmarks.markdown import table
from twin.imports.routing import import_solomon

TITLE = "The VRPTW baseline"
LIMIT_SECONDS = 3


def measure(data: Path) -> str:
    gaps: dict[str, list[float]] = defaultdict(list)
    for solution in sorted((data / "data" / "vrptw" / "solomon").glob("*.sol")):
        found = attempt(import_solomon(solution.with_suffix(".txt")).case, "search", LIMIT_SECONDS)
        family = re.sub(r"\d\d$", "", solution.stem)
        gaps[family].append(round(found.cost, 6) / vrplib.read_solution(solution)["cost"] - 1)
    gaps["all"] = [gap for family in gaps.values() for gap in family]
    rows = [[name, len(each), f"{statistics.fmean(each):.2%}", f"{max(each):.2%}"] for name, each in gaps.items()]
    return f"""A saving over the baseline counts only if the baseline is good. Each of Solomon's instances of 100
customers is imported, planned for {LIMIT_SECONDS} s, passed by the checker, and set beside its best-known solution.

{table(["family", "instances", "mean gap", "widest gap"], rows)}"""
