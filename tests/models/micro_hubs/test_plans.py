"""The audit, `restate`, crews, and the simulator's agreement with the planned cost."""

import functools
import subprocess
import sys

import pytest

from models.budget import Budget
from models.checker import check, reprice
from models.errors import InputError
from models.solve import solve
from tests.models.micro_hubs.towns import OPTIONS, WORKED_CASE, town
from tests.worlds import outcome
from twin.files.cases import read_case

STREET = ("H,0,0,hub,30,,", "A,1,0,customer,,12,08:45", "B,2,0,customer,,12,09:00")


@functools.cache
def planned(option):
    return solve(read_case(WORKED_CASE, OPTIONS[option]), "search", Budget(0.5))


def test_a_street_priced_by_hand(tmp_path):
    plan = solve(town(tmp_path, *STREET, hub_cost_factor=2), "search", Budget())
    # Two trucks at 5 + 20 km + one hour at 10; 24 minutes of unloading at 6; 6 km on foot at 4 km/h and 12 an hour.
    assert plan.costs == pytest.approx({"leases": 20, "trucks": 70, "unloading": 2.4, "couriers": 18})
    assert plan.vmt == pytest.approx(40 / 1.609344)
    # A lone courier would be back from A at 08:42, and reach B at 09:12.
    assert plan.facilities[0].crew == 2


@pytest.mark.parametrize("option", OPTIONS)
def test_the_simulator_agrees_when_nothing_is_random(option):
    case, plan = read_case(WORKED_CASE, OPTIONS[option]), planned(option)
    result = outcome(case, plan, causes="none")
    assert (result.cost.mean, result.vmt.mean, result.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-6)
    assert reprice(case, plan) == (plan, ())


def test_the_simulator_agrees_on_one_way_streets_and_a_slot_after_midnight(tmp_path):
    (tmp_path / "distances.csv").write_text("origin,destination,distance\nH,A,1\nA,H,2.5\nD,H,10\nH,D,14\n")
    case = town(tmp_path, *STREET, slot_starts=["00:15"])
    plan = solve(case, "search", Budget())
    result = outcome(case, plan, causes="none")
    assert (result.cost.mean, result.vmt.mean, result.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-6)


@pytest.mark.parametrize(
    ("option", "changes", "violation"),
    [
        ("plain", {"demand_factor": 1.5}, "but its trucks carry"),
        ("plain", {"hub_capacity_factor": 0.3}, "above its capacity"),
        ("plain", {"radius": 0.1}, "beyond the radius"),
        ("plain", {"cart.speed": 0.1}, "after its deadline"),
        ("plain", {"slot_hours": 0.2}, "longer than a slot"),
        ("plain", {"slot_starts": ["16:00"]}, "at 07:00 is on offer"),
        ("plain", {"max_customers": 3}, "max_customers is 3"),
        ("bikes", OPTIONS["bikes"] | {"bike.range": 0.1}, "beyond the bike's range"),
        ("bikes", {}, "goes by bike, but the case has none"),
        ("lockers", OPTIONS["lockers"] | {"lockers.accepted": False}, "does not accept a locker"),
        ("lockers", OPTIONS["lockers"] | {"lockers.capacity": 5}, "above their capacity"),
        ("lockers", {}, "uses lockers"),
        ("tours", {}, "with cart.tours on"),
        ("tours", OPTIONS["tours"] | {"cart.capacity": 25}, "above its vehicle's capacity"),
    ],
)
def test_a_changed_case_gives_violations_and_keeps_the_decisions(option, changes, violation):
    restated, violations = reprice(read_case(WORKED_CASE, changes), plan := planned(option))
    assert any(violation in text for text in violations)
    assert [(hub.node, hub.open[0], hub.crew) for hub in restated.facilities] == [
        (hub.node, hub.open[0], hub.crew) for hub in plan.facilities
    ]


def test_the_audit_counts_trucks_and_ignores_the_plans_own_prices():
    case, plan = read_case(WORKED_CASE), planned("plain")
    free = tuple(service.model_copy(update={"tariff": ()}) for service in plan.services)
    assert check(case, plan.model_copy(update={"services": free})).cost == pytest.approx(plan.cost)

    trucks, *others = plan.services
    fewer = trucks.leaves.model_copy(update={"vehicles": trucks.leaves.vehicles - 1})
    verdict = check(case, plan.model_copy(update={"services": (trucks.model_copy(update={"leaves": fewer}), *others)}))
    assert verdict.cost < plan.cost
    assert "but its trucks carry" in verdict.violations[0]


def test_a_case_needs_some_demand(tmp_path):
    with pytest.raises(InputError, match="no demand"):
        town(tmp_path, "E,1,1,depot,,,", "H,0,0,hub,,,", "A,1,0,customer,,0,")


def test_the_model_loads_without_its_solvers():
    code = "import sys, models.micro_hubs; sys.exit(bool({'numba', 'pyomo', 'pyvrp'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], cwd=WORKED_CASE.parents[2]).returncode == 0
