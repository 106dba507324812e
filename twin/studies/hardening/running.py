"""Find a plan that holds: plan, search, judge, store."""

import time
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from twin.results import flags
from twin.run_folder import write_study
from twin.store import Store
from twin.studies.arguments import require_time_limit
from twin.studies.effort import Effort
from twin.studies.further_warnings import HIRE_KEYS, further_warnings
from twin.studies.hardening.allowance import Allowance, Prices, TimedAllowance, days_within, nominal_seconds
from twin.studies.hardening.buying import idle_prices
from twin.studies.hardening.changes import changes
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.judging import Judgement, on_unseen_days
from twin.studies.hardening.racing import Contender
from twin.studies.hardening.result import Hardening
from twin.studies.hardening.search import Search
from twin.studies.hardening.staffing import advice, curve_table, hired, owned, unpriced_vehicles, with_a_curve
from twin.studies.inputs import CaseLike, PlanLike, check, load
from twin.studies.lab import Lab
from twin.studies.signatures import type_checked
from twin.studies.size import refuse_many_periods
from twin.study import Contents


@type_checked
def harden(
    case: CaseLike,
    plan: PlanLike | None = None,
    *,
    on_time: float | str | None = None,
    worst_days: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    replications: int | None = None,
    days: int | None = None,
    warmup: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    runs: str | Path | None = None,
    progress: bool = False,
) -> Hardening:
    """The plan with the lowest simulated cost, penalties included, that delivers the share `on_time` on time.

    Without `on_time` the target is 95%, and no less than the nominal plan delivers. That is `plan`, or else the
    case's optimised one. `worst_days` makes the cost of the worst 5% of days least, instead of the mean.
    `replications` and `precision` are for the judgement on unseen days; `time_limit` is for the whole study.
    """
    started, goal, case = time.monotonic(), Goal.of(on_time, worst_days), load(case)
    require_time_limit(time_limit)
    days = days_within(case, time_limit) if days is None else days
    effort = Effort(
        1 if replications is None else replications, days, warmup, seed, workers, progress, precision, scheduler
    )
    with Lab(effort, store := Store(runs), "harden") as lab:
        if plan is None:
            plan = lab.plan_here(case, method, nominal_seconds(time_limit))
            if plan.stopped == "interrupt":
                raise KeyboardInterrupt
        nominal = Contender(check(case, plan))
        (first,) = lab.simulate([nominal.check], replications=1)
        nominal.record(first)
        prices = Prices.of(first)
        refuse_many_periods(effort.first_count, days, first.warmup)
        allowance = Allowance(prices, replications, goal.usual_replications(days))
        if time_limit:
            allowance = TimedAllowance(prices, replications, time_limit, started)

        search = Search(lab, goal, allowance, nominal, method)
        winner = search.run(with_a_curve(first))
        finalists = [entrant.check for entrant in dict.fromkeys([nominal, winner])]
        judged = on_unseen_days(lab, allowance, finalists, search.race.replications_to_tell(winner))
        judgement = Judgement(goal, judged[0], judged[-1], bool(nominal.check.violations))

        options = flags(on_time=on_time, method=method, time_limit=time_limit, replications=replications, days=days)
        options += flags(warmup=warmup, precision=precision, seed=seed, plan="@nominal") + ["--worst-days"] * worst_days
        contents = _contents(judgement, search, winner, tuple(options), effort, time.monotonic() - started)
        return write_study(
            store.place_for(case.name), Hardening, nominal.check.case, contents, listed_as=judgement.hardened
        )


def _contents(
    judgement: Judgement, search: Search, winner: Contender, options: tuple[str, ...], effort: Effort, seconds: float
) -> Contents:
    nominal, hardened, improved = judgement.nominal, judgement.hardened, judgement.improved
    chosen = winner if improved else search.race.nominal
    changed = [("design", f"A new design: {chosen.design}.")] if chosen.design else []
    changed += changes(nominal.case, nominal.plan, hardened.plan)
    objective = {
        "nominal": judgement.cost(nominal),
        "hardened": judgement.cost(hardened),
        "difference": Judgement(judgement.goal, nominal, hardened).dearer,
    }
    return Contents(
        verdict=f"{judgement.verdict(tried := len(search.raced) - 1)} {advice(hardened)}".strip(),
        options=options,
        facts={
            "met": judgement.met,
            "target": judgement.goal.on_time,
            "worst_days": judgement.goal.worst_days,
            "objective": {
                name: {end: asdict(its)[end] for end in ("mean", "low", "high")} for name, its in objective.items()
            },
            "tried": tried,
            "staffing": {
                resource: {"owned": owned(hardened.plan, resource), "hired": hired(hardened, resource)}
                for resource in with_a_curve(hardened)
            },
            "seconds": seconds,
        },
        tables={
            "changes": pd.DataFrame(changed, columns=["lever", "change"], dtype=str),
            "obstacles": judgement.obstacles,
            "candidates": _candidates(search, chosen),
            "own_or_hire": curve_table(search.curves, judgement.goal),
        },
        simulations={"nominal": nominal} | ({"hardened": hardened} if improved else {}),
        warnings=nominal.warnings
        + tuple(f"The hardened plan: {its}" for its in further_warnings(hardened.warnings, nominal.warnings, HIRE_KEYS))
        + (*idle_prices(nominal), *unpriced_vehicles(nominal))
        + effort.shortfall(hardened.replications, hardened.outcome.cost)
        + judgement.goal.shortfall(hardened.replications * hardened.days),
    )


def _candidates(search: Search, hardened: Contender) -> pd.DataFrame:
    """Every plan that was raced, from the cheapest up."""
    race, rows = search.race, []
    roles, frontier = {hardened: "hardened", race.nominal: "nominal"}, race.frontier(search.raced)
    for entrant in search.raced:
        standing = race.standing(entrant)
        figures = (entrant.plan.cost, standing.cost, standing.on_time, entrant.replications)
        rows.append((entrant.words, roles.get(entrant, ""), *figures, entrant in frontier))
    columns = ["plan", "role", "planned_cost", "cost", "on_time", "replications", "frontier"]
    return pd.DataFrame(rows, columns=columns).sort_values("cost", kind="stable", ignore_index=True)
