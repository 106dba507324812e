"""A vehicle routing instance as a vrptw case, on which a plan's cost compares with the published ones."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from models.case import Floats
from models.errors import InputError
from models.last_mile.trucks import based_trucks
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
    horizon = _longest_route_hours(instance, distance) if hours is None else hours[[*instance.depots], 1].max()
    settings = _settings(instance, days=min(math.floor(horizon / 24) + 1, LONGEST_DAYS))
    case = case_from(
        path,
        settings,
        {"nodes": _nodes(instance, hours), "distances": _distances(distance / _units_a_minute(instance))},
    )
    counts = [truck.count for truck, _ in based_trucks(case)]
    read = {
        "customers": len(instance.demand) - len(instance.depots),
        "quantity": float(case.demand.sum()),
        "capacity": max(vehicles.capacity for vehicles in instance.fleet),
        "fleet": sum(filter(None, counts)) or None,
        "windows": hours is not None,
    }
    if case.parameters.trucks:
        read |= {"depots": len(instance.depots), "types": len({truck.name for truck in case.parameters.trucks})}
    cost = "follows the file's prices, as they are written" if _is_priced(instance) else "is the distance"
    notes: tuple[str, ...] = (
        f"Each distance is {ROUNDINGS[rounding]}, and the cost {cost}.",
        "The file's times and distances are seconds. A minute's drive is taken to be a kilometre, which costs 60."
        if instance.in_seconds
        else "A unit of distance is a kilometre, and a unit of time a minute from the depot's opening.",
    )
    if not chosen and rounding != "none":
        notes += ("Rounding can seem to beat a record that was published unrounded. For such, give --rounding none.",)
    return Imported(case, read, tuple(_dropped(instance)), notes)


def _customary_rounding(path: Path, instance: Instance) -> str:
    """As in the published best-known solutions. Those with several depots or a mixed fleet are unrounded."""
    rich = len(instance.depots) > 1 or len(instance.fleet) > 1
    if rich or not instance.euclidean or any(map(PUBLISHED_UNROUNDED.match, (instance.name, path.stem))):
        return "none"
    return "nearest" if instance.windows is None else "tenths"


def _rounded(distance: Floats, rounding: str) -> Floats:
    if rounding not in ROUNDINGS:
        raise InputError(f'rounding: "{rounding}" is not one of {", ".join(ROUNDINGS)}.')
    if rounding == "tenths":
        return np.floor(10 * distance + 1e-9) / 10
    return np.floor(distance + 0.5) if rounding == "nearest" else distance


def _units_a_minute(instance: Instance) -> int:
    return 60 if instance.in_seconds else 1


def _units_an_hour(instance: Instance) -> int:
    return 60 * _units_a_minute(instance)


def _is_priced(instance: Instance) -> bool:
    return any(vehicles.fixed_cost or vehicles.distance_cost != 1 for vehicles in instance.fleet)


def _window_hours(path: Path, instance: Instance) -> Floats | None:
    """Return the windows in hours from the first depot's opening."""
    if instance.windows is None:
        return None
    depots, most = [*instance.depots], LONGEST_DAYS * 24 * _units_an_hour(instance)
    times = instance.windows - instance.windows[depots, 0].min()
    if (closes := times[depots, 1].max()) >= most:
        raise InputError(f"{path}: the depot is open for {closes:,.0f} units of time. Scale them to below {most:,}.")
    return np.asarray(np.minimum(times, most) / _units_an_hour(instance))


def _longest_route_hours(instance: Instance, distance: Floats) -> float:
    """A generous guess: out to the farthest customer and back, with as many stops as a truck can hold."""
    capacity = max(vehicles.capacity for vehicles in instance.fleet)
    stops = np.searchsorted(np.sort(instance.demand).cumsum(), capacity, side="right")
    hop = np.median(distance) + instance.service.max()
    return float(2 * distance.max() + stops * hop) / _units_an_hour(instance)


def _settings(instance: Instance, days: int) -> dict[str, Any]:
    currency = "units" if _is_priced(instance) else "s" if instance.in_seconds else "km"
    return {
        "name": instance.name,
        "model": "vrptw",
        "units": {"distance": "km", "quantity": "unit", "currency": currency},
        "parameters": {
            "period_hours": 24.0 * days,
            # The depot opens one slot before the first, at 00:00. Every customer has an `earliest` of its own.
            "slot_starts": ["01:00"],
            "slot_hours": 1.0,
            **_trucks(instance),
        },
        "uncertainty": {"parking_cv": 0.0},
    }


def _trucks(instance: Instance) -> dict[str, Any]:
    """Return the key `truck` where that can describe the fleet, and otherwise `trucks`."""
    names: dict[tuple[Any, ...], str] = {}
    trucks = []
    for vehicles, count in instance.fleet.items():
        truck = {
            "capacity": vehicles.capacity,
            "speed": 60.0,
            "per_distance": vehicles.distance_cost * _units_a_minute(instance),
        }
        truck |= {"reload": False, "split": False} | ({"fixed": vehicles.fixed_cost} if vehicles.fixed_cost else {})
        if len(instance.fleet) == len(instance.depots) == 1 and vehicles.longest_duration is None:
            return {"truck": truck | {"fleet": count}}
        own = {
            "name": names.setdefault(vehicles[1:], f"type {len(names) + 1}"),
            "depot": None if vehicles.depot is None else str(vehicles.depot),
            "count": count,
            "shift_hours": vehicles.longest_duration and vehicles.longest_duration / _units_an_hour(instance),
        }
        trucks.append({key: value for key, value in own.items() if value is not None} | truck)
    return {"trucks": trucks}


def _nodes(instance: Instance, hours: Floats | None) -> dict[str, Any]:
    """Ids count from 0, as solution files do."""
    size = len(instance.demand)
    depot = np.isin(np.arange(size), instance.depots)
    nodes = {
        "id": [str(number) for number in range(size)],
        "role": np.where(depot, "depot", "customer"),
        "quantity": np.where(depot, np.nan, instance.demand),
        "service_minutes": np.where(depot, np.nan, instance.service / _units_a_minute(instance)),
        "earliest": np.where(depot, np.nan, 0.0 if hours is None else hours[:, 0]),
    }
    if hours is not None:
        nodes["deadline"] = hours[:, 1]
    if instance.coordinates is not None:
        nodes["x"], nodes["y"] = instance.coordinates.T / _units_a_minute(instance)
    return nodes


def _distances(distance: Floats) -> dict[str, Any]:
    """A pair's reverse is listed only where it differs."""
    return pairs(np.triu(off_diagonal(len(distance))) | (distance != distance.T), distance=distance)


def _dropped(instance: Instance) -> Iterator[Dropped]:
    lacking = "the model has no such rule, so costs may not compare with the published ones"
    yield from (Dropped(key, lacking) for key in instance.unused)
    if instance.windows is not None and np.ptp(instance.windows[[*instance.depots], 0]):
        yield Dropped("the depots' own opening times", "all depots open with the first")
    if any(vehicles.depot is None and count for vehicles, count in instance.fleet.items()):
        yield Dropped("VEHICLES as a total", "no VEHICLES_DEPOT_SECTION says where they are, so each depot has them")
    if idle := [str(node) for node in np.flatnonzero(instance.demand == 0) if node not in instance.depots]:
        yield Dropped(f"the visits to customers {', '.join(idle)}", "they have no demand, so no truck calls")
