"""The audit, `restate` and the simulation, mostly on a shore small enough to price by hand."""

import pytest

import twin
from models.budget import Budget
from models.checker import check, reprice
from models.errors import InputError
from models.hub_tours.conversion import to_plan
from models.solve import solve
from tests.models.hub_tours.coasts import awkward_coast, shore

SHIP, TRUCK = 0, 1


def by_ship_and_truck(case):
    return to_plan(case, [[1, 0], [2, 3]], {(1, 2): SHIP, (2, 1): TRUCK}, cost=0.0)


def with_service(plan, name, **changes):
    services = [service.model_copy(update=changes) if service.id == name else service for service in plan.services]
    return plan.model_copy(update={"services": tuple(services)})


def test_the_price_and_the_miles():
    verdict = check(shore(), by_ship_and_truck(shore()))
    assert verdict.violations == ()
    assert verdict.costs == pytest.approx({"hubs": 200, "tours": 200, "trunks": 0.2 * 200 * (0.3 * 10 + 5)})
    assert verdict.vmt == pytest.approx((200 + 200) / 1.609344)  # the ship's 200 km do not count


@pytest.mark.parametrize(
    ("case", "violation"),
    [
        (shore(lead_hours=15), "Node A misses its lead time of 15 h by 1 h"),
        (shore({"modes": ["", "truck", "", ""]}), "goes by ship, but B has only truck"),
        (shore(road_only=True), "goes by ship, which is not a mode that the case allows"),
        (shore(modes=[{"name": "truck"}]), "goes by ship, which is not a mode that the case allows"),
        (shore(hubs=1), "opens 2 hubs"),
    ],
)
def test_a_plan_that_breaks_another_cases_rules_is_still_restated(case, violation):
    assert violation in " ".join(reprice(case, by_ship_and_truck(shore()))[1])


def test_tampering_is_found():
    case = shore()
    plan = by_ship_and_truck(case)
    twice = with_service(plan, "tour B", stops=tuple("BADB"))
    assert "The tour of hub B calls at D 1 times, but must do so 0 times." in reprice(case, twice)[1]
    one_way = plan.model_copy(update={"services": plan.services[:-1], "routings": plan.routings[:1]})
    assert "There are 0 trunks from hub C to hub B, but there must be exactly one." in reprice(case, one_way)[1]
    assert check(case, with_service(plan, "ship B>C", tariff=())).cost == check(case, plan).cost


def test_restating_gives_the_plan_that_the_other_case_would():
    other = shore(settings={"operations": {"release": ["09:00", "16:00"]}}, speed=70, flow_cost=0.5, lead_hours=40)
    restated, fresh = reprice(other, by_ship_and_truck(shore()))[0], by_ship_and_truck(other)
    assert (restated.services, restated.routings) == (fresh.services, fresh.routings)
    assert {routing.by for routing in fresh.routings} == {16 + 40}


def test_a_trunk_waits_for_its_tour_as_long_as_lead_times_allow():
    """The tour is back at 20:00. By ship, a lead time of 16.5 h has half an hour to spare."""
    ship, truck = by_ship_and_truck(shore(lead_hours=16.5)).services[2:]
    assert ship.leaves.at == pytest.approx((20.5,))
    assert 21 < truck.leaves.at[0] < 22


@pytest.mark.parametrize(
    ("nodes", "changes", "problem"),
    [
        ({"modes": ["", "boat", "", ""]}, {}, 'node B, column modes: "boat" is not in parameters.modes'),
        ({}, {"modes": [{"name": "van"}]}, '"van" cannot name a mode'),
        ({}, {"modes": [{"name": "air"}] * 2}, '2 modes are named "air"'),
        ({}, {"lead_hours": None}, "node A has no lead_hours"),
    ],
)
def test_bad_input_is_named(nodes, changes, problem):
    with pytest.raises(InputError, match=problem):
        shore(nodes, **changes)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulation_keeps_the_plans_price_and_loses_no_freight(seed):
    window = {"operations": {"release": ["08:00", "17:00"], "handling_minutes": 20}} if seed % 2 else None
    case = awkward_coast(seed, settings=window, speed=120)
    plan = solve(case, "search", Budget())
    ideal = twin.simulate(case, plan, causes="none", replications=1, days=2, workers=1).outcome
    assert (ideal.cost.mean, ideal.vmt.mean, ideal.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-6)
    real = twin.simulate(case, plan, replications=1, days=3, workers=1).outcome
    assert (real.delivered, real.undelivered) == (pytest.approx(real.released), 0)
