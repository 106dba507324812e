import math
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest

import twin
from models.budget import Budget
from models.last_mile.routes import Shift
from models.solve import solve
from models.vrptw.day import Day
from tests.models.vrptw.towns import random_town, town
from twin.files.cases import build_case
from twin.files.pairs import off_diagonal, pairs

CASES = Path(__file__).parents[4] / "shared/cases"


def cheapest_by_enumeration(case):
    """Every order of every set of customers, then every partition into such loads."""
    day = Day(case)
    cost = {}
    for size in range(1, len(day.orders) + 1):
        for group in combinations(day.orders, size):
            shifts = (Shift(kind, (load,)) for kind in day.problem.kinds for load in permutations(group))
            options = [price for price, misfit in map(day.problem.appraise, shifts) if not misfit]
            whole = frozenset(group)
            options += [cost[part] + cost[whole - part] for part in cost if part < whole]
            cost[whole] = min(options, default=math.inf)
    return cost[frozenset(day.orders)]


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_what_enumeration_does(seed):
    case = random_town(seed, size=6)
    assert twin.plan(case).cost == pytest.approx(cheapest_by_enumeration(case))


def test_the_price_by_hand():
    # A is due at 08:00, so the truck cannot put off the 30 minutes that it waits for B: it leaves at 07:30,
    # is done at A by 08:14, reaches B at 08:24, starts at 08:54, is done by 09:10 and is back at 09:50.
    customers = {"A": (30, 0, 2, None, 8), "B": (40, 0, 3, 8.9, 12)}
    prices = {"fixed": 100.0, "per_hour": 60.0, "idle_per_hour": 6.0}
    plan = twin.plan(town(customers, unload_minutes=2.0, stop_minutes=10.0, **prices))
    assert plan.costs == pytest.approx({"trucks": 100 + 80 + (80 + 20 + 30), "unloading": 1})
    assert plan.services[0].leaves.at == pytest.approx((7.5,))
    assert (plan.bound, plan.release) == (None, (7,))


def test_a_truck_leaves_no_later_than_avoids_waiting():
    (service,) = twin.plan(town({"A": (30, 0, 1, 10, 16)})).services
    assert service.leaves.at == pytest.approx((9.5,))


def test_the_planning_speed_is_the_mean_up_to_the_last_deadline():
    traffic = [1.0] * 8 + [0.5, 0.8] + [1.0] * 14
    (service,) = twin.plan(town({"A": (18, 0, 1, None, 9.5)}, traffic=traffic)).services
    assert service.hours == pytest.approx((0.5, 0.5))  # (0.5 + 0.8 / 2) / 1.5 of 60 km/h


def test_a_quantity_above_capacity_is_split_and_its_remainder_shares_a_load():
    plan = twin.plan(town({"A": (10, 0, 24, None, 12), "B": (11, 0, 6, None, 12)}))
    assert plan.cost == pytest.approx(20 + 20 + 22)
    assert sorted(24 * chain.share for chain in plan.routings[0].chains) == pytest.approx([4, 10, 10])


@pytest.mark.parametrize(("quantity", "capacity", "loads"), [(0.1 * 3, 0.1, 3), (2 / 3, 1 / 3, 2), (10.001, 10.0, 2)])
def test_rounding_neither_adds_a_load_nor_overfills_one(quantity, capacity, loads):
    assert len(twin.plan(town({"A": (1, 0, quantity, None, 12)}, capacity=capacity)).services) == loads


def test_one_truck_reloads_and_pays_for_each_load():
    plan = twin.plan(town({"A": (10, 0, 10, None, 12), "B": (0, 20, 10, None, 8)}, fleet=1, fixed=5.0))
    assert plan.cost == pytest.approx(60 + 2 * 5)
    assert [(load.stops[1], load.pool, load.fleet) for load in plan.services] == [(c, "truck 1", 1) for c in "BA"]
    assert plan.services[1].leaves.at == pytest.approx((8 + 20 / 60,))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (lambda: town({"A": (72, 0, 1, None, 8)}), r"customer A must be served by 08:00.* 08:12, 12.0 minutes late"),
        (lambda: town({"A": (30, 0, 1, None, 9)}, closes=8.25), r"closes at 08:15.* customer A is 08:30, 15.0 min"),
        (lambda: town({"A": (1, 0, 12, None, 9)}, split=False), r"customer A needs 12, which is 2 above"),
        (lambda: town({"A": (1, 0, 25, None, 9)}, fleet=2, reload=False), r"5 more than truck.fleet = 2.* 3 trucks"),
        (
            lambda: town({"A": (30, 0, 1, None, 8), "B": (-30, 0, 1, None, 8)}, fleet=1),
            r"truck.fleet = 1.* customer [AB] is served 60.0 minutes after its deadline of 08:00",
        ),
    ],
)
def test_no_plan_comes_with_the_reason(case, message):
    with pytest.raises(twin.InfeasibleError, match=message):
        twin.plan(case())


@pytest.mark.parametrize(
    ("customer", "message"),
    [
        ((1, 0, 1, 10, 9), 'earliest: 10:00 is after the deadline of 09:00 for customer "A"'),
        ((1, 0, 0, None, 9), "there is no demand"),
        ((1, 0, 1e9, None, 9), "in the same unit"),
    ],
)
def test_a_case_that_makes_no_sense_is_refused(customer, message):
    with pytest.raises(twin.InputError, match=message):
        town({"A": customer})


def test_a_seed_repeats_its_plan():
    case = random_town(0, size=12)
    assert twin.plan(case, seed=3).services == twin.plan(case, seed=3).services


def test_the_time_limit_is_kept():
    plan = twin.plan(random_town(0, size=200), time_limit=1)
    assert plan.stopped == "time limit"
    assert plan.seconds < 1.5  # generous, for a busy machine; the default work takes many times this


@pytest.mark.parametrize("fleet", [None, 25])
def test_an_interrupt_before_the_search_still_gives_a_plan(fleet):
    budget = Budget()
    budget.interrupt()
    assert solve(random_town(0, size=60, fleet=fleet), "search", budget).stopped == "interrupt"


def assert_simulates_as_planned(case):
    plan = twin.plan(case, time_limit=0.3)
    outcome = twin.simulate(case, plan, causes="none", replications=1, days=2, workers=1).outcome
    assert (outcome.cost.mean, outcome.vmt.mean, outcome.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1))


@pytest.mark.parametrize("options", [{}, {"most": 25}, {"fleet": 5}, {"most": 14, "fleet": 8}], ids=str)
def test_with_no_causes_the_simulator_agrees(options):
    assert_simulates_as_planned(random_town(1, size=15, **options))


@pytest.mark.skipif(not CASES.is_dir(), reason="needs the cases in ../shared")
@pytest.mark.parametrize("options", [{}, {"bike.speed": 9, "lockers.capacity": 30, "truck.fleet": 3}], ids=str)
def test_a_micro_hubs_case_opens_as_it_is(options):
    case = twin.load(CASES / "micro-hubs", {"model": "vrptw"} | options)
    assert case.warnings == ()
    assert_simulates_as_planned(case)


@pytest.mark.parametrize(("no_road", "share"), [(1e9, 0.1), (1e15, 0.6)])
def test_a_huge_distance_for_a_missing_road_does_not_blunt_the_search(no_road, share):
    """Only hops that the best plan does without are closed, so it stays the best."""
    case = random_town(2, size=12)
    best, closed = twin.plan(case), np.random.default_rng(0).random(case.distance.shape) < share
    for service in best.services:
        stops = [case.index[stop] for stop in service.stops]
        closed[stops[:-1], stops[1:]] = False
    distances = pairs(off_diagonal(len(closed)), distance=np.where(closed, no_road, case.distance))
    nodes = case.nodes[["id", "role", "quantity", "earliest", "deadline"]].to_dict("list")
    sparse = build_case(case.settings.model_dump(exclude_unset=True), {"nodes": nodes, "distances": distances})
    assert twin.plan(sparse).cost == pytest.approx(best.cost)
