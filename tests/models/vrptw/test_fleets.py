"""Several depots, mixed fleets, shifts, a table's minutes and hourly speeds, in the plan and in its checker."""

import math
from itertools import permutations, product

import numpy as np
import pytest

import twin
from models.checker import check, reprice
from models.last_mile.traffic import Traffic
from models.plan import OWNED, Chain, Fleet, Plan, Routing, Service, Timetable, Vehicle
from models.vrptw.audit import audit
from models.vrptw.feedback import slowed
from sim.kernels import drive
from tests.models.vrptw.towns import RUSH_HOUR, planned, random_region, region, town
from twin.files.cases import with_overrides

pytestmark = pytest.mark.usefixtures("short_searches")

TWO_DEPOTS = {"D": (0, 0, None), "E": (100, 0, None)}
APART = {"A": (30, 0, 10, None, 12), "B": (-30, 0, 10, None, 12)}
"""Two full loads of an hour each."""


def test_each_customer_is_served_from_the_nearer_depot_unless_that_has_no_truck():
    customers = {"A": (10, 0, 1, None, 12), "B": (80, 0, 1, None, 12)}
    plan = twin.plan(region(customers, [{}], TWO_DEPOTS))
    assert plan.cost == pytest.approx(20 + 40)
    assert [(its.origin, its.chains[0].depot) for its in plan.routings] == [("D", None), ("D", "E")]
    assert twin.plan(region(customers, [{"depot": "E"}], TWO_DEPOTS)).cost == pytest.approx(180)


@pytest.mark.parametrize(
    ("van", "size", "owned"),
    [
        ({"count": 3, "per_vehicle": 7.0}, 3, 21),
        ({"per_vehicle": 7.0}, 1, 7),
        ({"per_vehicle": 7.0, "shift_hours": 1.9}, 2, 14),
        ({"per_vehicle": 7.0, "reload": False}, 2, 14),
    ],
    ids=str,
)
def test_a_stated_count_is_all_paid_for_and_otherwise_the_plan_owns_what_it_needs(van, size, owned):
    plan = twin.plan(region(APART, [van]))
    assert plan.fleets == (Fleet(vehicle="van", depot="D", size=size, per_vehicle=7),)
    assert (plan.costs[OWNED], plan.cost) == pytest.approx((owned, 120 + owned))


def test_a_type_with_neither_count_nor_price_has_no_fleet():
    plan = twin.plan(region(APART, [{}]))
    assert (plan.fleets, OWNED in plan.costs, {service.pool for service in plan.services}) == ((), False, {None})


def test_an_order_is_cut_for_the_small_trucks_where_the_large_ones_are_too_few():
    trucks = [{"name": "big", "count": 1, "reload": False}, {"capacity": 5.0}]
    assert sorted(service.vehicle for service in twin.plan(region(APART, trucks)).services) == ["big", "van", "van"]


def cheapest_by_the_checker(case):
    """Audit every way to give the customers, in every order, to two vans and a lorry with one load each."""
    names, best = case.ids[2:], math.inf
    vehicles = [Vehicle(name=name, mode="truck", speed=1) for name in ("van", "lorry")]
    for order, first, second in product(permutations(names), range(5), range(5)):
        if first > second:
            continue
        loads = zip(("van", "van", "lorry"), "DEE", (order[:first], order[first:second], order[second:]), strict=True)
        leaves = Timetable(at=(7.0,), vehicles=1)
        services = [Service(id=v + d, vehicle=v, stops=(d, *its, d), leaves=leaves) for v, d, its in loads if its]
        routings = [
            Routing(origin="D", destination=stop, chains=[Chain(services=[service.id], depot=service.stops[0])])
            for service in services
            for stop in service.stops[1:-1]
        ]
        verdict = audit(case, Plan(vehicles=vehicles, services=services, routings=routings))
        best = min(best, math.inf if verdict.violations else verdict.cost)
    return best


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_enumeration_does_with_a_mixed_fleet_at_two_depots(seed):
    rng = np.random.default_rng(seed)
    customers = {name: (*rng.uniform(0, 50, 2), rng.integers(2, 8), 7, rng.uniform(8.8, 10)) for name in "ABCF"}
    van = {"count": 1, "reload": False, "per_vehicle": 5.0, "per_hour": 20.0, "idle_per_hour": 9.0, "fixed": 10.0}
    lorry = van | {"name": "lorry", "depot": "E", "capacity": 20.0, "speed": 45.0, "per_distance": 1.2}
    depots = {"D": (0, 0, None), "E": (50, 40, None)}
    case = region(customers, [van, lorry], depots, RUSH_HOUR, unload_minutes=2.0, hourly_speeds=seed == 2)
    assert twin.plan(case).cost == pytest.approx(cheapest_by_the_checker(case))


def test_a_tables_minutes_are_planned_checked_and_slowed():
    table = {"distances": {"origin": [0], "destination": [1], "distance": [30.0], "minutes": [45.0]}}
    case = region({"A": (30, 0, 1, None, 8)}, [{"per_hour": 60.0}], tables=table)
    plan = twin.plan(case)
    assert (plan.cost, *plan.services[0].leaves.at) == pytest.approx((60 + 90, 7.25))
    assert "serves A at 08:09" in check(slow := slowed(case, 0.2), plan).violations[0]
    assert slow.parameters.trucks[0].speed == pytest.approx(50)


def test_with_hourly_speeds_a_load_leaves_in_time_for_the_rush_hour():
    """Thirty km before 09:00 take the whole hour from 08:00 at 0.4, and six minutes before it. Home is at 0.6."""
    case = town({"A": (30, 0, 1, 9, 9), "B": (0, 0, 0, None, 20)}, traffic=RUSH_HOUR, per_hour=60.0)
    hourly = with_overrides(case, {"hourly_speeds": True})
    assert "after its deadline" in check(hourly, twin.plan(case)).violations[0]
    plan = twin.plan(hourly)
    assert (*plan.services[0].leaves.at, plan.cost) == pytest.approx((7.9, 60 + 66 + 50))


def test_a_shift_starts_after_the_rush_hour_where_only_that_makes_it_short_enough():
    case = region({"A": (30, 0, 1, None, 15)}, [{"shift_hours": 1.2}], traffic=RUSH_HOUR, hourly_speeds=True)
    assert twin.plan(case).services[0].leaves.at[0] >= 9.5


def test_a_drive_is_timed_as_the_simulator_times_it():
    rng = np.random.default_rng(0)
    factors, starts, hours = rng.uniform(0.2, 1.2, 24), rng.uniform(-30, 60, 200), rng.normal(0, 3, 200) ** 3
    expected = [drive(np.r_[0, factors.cumsum()], *pair) for pair in zip(starts, hours, strict=True)]
    traffic = Traffic(factors.tolist())
    assert [*map(traffic.arrival, starts, hours)] == pytest.approx(expected)
    assert traffic.arrivals(starts, hours) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_simulates_at_its_cost_and_with_hourly_speeds_keeps_every_window_in_traffic(seed):
    case = random_region(seed, 16, hourly_speeds=seed > 0)
    case = with_overrides(case, {f"uncertainty.{name}_cv": 0 for name in ("travel", "traffic", "parking")})
    plan = twin.plan(case)
    for causes in ["none", "operations,traffic"][: 1 + (seed > 0)]:
        outcome = twin.simulate(case, plan, causes=causes, replications=1, days=2, workers=1).outcome
        assert (outcome.cost.mean, outcome.vmt.mean, outcome.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1))
    assert reprice(case, plan)[0] == plan


@pytest.mark.parametrize(
    ("trucks", "message"),
    [
        ([{"depot": "A"}], '"van": "A" is not a depot in nodes.csv. Give one of "D", "E"'),
        ([{}, {"depot": "E"}], '"van": it is listed 2 times for the depot "E"'),
        ([{"depot": "D"}, {"depot": "E", "speed": 50.0}], "two entries of this name differ in speed"),
        ([{"count": 0}], "every count is 0"),
        ([{"count": 1, "fleet": 2}], "count is 1 and fleet is 2"),
        ([], "parameters.truck"),
    ],
)
def test_trucks_that_make_no_sense_are_refused(trucks, message):
    with pytest.raises(twin.InputError, match=message):
        region(APART, trucks, TWO_DEPOTS)


def test_truck_beside_trucks_is_said_to_be_unused():
    case = region(APART, [{}], truck={"capacity": 1.0, "speed": 30.0})
    assert any("`trucks` is used" in warning for warning in case.warnings)
    assert twin.plan(case).cost == pytest.approx(120)
    assert not any("`trucks`" in warning for warning in region(APART, [{}]).warnings)


@pytest.mark.parametrize(
    ("van", "message"),
    [
        ({"shift_hours": 0.9}, 'round to customer A takes 1 hours, but the shift_hours of "van" are 0.9'),
        ({"count": 1, "reload": False}, "10 more than the fleet of 1 in `trucks` carries.* at least 2 trucks"),
        ({"count": 1, "shift_hours": 1.5}, "at least 2 hours.* Within its shift_hours, the fleet of 1 .* only 1.5"),
    ],
)
def test_a_fleet_too_small_or_a_shift_too_short_is_named(van, message):
    with pytest.raises(twin.InfeasibleError, match=message):
        twin.plan(region(APART, [van]))


@pytest.mark.parametrize(
    ("trucks", "message"),
    [
        ([{"count": 1, "shift_hours": 1.5}], 'Pool "van 1" is a shift of 2 hours, but the shift_hours of "van" is 1.5'),
        ([{"depot": "E"}], 'takes a "van" from D, but `trucks` has no such type there'),
        ([{"name": "big"}, {"name": "small"}], 'takes a "van" from D'),
        ([{"depot": "D", "count": 0}, {"depot": "E"}], 'uses 1 trucks at D, but the count of "van" is 0'),
        ([{"capacity": 9.0}, {"name": "big"}], "1 above the capacity of 9"),
    ],
)
def test_the_checker_holds_each_load_to_its_own_truck(trucks, message):
    plan = planned(region(APART, [{"count": 1}], TWO_DEPOTS), [[(2, 10)], [(3, 10)]])
    assert message in "\n".join(reprice(region(APART, trucks, TWO_DEPOTS), plan)[1])
