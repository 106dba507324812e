"""Timetables and crews allow for sorting and rests, as judged on paper and by the simulator."""

import pytest

import twin
from models.allowances import with_rests
from models.checker import reprice
from models.hub_tours.conversion import to_plan
from tests.models.hub_tours.coasts import shore
from tests.models.intermodal.countries import LEVELS, VEHICLES
from tests.worlds import CASES, outcome
from twin.files.cases import build_case

CERTAIN = {"demand_cv": 0, "origin_cv": 0, "travel_cv": 0, "traffic_cv": 0}
SHIP = 0


@pytest.mark.parametrize(("driving", "elapsed"), [(0, 0), (9, 9), (9.5, 20.5), (18, 29), (19, 41)])
def test_a_driver_rests_only_with_more_to_drive(driving, elapsed):
    case = shore(settings={"operations": {"driving_hours": 9, "rest_hours": 11}})
    assert with_rests(case, driving) == elapsed


def by_ship(operations, nodes=None, **changes):
    case = shore(nodes, {"operations": operations, "uncertainty": CERTAIN}, **changes)
    return case, reprice(case, to_plan(case, [[1, 0], [2, 3]], {(1, 2): SHIP, (2, 1): SHIP}, cost=0.0))[0]


@pytest.mark.parametrize(
    ("operations", "nodes", "leaves"),
    [
        ({}, None, 20),
        ({"sort_rate": 4}, None, 22.5),
        ({"sort_rate": 4}, {"sort_rate": [None, 2, None, None]}, 25),
        ({"driving_hours": 1.5, "rest_hours": 3}, None, 23),
    ],
)
def test_a_ship_waits_for_the_rest_of_its_tour_and_for_its_sorter(operations, nodes, leaves):
    """The tour is back at 20:00 with 10 t. What missed the ship would wait a day, and be late."""
    case, plan = by_ship(operations, nodes)
    assert plan.services[2].leaves.at == pytest.approx((leaves,))
    assert outcome(case, plan, "operations").on_time.mean == 1


def test_a_trunk_leaves_sooner_for_sorting_that_the_plan_has_bought():
    case, plan = by_ship({"sort_rate": 4, "sort_rate_price": 1})
    hubs = tuple(hub.model_copy(update={"extra_sort_rate": 6.0}) for hub in plan.facilities)
    assert reprice(case, plan.model_copy(update={"facilities": hubs}))[0].services[2].leaves.at == pytest.approx((21,))


def test_a_trunk_does_not_wait_for_a_rest_that_would_make_its_own_freight_late():
    """With 5 t from C and none from its tour, a rest of 20 hours would cost C's freight its lead time of 30."""
    _, plan = by_ship({"driving_hours": 1.5, "rest_hours": 20})
    assert plan.services[3].leaves.at == pytest.approx((20,))


@pytest.mark.parametrize("operations", [{"sort_rate": 3}, {"driving_hours": 1.5, "rest_hours": 3}])
def test_intermodal_lanes_keep_their_connections(operations):
    """12 t go by van, truck and van, each for two hours or more. A missed connection would cost a day."""
    parameters = {
        "deadline_hours": 24,
        "open": ["B", "C"],
        "access": {"capacity": 3.5, "per_distance": 5, "speed": 50},
        "vehicles": VEHICLES[:1],
        "levels": LEVELS[:1],
    }
    tables = {
        "nodes": {"id": list("ABCD"), "x": [0.0, 100, 240, 340], "y": [0.0] * 4, "hub": [False, True, True, False]},
        "demand": {"origin": [0], "destination": [3], "quantity": [12]},
    }
    no_hire = {"spot_limit": {"van": 0, "road": 0}}
    settings = {"model": "intermodal", "parameters": parameters, "uncertainty": CERTAIN}
    case = build_case(settings | {"operations": operations | no_hire}, tables)
    plan = twin.plan(case, method="search")
    assert outcome(case, plan, "operations").on_time.mean == 1

    blind = twin.plan(build_case(settings, tables), method="search").model_copy(update={"model": None})
    assert outcome(case, blind, "operations").on_time.mean < 0.5


def test_a_crew_behind_a_slow_sorter_keeps_the_deadlines_that_a_large_one_does():
    case = twin.load(CASES / "micro-hubs", {"operations.sort_rate": 30})
    plan, unsorted = twin.plan(case, method="search"), twin.plan(CASES / "micro-hubs", method="search")
    assert [hub.crew for hub in plan.facilities] != [hub.crew for hub in unsorted.facilities]
    large = plan.model_copy(
        update={"facilities": tuple(hub.model_copy(update={"crew": 20}) for hub in plan.facilities)}
    )
    assert outcome(case, plan, "operations").on_time.mean == outcome(case, large, "operations").on_time.mean
