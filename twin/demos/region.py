"""An invented region of freight stations, which send each other part loads."""

from typing import Any

import numpy as np

from models.case import Case
from twin.files.cases import build_case
from twin.files.pairs import off_diagonal
from twin.rules_of_thumb import Volumes, limits_for, priced

# From the largest down.
TOWNS = (
    "Marlhaven", "Castlereed", "Dunmarrow", "Eastwick Sands", "Pellbridge", "Harrowmere", "Oxlip Cross", "Tarnfield",
    "Wendlow", "Saltcombe", "Ashen Ford", "Birchmoor", "Kettlewick", "Norrow Bay", "Gorsedale", "Withy End",
)  # fmt: skip
CANDIDATES = 7
SIZE_KM = (620, 420)
LEAST_KM_APART = 70
KILOGRAMS = 230_000

PLANNED = Volumes(hub=147_000, trips={"truck": 92}, uncounted={"truck": 61})
LIMITS = priced(limits_for("hybrid-ltl", PLANNED), hub_cost=150)
SETTINGS = {
    "name": "The Marl Valley, a generated region",
    "model": "hybrid-ltl",
    "units": {"distance": "km", "quantity": "kg", "currency": "USD"},
    "parameters": {
        "hubs": 3,
        "hub_cost": 150,
        "detour": 1.2,
        "rate": 0.0003,
        "discounts": [[0, 1.0], [2000, 0.85], [5000, 0.7], [9000, 0.55]],
        "transfer_cost": 0.004,
        "transfer_hours": 3,
        "hub_capacity": 140_000,
        "time_limits": [[0, 24], [400, 36]],
        "truck": {"speed": 65, "capacity": 12_000},
    },
    "operations": LIMITS,
}


def region() -> Case[Any]:
    rng = np.random.default_rng(3)
    places = [rng.random(2) * SIZE_KM]
    while len(places) < len(TOWNS):
        place = rng.random(2) * SIZE_KM
        if np.hypot(*(places - place).T).min() >= LEAST_KM_APART:
            places.append(place)
    x, y = np.round(places, 1).T

    # Gravity: large towns trade most, and near ones a little more.
    size = np.arange(1, len(TOWNS) + 1) ** -0.5
    origin, destination = np.nonzero(off_diagonal(len(TOWNS)))
    km = np.hypot(x[origin] - x[destination], y[origin] - y[destination])
    pull = size[origin] * size[destination] * km**-0.3 * rng.lognormal(0, 0.3, len(km))
    tables: dict[str, dict[str, Any]] = {
        "nodes": {"id": list(TOWNS), "x": x, "y": y, "hub": np.arange(len(TOWNS)) < CANDIDATES},
        "demand": {"origin": origin, "destination": destination, "quantity": np.ceil(KILOGRAMS * pull / pull.sum())},
    }
    return build_case(SETTINGS, tables)
