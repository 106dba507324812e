"""The searches as the tables that are stored."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from twin.results import Simulation
from twin.studies.stressing.bisection import Search
from twin.studies.stressing.result import BOTTLENECK_COLUMNS
from twin.studies.stressing.threats import Closure, Threat
from twin.studies.stressing.wording import finding, resource_at_break, weakest_part

MOST_REASONS = 10
"""For each threat."""


def tabulate(calm: Simulation, searches: Sequence[Search]) -> dict[str, pd.DataFrame]:
    # Where lateness is free, many threats cost the same, and the loss of punctuality must rank them.
    threats = pd.DataFrame([_probe(search, search.threat.trial) for search in searches])
    threats = threats.sort_values(["harm", "on_time_loss"], ascending=False, key=lambda x: x.round(6))
    threats.insert(0, "rank", range(1, len(threats) + 1))
    probes = [_probe(search, level) for search in searches for level in sorted(search.probes)]
    reasons = [
        (search.threat.name, reason, place, growth)
        for search in searches
        if search.breaks_at
        for (reason, place), growth in search.probes[search.breaks_at].growth.head(MOST_REASONS).items()
    ]
    bottlenecks = [
        {"threat": search.threat.name, "label": search.threat.words(search.breaks_at or 0), **resource._asdict()}
        for search in sorted(searches, key=_frailty)
        if (resource := resource_at_break(calm, search))
    ]
    return {
        "threats": threats.reset_index(drop=True),
        "breaking_points": pd.DataFrame([_breaking_point(calm, search) for search in sorted(searches, key=_frailty)]),
        "bottlenecks": pd.DataFrame(bottlenecks, columns=list(BOTTLENECK_COLUMNS)).astype(BOTTLENECK_COLUMNS),
        "probes": pd.DataFrame(probes),
        "reasons": pd.DataFrame(reasons, columns=["threat", "reason", "place", "growth"]).astype(
            {"threat": str, "reason": str, "place": str, "growth": float}
        ),
    }


def _frailty(search: Search) -> tuple[bool, float]:
    """Lasting threats and then closures, each with the soonest to break first."""
    return isinstance(search.threat, Closure), math.inf if search.breaks_at is None else search.breaks_at


def _identity(threat: Threat) -> dict[str, Any]:
    once = {"hub": "", "day": math.nan, "start": math.nan}
    if isinstance(threat, Closure):
        once = {"hub": threat.rush.hub, "day": float(threat.rush.day), "start": threat.rush.start}
    return {"threat": threat.name, "kind": threat.kind, **once, "unit": threat.unit}


def _probe(search: Search, level: int) -> dict[str, Any]:
    threat, probe = search.threat, search.probes[level]
    row = _identity(threat) | {"level": threat.amount(level), "label": threat.words(level)}
    for name in ("harm", "on_time", "on_time_loss"):
        span = getattr(probe, name)
        row |= {name: span.mean, f"{name}_low": span.low, f"{name}_high": span.high}
    return row | {"unit_cost_change": probe.unit_cost_change, "recovery_hours": probe.recovery_hours}


def _breaking_point(calm: Simulation, search: Search) -> dict[str, Any]:
    threat, holds, breaks = search.threat, search.holds_to, search.breaks_at
    low, high = (None, None) if holds is None else search.bounds
    levels = {"holds_to": holds, "breaks_at": breaks, "low": low, "high": high, "limit": threat.limit}
    part = weakest_part(calm.case, search.probes[breaks].growth) if breaks else None
    resource = resource_at_break(calm, search)
    return {
        **_identity(threat),
        "status": search.status,
        **{name: math.nan if level is None else threat.amount(level) for name, level in levels.items()},
        "harm": math.nan if holds is None else search.probes[holds].harm.mean,
        "gives": resource.gives if resource else part.words if part else "",
        "reason": part.reason if part else "",
        "place": part.place if part else "",
        "finding": finding(calm, search),
    }
