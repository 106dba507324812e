"""What each node sends under a plan. A case lists all demand under its first depot, and the plan shares it out."""

from typing import Any

from models.case import Case, Floats
from models.plan import Plan


def sent_by_node(case: Case[Any], plan: Plan) -> Floats:
    """Return the quantity that starts at each node in a period."""
    sent, index = case.demand.sum(axis=1), case.index
    if len(case.depots) < 2:
        return sent
    for routing in plan.routings:
        for chain in routing.chains:
            moved = chain.share * case.demand[index[routing.origin], index[routing.destination]]
            sent[index[routing.origin]] -= moved
            sent[index[chain.depot or routing.origin]] += moved
    return sent.round(9).clip(min=0.0)
