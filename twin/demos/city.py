"""An invented city with four metro lines. Places are complex numbers: kilometres east and north of centre."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from models.case import Case, Floats
from twin.files.cases import build_case
from twin.files.pairs import pairs
from twin.rules_of_thumb import Volumes, limits_for, priced

Places = NDArray[np.complex128]

# From the centre outwards.
DISTRICTS = (
    "Old Town", "Exchange", "Guildhall", "Market Cross", "Minster Yard", "Tanners Row", "Corn Quay",
    "Printworks", "College Green", "Lantern Hill", "Weavers Gate", "Canal Basin", "Observatory",
    "Foundry Lane", "Linden Park", "Ropewalk", "Kiln Square", "Almond Gardens", "Bellfield", "Saltmarket",
    "Heron Wharf", "Coopers Rise", "Maltings", "Ashbrook", "Quarry Bank", "Millrace", "Fernleigh",
    "Stonebridge", "Orchard Vale", "Kestrel Heights", "Brickfields", "Willowmere", "Hartswood",
    "Copper Hollow", "Larkmoor", "Otter Ford", "Thistledown", "Windmill End", "Elder Common", "Foxglove",
    "Barley Mead", "Ravenscar", "Juniper Ridge", "Plover Marsh", "Farthing Heath",
)  # fmt: skip
LINES = ("Red", "Blue", "Green", "Amber")
INTERCHANGES = np.array([1.7 + 0.6j, -0.3 + 1.6j, -1.8 - 0.3j, 0.5 - 1.5j])
"""Each line joins two neighbours among these, so that any station can be reached from any other."""
STATIONS_ON_AN_ARM = 3

PARCELS = 25_000
TAXI_TRIPS = 30_000
TRACK_DETOUR = 1.1
TRAIN_KM_PER_HOUR = 40.0
DWELL_MINUTES = 0.5
CHANGE_MINUTES = 5.0

PLANNED = Volumes(hub=8900, trips={"truck": 405})
LIMITS = priced(limits_for("metro-taxi", PLANNED), hub_cost=600)
SETTINGS = {
    "name": "Alderport, a generated city",
    "model": "metro-taxi",
    "units": {"distance": "km", "quantity": "parcel", "currency": "USD"},
    "parameters": {
        "hubs": 5,
        "hub_cost": 600,
        "deadline_hours": 12,
        "detour": 1.3,
        "taxi": {
            "capacity": 10,
            "willing": 0.5,
            "incentive": 0.05,
            "extra_distance": 0.5,
            "fare": {"base": 4.0, "steps": [[0, 1.9]]},
        },
        "truck": {"capacity": 50, "speed": 30, "fare": {"base": 40, "steps": [[5, 2.2]]}},
        "metro": {"share": 0.05, "fare": {"base": 2.0, "steps": [[6, 0.1]], "round_up": 0.25}},
    },
    "traffic": {
        "speed_factor": [
            1.0, 1.0, 1.0, 1.0, 1.0, 0.95, 0.8, 0.6, 0.5, 0.6, 0.7, 0.7,
            0.7, 0.7, 0.7, 0.65, 0.55, 0.5, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0,
        ],
    },
    "operations": {
        "release": ["08:00", "18:00"],
        "handling_minutes": 15,
        "metro_hours": ["05:00", "24:00"],
        "metro_headway_minutes": 10,
        "metro_capacity": 300,
        **LIMITS,
    },
    "penalties": {"late": 2.0, "undelivered": 20.0},
}  # fmt: skip


def city(seed: int = 1) -> Case[Any]:
    rng = np.random.default_rng(seed)
    places = _scatter_zones(rng)
    lines = _lay_lines(places)
    apart = np.abs(places[:, None] - places)

    # Shops and cabs crowd the centre; homes thin out more slowly.
    shops, homes, cabs = (
        np.exp(-np.abs(places) / reach_km) * rng.lognormal(0, 0.3, len(places)) for reach_km in (7, 14, 2.5)
    )
    parcels = _gravity(shops, homes, np.exp(-apart / 12), PARCELS)
    trips = _gravity(cabs, cabs, np.exp(-apart / 4), TAXI_TRIPS)

    stops = [(name, stop) for name, line in zip(LINES, lines, strict=True) for stop in line]
    track_km, minutes = _rides(lines, apart)
    tables: dict[str, dict[str, Any]] = {
        "nodes": {
            "id": DISTRICTS,
            "name": DISTRICTS,
            "x": places.real,
            "y": places.imag,
            "hub": np.isin(np.arange(len(places)), np.concatenate(lines)),
        },
        "demand": pairs(parcels, quantity=parcels),
        "taxi_trips": pairs(trips, trips=trips),
        "metro": pairs(track_km, distance=track_km.round(2), minutes=minutes.round(1)),
        "lines": {"line": [name for name, _ in stops], "node": [stop for _, stop in stops]},
    }
    return build_case(SETTINGS, tables)


def _scatter_zones(rng: np.random.Generator) -> Places:
    """Each new zone buds from an old one, so that the city grows in lobes, and thins out as it does."""
    places = list(INTERCHANGES)
    while len(places) < len(DISTRICTS):
        parent = places[rng.integers(len(places))]
        spacing = 1.6 + 0.09 * abs(parent)
        bud = parent + spacing * rng.uniform(1.0, 1.25) * np.exp(2j * np.pi * rng.random())
        if np.abs(np.subtract(places, bud)).min() >= spacing:
            places.append(bud)
    outskirts = sorted(places[len(INTERCHANGES) :], key=abs)
    return np.round([*INTERCHANGES, *outskirts], 2)


def _lay_lines(places: Places) -> list[list[int]]:
    """Each line joins two interchanges and grows outwards from both, a station at a time, in turns."""
    lines = [[first, (first + 1) % len(LINES)] for first in range(len(LINES))]
    for _ in range(2 * STATIONS_ON_AN_ARM):
        for line in lines:
            line.reverse()
            steps = places - places[line[-1]]
            # Along the line at first, then ever more straight from the centre, so that the arms fan out.
            heading = places[line[-1]] - places[line[0]] / len(line)
            bend = np.abs(np.angle(steps / heading))
            effort = np.where(bend < np.pi / 4, np.abs(steps) * (1 + 2 * bend), np.inf)
            effort[np.concatenate(lines)] = np.inf
            if np.isfinite(effort).any():
                line.append(int(effort.argmin()))
    return lines


def _rides(lines: list[list[int]], apart: Floats) -> tuple[Floats, Floats]:
    """Track kilometres and minutes between stations, changes of line included; 0 for other pairs."""
    track = np.zeros_like(apart)
    without_change = np.zeros_like(apart)
    for line in lines:
        for here, there in pairwise(line):
            track[here, there] = TRACK_DETOUR * apart[here, there]
        hops = 60 * track[line[:-1], line[1:]] / TRAIN_KM_PER_HOUR + DWELL_MINUTES
        clock = np.cumsum([0.0, *hops])
        without_change[np.ix_(line, line)] = np.abs(clock[:, None] - clock) + CHANGE_MINUTES
    km = shortest_path(track, directed=False)
    minutes = shortest_path(without_change) - CHANGE_MINUTES  # the first boarding is not a change
    return np.where(np.isfinite(km), km, 0.0), minutes


def _gravity(push: Floats, pull: Floats, nearness: Floats, total: float) -> Floats:
    flow = np.outer(push, pull) * nearness
    np.fill_diagonal(flow, 0.0)
    return np.round(flow * total / flow.sum())
