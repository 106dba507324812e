"""Small cases, and their optimum by enumeration."""

import math
from itertools import accumulate, combinations, pairwise, permutations, product
from pathlib import Path

import numpy as np

from twin.files.cases import build_case

CASES = Path(__file__).parents[2] / "cases"
PARAMETERS = {
    "hubs": 2,
    "hub_cost": 100,
    "speed": 50,
    "lead_hours": 30,
    "setup_hours": 0.5,
    "flow_cost": 0.2,
    "tour_cost": 1.0,
    "modes": [
        {"name": "ship", "cost_factor": 0.3, "time_factor": 3.0, "road": False},
        {"name": "truck"},
        {"name": "air", "cost_factor": 3.0, "time_factor": 0.1, "road": False},
    ],
}


def case_of(tables, settings=None, **changes):
    return build_case({"model": "hub-tours", "parameters": PARAMETERS | changes} | (settings or {}), tables)


def long(**matrices):
    origin, destination = np.indices(np.shape(next(iter(matrices.values())))).reshape(2, -1)
    return {"origin": origin, "destination": destination} | {k: np.ravel(m) for k, m in matrices.items()}


def shore(nodes=None, settings=None, **changes):
    """A, B, C and D lie at 0, 50, 250 and 300 km; B and C are the candidates. A sends D 10 t, and C sends A 5."""
    demand = np.zeros((4, 4))
    demand[0, 3], demand[2, 0] = 10, 5
    places = {"id": list("ABCD"), "x": [0.0, 50, 250, 300], "y": [0.0] * 4, "hub": [False, True, True, False]}
    return case_of({"nodes": places | (nodes or {}), "demand": long(quantity=demand)}, settings, **changes)


def awkward_coast(seed, nodes=6, settings=None, **changes):
    """One-way, non-metric distances; demand on the diagonal; a node that is no candidate; cells that override."""
    rng = np.random.default_rng(seed)
    square = (nodes, nodes)
    tables = {
        "nodes": {
            "id": [f"N{n}" for n in range(nodes)],
            "hub": np.arange(nodes) < nodes - 1,
            "hub_cost": np.where(rng.random(nodes) < 0.5, rng.uniform(0, 300, nodes), np.nan),
            "modes": rng.choice(["", "truck ship", "ship air", "truck", "air"], nodes).tolist(),
            "lead_hours": np.where(rng.random(nodes) < 0.5, rng.uniform(9, 22, nodes), np.nan),
        },
        "demand": long(quantity=rng.uniform(0.1, 3, square) * (rng.random(square) < 0.7)),
        "distances": long(distance=rng.uniform(10, 250, square) * (1 - np.eye(nodes))),
    }
    return case_of(tables, {"units": {"quantity": "t"}} | (settings or {}), **{"hubs": 1 + seed % 3} | changes)


def optimum(case):
    """Infinite if there is no plan."""
    least = math.inf
    for hubs in combinations(case.candidates.tolist(), case.parameters.hubs):
        if set(case.forced) <= set(hubs):
            others = [node for node in range(len(case.ids)) if node not in hubs]
            for owners in product(hubs, repeat=len(others)):
                groups = [[node for node, own in zip(others, owners, strict=True) if own == hub] for hub in hubs]
                for orders in product(*map(permutations, groups)):
                    least = min(least, _cost(case, {h: [h, *order] for h, order in zip(hubs, orders, strict=True)}))
    return least


def _hours(case, a, b, factor=1.0, road=True):
    stated = case.road_hours[a, b]
    return stated if road and not math.isnan(stated) else case.distance[a, b] / case.parameters.speed * factor


def _cost(case, tours):
    p, d = case.parameters, case.distance
    lead, rent = case.by_node("lead_hours", p.lead_hours), case.by_node("hub_cost", p.hub_cost)
    odometer = {h: [0, *accumulate(d[a, b] for a, b in pairwise([*tour, h]))] for h, tour in tours.items()}
    clock = {h: [0, *accumulate(_hours(case, a, b) for a, b in pairwise([*tour, h]))] for h, tour in tours.items()}
    longest = max(readings[-1] for readings in clock.values())
    left = min(lead[n] - longest - hours for h in tours for n, hours in zip(tours[h], clock[h], strict=False))
    cost = sum(rent[h] + p.tour_cost * odometer[h][-1] for h in tours) if left >= 0 else math.inf
    for a, b in permutations(tours, 2):
        factors = [
            mode.cost_factor
            for mode in p.modes
            if all(mode.name in (case.nodes["modes"][end] or mode.name) for end in (a, b))
            and _hours(case, a, b, mode.time_factor, mode.road) + 2 * p.setup_hours <= left
        ]
        if not factors:
            return math.inf
        cost += p.flow_cost * min(factors) * d[a, b] * case.demand[np.ix_(tours[a], tours[b])].sum()
    return cost
