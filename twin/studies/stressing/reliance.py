"""What a plan leans on at the highest level of a threat that it survives."""

from collections.abc import Iterator, Sequence

from models.plan import Plan
from twin.files.findings import listed
from twin.studies.further_warnings import HIRE_KEYS, HUB_KEYS, further_warnings
from twin.studies.stressing.bisection import Search
from twin.studies.stressing.bottlenecks import vehicles_of
from twin.studies.stressing.threats import Closure, Demand

FEWEST_MORE_HIRED, LEAST_MORE_HIRED_SHARE = 0.5, 0.05
"""More hire is worth a word from so many vehicles a period, if they are this share of those that ran unstressed."""


def unlimited_hire(plan: Plan, search: Search) -> str:
    """Return in words the vehicles that nothing limits, where a lasting threat has the plan hire more of them."""
    if not search.holds_to or isinstance(search.threat, Closure):
        return ""
    stressed, calm, hired = search.probes[search.holds_to].use, search.probes[0].use, []
    for (resource, mode), row in stressed.limits[stressed.limits["limit"].isna()].iterrows():
        if resource == "hire":
            before = calm.of_limit(resource, mode)["used"]
            if row["used"] - before >= max(FEWEST_MORE_HIRED, LEAST_MORE_HIRED_SHARE * (row["planned"] + before)):
                hired.append(vehicles_of(plan, mode, row["used"]))
    return listed(hired) if hired else ""


def stressed_warnings(plan: Plan, searches: Sequence[Search]) -> Iterator[str]:
    """Yield what the simulation of each threat's highest level that holds warns of, beyond the unstressed one."""
    of_closures: list[str] = []
    for search in searches:
        if not (level := search.holds_to):
            continue
        known, once = search.probes[0].warnings, isinstance(search.threat, Closure)
        renewed = HIRE_KEYS * bool(unlimited_hire(plan, search)) + HUB_KEYS * isinstance(search.threat, Demand)
        found = list(further_warnings(search.probes[level].warnings, (*known, *of_closures), renewed))
        of_closures += found * once  # One hub stands for all that draw the same warning.
        yield from (f"With {search.threat.words(level)}: {warning}" for warning in found)
