"""The worked case, small towns written as files, and their optimum by enumeration."""

import itertools
import math
from pathlib import Path

import numpy as np

from twin.files.cases import read_case

WORKED_CASE = Path(__file__).parents[2] / "cases" / "micro-hubs"

OPTIONS = {
    "plain": {},
    "bikes": {"bike.speed": 9, "bike.range": 1.0, "bike.capacity": 22, "bike.fixed": 1.0, "bike.per_hour": 2},
    "lockers": {"lockers.capacity": 30, "lockers.per_unit": 0.05, "lockers.accepted": True},
    "max_customers": {"max_customers": 6},
    "tours": {"cart.tours": True, "cart.capacity": 60},
}

SETTINGS = """
model = "micro-hubs"
[parameters]
slot_starts = ["08:00", "12:00"]
slot_hours = 3
hub_cost = 10
unload_minutes = 1
radius = 3
truck = { capacity = 20, speed = 20, fixed = 5, per_distance = 1, per_hour = 10, idle_per_hour = 6 }
cart = { speed = 4, per_hour = 12 }
"""


def town(folder, *rows, **overrides):
    """Rows are id,x,y,role,hub_capacity,quantity,deadline; the depot D is at (-10, 0)."""
    (folder / "case.toml").write_text(SETTINGS)
    header = ["id,x,y,role,hub_capacity,quantity,deadline", "D,-10,0,depot,,,"]
    (folder / "nodes.csv").write_text("\n".join([*header, *rows]))
    return read_case(folder, overrides)


def random_town(folder, seed, **overrides):
    rng = np.random.default_rng(seed)
    hubs = [f"H{n},{rng.uniform(0, 3)},{rng.uniform(0, 3)},hub,{rng.integers(20, 45)},," for n in range(3)]
    customers = [
        f"C{n},{rng.uniform(0, 3)},{rng.uniform(0, 3)},customer,,{rng.uniform(3, 15):.1f},{due}"
        for n, due in enumerate(rng.choice(["09:00", "13:00", "18:00", ""], 6))
    ]
    return town(folder, *hubs, *customers, **overrides)


def optimum(case):
    """Of a random town, over every hub and locker for each customer; infinite if there is no plan.

    Its slots cost the same and the first keeps more deadlines, so only that one is tried. No trip outlasts a slot.
    """
    p, d, quantity = case.parameters, case.distance, case.demand[0]
    hubs, customers, due = case.with_role("hub"), case.with_role("customer"), case.by_node("deadline", math.inf)
    capacity = case.by_node("hub_capacity", math.inf)
    hubs, forced = [h for h in hubs if case.ids[h] not in p.shut], {case.index[h] for h in p.open}

    def options(j):
        ready = 8 + quantity[j] / 60
        for h in hubs:
            c = d[h, j]
            door = [12 * 2 * c / 4] if c <= 3 and ready + c / 4 <= due[j] else []
            if (b := p.bike) and c <= b.range and quantity[j] <= b.capacity and ready + c / b.speed <= due[j]:
                door.append(b.fixed + (12 + b.per_hour) * 2 * c / b.speed)
            if door:
                yield h, quantity[j], 0, min(door)
            if p.lockers and c <= 3 and ready <= due[j]:
                yield h, quantity[j], quantity[j], p.lockers.per_unit * quantity[j]

    def cost(choices):
        total = 6 * quantity.sum() / 60 + 10 * len(forced - {choice[0] for choice in choices})
        for h in {choice[0] for choice in choices}:
            _, loads, stored, prices = zip(*(choice for choice in choices if choice[0] == h), strict=True)
            too_many = len(loads) > (p.max_customers or math.inf)
            if too_many or sum(loads) > capacity[h] + 1e-9 or (p.lockers and sum(stored) > p.lockers.capacity + 1e-9):
                return math.inf
            trucks = math.ceil(sum(loads) / p.truck.capacity - 1e-9)
            total += 10 + sum(prices) + trucks * (5 + 2 * d[0, h] * (1 + 10 / 20))
        return total

    return min(map(cost, itertools.product(*map(options, customers))), default=math.inf)
