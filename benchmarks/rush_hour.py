"""What planning by each hour's speed costs and gains, on the demo `downtown` by van alone, beside Kayros."""

from pathlib import Path
from typing import Any

import twin
from benchmarks.attempts import attempt
from benchmarks.markdown import table
from benchmarks.routing_peers import by_kayros, installed
from models.checker import check, reprice
from models.plan import Dispatch
from models.vrptw.feedback import slowed

TITLE = "Rush hour in the plan"
LIMIT_SECONDS = 10
REPLICATIONS, DAYS = 10, 10
PADDING = 0.25
CALM = {f"uncertainty.{name}_cv": 0 for name in ("travel", "traffic", "parking")}
HOURS_ALONE = {"truck.per_distance": 0}


def measure(data: Path) -> str:
    rows = []
    for name, hourly in {"one mean speed": False, "`hourly_speeds`": True}.items():
        plan = twin.plan(_downtown(hourly), time_limit=LIMIT_SECONDS)
        rows.append(_row(name, hourly, plan))
    padded = reprice(_downtown(True), twin.plan(slowed(_downtown(True), PADDING), time_limit=LIMIT_SECONDS))[0]
    rows.append(_row(f"`hourly_speeds`, for drives {PADDING:.0%} longer", True, padded))
    columns = ["plan", "vans", "planned cost", "cost in traffic", "on time", "cost with luck", "on time with luck"]
    return f"""The demo `downtown` is read as `vrptw` and planned for {LIMIT_SECONDS} s. Its routes are then
driven as they are: through the usual traffic by hour, and then with the luck of the road and
the kerb as well, for {REPLICATIONS} ×
{DAYS} days.

{table(columns, rows)}

{_beside_kayros()}"""


def _downtown(hourly: bool, **keys: Any) -> twin.Case[Any]:
    return twin.load("downtown", {"model": "vrptw", "hourly_speeds": hourly} | keys)


def _row(name: str, hourly: bool, plan: twin.Plan) -> list[object]:
    row: list[object] = [name, len(plan.services), f"{plan.cost:,.1f}"]
    fixed = plan.model_copy(update={"dispatch": Dispatch(fixed_routes=True)})
    for keys, replications in ((CALM, 1), ({}, REPLICATIONS)):
        run = twin.simulate(
            _downtown(hourly, **keys), fixed, causes="traffic", replications=replications, days=DAYS, workers=1
        )
        assert run.outcome
        row += [f"{run.outcome.cost.mean:,.1f}", f"{run.outcome.on_time.mean:.1%}"]
    return row


def _beside_kayros() -> str:
    if not installed("kayros"):
        return "Kayros, the peer for this problem, was not installed."
    rows = []
    for name, keys in {"as the demo has them": {}, "with distance free": HOURS_ALONE}.items():
        case = _downtown(True, **keys)
        theirs = check(case, by_kayros(case, LIMIT_SECONDS))
        cost = "breaks a rule" if theirs.violations else f"{theirs.cost:,.1f}"
        rows.append([name, attempt(case, "search", LIMIT_SECONDS).cost_text, cost])
    return f"""Kayros is a solver made for speeds that change with the hour. It has the same time. It puts no price on
distance, so the second row is its own problem. The checker prices its routes, at its own departure times.

{table(["prices", "our cost", "Kayros's cost"], rows)}"""
