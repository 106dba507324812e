"""Random tiny cases, and their optimum by enumeration."""

import itertools
import math

import numpy as np

from models.budget import Budget
from models.intermodal import fleets
from models.intermodal.network import network_of
from twin.files.cases import build_case

VEHICLES = [
    {"name": "truck", "mode": "road", "capacity": 15, "fixed": 30, "per_distance": 0.4, "speed": 70},
    {"name": "ship", "mode": "sea", "capacity": 60, "fixed": 150, "per_distance": 0.3, "speed": 30},
]
LEVELS = [
    {"name": "yard", "mode": "road", "cost": 20, "max_vehicles": {"truck": 2}},
    {"name": "terminal", "mode": "road", "cost": 70, "max_vehicles": {"truck": 4}},
    {"name": "quay", "mode": "sea", "cost": 60, "max_vehicles": {"ship": 1}},
]


def random_country(seed, nodes=5, candidates=3, **parameters):
    """Distances are neither symmetric nor metric, some pairs have no demand, and some nodes send to themselves."""
    rng = np.random.default_rng(seed)
    origin, destination = np.indices((nodes, nodes)).reshape(2, -1)
    apart, trades = origin != destination, rng.random(nodes**2) < 0.8
    settings = {
        "model": "intermodal",
        "parameters": {
            "hub_cost": 100,
            "access": {"capacity": 3.5, "per_distance": 0.5},
            "handling": {"access": 1.0, "road": 0.5, "sea": 1.5},
            "vehicles": VEHICLES,
            "levels": LEVELS,
        }
        | parameters,
    }
    tables = {
        "nodes": {
            "id": [f"N{n}" for n in range(nodes)],
            "hub": np.arange(nodes) < candidates,
            "modes": rng.choice(["", "road", "road sea"], nodes),
            "handling_factor": rng.uniform(0.5, 2, nodes),
            "level_factor": rng.uniform(0.5, 2, nodes),
        },
        "demand": {
            "origin": origin[trades],
            "destination": destination[trades],
            "quantity": rng.uniform(1, 12, trades.sum()).round(1),
        },
        "distances": {
            "origin": origin[apart],
            "destination": destination[apart],
            "distance": rng.uniform(30, 300, apart.sum()).round(),
        },
    }
    return build_case(settings, tables)


def optimum(case):
    """Every allocation, each with its optimal fleet. This shares no formulation with `exact`."""
    network, nodes, least = network_of(case), np.arange(len(case.ids)), math.inf
    for hub_of in map(np.array, itertools.product(case.candidates, repeat=len(nodes))):
        allowed = (hub_of[hub_of] == hub_of).all() and set(case.forced) <= set(hub_of)
        if allowed and network.access[nodes, hub_of].sum() < least:
            design = fleets.improve(network, hub_of, None, {}, 10**6, Budget())
            least = min(least, design.cost if design else math.inf)
    return least
