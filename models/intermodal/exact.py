"""The method `exact`: the formulation on HiGHS, from a short annealing run."""

from typing import Any

import numpy as np

from models import milp
from models.budget import Budget
from models.hubs.allocation import allocation_in, start_from
from models.intermodal import fleets
from models.intermodal.conversion import seconds_to_finish, to_plan
from models.intermodal.design import Design
from models.intermodal.feasibility import none_found, proved_impossible, refuse_overloaded_hubs
from models.intermodal.formulation import formulate
from models.intermodal.network import Network, network_of
from models.intermodal.parameters import IntermodalCase
from models.intermodal.search import Search
from models.plan import Plan

STARTING_RUNS = 2


def solve(case: IntermodalCase, budget: Budget) -> Plan:
    network = network_of(case)
    refuse_overloaded_hubs(case, network)
    reserve = seconds_to_finish(network, budget)
    quick = Search(network, budget, reserve)
    quick.explore(STARTING_RUNS)
    start = _values_of(quick.best) if quick.best else None
    result = milp.minimise(formulate, (network,), budget, start=start, reserve=reserve)
    designs = [design for design in (result.values and _design_of(result.values, network), quick.best) if design]
    if not designs:
        raise proved_impossible(case) if result.infeasible else none_found(case, "exact")
    return to_plan(case, min(designs, key=lambda design: design.cost), result.bound)


def _values_of(design: Design) -> milp.Values:
    def cells(array: np.ndarray, hub_axes: int) -> dict[Any, float]:
        where = np.argwhere(array)
        where[:, :hub_axes] = design.hubs[where[:, :hub_axes]]
        return dict(zip(map(tuple, where.tolist()), array[array != 0].tolist(), strict=True))

    return start_from(design.hub_of, design.network.demand) | {
        "level": dict.fromkeys(design.levels, 1.0),
        "fleet": cells(design.fleet, 2),
        "carried": cells(design.load, 2),
        "flow": cells(design.flow, 3),
    }


def _design_of(values: milp.Values, network: Network) -> Design | None:
    hub_of = allocation_in(values)
    number = {hub: n for n, hub in enumerate(np.unique(hub_of).tolist())}
    fleet = np.zeros((len(number), len(number), len(network.mode)), np.int64)
    for (start, end, v), count in values["fleet"].items():
        fleet[number[start], number[end], v] = count
    return fleets.load(network, hub_of, fleet)
