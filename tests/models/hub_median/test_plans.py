import pytest

import twin
from models.budget import Budget
from models.checker import check, reprice
from models.hub_median.baselines import direct
from models.plan import Chain, Service
from models.solve import solve
from models.tariffs import price_by_tariffs
from tests.models.hub_median.regions import WORKED, region
from twin.files.cases import with_overrides

either_allocation = pytest.mark.parametrize("allocation", ["single", "multiple"])


@pytest.fixture(scope="module")
def worked():
    case = twin.load(WORKED)
    return case, solve(case, "search", Budget())


def violations(case, plan):
    return " ".join(check(case, plan).violations)


def test_only_decisions_are_read(worked):
    case, plan = worked
    free = tuple(lane.model_copy(update={"tariff": (), "distances": (0.0,)}) for lane in plan.services)
    assert check(case, plan.model_copy(update={"services": free})).cost == pytest.approx(plan.cost)


def test_freight_may_not_skip_the_hubs(worked):
    case, plan = worked
    lane = Service(id="short cut", vehicle="truck", stops=("N1", "N2"))
    routings = list(plan.routings)
    routings[1] = routings[1].model_copy(update={"chains": (Chain(services=(lane.id,)),)})
    tampered = plan.model_copy(update={"services": (*plan.services, lane), "routings": tuple(routings)})
    assert "Freight of 23.5 from N1 to N2 takes the route N1 > N2" in violations(case, tampered)
    restated, _ = reprice(case, tampered)
    assert price_by_tariffs(case, restated).cost == pytest.approx(restated.cost)


def test_a_nodes_freight_to_itself_may_not_stay_at_home(worked):
    case, plan = worked
    home = plan.routings[0].model_copy(update={"chains": (Chain(services=()),)})
    assert "from N1 to N1" in violations(case, plan.model_copy(update={"routings": (home, *plan.routings[1:])}))


def test_a_missing_routing_and_a_wrong_count_are_reported(worked):
    case, plan = worked
    assert "has no routing" in violations(case, plan.model_copy(update={"routings": plan.routings[1:]}))
    assert "asks for exactly 2" in violations(with_overrides(case, {"hubs": 2}), plan)


def test_single_allocation_is_the_stricter_rule(worked):
    case, plan = worked
    freer = with_overrides(case, {"allocation": "multiple"})
    assert violations(freer, plan) == ""
    shared = solve(freer, "search", Budget())
    assert shared.cost < plan.cost
    assert "belongs to 0 hubs" in violations(case, shared)
    assert not any(hub.serves for hub in shared.facilities)


@either_allocation
def test_a_restated_plan_carries_the_new_prices(allocation):
    plan = solve(region(2, allocation), "search", Budget())
    dearer = region(2, allocation, transfer=9.0, deadline_hours=30.0, hub_cost_factor=3.0)
    restated, broken = reprice(dearer, plan)
    assert broken == () and restated.cost > plan.cost
    assert price_by_tariffs(dearer, restated).cost == pytest.approx(restated.cost)
    assert {routing.within_hours for routing in restated.routings} == {30.0}


def test_direct_trucks_pay_the_collection_rate(worked):
    case, _ = worked
    assert check(case, direct(case)).cost == pytest.approx(3.0 * (case.demand * case.distance).sum())


@either_allocation
@pytest.mark.parametrize("seed", range(3))
def test_the_simulation_agrees_with_the_plan_and_loses_nothing(seed, allocation):
    case = region(seed, allocation)
    plan = solve(case, "search", Budget())
    calm = twin.simulate(case, plan, causes="none", replications=1, days=2, workers=1).outcome.tables.days
    assert calm["cost"].tolist() == pytest.approx([plan.cost] * 2, rel=1e-6)
    assert calm["vmt"].tolist() == pytest.approx([plan.vmt] * 2, rel=1e-6)
    assert calm["late"].sum() == 0
    days = twin.simulate(case, plan, replications=1, days=2, workers=1).outcome.tables.days
    assert days["released"].tolist() == pytest.approx((days["delivered"] + days["undelivered"]).tolist())
