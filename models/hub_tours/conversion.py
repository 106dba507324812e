"""From hubs, tours and modes to a plan: its services, and a routing for each pair."""

from functools import cache

import numpy as np

from models.budget import Budget
from models.collector import collector_paused
from models.hub_tours.network import Modes, Tours
from models.hub_tours.offer import deadlines, with_terms
from models.hub_tours.parameters import VAN, HubToursCase
from models.hubs.parts import ROUTINGS, lane_id
from models.plan import Chain, Facility, Plan, Service

SECONDS_TO_FINISH_A_PAIR = 3.5e-5


def seconds_to_finish(case: HubToursCase, budget: Budget) -> float:
    """Return the time to keep for building a plan and checking it."""
    return budget.reserve(0.03 + SECONDS_TO_FINISH_A_PAIR * int(np.count_nonzero(case.demand)))


@collector_paused()
def to_plan(case: HubToursCase, tours: Tours, modes: Modes, cost: float, bound: float | None = None) -> Plan:
    ids, tours = case.ids, sorted(tours, key=lambda tour: tour[0])
    hub_of = {node: tour[0] for tour in tours for node in tour}
    vans = {
        hub: Service(id=lane_id(case, "tour", hub), vehicle=VAN, stops=tuple(ids[node] for node in (hub, *nodes, hub)))
        for hub, *nodes in tours
        if nodes
    }
    names = [mode.name for mode in case.parameters.modes]
    trunks = {
        (a, b): Service(id=lane_id(case, names[mode], a, b), vehicle=names[mode], stops=(ids[a], ids[b]))
        for (a, b), mode in sorted(modes.items())
    }

    @cache
    def by_hubs(first: int, last: int, collected: bool, delivered: bool) -> tuple[Chain]:
        legs = [(vans[first], first)] if collected else []
        legs += [(trunks[first, last], last)] if first != last else []
        legs += [(vans[last], last)] if delivered else []
        return (Chain(services=tuple(leg.id for leg, _ in legs), via=tuple(ids[end] for _, end in legs[:-1])),)

    def routing(i: int, j: int) -> dict[str, object]:
        chains = by_hubs(hub_of[i], hub_of[j], i not in (j, hub_of[i]), j not in (i, hub_of[j]))
        return {"origin": ids[i], "destination": ids[j], "chains": chains, **due[ids[j]]}

    due = deadlines(case)
    decisions = Plan(
        model="hub-tours",
        cost=cost,
        bound=bound,
        vehicles=(),
        facilities=tuple(Facility(node=ids[hub], serves=tuple(ids[n] for n in sorted(rest))) for hub, *rest in tours),
        services=(*vans.values(), *trunks.values()),
        routings=ROUTINGS.validate_python(routing(i, j) for i, j in np.argwhere(case.demand).tolist()),
    )
    return with_terms(case, decisions)
