"""The methods, against the worked cases and against enumeration."""

import json
import math
from pathlib import Path

import pytest

import twin
from models.budget import Budget
from models.errors import InfeasibleError, InputError
from models.hybrid_ltl import MODEL, afsa, search
from models.hybrid_ltl.bound import rising_bounds
from models.hybrid_ltl.network import network_of
from models.solve import solve
from tests.models.hybrid_ltl.regions import awkward, line, optimum
from twin.demos import demo_case

CASES = Path(__file__).parents[2] / "cases"
RISING = [[30, 0.5], [60, 1.2], [100, 0.7]]
VARIANTS = {
    "hybrid": {},
    "hubs only": {"direct": False, "time_limits": [[0, 12]]},
    "forced": {"open": ["D"], "shut": ["A"]},
    "rising factors": {"discounts": RISING},
}


def worked(name):
    return twin.load(CASES / name), json.loads((CASES / name / "expected.json").read_text())["cost"]


@pytest.mark.parametrize(
    ("name", "method"), [("hybrid-ltl", "search"), ("hybrid-ltl-tight", "search"), ("hybrid-ltl-tight", "exact")]
)
def test_worked_case(name, method):
    case, cost = worked(name)
    plan = solve(case, method, Budget())
    assert plan.cost == pytest.approx(cost, abs=1e-4)
    assert method == "search" or plan.status == "optimal"


@pytest.mark.parametrize("name", ["hybrid-ltl", "hybrid-ltl-tight"])
def test_the_swarm_is_within_two_percent(name):
    case, cost = worked(name)
    assert cost - 1e-4 <= solve(case, "afsa", Budget()).cost <= 1.02 * cost


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", range(6))
def test_search_and_its_bounds_against_enumeration(seed, variant, monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", 2)
    case = awkward(seed, **VARIANTS[variant])
    best = optimum(case)
    assert max(rising_bounds(case, network_of(case))) <= best + 1e-6
    if math.isinf(best):
        with pytest.raises(InfeasibleError):
            solve(case, "search", Budget())
    else:
        assert solve(case, "search", Budget()).cost == pytest.approx(best)


@pytest.mark.parametrize(("seed", "variant"), [(0, "hybrid"), (1, "hubs only"), (2, "forced")])
def test_exact_proves_what_enumeration_finds(seed, variant):
    case = awkward(seed, **VARIANTS[variant])
    plan = solve(case, "exact", Budget())
    assert (plan.cost, plan.bound) == pytest.approx((optimum(case),) * 2)


def test_the_swarm_respects_forced_hubs(monkeypatch):
    monkeypatch.setattr(afsa, "GENERATIONS", 5)
    hubs = solve(awkward(0, hubs=2, **VARIANTS["forced"]), "afsa", Budget()).hubs
    assert "D" in hubs
    assert "A" not in hubs


def test_rising_factors_are_left_to_the_search():
    case = line(discounts=RISING)
    assert (MODEL.choose(line()), MODEL.choose(case)) == ("exact", "search")
    with pytest.raises(InputError, match="a factor rises with weight"):
        solve(case, "exact", Budget())


@pytest.mark.parametrize("method", MODEL.methods)
def test_a_pair_that_no_route_brings_in_time(method):
    with pytest.raises(InfeasibleError, match=r"A to D must arrive within 5 h, but its quickest route takes 6\.00 h"):
        solve(line(time_limits=[[0, 5]]), method, Budget())


@pytest.mark.parametrize(("method", "claim"), [("exact", "no choice of hubs"), ("search", "does not prove")])
def test_only_exact_claims_that_the_hubs_are_too_small(method, claim):
    with pytest.raises(InfeasibleError, match=f"{claim}.*transfers 60, 10 above its capacity of 50"):
        solve(line(direct=False, hub_capacity=50), method, Budget())


@pytest.mark.parametrize("method", MODEL.methods)
def test_an_interrupted_method_still_has_a_plan(method):
    budget = Budget()
    budget.interrupt()
    assert solve(worked("hybrid-ltl")[0], method, budget).stopped == "interrupt"


def test_a_seed_repeats_the_plan(monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", 1)
    first, second = (solve(demo_case("region"), "search", Budget(seed=5)) for _ in range(2))
    assert (first.facilities, first.routings) == (second.facilities, second.routings)
