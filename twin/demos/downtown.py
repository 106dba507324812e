"""An invented downtown: shops along a street grid, rooms to let among them, and a depot out by the ring road."""

from typing import Any

import numpy as np

from models.case import Case, Floats
from twin.files.cases import build_case
from twin.rules_of_thumb import Volumes, limits_for

AVENUES, STREETS = 13, 10
BLOCK_KM = 0.11
DEPOT_KM = (-7.0, -4.0)
CUSTOMERS = 90
SITES = (
    "Dock Lane", "Cooper Yard", "Ferry Arch", "Tram Shed", "Mill Court",
    "Bank Vault", "Corn Hall", "Arcade", "Post Office", "Print Shop",
    "Chapel Mews", "Fire Station", "Opera Garage", "Library Row", "Park Gate",
)  # fmt: skip
SITES_IN_A_ROW = 5
SLOT_RENT = {7.0: 1.0, 10.0: 1.2, 13.0: 0.9}
"""For each slot's start, its rent over that of the first."""
DEADLINES = {9.0: 0.2, 10.5: 0.3, 12.0: 0.3, 17.0: 0.2}
"""The share of customers with each."""

LIMITS = limits_for("micro-hubs", Volumes(hub=400, trips={"truck": 3}))
SETTINGS = {
    "name": "Market Quarter, a generated downtown",
    "model": "micro-hubs",
    "units": {"distance": "km", "quantity": "parcel", "currency": "USD"},
    "parameters": {
        "slot_starts": list(SLOT_RENT),
        "slot_hours": 4,
        "unload_minutes": 0.2,
        "radius": 0.8,
        "truck": {
            "capacity": 400,
            "speed": 30,
            "fixed": 40,
            "per_distance": 1.1,
            "per_hour": 38,
            "idle_per_hour": 6,
            "stop_minutes": 12,
        },
        "cart": {"speed": 4.5, "per_hour": 17},
    },
    "traffic": {
        "speed_factor": [
            1.0, 1.0, 1.0, 1.0, 1.0, 0.95, 0.8, 0.55, 0.45, 0.55, 0.7, 0.7,
            0.65, 0.7, 0.7, 0.6, 0.5, 0.45, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0,
        ],
    },
    "operations": {"docks": 1, "handling_minutes": 5, **LIMITS},
    "penalties": {"late": 1.5, "undelivered": 15.0},
}  # fmt: skip


def downtown(seed: int = 1) -> Case[Any]:
    rng = np.random.default_rng(seed)
    sites, shops = _sites(rng), _shops(rng)
    places = np.vstack([DEPOT_KM, sites, shops]).round(3)
    no_figure = [np.nan] * (1 + len(sites))
    names = ["Ring Road", *SITES, *(f"Shop {number}" for number in range(1, CUSTOMERS + 1))]

    # Rents fall away from the middle of town.
    rent = 45 * np.exp(-np.hypot(*sites.T) / 1.5) * rng.lognormal(0, 0.15, len(sites))
    leases = [
        (1 + site, start, round(rent[site] * factor))
        for site in range(len(sites))
        for start, factor in SLOT_RENT.items()
    ]
    origin, destination = np.triu_indices(len(places), 1)
    along_streets = np.abs(places[origin] - places[destination]).sum(axis=1)
    tables: dict[str, dict[str, Any]] = {
        "nodes": {
            "id": names,
            "name": names,
            "x": places[:, 0],
            "y": places[:, 1],
            "role": ["depot", *["hub"] * len(sites), *["customer"] * CUSTOMERS],
            "quantity": [*no_figure, *np.ceil(rng.lognormal(2.2, 0.5, CUSTOMERS))],
            "deadline": [*no_figure, *rng.choice(list(DEADLINES), CUSTOMERS, p=list(DEADLINES.values()))],
            "hub_capacity": [np.nan, *rng.choice([320, 400, 480], len(sites)), *[np.nan] * CUSTOMERS],
        },
        "distances": {"origin": origin, "destination": destination, "distance": along_streets.round(3)},
        "leases": dict(zip(("hub", "slot", "cost"), zip(*leases, strict=True), strict=True)),
    }
    return build_case(SETTINGS, tables)


def _sites(rng: np.random.Generator) -> Floats:
    """On corners, spread over the whole grid."""
    row, column = np.divmod(np.arange(len(SITES)), SITES_IN_A_ROW)
    corners = np.column_stack([np.round(1 + 2.5 * column), 1 + 3 * row + rng.integers(0, 2, len(SITES))])
    return _in_km(corners)


def _shops(rng: np.random.Generator) -> Floats:
    """Each in the middle of a block's side, and more of them towards the middle of town."""
    halves = np.argwhere(np.ones((2 * AVENUES - 1, 2 * STREETS - 1)))
    fronts = _in_km(halves[halves.sum(axis=1) % 2 == 1] / 2)
    appeal = np.exp(-np.hypot(*fronts.T) / 0.5)
    return fronts[np.sort(rng.choice(len(fronts), CUSTOMERS, replace=False, p=appeal / appeal.sum()))]


def _in_km(blocks: Floats) -> Floats:
    """From blocks east and north of the grid's corner, to kilometres from its middle."""
    return BLOCK_KM * (blocks - np.array([AVENUES - 1, STREETS - 1]) / 2)
