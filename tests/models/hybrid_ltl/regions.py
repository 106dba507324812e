"""Small cases, and their optima by enumeration."""

import math
from itertools import combinations, groupby, pairwise, product

import numpy as np

from twin.files.cases import build_case


def case_of(nodes, demand, distance=None, **parameters):
    def long(column, matrix, cells):
        return {"origin": cells[0], "destination": cells[1], column: matrix[cells]}

    tables = {"nodes": nodes, "demand": long("quantity", demand, np.nonzero(demand))}
    if distance is not None:
        tables["distances"] = long("distance", distance, np.nonzero(distance))
    return build_case({"model": "hybrid-ltl", "parameters": parameters}, tables)


def line(**changes):
    """A – B – C – D, 100 km and 2 hours apart. A sends 60 to D and 40 to C; B and C are the candidates."""
    demand = np.zeros((4, 4))
    demand[0, 3], demand[0, 2] = 60, 40
    nodes = {"id": list("ABCD"), "x": [0, 100, 200, 300], "y": 0, "hub": [False, True, True, False]}
    parameters = {
        "hubs": 2,
        "rate": 0.01,
        "discounts": [[100, 0.5]],
        "transfer_cost": 0.1,
        "transfer_hours": 1,
        "time_limits": [[0, 12], [300, 24]],
        "truck": {"speed": 50, "capacity": 200},
    }
    return case_of(nodes, demand, **parameters | changes)


def awkward(seed, **changes):
    """Five nodes and nine pairs. Distances are neither symmetric nor metric, and flows land exactly on breaks."""
    rng = np.random.default_rng(seed)
    distance = rng.integers(20, 300, (5, 5)) * (1 - np.eye(5))
    demand = np.zeros((5, 5))
    demand.flat[rng.choice(25, 9, replace=False)] = 10 * rng.integers(1, 6, 9)
    nodes = {
        "id": list("ABCDE"),
        "x": rng.random(5),
        "y": rng.random(5),
        "hub": [True, True, True, False, True],
        "hub_cost": rng.integers(0, 20, 5),
        "hub_capacity": rng.choice([40, 80, 200, np.nan], 5),
    }
    parameters = {
        "hubs": int(rng.integers(1, 4)),
        "rate": 0.01,
        "discounts": [[40, 0.8], [70, 0.6], [100, 0.4]],
        "transfer_cost": 0.05,
        "transfer_hours": 1,
        "time_limits": [[0, 8], [150, 10]],
        "truck": {"speed": 50},
    }
    return case_of(nodes, demand, distance, **parameters | changes)


def optimum(case):
    """Infinite if there is no plan."""
    p, nodes = case.parameters, range(len(case.ids))
    rent = case.by_node("hub_cost", p.hub_cost)
    return min(
        rent[list(hubs)].sum() + _best_routes(case, hub_of)
        for hubs in combinations(case.candidates, p.hubs)
        if set(case.forced) <= set(hubs)
        for hub_of in product(*([node] if node in hubs else hubs for node in nodes))
    )


def _best_routes(case, hub_of):
    """Prices every choice of routes at once: one row for each."""
    p, n, pairs = case.parameters, len(case.ids), np.argwhere(case.demand)
    flow, stopping = np.zeros((1, n, n)), np.zeros((1, n))
    drive = np.where(np.isnan(case.road_hours), case.distance / p.truck.speed, case.road_hours)
    for i, j in pairs:
        limit = [hours for start, hours in p.time_limits if case.distance[i, j] >= start][-1]
        ways = [(i, hub_of[i], hub_of[j], j), *[(i, j)] * p.direct]
        options = []
        for path in {tuple(node for node, _ in groupby(way)) for way in ways}:
            if sum(drive[link] for link in pairwise(path)) + p.transfer_hours * len(path[1:-1]) <= limit:
                options.append((flow.copy(), stopping.copy()))
                for a, b in pairwise(path):
                    options[-1][0][:, a, b] += case.demand[i, j]
                options[-1][1][:, list(path[1:-1])] += case.demand[i, j]
        if not options:
            return math.inf
        flow, stopping = map(np.concatenate, zip(*options, strict=True))
    factor = np.ones_like(flow)
    for start, value in p.discounts:
        factor[flow >= start] = value
    cost = (p.rate * case.distance * flow * factor).sum(axis=(1, 2)) + p.transfer_cost * stopping.sum(axis=1)
    return cost[(stopping <= case.by_node("hub_capacity", math.inf)).all(axis=1)].min(initial=math.inf)
