"""Both methods against known optima, the budget, and cases with no plan."""

import json
from pathlib import Path

import pytest

from models.budget import Budget
from models.errors import InfeasibleError
from models.solve import solve
from tests.models.micro_hubs.towns import OPTIONS, WORKED_CASE, optimum, random_town, town
from twin.files.cases import read_case

LARGE_CASE = Path(__file__).parents[4] / "shared" / "cases" / "micro-hubs-500"
METHODS = ["exact", "search"]
TINY_OPTIONS = [{}, OPTIONS["bikes"], OPTIONS["lockers"] | {"lockers.capacity": 14}, {"max_customers": 2}]


@pytest.mark.parametrize("method", METHODS)
def test_the_worked_case(method):
    expected = json.loads((WORKED_CASE / "expected.json").read_text())
    plan = solve(read_case(WORKED_CASE), method, Budget())
    assert (plan.cost, plan.hubs) == (pytest.approx(expected["cost"], abs=1e-4), expected["hubs"])


@pytest.mark.parametrize(("method", "seed"), [*(("exact", n) for n in range(4)), *(("search", n) for n in range(8))])
def test_random_towns_match_enumeration(tmp_path, method, seed):
    case = random_town(tmp_path, seed, **TINY_OPTIONS[seed % 4])
    bounds = []
    plan = solve(case, method, Budget(report=lambda cost, bound: bounds.append(bound or 0)))
    assert plan.cost == pytest.approx(best := optimum(case))
    assert 0 < max(bounds) <= best + 1e-6  # As reported: `solve` caps the plan's own bound at its cost.


def test_tours_are_cheaper_than_single_walks_and_have_no_bound():
    single = solve(read_case(WORKED_CASE), "exact", Budget())
    toured = solve(read_case(WORKED_CASE, OPTIONS["tours"]), "exact", Budget())
    assert toured.costs["couriers"] < 0.8 * single.costs["couriers"]
    assert toured.bound is None


def test_a_seed_repeats(tmp_path):
    case = random_town(tmp_path, 1)
    first, second = (solve(case, "search", Budget(seed=3)).model_dump(exclude={"seconds"}) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_keeps_the_best_plan_so_far(method):
    budget = Budget(report=lambda cost, bound: budget.interrupt())
    assert solve(read_case(WORKED_CASE, OPTIONS["tours"]), method, budget).stopped == "interrupt"


@pytest.mark.skipif(not LARGE_CASE.exists(), reason="needs ../shared/cases/micro-hubs-500")
def test_the_large_case_is_close_to_its_bound_before_any_district(monkeypatch):
    monkeypatch.setattr("models.micro_hubs.search.ROUNDS", 0)
    assert solve(read_case(LARGE_CASE), "search", Budget()).gap < 0.03


@pytest.mark.parametrize("method", METHODS)
def test_there_is_a_plan_with_no_time_at_all(method):
    assert solve(read_case(WORKED_CASE), method, Budget(seconds=0.0)).stopped == "time limit"


HUB, FAR_HUB = "H,0,0,hub,30,,", "G,50,0,hub,90,,"


@pytest.mark.parametrize(
    ("rows", "overrides", "reason"),
    [
        (["C,2,0,customer,,12,08:30"], {}, "customer C must be served by 08:30, .* is 08:42, from H: 12 min late"),
        (["C,4,0,customer,,12,"], {}, "customer C is 4 km from the nearest hub, H: 1 km beyond the radius of 3"),
        (["C,2,0,customer,,12,"], {"slot_hours": 1}, "customer C .* round trip take 12 min longer than slot_hours"),
        (["C,1,0,customer,,12,"], {"cart.capacity": 10}, "customer C needs 12, .* cart is 10: 2 too little"),
        (["C,1,0,customer,,35,"], {}, "customer C needs 35, .* H, has a capacity of 30: 5 too little"),
        (["B,4,0,customer,,1,", "C,5,0,customer,,1,"], {}, "customer B .*\nCustomer C "),
        (["B,1,0,customer,,20,", "C,2,0,customer,,20,"], {}, "need 40, but all hubs' capacity is 30: 10 too little"),
        (
            [FAR_HUB, "B,1,0,customer,,20,", "C,2,0,customer,,20,"],
            {},
            "Customer [BC].* 10 of its capacity left, 10 too",
        ),
        ([FAR_HUB, "B,1,0,customer,,1,", "C,2,0,customer,,1,"], {"max_customers": 1}, "H already serves max_customers"),
        (  # B is due early, but morning traffic leaves no time to unload for C and drive back.
            ["B,1,0,customer,,1,09:00", "C,1,0,customer,,28,"],
            {"traffic.speed_factor": [1.0] * 8 + [0.18] * 3 + [1.0] * 13},
            "H has one slot only, and others need (08:00, not 12:00|12:00, not 08:00)",
        ),
    ],
)
def test_no_plan_comes_with_its_reason(tmp_path, rows, overrides, reason):
    with pytest.raises(InfeasibleError, match=reason):
        solve(town(tmp_path, HUB, *rows, **overrides), "search", Budget())


# Filling the hubs largest order first strands a customer; only 4 + 3 + 3 twice over fits.
TIGHT = ["H,0,0,hub,10,,", "G,2,0,hub,10,,", *(f"C{n},0.1,0,customer,,{q}," for n, q in enumerate([3, 3, 3, 3, 4, 4]))]


def test_the_formulation_with_slack_finds_a_packing_that_greedy_misses(tmp_path, monkeypatch):
    monkeypatch.setattr("models.micro_hubs.greedy.ATTEMPTS", 1)
    assert solve(town(tmp_path, *TIGHT), "search", Budget()).hubs == ["H", "G"]


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_ends_the_hunt_for_a_first_plan_and_claims_no_proof(tmp_path, monkeypatch, method):
    monkeypatch.setattr("models.micro_hubs.greedy.ATTEMPTS", 1)
    with pytest.raises(InfeasibleError, match=r"leaves out 1 of the 6 .* time limit came before a proof.*\nCustomer C"):
        solve(town(tmp_path, *TIGHT), method, Budget(seconds=0.0))
