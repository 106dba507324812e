"""How well each method of each model keeps a short time limit on a large case."""

import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import twin
from benchmarks.attempts import attempt
from benchmarks.markdown import table, verdict
from models.registry import model_named
from twin.files.cases import build_case

TITLE = "Time limits"
NODES, SECONDS, MOST_SECONDS = 300, 2.0, 3.0
MODELS = ("hub-median", "hub-tours", "hybrid-ltl", "intermodal", "metro-taxi", "micro-hubs", "vrptw")
LAST_MILE = ("micro-hubs", "vrptw")
SIDE = {"metro-taxi": 30.0, **dict.fromkeys(LAST_MILE, 2.0)}
"""The side of the square that the nodes lie in, where it is not 200."""
CHANGES: dict[str, dict[str, float]] = {"hub-tours": {"lead_hours": 200}, "micro-hubs": {"hub_cost": 50}}
ONE_SITE_IN = 6


def grown(data: Path, model: str, nodes: int = NODES) -> twin.Case[Any]:
    """Return a case with the parameters of the model's small worked case, and this many nodes at random."""
    worked = data / "cases" / ("micro-hubs" if model in LAST_MILE else model) / "case.toml"
    settings = tomllib.loads(worked.read_text(encoding="utf-8")) | {"model": model}
    settings["parameters"] |= CHANGES.get(model, {})
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, SIDE.get(model, 200.0), (2, nodes))
    tables: dict[str, dict[str, Any]] = {"nodes": {"id": [f"P{n}" for n in range(nodes)], "x": x, "y": y}}
    if model in LAST_MILE:
        role = np.array(["depot", *("customer" if n % ONE_SITE_IN else "hub" for n in range(1, nodes))])
        tables["nodes"] |= {"role": role, "quantity": np.where(role == "customer", rng.integers(1, 6, nodes), np.nan)}
        return build_case(settings, tables)
    origin, destination = np.nonzero(1 - np.eye(nodes))
    pairs, amount = {"origin": origin, "destination": destination}, rng.integers(1, 6, (2, len(origin))).astype(float)
    tables["demand"] = pairs | {"quantity": amount[0] / (1000 if model in ("intermodal", "hub-tours") else 1)}
    if model == "metro-taxi":
        tables["taxi_trips"] = pairs | {"trips": amount[1]}
    return build_case(settings, tables)


def measure(data: Path) -> str:
    rows = []
    for model in MODELS:
        case = grown(data, model)
        for method in model_named(model).methods:
            attempt(case, method, SECONDS)  # which compiles the method's kernels
            began = time.process_time()
            found = attempt(case, method, SECONDS)
            working = time.process_time() - began
            met = found.plan is not None and found.seconds <= MOST_SECONDS
            rows.append([f"`{model}`", f"`{method}`", f"{found.seconds:.1f}", f"{working:.1f}", verdict(met)])
    return f"""Each method has a limit of {SECONDS:g} s on {NODES} generated nodes. In the hub models every node is a
candidate and sends to every other, so that a plan has {NODES * (NODES - 1):,} routings; in the last-mile models one
node in {ONE_SITE_IN} is a site. Seconds include building the plan and checking it, and leave out compilation.
Processor time leaves out the process in which `exact` runs HiGHS.
The target is a plan within {MOST_SECONDS:g} s.

{table(["model", "method", "seconds", "of processor time", "target"], rows)}"""
