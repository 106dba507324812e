"""A small, generated case for each model. Its settings are the ones that a user should look at first."""

from typing import Any, NamedTuple

import numpy as np

from models.case import Case
from models.errors import InputError
from models.registry import model_named
from models.schema import parse_clock
from twin.files.cases import build_case
from twin.files.pairs import off_diagonal, pairs
from twin.files.versions import FORMAT
from twin.rules_of_thumb import limits_before_planning


class Scale(NamedTuple):
    """Of a case with demand between towns."""

    unit: str = "parcel"
    quantity: float = 20
    """From a town of size 1 to another."""
    km: float = 15
    """In one step of `PLACES`."""


TOWNS = ("Ashby", "Brinnick", "Corrick", "Dunmarrow", "Elmstead", "Fallowby")
PLACES = np.array([(0, 0), (2, 3), (5, 1), (9, 5), (12, 3), (11, 8)], dtype=float)
SIZES = np.array([5, 2, 3, 4, 2, 3])

DELIVERY = {
    "slot_starts": ["07:00", "10:00", "13:00"],
    "slot_hours": 4,
    "unload_minutes": 0.5,
    "truck": {"capacity": 80, "speed": 30, "per_distance": 1.1, "per_hour": 25, "stop_minutes": 8},
}
PARAMETERS: dict[str, dict[str, Any]] = {
    "hub-tours": {
        "hubs": 2,
        "hub_cost": 400,
        "speed": 60,
        "lead_hours": 22,
        "flow_cost": 0.06,
        "tour_cost": 1.5,
        "modes": [{"name": "truck"}, {"name": "air", "cost_factor": 3, "time_factor": 0.1, "road": False}],
    },
    "intermodal": {
        "hub_cost": 300,
        "access": {"capacity": 3.5, "per_distance": 0.6, "speed": 70},
        "vehicles": [
            {"name": "truck", "mode": "road", "capacity": 24, "fixed": 150, "per_distance": 1.1, "speed": 70},
            {"name": "plane", "mode": "air", "capacity": 60, "fixed": 4000, "per_distance": 6, "speed": 650},
        ],
        "levels": [
            {"name": "yard", "mode": "road", "cost": 200, "max_vehicles": {"truck": 8}},
            {"name": "apron", "mode": "air", "cost": 1200, "max_vehicles": {"plane": 2}},
        ],
    },
    "metro-taxi": {
        "hubs": 2,
        "hub_cost": 100,
        "taxi": {"capacity": 10, "willing": 0.5, "incentive": 0.02, "fare": {"base": 4, "steps": [[1, 1.8]]}},
        "truck": {"capacity": 50, "speed": 30, "fare": {"base": 25, "steps": [[5, 1.5]]}},
        "metro": {"share": 0.05, "fare": {"base": 2.5}},
    },
    "micro-hubs": DELIVERY | {"hub_cost": 30, "hub_capacity": 120, "cart": {"speed": 4.5, "per_hour": 18}},
    "hybrid-ltl": {
        "hubs": 2,
        "hub_cost": 50,
        "rate": 0.0003,
        "discounts": [[0, 1], [2000, 0.8], [5000, 0.6]],
        "transfer_cost": 0.002,
        "transfer_hours": 2,
        "time_limits": [[0, 24]],
        "truck": {"capacity": 8000, "speed": 65},
    },
    "vrptw": DELIVERY,
    "hub-median": {
        "hubs": 2,
        "hub_cost": 500,
        "collection": 0.006,
        "transfer": 0.0015,
        "distribution": 0.004,
        "truck": {"capacity": 400, "speed": 70},
    },
}
SCALES = {
    "hub-tours": Scale("t", 0.2, 25),
    "intermodal": Scale("t", 0.3, 30),
    "metro-taxi": Scale("parcel", 12, 1.5),
    "hybrid-ltl": Scale("kg", 100, 30),
}


def example(model: str) -> tuple[dict[str, Any], Case[Any]]:
    """The settings as they are written, and the case. A model that is not listed here gets its own defaults."""
    scale = SCALES.get(model, Scale())
    settings: dict[str, Any] = {
        "format": FORMAT,
        "name": f"A generated {model} case",
        "model": model,
        "units": {"distance": "km", "quantity": scale.unit, "currency": "USD"},
        "parameters": {"detour": 1.25} | PARAMETERS.get(model, {}),
    }
    has_pairs = any(table.name == "demand" for table in model_named(model).tables)
    tables = _towns(model, scale) if has_pairs else _district(with_hubs=model != "vrptw")
    if model in PARAMETERS:
        quantity = float(np.nansum(tables["demand" if has_pairs else "nodes"]["quantity"]))
        settings["operations"] = limits_before_planning(model, PARAMETERS[model], quantity, len(TOWNS))
    try:
        return settings, build_case(settings, tables)
    except InputError as error:
        advice = f'The model "{model}" has no example, and needs more than its defaults. Write its case by hand:'
        raise InputError(advice, *error.problems) from None


def _towns(model: str, scale: Scale) -> dict[str, dict[str, Any]]:
    x, y = PLACES.T * scale.km
    between, trade = off_diagonal(len(TOWNS)), np.outer(SIZES, SIZES)
    tables: dict[str, dict[str, Any]] = {
        "nodes": {"id": [town[0] for town in TOWNS], "name": list(TOWNS), "x": x, "y": y, "hub": SIZES > 2},
        "demand": pairs(between, quantity=(trade * scale.quantity).round(1)),
    }
    if model == "metro-taxi":
        tables["taxi_trips"] = pairs(between, trips=trade * 5.0)
    if road := {"hub-tours": "truck", "intermodal": "road"}.get(model):
        tables["nodes"]["modes"] = [road + " air" * int(size > 3) for size in SIZES]
    return tables


def _district(with_hubs: bool) -> dict[str, dict[str, Any]]:
    rows: list[tuple[Any, ...]] = [("DC", -4.0, -3.0, "depot", np.nan, np.nan)]
    if with_hubs:
        rows += [
            (f"H{n}", x, y, "hub", np.nan, np.nan) for n, (x, y) in enumerate([(0.2, 0.1), (0.7, 0.4), (1, 0.6)], 1)
        ]
    for number, ((x, y), size) in enumerate(zip(PLACES / 10, SIZES, strict=True), 1):
        rows.append((f"C{number}", x, y, "customer", 5 * size, parse_clock("12:00" if number % 2 else "16:00")))
    columns = ("id", "x", "y", "role", "quantity", "deadline")
    return {"nodes": dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))}
