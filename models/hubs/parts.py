"""The parts of a plan that every hub model builds alike."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from models.case import Case, Ints
from models.hubs.parameters import hub_costs
from models.plan import Facility, Fee, Plan, Routing

ROUTINGS = TypeAdapter(tuple[Routing, ...])
"""Builds routings from their fields in one call, in half the time that a call for each takes."""


def lane_id(case: Case[Any], kind: str, *stops: int) -> str:
    """Such as "truck A>B". Escaped, so that lanes "a>b" to "c" and "a" to "b>c" get different ids."""
    return f"{kind} " + ">".join([case.ids[stop].replace("\\", "\\\\").replace(">", "\\>") for stop in stops])


def facility(
    case: Case[Any],
    node: int,
    modes: Iterable[str],
    allocation: Ints | None = None,
    fees: Iterable[Fee] = (),
    **more: Any,
) -> Facility:
    """A hub at the case's price, with the docks and handling of its `operations`, and the nodes that it serves."""
    operations = case.settings.operations
    members: list[int] = [] if allocation is None else np.flatnonzero(allocation == node).tolist()
    return Facility(
        node=case.ids[node],
        serves=tuple(case.ids[member] for member in members if member != node),
        fees=(Fee(component="hubs", rate=float(hub_costs(case)[node])), *fees),
        docks=operations.docks_for(modes),
        dock_minutes=operations.dock_minutes,
        handling_minutes=operations.handling_or(0.0),
        **more,
    )


def allocation_of(case: Case[Any], plan: Plan) -> Ints:
    """Each node's hub, as node numbers; -1 for a node that the plan leaves out."""
    allocation = np.full(len(case.ids), -1)
    for hub in plan.facilities:
        allocation[[case.index[node] for node in (hub.node, *hub.serves)]] = case.index[hub.node]
    return allocation
