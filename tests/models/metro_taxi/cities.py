"""Small random cases, and their optimum by enumeration with a plain path LP."""

import itertools
import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from models.case import Case
from models.metro_taxi.parameters import TABLES, MetroTaxi
from models.settings import Settings

WORKED_CASE = Path(__file__).parents[2] / "cases" / "metro-taxi"

PARAMETERS = {
    "hubs": 2,
    "hub_cost": 20,
    "taxi": {"capacity": 4, "willing": 0.5, "incentive": 0.05, "fare": {"base": 5, "steps": [[0, 2]]}},
    "truck": {"capacity": 20, "speed": 30, "fare": {"base": 40, "steps": [[0, 3]]}},
    "metro": {"share": 0.1, "fare": {"base": 2, "steps": [[0, 0.5]]}},
}


def case_of(tables, settings=None, **changes):
    """A case from columns of cells. A change that is a dict is merged into that group of parameters."""
    parameters = PARAMETERS | {
        key: PARAMETERS[key] | value if isinstance(value, dict) else value for key, value in changes.items()
    }
    frames = {
        table.name: pd.DataFrame(tables[table.name]).reindex(columns=[c.name for c in table.columns])
        for table in TABLES
        if table.name in tables
    }
    return Case(Settings[MetroTaxi](model="metro-taxi", parameters=parameters, **settings or {}), frames)


def long(**matrices):
    origin, destination = np.indices(np.shape(next(iter(matrices.values())))).reshape(2, -1)
    return {"origin": origin, "destination": destination} | {k: np.ravel(m) for k, m in matrices.items()}


def awkward_city(seed, zones=7, candidates=5, **changes):
    """One-way, non-metric distances; demand on the diagonal; a zone with none; cells that override."""
    rng = np.random.default_rng(seed)
    square = (zones, zones)

    def with_gaps(values):
        return np.where(rng.random(values.shape) < 0.5, values, np.nan)

    demand = rng.uniform(0.5, 30, square) * (rng.random(square) < 0.7)
    demand[0] = demand[:, 0] = 0
    tables = {
        "nodes": {
            "id": [f"Z{n}" for n in range(zones)],
            "hub": rng.permutation(zones) < candidates,
            "hub_cost": with_gaps(rng.uniform(0, 80, zones)),
        },
        "demand": long(quantity=demand),
        "distances": long(distance=rng.uniform(1, 25, square)),
        "taxi_trips": long(trips=rng.integers(0, 30, square) * 1.0, willing=with_gaps(rng.random(square))),
        "metro": long(distance=rng.uniform(1, 25, square)),
    }
    return case_of(tables, **changes)


def flat_city(seed, zones, **changes):
    """Zones on a plane, all of them candidates."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 20, (2, zones))
    size = np.outer(*[rng.lognormal(0, 0.6, zones)] * 2)
    tables = {
        "nodes": {"id": [f"Z{n}" for n in range(zones)], "x": x, "y": y, "hub": True},
        "demand": long(quantity=rng.poisson(8 * size) * 1.0),
        "taxi_trips": long(trips=rng.poisson(30 * size) * 1.0),
    }
    return case_of(tables, **changes)


def optimum(case):
    opened, shut = ({case.index[node] for node in nodes} for nodes in (case.parameters.open, case.parameters.shut))
    sites = sorted((set(np.flatnonzero(case.nodes["hub"])) | opened) - shut)
    choices = itertools.combinations(sites, case.parameters.hubs)
    return min(least_cost_through(case, hubs) for hubs in choices if opened <= set(hubs))


def least_cost_through(case, hubs):
    """A column for every path and every choice of taxi or truck on its two road legs."""
    p, d, n = case.parameters, case.distance, len(case.ids)
    track = case.matrix("metro", "distance") if "metro" in case.tables else d
    allowance = p.taxi.capacity * case.matrix("taxi_trips", "trips")
    allowance *= case.matrix("taxi_trips", "willing", missing=p.taxi.willing)
    moves = 1 - np.eye(n)
    road = {
        "taxi": moves * p.taxi.incentive * p.taxi.fare.at(d),
        "truck": moves * p.truck.fare.at(d) / p.truck.capacity,
    }
    metro = moves * p.metro.share * p.metro.fare.at(track)

    pairs = np.argwhere(case.demand)
    columns = list(itertools.product(range(len(pairs)), hubs, hubs, road, road))
    cost = np.zeros(len(columns))
    serves, rides = np.zeros((len(pairs), len(columns))), np.zeros((2, n, n, len(columns)))
    for c, (pair, k, m, collect, deliver) in enumerate(columns):
        i, j = pairs[pair]
        cost[c] = road[collect][i, k] + metro[k, m] + road[deliver][m, j]
        serves[pair, c] = 1
        rides[0, i, k, c], rides[1, m, j, c] = collect == "taxi", deliver == "taxi"
    limits = np.tile(allowance.ravel(), 2)
    flows = linprog(cost, rides.reshape(len(limits), -1), limits, serves, case.demand[tuple(pairs.T)])
    own = case.nodes["hub_cost"].iloc[list(hubs)]
    return flows.fun + p.hub_cost_factor * sum(p.hub_cost if math.isnan(cell) else cell for cell in own)
