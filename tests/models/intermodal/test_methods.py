import json

import pytest

import twin
from models.budget import Budget
from models.intermodal import vns
from models.solve import solve
from tests.models.intermodal.countries import LEVELS, optimum, random_country
from tests.worlds import CASES, SHARED

WORKED = CASES / "intermodal"
EXPECTED = json.loads((WORKED / "expected.json").read_text())


@pytest.mark.parametrize("method", ["exact", "search"])
def test_the_worked_case(method):
    plan = twin.plan(WORKED, method=method)
    assert (plan.cost, plan.hubs) == (pytest.approx(EXPECTED["cost"], abs=1e-3), EXPECTED["hubs"])
    assert plan.status == "optimal" or method == "search"


def test_the_papers_heuristic_comes_within_two_percent(monkeypatch):
    monkeypatch.setattr(vns, "SOLUTIONS", 3000)
    assert twin.plan(WORKED, method="vns").cost <= 1.02 * EXPECTED["cost"]


@pytest.mark.skipif(not SHARED.exists(), reason="needs the real cases in ../shared")
def test_sixteen_turkish_cities():
    folder = SHARED / "cases/turkey-16"
    plan = twin.plan(folder, method="search")
    assert plan.cost == pytest.approx(json.loads((folder / "expected.json").read_text())["cost"])
    assert plan.gap < 0.015


@pytest.mark.parametrize("seed", range(6))
def test_search_and_its_bound_enclose_the_optimum(seed):
    case = random_country(seed, open=["N1"] if seed % 2 else [])
    bounds = []  # as reported, since a plan's own bound is capped at its cost
    plan = solve(case, "search", Budget(report=lambda cost, bound: bounds.append(bound or 0.0)))
    assert plan.cost == pytest.approx(optimum(case))
    assert 0 < max(bounds) <= plan.cost + 1e-6


def test_exact_agrees_with_enumeration():
    case = random_country(7, open=["N0", "N2"])
    assert twin.plan(case, method="exact").cost == pytest.approx(optimum(case))


@pytest.mark.parametrize("method", ["search", "vns"])
def test_hubs_are_forced_open_and_shut(method):
    hubs = twin.plan(twin.load(WORKED, {"open": ["C4"], "shut": ["C3"]}), method=method, time_limit=0.5).hubs
    assert "C4" in hubs and "C3" not in hubs


def test_a_seed_repeats_its_plan():
    first, second = (twin.plan(random_country(3, 7, 4), method="search", seed=5) for _ in range(2))
    assert (first.services, first.routings, first.stopped) == (second.services, second.routings, "finished")


@pytest.mark.parametrize("method", ["exact", "search", "vns"])
def test_an_interrupt_at_once_still_gives_a_plan(method):
    budget = Budget()
    budget.interrupt()
    assert solve(twin.load(WORKED), method, budget).stopped == "interrupt"


def test_forced_hubs_without_room_are_refused_with_the_shortfall():
    case = random_country(0, open=["N0", "N1", "N2"], levels=LEVELS[:1], demand_factor=20.0)
    with pytest.raises(twin.InfeasibleError, match=r"hub N0 must .* docks take 30, which is [\d.]+ too little"):
        twin.plan(case)


def test_only_exact_claims_a_proof_of_infeasibility():
    # Four hubs whose docks hold their own freight, but not that of the four other towns too.
    case = twin.load(WORKED, {"open": ["C1", "C2", "C3", "C4"], "levels": [
        {"name": "yard", "mode": "road", "max_vehicles": {"trailer": 9}}
    ]})  # fmt: skip
    with pytest.raises(twin.InfeasibleError, match="does not prove"):
        twin.plan(case, method="search")
    with pytest.raises(twin.InfeasibleError, match="whatever other hubs open"):
        twin.plan(case, method="exact")
