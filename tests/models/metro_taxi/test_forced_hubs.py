"""Hubs forced open or shut, against enumeration."""

import pytest

from models.budget import Budget
from models.checker import check
from models.solve import solve
from tests.models.metro_taxi.cities import awkward_city, optimum

WISHES = [
    {"hubs": 3, "open": ["Z6"]},
    {"hubs": 3, "open": ["Z0", "Z4"], "shut": ["Z2"]},
    {"hubs": 2, "open": ["Z5", "Z1"]},
    {"hubs": 2, "shut": ["Z3", "Z4"]},
]


@pytest.mark.parametrize("wish", WISHES, ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_every_method_finds_the_best_plan_that_obeys(seed, wish):
    case = awkward_city(seed, **wish)
    best = optimum(case)
    for method in ("exact", "search", "ga"):
        plan = solve(case, method, Budget())
        assert plan.cost == pytest.approx(best, rel=1e-6)
        assert method == "ga" or plan.status == "optimal"


def test_a_search_with_no_time_still_obeys_and_its_bound_holds():
    case = awkward_city(0, **WISHES[1])
    plan = solve(case, "search", Budget(1e-6))
    assert {"Z0", "Z4"} <= set(plan.hubs)
    assert plan.bound <= optimum(case) * (1 + 1e-9)


def test_the_audit_names_the_hubs_that_disobey():
    plan = solve(awkward_city(0), "search", Budget())
    absent = next(node for node in ("Z0", "Z1", "Z2") if node not in plan.hubs)
    shut, left_out = check(awkward_city(0, open=[absent], shut=plan.hubs[:1]), plan).violations
    assert shut.startswith(f"Hub {plan.hubs[0]} is not a candidate")
    assert left_out.startswith(f"Hub {absent} is forced open")
