import json
import math

import numpy as np
import pytest

from models.budget import Budget
from models.errors import InfeasibleError
from models.hub_tours import ga
from models.hub_tours.bound import least_cost
from models.hub_tours.network import network_of
from models.solve import solve
from tests.models.hub_tours.coasts import CASES, awkward_coast, case_of, long, optimum, shore
from twin.files.cases import read_case


@pytest.mark.parametrize("name", ["hub-tours", "hub-tours-14"])
def test_search_finds_the_worked_cases_optimum(name):
    case, expected = read_case(CASES / name), json.loads((CASES / name / "expected.json").read_text())
    plan = solve(case, "search", Budget())
    assert case.warnings == ()
    assert (plan.cost, sorted(plan.hubs)) == (pytest.approx(expected["cost"], abs=1e-4), expected["hubs"])


def test_the_papers_heuristic_comes_within_two_percent():
    assert solve(read_case(CASES / "hub-tours"), "ga", Budget()).cost <= 1.02 * 3258.3902


def test_the_papers_heuristic_brings_many_trunks_on_time(monkeypatch):
    """Ten hubs have 90 trunks, and all but the shortest must fly: mending one of them has to count as a gain."""
    monkeypatch.setattr(ga, "MOST_EPOCHS", 100)
    nodes = {"id": [f"N{n}" for n in range(10)], "x": np.arange(10) * 100.0, "y": np.zeros(10)}
    modes = [{"name": "truck"}, {"name": "air", "cost_factor": 3.0, "time_factor": 0.1}]
    tables = {"nodes": nodes, "demand": long(quantity=np.ones((10, 10)))}
    plan = solve(case_of(tables, hubs=10, speed=100, setup_hours=0, lead_hours=1, modes=modes), "ga", Budget())
    assert sum(service.vehicle == "truck" for service in plan.services) == 2 * 9  # between neighbours, in 1 h


@pytest.mark.parametrize(("method", "seed"), [*(("search", s) for s in range(6)), *(("exact", s) for s in range(3))])
def test_methods_agree_with_enumeration(method, seed):
    case = awkward_coast(seed, nodes=6 if method == "search" else 5)
    if math.isinf(least := optimum(case)):
        with pytest.raises(InfeasibleError):
            solve(case, method, Budget())
        return
    plan = solve(case, method, Budget())
    assert plan.cost == pytest.approx(least)
    assert plan.status == "optimal" or method == "search"


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_below_the_optimum(seed):
    case = awkward_coast(seed, nodes=5, speed=500)
    assert 0 < least_cost(network_of(case)) <= optimum(case)


@pytest.mark.parametrize("method", ["search", "exact", "ga"])
def test_hubs_can_be_forced_open_and_shut(method):
    free = solve(awkward_coast(1, nodes=5, speed=200), "search", Budget())
    case = awkward_coast(1, nodes=5, speed=200, open="N4", shut=free.hubs[0])
    plan = solve(case, method, Budget())
    assert "N4" in plan.hubs and free.hubs[0] not in plan.hubs
    assert plan.cost == pytest.approx(optimum(case), rel=0.02 if method == "ga" else 1e-6)


@pytest.mark.parametrize(("lead", "mode", "factor"), [(16, "ship", 0.3), (15.9, "truck", 1), (7.9, "air", 3)])
def test_a_shorter_lead_time_buys_a_faster_mode(lead, mode, factor):
    """A tour takes 2 h and the way out 1 h; the trunk 13 h by ship, 5 h by truck and 1.4 h by air."""
    plan = solve(shore(lead_hours=lead), "search", Budget())
    assert {service.vehicle for service in plan.services} == {"van", mode}
    assert plan.costs == pytest.approx({"hubs": 200, "tours": 200, "trunks": 0.2 * factor * 200 * 15})


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (shore(lead_hours=4), "node A has a lead time of 4 h, which is at least 0.4 h too short"),
        (shore({"modes": ["", "ship", "air", ""]}), "no choice of 2 hubs does"),
        (shore({"modes": ["", "ship", "air", ""]}, open=["B", "C"]), "B and C are forced open, but share no"),
        (shore({"modes": ["", "ship", "ship", ""]}, road_only=True), "must share an allowed mode"),
    ],
)
def test_plain_infeasibility_has_its_reason(case, reason):
    with pytest.raises(InfeasibleError, match=reason):
        solve(case, "search", Budget())


@pytest.mark.parametrize(("method", "claim"), [("search", "does not prove"), ("exact", "it is proved")])
def test_only_a_proof_is_called_one(method, claim):
    """The one tour takes 12 h, and no simple bound sees that it cannot then reach both ends within 7 h more."""
    with pytest.raises(InfeasibleError, match=f"{claim}.*misses its lead time of 18 h by 1 h"):
        solve(shore(hubs=1, lead_hours=18), method, Budget())


def test_a_seed_repeats_and_an_interrupt_keeps_the_best_so_far():
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 30))
    nodes = {"id": [f"N{n}" for n in range(30)], "x": x, "y": y}
    case = case_of({"nodes": nodes, "demand": long(quantity=np.ones((30, 30)))}, hubs=4)

    def interrupted():
        costs = []
        budget = Budget(seed=3, report=lambda cost, bound: (costs.append(cost), len(costs) < 3 or budget.interrupt()))
        return solve(case, "search", budget), costs

    (plan, costs), (again, _) = interrupted(), interrupted()
    assert (plan.stopped, plan.cost) == ("interrupt", pytest.approx(costs[-1]))
    assert plan.services == again.services


@pytest.mark.parametrize("method", ["search", "exact", "ga"])
def test_every_node_may_be_a_hub(method):
    plan = solve(shore({"hub": [True] * 4}, hubs=4), method, Budget())
    assert plan.costs == pytest.approx({"hubs": 400, "tours": 0, "trunks": 0.2 * 0.3 * (10 * 300 + 5 * 250)})
