"""The method `exact`: the formulation on HiGHS, from a greedy start."""

from collections import defaultdict
from typing import Any

import numpy as np

from models import milp
from models.budget import Budget
from models.case import Floats, Ints
from models.metro_taxi.conversion import seconds_to_finish, to_plan
from models.metro_taxi.formulation import formulate
from models.metro_taxi.greedy import by_cheapest_hub, greedy_hubs
from models.metro_taxi.network import Flows, Network, network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.plan import Plan


def solve(case: MetroTaxiCase, budget: Budget) -> Plan:
    offer, count, forced = Offer(case), case.parameters.hubs, len(case.forced)
    network = network_of(offer)
    hubs = greedy_hubs(network, count, forced)
    flows = by_cheapest_hub(network.only(hubs))
    budget.report(flows.cost(), None)
    start = _values_of(flows, hubs)
    result = milp.minimise(
        formulate, (network, count, forced), budget, start=start, reserve=seconds_to_finish(network, budget)
    )
    if result.values is not None:
        flows = min(_flows_of(result.values, network), flows, key=Flows.cost)
    return to_plan(offer, flows, result.bound)


def _values_of(flows: Flows, hubs: Ints) -> milp.Values:
    """The formulation's variables for flows that have one path for each pair."""
    origin, first, last, destination = flows.paths.T
    trunk = np.zeros((len(flows.network.demand), len(hubs), len(hubs)))
    np.add.at(trunk, (origin, first, last), flows.quantity)
    load = flows.load()
    taxi = np.minimum(load, flows.network.allowance)

    def cells(array: Floats, *hub_axes: int) -> dict[Any, float]:
        where = np.nonzero(array)
        index = [(hubs[at] if axis in hub_axes else at).tolist() for axis, at in enumerate(where)]
        return dict(zip(zip(*index, strict=True), array[where].tolist(), strict=True))

    deliveries = zip(origin.tolist(), destination.tolist(), hubs[last].tolist(), strict=True)
    return {
        "open": dict.fromkeys(hubs.tolist(), 1.0),
        "trunk": cells(trunk, 1, 2),
        "deliver": dict(zip(deliveries, flows.quantity.tolist(), strict=True)),
        "taxi": cells(taxi, 1),
        "truck": cells(load - taxi, 1),
    }


def _flows_of(values: milp.Values, network: Network) -> Flows:
    """Paths, by matching what reaches a last hub from one origin with what leaves it. Any match costs the same."""
    hubs = sorted(values["open"])
    number = {hub: n for n, hub in enumerate(hubs)}
    arrivals: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for (i, first, last), quantity in values["trunk"].items():
        if first in number:
            arrivals[i, last][number[first]] = quantity

    paths, quantities = [], []
    for (i, j, last), waiting in values["deliver"].items():
        arrived = arrivals[i, last]
        while waiting > 0 and last in number:
            first, there = arrived.popitem() if arrived else (number[last], waiting)  # or else a rounding error
            if there > waiting:
                arrived[first] = there - waiting
            paths.append((i, first, number[last], j))
            quantities.append(min(there, waiting))
            waiting -= there
    found = Flows(network.only(np.array(hubs)), np.array(paths, np.int64).reshape(-1, 4), np.array(quantities))
    return found.balanced()
