"""How near the searches come to a proved bound, beside the other methods in the same time."""

from dataclasses import dataclass
from pathlib import Path

import twin
from benchmarks.attempts import Attempt, warm_attempt
from benchmarks.markdown import table, verdict

TITLE = "Plans and their bounds"
LIMIT_SHARE = 0.95
"""Of the time allowed, so that the check of the plan fits in too."""
OUTSIDE_BOUND = 693_918
"""For metro-taxi-127: not one that this project proved."""
PAPER_GAP = 0.045
"""Of the paper's heuristic, on its own Turkish network."""


@dataclass(frozen=True)
class Line:
    case: str
    seconds: float
    gap: float
    peers: tuple[str, ...]


LINES = (
    Line("metro-taxi-127", 60, 0.01, ("exact", "ga")),
    Line("micro-hubs-500", 60, 0.005, ("exact",)),
    Line("turkey", 300, 0.03, ()),
)


def measure(data: Path) -> str:
    rows, costs = [], {}
    for line in LINES:
        case = twin.load(data / "cases" / line.case)
        ours = warm_attempt(case, "search", LIMIT_SHARE * line.seconds)
        peers = {method: warm_attempt(case, method, line.seconds) for method in line.peers}
        met = ours.gap <= line.gap and ours.seconds <= line.seconds
        met &= all(ours.cost < peer.cost for peer in peers.values())
        target = f"{line.gap:.1%} in {line.seconds} s" + ", and cheapest" * bool(peers)
        rows.append([f"`{line.case}`", *_cells("search", ours), f"{target}: {verdict(met)}"])
        rows += [["", *_cells(method, peer), ""] for method, peer in peers.items()]
        costs[line.case] = ours.cost
    return f"""`search` has a time limit of {LIMIT_SHARE:.0%} of the target's time, and its peers have all of it.
Seconds include building the plan and checking it, and leave out compilation. `metro-taxi-127` and `micro-hubs-500` are
generated at their papers' largest sizes. `turkey` has real cities, roads and flows, with assumed docks and speeds.

{table(["case", "method", "cost", "proved bound", "gap", "seconds", "target"], rows)}

Against an outside bound of {OUTSIDE_BOUND:,}, the gap of `metro-taxi-127` is
{1 - OUTSIDE_BOUND / costs["metro-taxi-127"]:.2%}. The `intermodal` paper reports a gap of {PAPER_GAP:.1%} on its own
Turkish network."""


def _cells(method: str, attempt: Attempt) -> list[str]:
    plan = attempt.plan
    proof = [f"{plan.bound:,.1f}", f"{attempt.gap:.2%}"] if plan and plan.bound is not None else ["", ""]
    return [f"`{method}`", attempt.cost_text, *proof, f"{attempt.seconds:.1f}"]
