"""What a case needs and no feed has: round figures, so that a feed alone gives a case that runs."""

from typing import Any

import numpy as np
import pandas as pd

PARCELS = 20
DESTINATIONS = 5
HUBS = 5
NOTE = (
    f"A feed has no freight, so the demand is a placeholder: {PARCELS} parcels a day from each station to each of up "
    f"to {DESTINATIONS} others. So are the prices, and there are no taxis. Replace demand.csv and edit case.toml."
)


def settings(name: str, stations: int) -> dict[str, Any]:
    return {
        "name": f"{name}, with placeholder demand",
        "model": "metro-taxi",
        "units.distance": "km",
        "parameters.hubs": min(HUBS, stations),
        "parameters.detour": 1.3,
        "parameters.taxi.capacity": 10,
        "parameters.taxi.willing": 0.0,
        "parameters.taxi.incentive": 0.05,
        "parameters.taxi.fare": {"base": 4.0, "steps": [[0, 2.0]]},
        "parameters.truck.capacity": 50,
        "parameters.truck.speed": 30,
        "parameters.truck.fare": {"base": 40.0, "steps": [[5, 2.0]]},
        "parameters.metro.share": 0.05,
        "parameters.metro.fare": {"base": 2.5},
    }


def demand(ids: np.ndarray) -> pd.DataFrame:
    """To stations evenly spaced down the list, so that each receives what it sends."""
    steps = np.unique(np.linspace(0, len(ids), DESTINATIONS + 2).astype(int) % len(ids))[1:]
    origin = np.repeat(np.arange(len(ids)), len(steps))
    destination = (origin + np.tile(steps, len(ids))) % len(ids)
    return pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "quantity": PARCELS})
