"""Small random cases, and their optima by brute force."""

from itertools import combinations, product
from pathlib import Path

import numpy as np

from twin.files.cases import build_case

WORKED = Path(__file__).parents[2] / "cases/hub-median"


def region(seed, allocation, nodes=6, **parameters):
    """Distances are asymmetric and break the triangle inequality, and one node sends nothing."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 40, (nodes, nodes)) * (rng.random((nodes, nodes)) < 0.7)
    demand[rng.integers(nodes)] = 0
    origin, destination = np.nonzero(demand)
    start, end = np.nonzero(1 - np.eye(nodes))
    rates = dict(zip(("collection", "transfer", "distribution"), rng.uniform(0.2, 3, 3).tolist(), strict=True))
    settings = {
        "model": "hub-median",
        "parameters": {"hubs": 1 + seed % 3, "allocation": allocation, **rates, **parameters},
    }
    tables = {
        "nodes": {
            "id": [f"N{node}" for node in range(nodes)],
            "hub": np.arange(nodes) != 1,
            "hub_cost": rng.uniform(0, 9000, nodes),
        },
        "demand": {"origin": origin, "destination": destination, "quantity": demand[origin, destination]},
        "distances": {"origin": start, "destination": end, "distance": rng.uniform(5, 200, len(start))},
    }
    return build_case(settings, tables)


def optimum(case):
    p, d, nodes = case.parameters, case.distance, range(len(case.ids))
    pairs = np.argwhere(case.demand).tolist()

    def cost(i, k, last, j):
        return case.demand[i, j] * (p.collection * d[i, k] + p.transfer * d[k, last] + p.distribution * d[last, j])

    def carriage(hubs):
        if p.allocation == "multiple":
            return sum(min(cost(i, k, last, j) for k in hubs for last in hubs) for i, j in pairs)
        allocations = product(*([node] if node in hubs else hubs for node in nodes))
        return min(sum(cost(i, hub[i], hub[j], j) for i, j in pairs) for hub in allocations)

    choices = (hubs for hubs in combinations(case.candidates, p.hubs) if set(case.forced) <= set(hubs))
    return min(carriage(hubs) + p.hub_cost_factor * case.nodes["hub_cost"].iloc[list(hubs)].sum() for hubs in choices)
