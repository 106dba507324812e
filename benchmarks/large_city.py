"""A generated metro-taxi case of any size: python benchmarks/large_city.py FOLDER [--zones N] [--candidates N] …

Zones lie on a square grid, and places are complex numbers: kilometres east and north of the centre. Nearly every
pair of zones exchanges parcels. Taxi trips, hubs and their cost grow with the city.
"""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from models.case import Case, Floats
from twin.files.cases import build_case, write_case

SPACING_KM = 2.0
TAXI_TRIPS_FOR_A_PARCEL = 3.2
HUBS_FOR_A_CANDIDATE = 0.15
HUB_COST_FOR_A_PARCEL = 0.3
SPEED_FACTOR = [
    1.0, 1.0, 1.0, 1.0, 1.0, 0.95, 0.8, 0.6, 0.5, 0.6, 0.7, 0.7,
    0.7, 0.7, 0.7, 0.65, 0.55, 0.5, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0,
]  # fmt: skip


def large_city(zones: int = 500, candidates: int = 200, parcels: int = 4_000_000, seed: int = 0) -> Case[Any]:
    rng = np.random.default_rng(seed)
    axis = SPACING_KM * np.arange(-math.isqrt(zones), math.isqrt(zones) + 1)
    grid = (axis[:, None] + 1j * axis).ravel()
    places = grid[np.argsort(np.abs(grid), kind="stable")[:zones]]
    radius = np.abs(places).max()
    outward, apart = np.abs(places) / radius, np.abs(places[:, None] - places) / radius

    # Shops, cabs and stations crowd the centre; homes thin out more slowly.
    shops, homes, cabs = (np.exp(-fall * outward) * rng.lognormal(0, 0.5, zones) for fall in (2.5, 1.5, 2.5))
    odds = np.exp(-1.5 * outward)
    stations = rng.choice(zones, candidates, replace=False, p=odds / odds.sum())
    tables = {
        "nodes": {
            "id": [f"Z{zone + 1}" for zone in range(zones)],
            "x": places.real,
            "y": places.imag,
            "hub": np.isin(np.arange(zones), stations),
        },
        "demand": _scatter(rng, parcels, np.outer(shops, homes) * np.exp(-apart), "quantity"),
        "taxi_trips": _scatter(
            rng, round(TAXI_TRIPS_FOR_A_PARCEL * parcels), np.outer(cabs, cabs) * np.exp(-3 * apart), "trips"
        ),
    }
    return build_case(_settings(zones, max(1, round(HUBS_FOR_A_CANDIDATE * candidates)), parcels), tables)


def _scatter(rng: np.random.Generator, total: int, weight: Floats, column: str) -> dict[str, Any]:
    """A pair table of `total` whole units, each drawn in proportion to `weight`."""
    np.fill_diagonal(weight, 0.0)
    counts = rng.multinomial(total, weight.ravel() / weight.sum()).reshape(weight.shape)
    origin, destination = np.nonzero(counts)
    return {"origin": origin, "destination": destination, column: counts[origin, destination].astype(float)}


def _settings(zones: int, hubs: int, parcels: int) -> dict[str, Any]:
    return {
        "name": f"Generated city, {zones} zones",
        "model": "metro-taxi",
        "units": {"distance": "km", "quantity": "parcel", "currency": "CNY"},
        "parameters": {
            "hubs": hubs,
            "hub_cost": round(HUB_COST_FOR_A_PARCEL * parcels / hubs),
            "taxi": {
                "capacity": 10,
                "willing": 0.5,
                "incentive": 0.05,
                "fare": {"base": 14, "steps": [[3, 2.5], [15, 3.8]]},
            },
            "truck": {"capacity": 50, "speed": 35, "fare": {"base": 65, "steps": [[5, 4.0]]}},
            "metro": {"share": 0.05, "fare": {"base": 3, "steps": [[6, 0.1]], "round_up": 1, "max": 15}},
        },
        "traffic": {"speed_factor": SPEED_FACTOR},
        "disruptions": [{"kind": "storm", "factor": 0.6, "start": "15:00", "hours": 3}],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    for size in ("zones", "candidates", "parcels", "seed"):
        parser.add_argument(f"--{size}", type=int, default=argparse.SUPPRESS, metavar="N")
    options = vars(parser.parse_args())
    folder = options.pop("folder")
    write_case(large_city(**options), folder)


if __name__ == "__main__":
    main()
