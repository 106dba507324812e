"""The method `exact`: the formulation on HiGHS, from a short annealing."""

from itertools import pairwise

import numpy as np

from models import milp
from models.budget import Budget
from models.hub_tours.conversion import seconds_to_finish, to_plan
from models.hub_tours.formulation import formulate
from models.hub_tours.network import Network, Tours, cheapest_modes, cost_of, network_of
from models.hub_tours.obstacles import none_found, refuse_the_impossible
from models.hub_tours.parameters import HubToursCase
from models.hub_tours.search import Search
from models.hubs.allocation import start_from
from models.plan import Plan

STARTING_MOVES_A_NODE = 10_000


def solve(case: HubToursCase, budget: Budget) -> Plan:
    net, reserve = network_of(case), seconds_to_finish(case, budget)
    refuse_the_impossible(case, net)
    start = Search(net, budget, reserve)
    start.run(1, STARTING_MOVES_A_NODE * len(case.ids))
    found = [start.tours] if start.on_time else []
    result = milp.minimise(formulate, (net,), budget, start=_values_of(net, *found) if found else None, reserve=reserve)
    if result.values is not None:
        found.append(_tours_in(result.values))
    if not found:
        raise none_found(case, net, start.tours, proved=result.infeasible)
    cost, tours = min((cost_of(net, tours, cheapest_modes(net, tours)), tours) for tours in found)
    return to_plan(case, tours, cheapest_modes(net, tours), cost, max(start.bound, result.bound or 0.0))


def _values_of(net: Network, tours: Tours) -> milp.Values:
    """Return the variables that are whole or have a cost. HiGHS works out the rest."""
    allocation = np.zeros(len(net.lead), np.int64)
    for tour in tours:
        allocation[list(tour)] = tour[0]
    modes = cheapest_modes(net, tours).items()
    return start_from(allocation) | {
        "arc": {arc: 1.0 for tour in tours for arc in pairwise([*tour, tour[0]])},
        "use": {(*pair, mode): 1.0 for pair, mode in modes},
        "carried": {(a, b, mode): net.demand[allocation == a][:, allocation == b].sum() for (a, b), mode in modes},
    }


def _tours_in(values: milp.Values) -> Tours:
    following = dict(values.get("arc", {}).keys())
    tours = [[hub] for node, hub in values["assign"] if node == hub]
    for tour in tours:
        while (node := following.get(tour[-1], tour[0])) != tour[0]:
            tour.append(node)
    return tours
