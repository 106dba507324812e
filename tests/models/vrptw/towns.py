"""Small vrptw cases, in which a kilometre takes a minute and the depot opens at 07:00."""

import math

import numpy as np

from models.last_mile.routes import Shift
from models.vrptw.conversion import plan_of
from models.vrptw.day import Day
from twin.files.cases import build_case

RUSH_HOUR = [1.0] * 8 + [0.4, 0.6] + [0.9] * 14


def town(customers, closes=math.nan, traffic=None, unload_minutes=0.0, **truck):
    """`customers` maps an id to (x, y, quantity, earliest, deadline), with times in hours and None for no time."""
    x, y, quantity, earliest, deadline = np.array([(0, 0, None, None, closes), *customers.values()], dtype=float).T
    settings = {
        "model": "vrptw",
        "parameters": {
            "slot_starts": ["08:00"],
            "slot_hours": 1.0,
            "unload_minutes": unload_minutes,
            "truck": {"capacity": 10.0, "speed": 60.0, "per_distance": 1.0} | truck,
        },
        "traffic": {"speed_factor": traffic or [1.0] * 24},
    }
    nodes = {"id": ["D", *customers], "role": ["depot"] + ["customer"] * len(customers), "x": x, "y": y}
    return build_case(settings, {"nodes": nodes | {"quantity": quantity, "earliest": earliest, "deadline": deadline}})


def random_town(seed, size, most=6, **truck):
    """Windows of their own, a rush hour, and every price above zero."""
    rng = np.random.default_rng(seed)
    customers = {}
    for number in range(size):
        opens = rng.uniform(8, 11)
        customers[f"C{number}"] = (*rng.uniform(-15, 15, 2), rng.integers(1, most), opens, opens + rng.uniform(0.2, 2))
    prices = {"fixed": 12.0, "per_hour": 30.0, "idle_per_hour": 4.0, "stop_minutes": 7.0}
    return town(customers, traffic=[1.0] * 8 + [0.5, 0.7] + [0.9] * 14, unload_minutes=1.5, **prices | truck)


def planned(case, *shifts):
    """Return the plan whose first kind of truck drives these shifts, each a list of loads of (node, quantity)."""
    day = Day(case)
    loads = [tuple(tuple(day.visit(*drop) for drop in load) for load in shift) for shift in shifts]
    return plan_of(day, [Shift(day.problem.kinds[0], its) for its in loads])


def region(customers, trucks, depots=None, traffic=None, tables=None, **parameters):
    """A town with `[[parameters.trucks]]`. `depots` maps an id to (x, y, when it closes)."""
    places = {name: (x, y, None, None, closes) for name, (x, y, closes) in (depots or {"D": (0, 0, None)}).items()}
    x, y, quantity, earliest, deadline = np.array([*places.values(), *customers.values()], dtype=float).T
    van = {"name": "van", "capacity": 10.0, "speed": 60.0, "per_distance": 1.0}
    own = {"slot_starts": ["08:00"], "slot_hours": 1.0, "trucks": [van | truck for truck in trucks]}
    settings = {
        "model": "vrptw",
        "parameters": own | parameters,
        "traffic": {"speed_factor": traffic or [1.0] * 24},
    }
    nodes = {"id": [*places, *customers], "role": ["depot"] * len(places) + ["customer"] * len(customers)}
    nodes |= {"x": x, "y": y, "quantity": quantity, "earliest": earliest, "deadline": deadline}
    return build_case(settings, {"nodes": nodes} | (tables or {}))


def random_region(seed, size, **parameters):
    """Two depots, a rush hour, and two types of truck whose rules and prices are drawn too."""
    rng = np.random.default_rng(seed)
    customers = {}
    for number in range(size):
        opens = rng.uniform(8, 11)
        customers[f"C{number}"] = (*rng.uniform(-15, 15, 2), rng.integers(1, 7), opens, opens + rng.uniform(0.5, 3))
    van = {"fixed": 12.0, "per_hour": 30.0, "idle_per_hour": 4.0, "stop_minutes": 7.0}
    van |= [{}, {"count": size // 4 + 1, "per_vehicle": 20.0}, {"per_vehicle": 40.0, "shift_hours": 3.0}][seed % 3]
    lorry = {"name": "lorry", "depot": "E", "capacity": 22.0, "speed": 45.0, "per_distance": 1.3, "per_hour": 37.0}
    lorry |= {"stop_minutes": 11.0, "count": 1, "reload": seed % 2 == 0, "split": seed % 4 < 2}
    depots = {"D": (-6, 0, 17), "E": (8, 3, None)}
    return region(customers, [van, lorry], depots, RUSH_HOUR, unload_minutes=1.5, **parameters)
