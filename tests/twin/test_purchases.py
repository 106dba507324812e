"""Sorting, storage and vehicles that a plan adds. Places are 10 miles apart, and trucks do 10 mph."""

import pytest

import twin
from models.checker import check, reprice
from models.plan import Facility, OnDemand, Timetable
from tests.worlds import CASES, TAXI, TRUCK, lane, limit, network, outcome, route, storable, world
from twin.studies.hardening import allowance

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


@pytest.fixture
def harden(monkeypatch):
    """A short search, for a target of 95%, on a case that can be stored."""
    monkeypatch.setattr(allowance, "LEAST_WORK", 4.0)
    monkeypatch.setattr(allowance, "A_SUMMARY", 0.01)
    return lambda case, plan: twin.harden(storable(case), plan, on_time=0.95, days=1, warmup=0, workers=1)


def test_harden_buys_the_sorting_that_gets_95_in_100_through_in_five_hours(harden):
    """That takes 190 an hour, of which the case has 100."""
    result = harden(*through_hub({}, sort_rate=100, sort_rate_price=2.0))
    bought = result.plan.facilities[0].extra_sort_rate
    assert result.met
    assert 88 <= bought <= 105
    assert result.plan.costs["added sorting"] == 2 * bought
    assert f"Adds sorting, in parcels an hour: {bought:g} at H." in result.changes["change"].tolist()


def test_harden_buys_storage_and_not_a_sorter_that_would_not_help(harden):
    """Only what is inside at 14:00 is in time, so the hub must hold 950."""
    result = harden(*through_hub({}, storage=600, sort_rate=5000, **PRICES))
    hub = result.plan.facilities[0]
    assert (result.met, hub.extra_sort_rate) == (True, 0)
    assert 340 <= hub.extra_storage <= 420


def test_harden_buys_sorting_and_storage_together_where_neither_is_enough_alone(harden):
    """The least that will do is 90 an hour at 2, and 350 of storage at 0.5."""
    result = harden(*through_hub({}, sort_rate=100, storage=600, **PRICES))
    assert result.met
    assert result.plan.cost - 200 == pytest.approx(90 * 2 + 350 * 0.5, rel=0.15)


def test_harden_buys_the_fewest_vehicles_that_are_enough_and_gives_back_the_rest(harden):
    """A truck makes two trips of 50 in time, so 350 parcels take four trucks."""
    case = world({"H": 0, "B": 5}, {"HB": 350}, operations={"vehicle_price": {"truck": 30.0}})
    for before in (0, 8):
        rounds = lane("round", "HBH", leaves=OnDemand(), fleet=1, extra_fleet=before)
        result = harden(case, network([rounds], [route("HB", "round", by=1.6)]))
        assert (result.met, result.plan.services[0].extra_fleet, result.plan.costs["added vehicles"]) == (True, 3, 90)


def test_harden_buys_nothing_without_a_price_and_says_which_to_set(harden):
    result = harden(*through_hub({"extra_sort_rate": 10.0}, sort_rate=100, vehicle_price={"truk": 1.0}))
    assert (result.met, result.plan.facilities[0].extra_sort_rate) == (False, 0)
    assert "a faster sorter, which can be bought once operations.sort_rate_price is set" in result.verdict
    assert any('buys nothing for "truk"' in warning for warning in result.warnings)


@pytest.mark.parametrize(("berths", "bought"), [(9, 4), (3, 3)])
def test_where_none_can_be_hired_harden_buys_departures_as_far_as_the_hub_takes_them(harden, berths, bought):
    """The plan is for 100 parcels, but 175 come, which take four trucks of 50."""
    case = world({"A": 0, "B": 10}, {"AB": 100}, {"demand_scale": 1.75}, operations={"spot_limit": {"truck": 0}})
    run = lane("run", "AB", leaves=Timetable(at=(1.0,), vehicles=2, spot_from=0.0))
    hub = Facility(node="B", max_vehicles={"truck": berths})
    result = harden(case, network([run], [route("AB", "run", within_hours=12)], facilities=[hub]))
    assert (result.plan.services[0].leaves.vehicles, result.met) == (bought, bought == 4)
