"""Daily routing beside fixed routes, and beside a full search for each day by itself."""

import statistics
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import twin
from benchmarks.markdown import table

TITLE = "Daily routing"
MOST_DEARER, MOST_SECONDS = 0.03, 180


def measure(data: Path) -> str:
    week = twin.load(data / "cases" / "shanghai-week", {"model": "vrptw"})
    plan, days = twin.plan(week), sorted(set(week.tables["history"]["day"]))
    alone = [twin.plan(_day_by_itself(week, day)) for day in days]
    cost, vmt = (statistics.fmean(getattr(its, name) for its in alone) for name in ("cost", "vmt"))
    rows = [["a full search for each day", f"{cost:,.0f}", "0%", f"{vmt:.1f}", f"{sum(p.seconds for p in alone):.1f}"]]
    dearer = {}
    for routes in ("daily", "fixed"):
        case = twin.load(week, {"operations.routes": routes})
        result = twin.simulate(case, plan, replay=True, causes="operations,demand", replications=1, workers=1)
        dearer[routes] = (ours := result.outcome.cost.mean) / cost - 1
        figures = (f"{ours:,.0f}", f"{dearer[routes]:+.1%}", f"{result.outcome.vmt.mean:.1f}", f"{result.seconds:.1f}")
        rows.append([f"{routes} routes", *figures])

    started = time.monotonic()
    compared = twin.compare(data / "cases" / "shanghai-last-mile")
    seconds = time.monotonic() - started
    plans = []
    for name, its in compared.plans.items():
        gap, outcome = compared.differences.get(name), its.outcome
        lead = f"{gap.cost.mean:+,.0f} ± {gap.cost.high - gap.cost.mean:,.0f}" if gap else "0"
        plans.append(
            [f"`{name}`", f"{outcome.cost.mean:,.0f}", lead, f"{outcome.vmt.mean:.1f}", f"{outcome.on_time.mean:.1%}"]
        )
    return f"""`shanghai-week` has {len(days)} days of orders, each a modelled sample of one branch's real delivery
points. They are replayed through the vans' plan for the average day, with no traffic. The target is that daily routes
cost within {MOST_DEARER:.0%} of planning each day by itself: {"met" if dearer["daily"] <= MOST_DEARER else "missed"}.

{table(["vans", "CNY a day", "over the search", "miles a day", "seconds"], rows)}

`twin compare` of `shanghai-last-mile`, with 200 customers and both baselines, takes {seconds:.0f} s against a target of
{MOST_SECONDS} s: {"met" if seconds <= MOST_SECONDS else "missed"}. Its delivery points and parcels are real, and its
prices and deadlines are assumed.

{table(["plan", "CNY a day", "micro-hubs minus it", "miles a day", "on time"], plans)}"""


def _day_by_itself(case: twin.Case[Any], day: float) -> twin.Case[Any]:
    """Return the case with one day's orders as its demand."""
    history = case.tables["history"]
    orders = history[history["day"] == day].groupby("destination")["quantity"].sum()
    nodes = case.nodes.reset_index(drop=True)
    quantity = orders.reindex(nodes.index, fill_value=0.0).where(nodes["role"] == "customer")
    return replace(case, tables={"nodes": nodes.assign(quantity=quantity)})
