"""Small vrptw cases, in which a kilometre takes a minute and the depot opens at 07:00."""

import math

import numpy as np

from twin.files.cases import build_case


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
