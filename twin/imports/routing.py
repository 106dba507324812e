"""A vehicle routing instance as a vrptw case, on which a plan's cost compares with the published ones."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from models.case import Floats
from models.errors import InputError
from twin.files.pairs import off_diagonal, pairs
from twin.imports.imported import Dropped, Imported, case_from
from twin.imports.instances import Instance, read_solomon, read_vrplib

ROUNDINGS = {
    "tenths": "truncated to one decimal",
    "nearest": "rounded to the nearest whole number",
    "none": "not rounded",
}
PUBLISHED_UNROUNDED = re.compile(r"(cmt|vrpnc|golden|kelly|li|tai)[-_ ]?\d", re.IGNORECASE)
"""The names of the instances whose best-known costs CVRPLIB gives on unrounded distances."""
LONGEST_DAYS = 41
"""The last whole day that a time such as "983:30" can be written in."""


def import_solomon(path: str | Path, rounding: str | None = None) -> Imported:
    return _imported(Path(path), read_solomon(Path(path)), rounding)


def import_vrplib(path: str | Path, rounding: str | None = None) -> Imported:
    return _imported(Path(path), read_vrplib(Path(path)), rounding)


def _imported(path: Path, instance: Instance, rounding: str | None) -> Imported:
    chosen, rounding = rounding, rounding or _customary_rounding(path, instance)
    distance = _rounded(instance.distance, rounding)
    hours = _window_hours(path, instance)
    horizon = _longest_route_hours(instance, distance) if hours is None else hours[instance.depot, 1]
    settings = _settings(instance, days=min(math.floor(horizon / 24) + 1, LONGEST_DAYS))
    case = case_from(path, settings, {"nodes": _nodes(instance, hours), "distances": _distances(distance)})
    read = {
        "customers": len(instance.demand) - 1,
        "quantity": float(case.demand.sum()),
        "capacity": instance.capacity,
        "fleet": instance.vehicles,
        "windows": hours is not None,
    }
    notes: tuple[str, ...] = (
        f"Each distance is {ROUNDINGS[rounding]}, and the cost is the distance.",
        "A unit of distance is a kilometre, and a unit of time a minute from the depot's opening.",
    )
    if not chosen and rounding != "none":
        notes += ("Rounding can seem to beat a record that was published unrounded. For such, give --rounding none.",)
    return Imported(case, read, tuple(_dropped(instance)), notes)


def _customary_rounding(path: Path, instance: Instance) -> str:
    """As in the best-known solutions that CVRPLIB publishes."""
    if not instance.euclidean or any(map(PUBLISHED_UNROUNDED.match, (instance.name, path.stem))):
        return "none"
    return "nearest" if instance.windows is None else "tenths"


def _rounded(distance: Floats, rounding: str) -> Floats:
    if rounding not in ROUNDINGS:
        raise InputError(f'rounding: "{rounding}" is not one of {", ".join(ROUNDINGS)}.')
    if rounding == "tenths":
        return np.floor(10 * distance + 1e-9) / 10
    return np.floor(distance + 0.5) if rounding == "nearest" else distance


def _window_hours(path: Path, instance: Instance) -> Floats | None:
    if instance.windows is None:
        return None
    minutes = instance.windows - instance.windows[instance.depot, 0]
    if (closes := minutes[instance.depot, 1]) >= (most := LONGEST_DAYS * 24 * 60):
        raise InputError(f"{path}: the depot is open for {closes:,.0f} units of time. Scale them to below {most:,}.")
    return np.minimum(minutes, most) / 60


def _longest_route_hours(instance: Instance, distance: Floats) -> float:
    """A generous guess: out to the farthest customer and back, with as many stops as a truck can hold."""
    stops = np.searchsorted(np.sort(instance.demand).cumsum(), instance.capacity, side="right")
    hop = np.median(distance) + instance.service.max()
    return float(2 * distance.max() + stops * hop) / 60


def _settings(instance: Instance, days: int) -> dict[str, Any]:
    truck = {"capacity": instance.capacity, "speed": 60.0, "per_distance": 1.0, "reload": False, "split": False}
    return {
        "name": instance.name,
        "model": "vrptw",
        "units": {"distance": "km", "quantity": "unit", "currency": "km"},
        "parameters": {
            "period_hours": 24.0 * days,
            # The depot opens one slot before the first, at 00:00. Every customer has an `earliest` of its own.
            "slot_starts": ["01:00"],
            "slot_hours": 1.0,
            "truck": truck | {"fleet": instance.vehicles},
        },
        "uncertainty": {"parking_cv": 0.0},
    }


def _nodes(instance: Instance, hours: Floats | None) -> dict[str, Any]:
    """Ids count from 0, as solution files do."""
    size = len(instance.demand)
    depot = np.arange(size) == instance.depot
    nodes = {
        "id": [str(number) for number in range(size)],
        "role": np.where(depot, "depot", "customer"),
        "quantity": np.where(depot, np.nan, instance.demand),
        "service_minutes": np.where(depot, np.nan, instance.service),
        "earliest": np.where(depot, np.nan, 0.0 if hours is None else hours[:, 0]),
    }
    if hours is not None:
        nodes["deadline"] = hours[:, 1]
    if instance.coordinates is not None:
        nodes["x"], nodes["y"] = instance.coordinates.T
    return nodes


def _distances(distance: Floats) -> dict[str, Any]:
    """A pair's reverse is listed only where it differs."""
    return pairs(np.triu(off_diagonal(len(distance))) | (distance != distance.T), distance=distance)


def _dropped(instance: Instance) -> Iterator[Dropped]:
    for key in instance.unused:
        yield Dropped(key, "the model has no such rule, so costs may not compare with the published ones")
    if idle := [str(node) for node in np.flatnonzero(instance.demand == 0) if node != instance.depot]:
        yield Dropped(f"the visits to customers {', '.join(idle)}", "they have no demand, so no truck calls")
