import pytest

import twin
from models.intermodal.baselines import one_vehicle
from tests.models.intermodal.countries import random_country
from tests.worlds import CASES, outcome

WORKED = CASES / "intermodal"


@pytest.fixture(scope="module")
def plan():
    return twin.plan(WORKED, method="search")


def violations(plan, overrides=None):
    return " ".join(twin.check(twin.load(WORKED, overrides), plan).violations)


def with_vehicles(plan, name, count):
    services = (
        lane.model_copy(update={"leaves": lane.leaves.model_copy(update={"vehicles": count})})
        if lane.id == name
        else lane
        for lane in plan.services
    )
    return plan.model_copy(update={"services": tuple(services)})


def test_too_few_vehicles(plan):
    assert "more than its vehicles hold" in violations(with_vehicles(plan, "trailer C3>C1", 1))


def test_too_many_vehicles_for_any_level(plan):
    assert "more than any road level takes" in violations(with_vehicles(plan, "trailer C3>C1", 9))


def test_a_plane_to_a_hub_without_an_airport(plan):
    services = (
        lane.model_copy(update={"vehicle": "plane"}) if lane.id == "trailer C3>C1" else lane for lane in plan.services
    )
    assert "does not have the mode air" in violations(plan.model_copy(update={"services": tuple(services)}))


def test_a_node_that_belongs_to_no_hub(plan):
    hubs = tuple(hub.model_copy(update={"serves": ()}) for hub in plan.facilities)
    found = violations(plan.model_copy(update={"facilities": hubs}))
    assert "Node C4 belongs to 0 hubs" in found and "vans only join a node to its own hub" in found


def test_smaller_docks_break_a_plan(plan):
    assert "more than any road level takes" in violations(plan, {"hub_capacity_factor": 0.5})


def test_a_plan_is_simulated_at_another_cases_prices(plan):
    case = twin.load(WORKED, {"access.per_distance": 0.8, "demand_factor": 0.9, "hub_cost_factor": 2.0})
    repriced = twin.check(case, plan).plan
    assert repriced.costs["hubs"] == 2 * plan.costs["hubs"]
    assert outcome(case, plan, causes="none").cost.mean == pytest.approx(repriced.cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_simulation_gives_the_planned_figures_and_loses_no_freight(seed):
    case = random_country(seed, 7, 4)
    plan = twin.plan(case, method="search")
    ideal = outcome(case, plan, causes="none")
    assert (ideal.cost.mean, ideal.vmt.mean) == pytest.approx((plan.cost, plan.vmt), rel=1e-6)
    days = outcome(case, plan, causes="all", days=2).tables.days
    assert days["released"].to_numpy() == pytest.approx((days["delivered"] + days["undelivered"]).to_numpy())


def test_the_timetable_makes_its_connections(plan):
    case = twin.load(WORKED, {"deadline_hours": 60.0, "operations.shipment_size": 0.1})
    assert outcome(case, plan, causes="operations").on_time.mean > 0.97


def test_the_baseline_keeps_one_road_type(plan):
    case = twin.load(WORKED)
    baseline = twin.plan(twin.load(case, one_vehicle(case)), method="search")
    assert {lane.vehicle for lane in baseline.services} <= {"van", "trailer"}
    assert baseline.cost > plan.cost


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"handling": {"rail": 1.0}}, '"rail" is not the mode of any vehicle'),
        ({"levels": [{"name": "a", "mode": "air", "max_vehicles": {"truck": 1}}]}, '"truck" goes by road'),
        ({"levels": [{"name": "a", "mode": "air", "max_vehicles": {"jet": 1}}]}, '"jet" is not among the vehicles'),
    ],
)
def test_names_that_do_not_agree(overrides, message):
    with pytest.raises(twin.InputError, match=message):
        twin.load(WORKED, overrides)
