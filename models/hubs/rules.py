"""The checker's rules about hubs. No solver uses these."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from models.case import Case
from models.plan import Plan


def hub_violations(case: Case[Any], plan: Plan, count: int | None) -> Iterator[str]:
    """The right number of hubs, if the model fixes it; all of them candidates; and none that is forced left out."""
    if count is not None and len(plan.hubs) != count:
        opened = "1 hub" if len(plan.hubs) == 1 else f"{len(plan.hubs)} hubs"
        yield f"The plan opens {opened}, but the case asks for exactly {count}."
    candidates = {case.ids[node] for node in case.candidates}
    for hub in plan.hubs:
        if hub not in candidates:
            yield f"Hub {hub} is not a candidate: it has hub = no, is forced shut, or was screened out."
    for node in case.forced:
        if case.ids[node] not in plan.hubs:
            yield f"Hub {case.ids[node]} is forced open, but the plan does not open it."


def hub_of_each_node(plan: Plan) -> dict[str, str]:
    return {node: hub.node for hub in plan.facilities for node in hub.serves} | {hub: hub for hub in plan.hubs}


def allocation_violations(case: Case[Any], plan: Plan) -> Iterator[str]:
    """Each node belongs to one hub, and a hub to itself."""
    memberships = Counter(node for hub in plan.facilities for node in {hub.node, *hub.serves})
    for node in case.ids:
        if memberships[node] != 1:
            yield f"Node {node} belongs to {memberships[node]} hubs, but must belong to exactly one."


def hub_cost(case: Case[Any], plan: Plan) -> float:
    cells = case.nodes["hub_cost"].fillna(case.parameters.hub_cost)
    return case.parameters.hub_cost_factor * sum(float(cells.iloc[case.index[hub]]) for hub in plan.hubs)
