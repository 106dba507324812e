"""Sorting, storage and vehicles that a plan adds. Places are 10 miles apart, and trucks do 10 mph."""

import pytest

import twin
from models.checker import check, reprice
from models.plan import Facility, OnDemand, Timetable
from tests.worlds import CASES, TAXI, TRUCK, lane, limit, network, outcome, route, world

LARGE = TRUCK.model_copy(update={"capacity": 1000.0})
PRICES = {"sort_rate_price": 2.0, "storage_price": 0.5, "vehicle_price": {"truck": 30.0, "taxi": 70.0}}


def through_hub(hub, fleet=None, **operations):
    """1,000 parcels reach H at 09:00, and are on time if they leave it at 14:00."""
    case = world({"A": 0, "H": 10, "B": 20}, {"AB": 1000}, operations={"release": ["08:00"]} | operations)
    lanes = [lane("in", "AH", leaves=OnDemand(), **fleet or {}), lane("out", "HB", leaves=Timetable(at=(14.0, 22.0)))]
    return case, network(lanes, [route("AB", "in", "out", by="16:00")], [LARGE], facilities=[Facility(node="H", **hub)])


def test_what_a_plan_adds_raises_the_limits_and_is_charged_alike_by_checker_and_simulator():
    added = {"extra_sort_rate": 60.0, "extra_storage": 300.0}
    case, plan = through_hub(added, {"fleet": 1, "extra_fleet": 2}, sort_rate=100, storage=700, **PRICES)
    costs = {"truck": 200, "added sorting": 120, "added storage": 150, "added vehicles": 60}
    assert (check(case, plan).costs, check(case, plan).violations) == (costs, ())
    assert outcome(case, plan, "none").tables.costs.set_index("component")["mean"].to_dict() == pytest.approx(costs)
    result = outcome(case, plan, warmup=0)
    assert result.on_time.mean == pytest.approx(5 * 160 / 1000)
    assert [limit(result, *its)["limit"] for its in (("storage", "H"), ("fleet", "in"))] == [1000, 3]


@pytest.mark.parametrize(
    ("hub", "fleet", "words"),
    [
        ({"extra_sort_rate": 60.0}, {}, "Hub H adds 60 an hour to its sorter, which has no price"),
        ({"extra_storage": 5.0}, {}, "set `operations.storage_price`"),
        ({}, {"fleet": 1, "extra_fleet": 1}, "set `operations.vehicle_price.truck`"),
        ({}, {"extra_fleet": 1}, "no `fleet` to add it to"),
    ],
)
def test_a_purchase_without_a_price_breaks_a_rule(hub, fleet, words):
    (violation,) = check(*through_hub(hub, fleet, vehicle_price={"van": 1.0})).violations
    assert words in violation


def test_a_pool_pays_once_and_for_its_dearest_vehicle():
    case = world({"A": 0, "B": 10}, {"AB": 10, "BA": 10}, operations=PRICES)
    lanes = [lane("AB", "AB", fleet=2, extra_fleet=1, pool="p"), lane("BA", "BA", "taxi", extra_fleet=3, pool="p")]
    plan = network(lanes, [route("AB", "AB"), route("BA", "BA")], [TRUCK, TAXI])
    result = outcome(case, plan)
    assert check(case, plan).costs["added vehicles"] == 3 * 70
    assert result.tables.costs.set_index("component")["mean"]["added vehicles"] == 3 * 70
    assert limit(result, "fleet", "p")["limit"] == 5


@pytest.mark.parametrize("name", ["metro-taxi", "micro-hubs", "hub-tours", "hybrid-ltl", "intermodal", "hub-median"])
def test_purchases_survive_a_models_restating_and_saving(name, tmp_path):
    case = twin.load(CASES / name, {"operations.sort_rate_price": 2, "operations.storage_price": 0.5})
    plan = twin.plan(case, method="search", time_limit=1)
    first = plan.facilities[0].model_copy(update={"extra_sort_rate": 10.0, "extra_storage": 8.0})
    path = tmp_path / "plan.json"
    twin.save_plan(reprice(case, plan.model_copy(update={"facilities": (first, *plan.facilities[1:])}))[0], path)
    checked = twin.check(case, path)
    assert (checked.violations, checked.plan.facilities[0], checked.plan.bound) == ((), first, None)
    assert checked.plan.cost == pytest.approx(plan.cost + 24)
    assert outcome(case, path, "none").cost.mean == pytest.approx(plan.cost + 24)


def test_a_hand_written_plan_may_not_buy_more_departures_than_a_hub_takes():
    case = world({"A": 0, "B": 10}, {"AB": 10})
    hubs = [Facility(node="A", max_vehicles={"truck": 4}), Facility(node="B", max_vehicles={"truck": 3})]
    run = lane("run", "AB", leaves=Timetable(at=(1.0, 2.0), vehicles=2))
    assert check(case, network([run], [route("AB", "run")], facilities=hubs)).violations == (
        "Hub B receives 4 × truck a period, above its max_vehicles of 3.",
    )
