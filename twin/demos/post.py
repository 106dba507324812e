"""An invented postal region: a port city, a few market towns and their villages, which need sorting centres."""

from typing import Any

import numpy as np

from models.case import Case
from twin.files.cases import build_case
from twin.files.pairs import pairs
from twin.rules_of_thumb import Volumes, limits_for, priced

STEMS = ("Alder", "Bram", "Cinder", "Dun", "Elm", "Fallow", "Gorse", "Heron")
ENDINGS = ("haven", "wick", "mere", "stead", "by")
TOWNS_KM = ((0, 0), (70, 45), (150, 10), (215, 90), (120, 140), (20, 120), (290, 30), (250, 185))
"""One for each stem. The first of each group of places is its town, and the others lie around it."""
TOWN_WEIGHTS = (14, 4, 6, 3, 7, 3, 5, 4)
"""How much post each town makes, where a village makes about 1."""
VILLAGE_SPREAD_KM = 22.0
PARCELS_A_DAY = 60_000
DECAY_KM = 250.0

PLANNED = Volumes(hub=30_800, trips={"truck": 400}, uncounted={"truck": 44})
LIMITS = priced(limits_for("hub-median", PLANNED), hub_cost=1350)
SETTINGS = {
    "name": "Alderhaven Post, a generated region",
    "model": "hub-median",
    "units": {"distance": "km", "quantity": "parcel", "currency": "USD"},
    "parameters": {
        "hubs": 4,
        "allocation": "single",
        "collection": 0.006,
        "transfer": 0.0015,
        "distribution": 0.004,
        "detour": 1.25,
        "deadline_hours": 18,
        "truck": {"capacity": 400, "speed": 70},
    },
    "operations": {"shipment_size": 10, "handling_minutes": 45, "docks": 4, "dock_minutes": 10, **LIMITS},
    "penalties": {"late": 1.0},
}


def post(seed: int = 1) -> Case[Any]:
    rng = np.random.default_rng(seed)
    names = [stem + ending for stem in STEMS for ending in ENDINGS]
    is_town = np.arange(len(names)) % len(ENDINGS) == 0
    scatter = rng.normal(0, VILLAGE_SPREAD_KM, (len(names), 2))
    places = (np.repeat(TOWNS_KM, len(ENDINGS), axis=0) + scatter * ~is_town[:, None]).round(1)
    weight = rng.lognormal(0, 0.4, len(names))
    weight[is_town] = TOWN_WEIGHTS

    # A gravity model. A place's post to itself is sorted at its hub like any other.
    pull = np.outer(weight, weight) * np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / DECAY_KM)
    parcels = np.round(PARCELS_A_DAY * pull / pull.sum())
    tables: dict[str, dict[str, Any]] = {
        "nodes": {
            "id": names,
            "name": names,
            "x": places[:, 0],
            "y": places[:, 1],
            "hub_cost": np.round(1200 + 60 * weight, -1),  # land is dearer in town
        },
        "demand": pairs(parcels, quantity=parcels),
    }
    return build_case(SETTINGS, tables)
