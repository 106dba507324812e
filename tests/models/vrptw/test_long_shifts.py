"""A plan repeats each day, so a shift takes a truck for each day that it lasts."""

import numpy as np
import pytest

import twin
from models.checker import check
from tests.models.vrptw.towns import planned, town
from twin.files.cases import with_overrides

DAYS_APART = {"A": (10, 0, 2, 9, 10), "B": (12, 0, 2, 40, 41)}
CROSS = {"N": (0, 300, 7.9, None, None), "S": (0, -300, 7.9, None, None), "E": (300, 0, 7.9, None, None)}
"""Three loads of 10 hours."""


@pytest.mark.parametrize(
    ("customers", "message"),
    [
        (DAYS_APART, "leave by 09:50 for customer A.* customer B before 40:12, which is a shift of 30.37 hours"),
        ({"A": (930, 0, 1, None, None)}, "round to customer A takes 31 hours.* truck.fleet = 1 has only 24"),
        ({"A": (300, 0, 40, None, None)}, "loads take at least 40 hours"),
        (CROSS, "found none with truck.fleet = 1, which has 24 hours before the plan repeats"),
    ],
)
def test_one_truck_cannot_and_two_can(customers, message):
    with pytest.raises(twin.InfeasibleError, match=message):
        twin.plan(town(customers, fleet=1))
    plan = twin.plan(case := town(customers, fleet=2))
    assert plan.cost == pytest.approx(twin.plan(town(customers)).cost)
    assert not check(case, plan).violations
    assert sum({service.pool: service.fleet for service in plan.services}.values()) == 2


def test_two_trucks_take_turns_at_three_loads_that_no_day_can_share_out():
    """Each load takes 15 hours, so one truck cannot do two in a day. All three make a shift of 45 hours."""
    far = {"N": (0, 450, 7.9, None, None), "S": (0, -450, 7.9, None, None), "E": (450, 0, 7.9, None, None)}
    plan = twin.plan(case := town(far, fleet=2))
    assert plan.cost == pytest.approx(twin.plan(town(far)).cost)
    assert [(service.pool, service.fleet) for service in plan.services] == [("truck 1", 2)] * 3
    assert not check(case, plan).violations


def test_the_first_load_leaves_later_where_that_makes_the_shift_fit():
    """To leave for A at 08:00 and be back from B at 34:10 would take 26 hours."""
    plan = twin.plan(town({"A": (10, 0, 10, 8, 12), "B": (-10, 0, 10, 34, 35)}, fleet=1))
    assert [service.leaves.at[0] for service in plan.services] == pytest.approx([12 - 1 / 6, 34 - 1 / 6])


def test_the_checker_times_a_shift_by_the_case_that_it_is_given():
    case = town(CROSS, fleet=1, speed=90.0)
    plan = planned(case, [[(node, 7.9)] for node in (1, 2, 3)])
    assert not check(case, plan).violations
    violations = check(with_overrides(case, {"truck.speed": 60}), plan).violations
    assert any(violation.startswith('Pool "truck 1" needs 30 vehicle hours') for violation in violations)


def test_a_long_shift_counts_for_its_trucks_without_a_pool_too():
    plan = twin.plan(town({"A": (930, 0, 1, None, None)}))
    assert check(town({"A": (930, 0, 1, None, None)}, fleet=1), plan).violations == (
        "The plan uses 2 trucks, but truck.fleet is 1. "
        "A shift of 31 hours is not over when it starts again, 24 hours later.",
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_long_haul_plan_keeps_to_its_fleet_and_simulates_at_its_cost(seed):
    rng = np.random.default_rng(seed)
    customers = {f"C{n}": (*rng.uniform(-600, 600, 2), rng.integers(3, 8), None, None) for n in range(6)}
    plan = twin.plan(case := town(customers, fleet=6))
    assert sum({service.pool: service.fleet for service in plan.services}.values()) <= 6
    outcome = twin.simulate(case, plan, causes="operations", replications=1, days=6, workers=1).outcome
    assert outcome.cost.mean == pytest.approx(plan.cost)
    assert not check(case, plan).violations
