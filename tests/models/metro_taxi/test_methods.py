"""The three methods against enumeration. `solve` also has the audit confirm each plan and its cost."""

import json
from pathlib import Path

import numpy as np
import pytest

from models.budget import Budget
from models.metro_taxi import MODEL, ga, kernels
from models.metro_taxi.diving import dive
from models.metro_taxi.network import network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.relaxation import ROOT, Effort, Relaxation
from models.solve import solve
from tests.models.metro_taxi.cities import WORKED_CASE, awkward_city, case_of, flat_city, long, optimum
from twin.files.cases import read_case

METHODS = ["exact", "search", "ga"]
KINDS = {
    "plain": {},
    "three hubs": {"hubs": 3},
    "one hub": {"hubs": 1},
    "every candidate": {"hubs": 5},
    "taxi dearer than truck": {"taxi": {"incentive": 1.0}},
    "taxi dearer on long links": {"taxi": {"incentive": 0.15}},
    "dear metro": {"metro": {"share": 2.0}},
    "free metro": {"metro": {"share": 0.0}},
    "scaled": {"demand_factor": 1e3, "hub_cost_factor": 500.0},
}


@pytest.mark.parametrize(("method", "tolerance"), [("exact", 5e-5), ("search", 5e-5), ("ga", 150)])
def test_worked_case(method, tolerance):
    expected = json.loads((WORKED_CASE / "expected.json").read_text())
    plan = solve(read_case(WORKED_CASE), method, Budget())
    assert plan.cost == pytest.approx(expected["cost"], abs=tolerance)
    if method == "ga":
        assert plan.bound is None
    else:
        assert (plan.hubs, plan.status) == (expected["hubs"], "optimal")


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_search_finds_and_proves_the_optimum(seed, kind):
    case = awkward_city(seed, **KINDS[kind])
    plan = solve(case, "search", Budget())
    assert plan.cost == pytest.approx(optimum(case), rel=1e-7)
    assert plan.status == "optimal"


@pytest.mark.parametrize("kind", ["three hubs", "taxi dearer on long links"])
def test_exact_finds_and_proves_the_optimum(kind):
    case = awkward_city(20, **KINDS[kind])
    plan = solve(case, "exact", Budget())
    assert plan.cost == pytest.approx(optimum(case), rel=1e-7)
    assert plan.status == "optimal"


def test_without_taxis_it_is_the_multiple_allocation_hub_median():
    case = flat_city(1, zones=7, taxi={"willing": 0.0})
    plan = solve(case, "search", Budget())
    assert plan.cost == pytest.approx(optimum(case), rel=1e-7)
    assert {service.vehicle for service in plan.services} == {"truck", "metro"}


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_before_branching_is_true_and_close(seed):
    case = awkward_city(seed)
    network = network_of(Offer(case))
    bound = Relaxation(network, network.mean_price(), 2).ascend(ROOT, Effort(lambda: False)).bound
    assert 0.8 <= bound / optimum(case) <= 1 + 1e-9


def test_branching_finds_what_the_swaps_miss(monkeypatch):
    monkeypatch.setattr("models.metro_taxi.search.local_optima", lambda *_: [])
    case = awkward_city(5, zones=8, candidates=8)
    assert solve(case, "search", Budget()).cost == pytest.approx(optimum(case), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_no_demand_costs_the_cheapest_hubs(method):
    nodes = {"id": list("ABC"), "x": [0, 1, 2], "y": 0, "hub": True, "hub_cost": [5, 9, 1]}
    plan = solve(case_of({"nodes": nodes, "demand": long(quantity=np.zeros((3, 3)))}), method, Budget())
    assert (plan.cost, plan.hubs, plan.routings) == (6, ["A", "C"], ())


@pytest.mark.parametrize("method", ["search", "ga"])
def test_a_seed_repeats_its_plan(method):
    case = flat_city(2, zones=10, hubs=3)
    first, second = (solve(case, method, Budget(seed=7)) for _ in range(2))
    assert (first.routings, first.bound) == (second.routings, second.bound)


@pytest.mark.parametrize("method", METHODS)
def test_there_is_a_plan_with_no_time_at_all(method):
    plan = solve(flat_city(3, zones=30, hubs=4), method, Budget(seconds=0.0))
    assert (len(plan.hubs), plan.stopped) == (4, "time limit")


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_keeps_the_best_plan_so_far(method):
    costs = []

    def interrupt_at_second_report(cost, bound):
        costs.append(cost)
        if len(costs) == 2:
            budget.interrupt()

    budget = Budget(report=interrupt_at_second_report)
    plan = solve(flat_city(3, zones=20, hubs=4), method, budget)
    assert plan.stopped == "interrupt"
    assert plan.cost <= min(costs) * (1 + 1e-9)


def test_auto_is_exact_for_tiny_cases_only():
    assert [MODEL.choose(flat_city(0, zones)) for zones in (6, 30)] == ["exact", "search"]


def test_new_york_is_within_two_percent_of_its_bound_on_a_fraction_of_the_work(monkeypatch):
    monkeypatch.setattr("models.metro_taxi.search.MOST_WORK", 2e9)
    folder = Path(__file__).parents[4] / "shared" / "cases" / "new-york"
    if not folder.is_dir():
        pytest.skip("the New York case is not distributed with the project")
    assert solve(read_case(folder), "search", Budget()).gap < 0.02


def test_crossover_exchanges_genes_and_mutation_moves_hubs_but_both_keep_their_number():
    rng = np.random.default_rng(0)
    crossed = mutated = 0
    for _ in range(100):
        mother, father = (rng.permutation(12) < 4 for _ in range(2))
        before, pool = mother.copy(), mother.astype(int) + father
        ga.cross(mother, father, rng)
        assert (mother.astype(int) + father == pool).all()
        crossed += (mother != before).any()
        before = mother.copy()
        ga.mutate(mother, rng)
        mutated += (mother & ~before).sum()
        assert mother.sum() == father.sum() == 4
    assert crossed > 50
    assert 25 < mutated < 55  # 100 individuals × 4 hubs × 0.1


@pytest.mark.parametrize("dearest_ride", [0.0, 0.2, 5.0])
def test_skipping_dear_hubs_loses_no_cheapest_path(dearest_ride):
    rng = np.random.default_rng(0)
    metro, price = rng.uniform(0, dearest_ride, (6, 6)) * (1 - np.eye(6)), rng.uniform(0, 1, (2, 6, 9))
    every_path = np.add.outer(price[0].T, price[1]) + metro[None, :, :, None]  # [i, k, l, j]
    cost, first, last = kernels.cheapest_paths(metro, price)
    i, j = np.indices(cost.shape)
    assert cost == pytest.approx(every_path.min(axis=(1, 2)))
    assert cost == pytest.approx(every_path[i, first, last[first, j], j])


@pytest.mark.parametrize("out_of_time", [False, True])
def test_a_dive_opens_the_forced_hubs_and_as_many_as_asked(out_of_time):
    network = network_of(Offer(flat_city(4, zones=25)))
    root = Relaxation(network, network.mean_price(), 8, forced=2).ascend(ROOT, Effort(lambda: False))
    hubs, price = dive(root, Effort(lambda: out_of_time))
    assert (len(set(hubs)), price.shape) == (8, (2, 8, 25))
    assert {0, 1} <= set(hubs)
