"""Hold a plan fixed, try each threat on the same days, and search for the level at which it breaks."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError
from twin.defaults import REPLICATIONS
from twin.results import Check, Simulation, flags, same_days
from twin.run_folder import write_study
from twin.store import Store
from twin.studies.arguments import as_share, require_at_least
from twin.studies.effort import Effort
from twin.studies.inputs import CaseLike, PlanLike, check, load
from twin.studies.lab import Lab
from twin.studies.planning import kept_if_interrupted
from twin.studies.signatures import type_checked
from twin.studies.stressing.bisection import Search, meets
from twin.studies.stressing.probes import Probe
from twin.studies.stressing.reliance import stressed_warnings
from twin.studies.stressing.result import Stress
from twin.studies.stressing.tables import tabulate
from twin.studies.stressing.threats import Closure, Threat, threats_to
from twin.studies.stressing.timing import rushes
from twin.studies.stressing.wording import verdict
from twin.study import Contents


class Scope(NamedTuple):
    """The default bounds on the work."""

    replications: int
    hubs_closed: int
    hubs_searched: int


SMALL, LARGE = Scope(REPLICATIONS, hubs_closed=24, hubs_searched=8), Scope(4, hubs_closed=12, hubs_searched=3)
LARGE_FROM_SHIPMENTS = 15_000
"""In a period. Size decides and not the clock, so that a seed repeats its result."""
FEWEST_DAYS = 2


@type_checked
def stress(
    case: CaseLike,
    plan: PlanLike | None = None,
    *,
    on_time: float | str = 0.95,
    hubs: int | None = None,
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
) -> Stress:
    """Plan the case (or take `plan`), rank what hurts it, find how much of each it takes, and store the result.

    The plan breaks when less than the share `on_time` of its freight is on time. `hubs` is how many of the busiest
    hubs to close; that and `replications` default to what suits the case's size.
    """
    if not 0 < (target := as_share(on_time)) <= 1:
        raise InputError(f'on time: give a share above 0 and up to 1, such as 95% or 0.95, not "{on_time}".')
    require_at_least(0, hubs=hubs)
    started, case, store = time.monotonic(), load(case), Store(runs)
    scope = LARGE if case.demand.sum() / case.shipment_size >= LARGE_FROM_SHIPMENTS else SMALL
    if hubs is not None:
        scope = scope._replace(hubs_closed=hubs, hubs_searched=hubs)
    count = scope.replications if replications is None else replications
    effort = Effort(count, FEWEST_DAYS if days is None else days, warmup, seed, workers, progress, precision, scheduler)

    with Lab(effort, store, "stress") as lab:
        found = None
        if plan is None:
            plan = found = lab.plan_here(case, method, time_limit)
        with kept_if_interrupted(found, case, store):
            checked = check(case, plan)
            assert checked.plan
            closed = rushes(checked.case, checked.plan)[: scope.hubs_closed]
            periods = max([effort.days, *(rush.days for rush in closed)])
            [calm] = lab.simulate([checked], days=periods, label="Simulating the plan unstressed")
            threats = threats_to(checked.case, checked.plan, closed)
            searches = _search(lab, checked, calm, threats, target, scope.hubs_searched)
        contents = Contents(
            verdict(calm, searches, target),
            options=(*flags(plan="@plan", on_time=target, hubs=hubs), *same_days(calm)),
            facts={
                "target": target,
                "simulations": 1 + sum(len(search.probes) - 1 for search in searches),
                "notes": _notes(calm, searches, target, asked_days=days),
                "seconds": time.monotonic() - started,
            },
            tables=tabulate(calm, searches),
            simulations={"plan": calm},
            warnings=(*calm.warnings, *stressed_warnings(calm.plan, searches)),
        )
        return write_study(store.place_for(case.name), Stress, case, contents, listed_as=calm)


def _search(
    lab: Lab, checked: Check, calm: Simulation, threats: list[Threat], target: float, most_hubs: int
) -> list[Search]:
    """All searches move in step, so that each round has work for every worker."""

    def probe(wanted: Sequence[tuple[Search, int]], label: str) -> None:
        # The plan is not priced again: its decisions, and the default penalty that rests on its cost, stay as they are.
        checks = [replace(checked, case=search.threat.applied(checked.case, level)) for search, level in wanted]
        results = lab.simulate(checks, replications=calm.replications, days=calm.days, label=label)
        for (search, level), result in zip(wanted, results, strict=True):
            search.probes[level] = Probe.of(search.threat, result, calm.outcome)

    searches = [Search(threat, target, {0: Probe.unstressed(calm)}) for threat in threats]
    probe([(search, search.threat.trial) for search in searches], "Ranking threats")

    closures = [search for search in searches if isinstance(search.threat, Closure)]
    closures.sort(key=lambda search: search.probes[search.threat.trial].on_time.mean)
    going = [search for search in searches if search not in closures[most_hubs:]]
    while wanted := [(search, search.wanted) for search in going if search.wanted is not None]:
        probe(wanted, f"Finding breaking points, {len(wanted)} to go")
    return searches


def _notes(calm: Simulation, searches: list[Search], target: float, asked_days: int | None) -> list[str]:
    plan, notes = calm.plan, []
    if meets(calm.outcome.on_time.low, target) != meets(calm.outcome.on_time.high, target):
        notes.append("These days cannot tell for sure whether it meets the target unstressed; add --replications.")
    closed = sum(isinstance(search.threat, Closure) for search in searches)
    if closed and calm.replications == 1:
        notes.append("With one replication each closure is seen once, and its interval says little.")
    if closed < len(plan.hubs):
        which = {0: "none was", 1: "only the busiest was"}.get(closed, f"the {closed} busiest were")
        notes.append(f"Of {len(plan.hubs)} hubs, {which} closed; --hubs {len(plan.hubs)} tries all.")
    if left := sum(search.status == "unsearched" for search in searches):
        notes.append(f"Shorter closures were not tried for {left} of the hubs; --hubs {closed} tries them.")
    if asked_days is not None and asked_days < calm.days:
        notes.append(f"--days was raised to {calm.days}, to measure all the freight that a closure delays.")
    if all(routing.within_hours is None and routing.by is None for routing in plan.routings):
        notes.append("The plan has no deadlines, so only freight that is never delivered can break it: go by cost.")
    elif not calm.case.settings.penalties.late and any(search.status != "holds" for search in searches):
        notes.append("Lateness costs nothing in this case, so the ranking leaves it out; penalties.late prices it.")
    return notes
