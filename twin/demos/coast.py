"""An invented coast: ports along a bay, towns in the hills behind them, and a few airfields."""

from typing import Any

import numpy as np

from models.case import Case
from twin.files.cases import build_case
from twin.files.pairs import off_diagonal, pairs
from twin.rules_of_thumb import Volumes, limits_for, priced

PORTS = ("Skerrow", "Marlhaven", "Tern Quay", "Saltwick Bar", "Ossmouth", "Kelder Sound", "Brinnick", "Cape Orrel")
TOWNS = (
    "Harrowfen", "Dunmarrow", "Ashby Tor", "Wendle", "Corrick", "Fallowby", "Nethercray",
    "Pellam", "Quarrow", "Rushmoor Gap", "Stennick", "Thorle", "Ulverdene", "Yarrowgate",
)  # fmt: skip
AIRFIELDS = {"Skerrow", "Ossmouth", "Cape Orrel", "Wendle", "Stennick"}
COAST_KM, BAY_KM, HILLS_KM = 620.0, 130.0, 70.0
TONNES_A_DAY = 160.0
EXPRESS = {"Ossmouth": 18.0}
"""Lead times that are shorter than the usual."""

PLANNED = Volumes(hub=63, trips={"van": 8, "truck": 8}, uncounted={"van": 4})
LIMITS = priced(limits_for("hub-tours", PLANNED), hub_cost=520)
SETTINGS = {
    "name": "Orrel Bay, a generated coast",
    "model": "hub-tours",
    "units": {"distance": "km", "quantity": "t", "currency": "USD"},
    "parameters": {
        "hubs": 4,
        "speed": 60,
        "detour": 1.15,
        "lead_hours": 22,
        "setup_hours": 1,
        "flow_cost": 0.06,
        "tour_cost": 1.5,
        "modes": [
            {"name": "ship", "cost_factor": 0.3, "time_factor": 2.0, "road": False},
            {"name": "truck"},
            {"name": "air", "cost_factor": 3.0, "time_factor": 0.1, "road": False},
        ],
    },
    "operations": {"handling_minutes": 20, **LIMITS},
}


def coast(seed: int = 0) -> Case[Any]:
    rng = np.random.default_rng(seed)
    names = [*PORTS, *TOWNS]
    is_port = np.arange(len(names)) < len(PORTS)
    along = np.concatenate([np.linspace(0, 1, len(PORTS)), np.linspace(0.03, 0.97, len(TOWNS))])
    along += rng.normal(0, 0.015, len(names))
    inland = np.where(is_port, 0.0, rng.uniform(0.3, 1, len(names)) * HILLS_KM)

    size = rng.lognormal(0, 0.5, len(names)) * np.where(is_port, 2.5, 1.0)
    between = off_diagonal(len(names))
    trade = np.outer(size, size) * between
    tables: dict[str, dict[str, Any]] = {
        "nodes": {
            "id": names,
            "name": names,
            "x": (COAST_KM * along).round(1),
            "y": (BAY_KM * np.sin(np.pi * along) + inland).round(1),
            "hub_cost": (rng.uniform(350, 550, len(names)) * np.where(is_port, 1.3, 1.0)).round(-1),
            "modes": ["truck" + " ship" * (name in PORTS) + " air" * (name in AIRFIELDS) for name in names],
            "lead_hours": [EXPRESS.get(name, np.nan) for name in names],
        },
        "demand": pairs(between, quantity=(TONNES_A_DAY * trade / trade.sum()).round(2)),
    }
    return build_case(SETTINGS, tables)
