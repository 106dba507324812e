"""A few seconds of search, beside each paper's heuristic at its leisure."""

from pathlib import Path

import twin
from benchmarks.attempts import warm_attempt
from benchmarks.markdown import table, verdict

TITLE = "Against the papers' heuristics"
HEURISTICS = {"hybrid-ltl-29": "afsa", "turkey": "vns", "hub-tours-200": "ga"}
LIMIT_SECONDS, TARGET_SECONDS, PEER_SECONDS = 5, 6, 600
SAME_COST = 1e-9


def measure(data: Path) -> str:
    rows = []
    for name, method in HEURISTICS.items():
        case = twin.load(data / "cases" / name)
        ours, peer = warm_attempt(case, "search", LIMIT_SECONDS), warm_attempt(case, method, PEER_SECONDS)
        met = ours.plan is not None and ours.cost <= peer.cost * (1 + SAME_COST) and ours.seconds <= TARGET_SECONDS
        saving = f"{1 - ours.cost / peer.cost:.1%}" if ours.plan and peer.plan else ""
        theirs = [f"`{method}`", peer.cost_text, f"{peer.seconds:.0f}"]
        rows.append([f"`{name}`", ours.cost_text, f"{ours.seconds:.1f}", *theirs, saving, verdict(met)])
    columns = ["case", "`search`", "seconds", "heuristic", "its cost", "its seconds", "saving", "target"]
    return f"""`search` has a time limit of {LIMIT_SECONDS} s. Each heuristic is this project's implementation of its
paper's, with a limit of {PEER_SECONDS // 60} minutes: `afsa` stops after the paper's count of generations, and the
others use all of it. The target is as cheap a plan within {TARGET_SECONDS} s, compilation aside. `hybrid-ltl-29` is
generated; `hub-tours-200` has the real places and flows of AP200, with assumed prices.

{table(columns, rows)}"""
