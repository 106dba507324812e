import json

import pytest

import twin
from models.budget import Budget
from models.hub_median import exact
from models.hub_median.bound import rising_bounds
from models.hub_median.network import network_of
from models.hub_median.search import find_design
from models.solve import solve
from tests.models.hub_median.regions import WORKED, optimum, region

either_allocation = pytest.mark.parametrize("allocation", ["single", "multiple"])
either_method = pytest.mark.parametrize("method", ["exact", "search"])


@either_method
def test_the_worked_case(method):
    case, expected = twin.load(WORKED), json.loads((WORKED / "expected.json").read_text())
    plan = solve(case, method, Budget())
    assert (plan.cost, plan.hubs) == (pytest.approx(expected["cost"], abs=1e-4), expected["hubs"])
    assert plan.gap < (1e-6 if method == "exact" else 0.01)
    assert case.warnings == ()


@either_allocation
@pytest.mark.parametrize("seed", range(12))
def test_search_and_its_bound_against_enumeration(seed, allocation):
    case = region(seed, allocation)
    network, best = network_of(case), optimum(case)
    assert solve(case, "search", Budget()).cost == pytest.approx(best)
    design = find_design(case, network, Budget(), 0.0)
    assert design.cost == pytest.approx(best)
    # Told of a dearer plan, the bound must still stay below the optimum.
    assert 0.8 * best < max(rising_bounds(network, design._replace(cost=1.05 * best))) <= best * (1 + 1e-9)


@either_allocation
def test_exact_improves_on_a_poor_start(allocation, monkeypatch):
    def greedy(case, network, budget, reserve):
        hubs = network.greedy_hubs()
        hubs[-1] = max(set(range(len(network.candidates))) - set(hubs))
        return network.priced(hubs, network.nearest_allocation(hubs) if allocation == "single" else None)

    case = region(2, allocation, open=["N0"])
    assert greedy(case, network_of(case), None, 0).cost > 1.001 * optimum(case)
    monkeypatch.setattr(exact, "find_design", greedy)
    plan = solve(case, "exact", Budget())
    assert (plan.cost, plan.status) == (pytest.approx(optimum(case)), "optimal")


@either_allocation
@pytest.mark.parametrize("forced", [["N1"], ["N1", "N4"]])
def test_hubs_forced_open_and_shut(allocation, forced):
    case = region(4, allocation, open=forced, shut=["N2"], hub_cost_factor=2.0, demand_factor=0.5)
    plan = solve(case, "search", Budget())
    assert set(forced) <= set(plan.hubs) and "N2" not in plan.hubs
    assert plan.cost == pytest.approx(optimum(case))


@either_allocation
@pytest.mark.parametrize("parameters", [{"hubs": 5}, {"transfer": 0.0}, {"collection": 0.0, "distribution": 0.0}])
def test_extreme_parameters(allocation, parameters):
    case = region(1, allocation, **parameters)
    assert solve(case, "search", Budget()).cost == pytest.approx(optimum(case))


@either_allocation
@either_method
def test_there_is_a_plan_even_with_no_time(method, allocation):
    plan = solve(region(2, allocation, nodes=20), method, Budget(seconds=0.0))
    assert (len(plan.hubs), plan.stopped, plan.bound) == (3, "time limit", None)


@either_allocation
def test_a_seed_repeats_the_plan(allocation):
    first, second = (solve(region(3, allocation, nodes=30, hubs=9), "search", Budget(seed=5)) for _ in range(2))
    assert (first.routings, first.bound) == (second.routings, second.bound)


def test_more_hubs_than_candidates_is_an_input_error():
    with pytest.raises(twin.InputError, match=r"6 hubs are asked for.*only 5 candidates"):
        region(0, "single", hubs=6)
