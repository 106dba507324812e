"""Parameters with which a new case runs as it is. Orders say nothing of prices, so all are placeholders."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from models.errors import InputError

ROAD_DETOUR = 1.3
STOP_MINUTES = 3


def starter(model: str, demand: pd.DataFrame, places: int, reach: float) -> dict[str, Any]:
    """Vehicles are sized to the demand, and times to `reach`, the distance across all places."""
    hubs = max(1, min(round(math.sqrt(places) / 2), 10))
    total, largest = demand["quantity"].sum(), demand.groupby("destination")["quantity"].sum().max()
    van = _round_up(max(total / places / 4, 1))
    truck = 4 * van
    speed = 30.0 if reach < 100 else 60.0
    local_truck = {"capacity": _round_up(max(largest, total / hubs)), "speed": speed, "fixed": 50, "per_distance": 1}
    last_mile = {"slot_starts": ["08:00"], "slot_hours": 8, "truck": local_truck}
    starters: dict[str, dict[str, Any]] = {
        "hub-median": {
            "hubs": hubs,
            "collection": 1 / truck,
            "transfer": 0.75 / truck,
            "distribution": 1 / truck,
            "truck": {"capacity": truck, "speed": speed},
        },
        "hybrid-ltl": {
            "hubs": hubs,
            "rate": 1 / truck,
            "discounts": [[0, 1.0], [van, 0.85], [truck, 0.7]],
            "truck": {"capacity": truck, "speed": speed},
        },
        "hub-tours": {
            "hubs": hubs,
            "speed": speed,
            "lead_hours": 24 * math.ceil(reach * places / hubs / speed / 24 + 1),
            "flow_cost": 1 / truck,
            "tour_cost": 1,
        },
        "intermodal": {
            "access": {"capacity": van, "per_distance": 0.5, "speed": speed},
            "vehicles": [{"name": "truck", "mode": "road", "capacity": truck, "fixed": 50, "per_distance": 1}],
            "levels": [{"name": "yard", "mode": "road", "cost": 100, "max_vehicles": {"truck": 10 * places}}],
        },
        "metro-taxi": {
            "hubs": hubs,
            "taxi": {"capacity": 10, "willing": 0, "incentive": 0.05, "fare": {"base": 3, "steps": [[0, 2]]}},
            "truck": {"capacity": truck, "speed": speed, "fare": {"base": 20, "steps": [[0, 1]]}},
            "metro": {"share": 0.05, "fare": {"base": 2}},
        },
        # The depot opens one slot early.
        "vrptw": last_mile | {"slot_hours": 1, "truck": local_truck | {"stop_minutes": STOP_MINUTES}},
        "micro-hubs": last_mile | {"hub_cost": 50, "radius": math.ceil(reach), "cart": {"speed": 4.5, "per_hour": 15}},
    }
    if model not in starters:
        raise InputError(
            f"--model: an import has no placeholder prices for {model}. "
            "Write a case of that model, and give its folder as --out."
        )
    return {"detour": ROAD_DETOUR} | starters[model]


def spelt_out(parameters: Mapping[str, Any], within: str = "") -> Iterator[str]:
    """Each key as `--set` names it, with its value if that is one number."""
    for key, value in parameters.items():
        if isinstance(value, dict):
            yield from spelt_out(value, f"{within}{key}.")
        else:
            yield within + key + ("" if isinstance(value, list) else f" = {value:g}")


def _round_up(amount: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(amount))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= amount)
