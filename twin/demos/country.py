"""An invented country: two crowded coasts far apart, a thinly settled interior, and airports in the larger towns."""

from typing import Any

import numpy as np

from models.case import Case
from twin.files.cases import build_case
from twin.files.pairs import off_diagonal, pairs
from twin.rules_of_thumb import Volumes, limits_for, priced

REGIONS = {
    (120.0, 520.0): ("Aldermouth", "Brackwater", "Cindervale", "Dunmarrow", "Elmsreach", "Fennick"),
    (620.0, 160.0): ("Gorsefell", "Harrowmere", "Ivelstow", "Juniper Gap"),
    (1180.0, 480.0): ("Kestrel Bay", "Larkhaven", "Mossgarth", "Nettlecombe", "Otterlee", "Pellam"),
}
"""Each region's middle in kilometres, and its towns from the largest down."""
REGION_RADIUS_KM = 110.0
TONNES_A_DAY = 2400.0
CANDIDATES_IN_A_REGION, AIRPORTS_IN_A_REGION = 3, 2

PLANNED = Volumes(hub=1200, trips={"van": 758, "road": 49, "air": 6})
LIMITS = priced(limits_for("intermodal", PLANNED), hub_cost=6000)
SETTINGS = {
    "name": "Two Coasts, a generated country",
    "model": "intermodal",
    "units": {"distance": "km", "quantity": "t", "currency": "USD"},
    "parameters": {
        "hub_cost": 6000,
        "detour": 1.2,
        "deadline_hours": 40,
        "access": {"capacity": 3.5, "per_distance": 0.55, "speed": 70},
        "handling": {"access": 2.0, "road": 3.0, "air": 9.0},
        "vehicles": [
            {"name": "truck", "mode": "road", "capacity": 12, "fixed": 220, "per_distance": 0.9, "speed": 75},
            {"name": "trailer", "mode": "road", "capacity": 24, "fixed": 320, "per_distance": 1.3, "speed": 68},
            {"name": "plane", "mode": "air", "capacity": 110, "fixed": 2400, "per_distance": 4.2, "speed": 750},
        ],
        "levels": [
            {"name": "yard", "mode": "road", "cost": 900, "max_vehicles": {"truck": 8, "trailer": 12}},
            {"name": "terminal", "mode": "road", "cost": 3000, "max_vehicles": {"truck": 20, "trailer": 36}},
            {"name": "apron", "mode": "air", "cost": 1800, "max_vehicles": {"plane": 4}},
        ],
    },
    "operations": {"shipment_size": 0.25, "handling_minutes": 90, **LIMITS},
    "penalties": {"late": 120.0, "undelivered": 1200.0},
}


def country(seed: int = 1) -> Case[Any]:
    rng = np.random.default_rng(seed)
    names = [name for towns in REGIONS.values() for name in towns]
    rank = np.array([rank for towns in REGIONS.values() for rank in range(len(towns))])
    middles = np.array([middle for middle, towns in REGIONS.items() for _ in towns])
    places = (middles + rng.normal(0, REGION_RADIUS_KM, middles.shape) * np.where(rank, 1.0, 0.3)[:, None]).round(1)

    # Towns follow Zipf's law within a region, and trade in proportion to both their sizes.
    size = np.array([len(towns) for towns in REGIONS.values() for _ in towns]) / (1 + rank)
    trade = np.outer(size, size) * rng.lognormal(0, 0.25, (len(names), len(names)))
    between = off_diagonal(len(names))
    quantity = trade * TONNES_A_DAY / trade[between].sum()
    ids = np.array([name[:3].upper() for name in names])
    tables = {
        "nodes": {
            "id": ids,
            "name": names,
            "x": places[:, 0],
            "y": places[:, 1],
            "hub": rank < CANDIDATES_IN_A_REGION,
            "modes": np.where(rank < AIRPORTS_IN_A_REGION, "road air", "road"),
        },
        "demand": pairs(between, quantity=quantity.round(2)),
    }
    return build_case(SETTINGS, tables)
