"""Where `distances` has `minutes`, planners, checkers and the simulator all take them as a road vehicle's time."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import twin
from models.bounds import bound_holds, with_bound
from models.budget import Budget
from models.checker import check
from models.errors import InfeasibleError
from models.plan import Timetable
from models.registry import model_named
from models.solve import solve
from sim.causes import Causes
from sim.network.lines import Network
from tests.models.hub_tours import coasts
from tests.models.hybrid_ltl import regions
from tests.models.intermodal.countries import random_country
from tests.worlds import CASES, lane, network, outcome, route, world


def timed(case, minutes):
    """Return the case with the same distances, and these minutes: a matrix, or some by pairs of ids."""
    if isinstance(minutes, dict):
        stated, minutes = minutes, np.full(case.distance.shape, np.nan)
        for (a, b), value in stated.items():
            minutes[case.index[a], case.index[b]] = value
    i, j = np.nonzero(1 - np.eye(len(case.ids)))
    table = pd.DataFrame({"origin": i, "destination": j, "distance": case.distance[i, j], "minutes": minutes[i, j]})
    return replace(case, tables={**case.tables, "distances": table})


def at_random_speeds(case, seed):
    """Roads are driven at 25 to 150 an hour, differently each way, and a third have no minutes."""
    rng, shape = np.random.default_rng(seed), case.distance.shape
    return timed(case, np.where(rng.random(shape) < 1 / 3, np.nan, 60 * case.distance / rng.uniform(25, 150, shape)))


def assert_identity(case, plan):
    result = outcome(case, plan, "none")
    assert (result.cost.mean, result.vmt.mean) == pytest.approx((plan.cost, plan.vmt))


def test_the_minutes_of_one_way_serve_for_the_other_and_speed_serves_for_the_rest():
    case = timed(world({"A": 0, "B": 10, "C": 30}, {"AB": 1}), {"AB": 90, "AC": 30, "CA": 45})
    assert case.drive_hours(10).tolist() == [[0, 1.5, 0.5], [1.5, 0, 2], [0.75, 2, 0]]


@pytest.mark.parametrize(
    ("service", "hours"), [({}, 2.5), ({"vehicle": "train"}, 1), ({"hours": (4.0,)}, 4), ({"distances": (50.0,)}, 2.5)]
)
def test_a_plan_without_a_model_pays_for_the_tables_hours_by_road(service, hours):
    case = timed(world({"A": 0, "B": 10}, {"AB": 50}), {"AB": 150})
    plan = network([lane("ab", "AB", per="hour", rate=10.0, **service)], [route("AB", "ab")])
    priced = twin.check(case, plan).plan
    assert priced.cost == pytest.approx(10 * hours)
    assert_identity(case, priced)


def test_a_fleet_must_have_the_hours_that_the_table_asks_for():
    """Ten full trucks take 10 hours at their own speed, and 30 by the table."""
    case = world({"A": 0, "B": 10}, {"AB": 500})
    plan = network([lane("ab", "AB", fleet=1)], [route("AB", "ab")])
    assert not check(case, plan).violations
    assert "needs 30 vehicle hours" in check(timed(case, {"AB": 180}), plan).violations[0]


@pytest.mark.usefixtures("highs_in_this_process")
@pytest.mark.parametrize(
    ("method", "seed"), [*(("search", s) for s in range(6)), ("exact", 1), ("exact", 4), ("ga", 1)]
)
def test_hub_tours_agrees_with_enumeration(method, seed):
    case = at_random_speeds(coasts.awkward_coast(seed, nodes=5), seed)
    if math.isinf(least := coasts.optimum(case)):
        with pytest.raises(InfeasibleError):
            solve(case, method, Budget())
        return
    plan = solve(case, method, Budget())
    assert plan.cost == pytest.approx(least, rel=0.02 if method == "ga" else 1e-6)
    assert plan.status == "optimal" or method != "exact"


@pytest.mark.parametrize(("lead", "mode", "factor"), [(19, "ship", 0.3), (13, "truck", 1), (12.9, "air", 3)])
def test_slow_roads_buy_a_faster_mode_and_leave_ships_and_prices_alone(lead, mode, factor):
    """A tour takes 4 h and the way out 2 h; the trunk 7 h by truck, but still 13 h by ship and 1.4 h by air."""
    case = timed(coasts.shore(lead_hours=lead), {"AB": 120, "CD": 120, "BC": 360})
    plan = solve(case, "search", Budget())
    assert {service.vehicle for service in plan.services} == {"van", mode}
    assert plan.costs == pytest.approx({"hubs": 200, "tours": 200, "trunks": 0.2 * factor * 200 * 15})
    assert_identity(case, plan)


def test_a_trunk_waits_for_a_tour_that_the_table_makes_slow():
    calm = {"uncertainty": {"travel_cv": 0.0, "traffic_cv": 0.0, "demand_cv": 0.0}}
    case = timed(coasts.shore(settings=calm, lead_hours=14), {"AB": 120, "CD": 120, "BC": 360})
    plan = solve(case, "search", Budget())
    trunk = next(service for service in plan.services if service.stops == ("B", "C"))
    assert (trunk.leaves.at, trunk.hours) == ((18 + 4,), (7,))
    assert outcome(case, plan).on_time.mean == 1


def test_the_checker_finds_a_plan_late_that_was_made_without_the_minutes():
    case = coasts.shore(lead_hours=8)
    plan = solve(case, "search", Budget())
    assert "misses its lead time of 8 h by 2 h" in check(timed(case, {"BC": 360}), plan).violations[0]
    plan = solve(case := regions.line(), "search", Budget())
    assert "A > C takes 13.00 h" in check(timed(case, {"AC": 780}), plan).violations[0]


@pytest.mark.usefixtures("highs_in_this_process")
@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_hybrid_ltl_agrees_with_enumeration(seed, method, monkeypatch):
    monkeypatch.setattr("models.hybrid_ltl.search.ROUNDS", 2)
    case = at_random_speeds(regions.awkward(seed, time_limits=[[0, 5], [150, 7]]), seed)
    if math.isinf(least := regions.optimum(case)):
        with pytest.raises(InfeasibleError):
            solve(case, method, Budget())
    else:
        plan = solve(case, method, Budget())
        assert plan.cost == pytest.approx(least)
        assert_identity(case, plan)


@pytest.mark.parametrize("case", [coasts.shore(), regions.line()], ids=["hub-tours", "hybrid-ltl"])
def test_slowing_a_case_slows_the_tables_minutes(case):
    slow = model_named(case.model).slowed(timed(case, {"AB": 100}), 0.2)
    assert slow.road_hours[0, 1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("case", "holds"), [(coasts.shore(), False), (regions.line(), False), (random_country(0), True)]
)
def test_a_bound_proved_without_the_minutes_is_dropped_where_time_is_a_rule(case, holds, monkeypatch):
    case, model = timed(case, case.distance), model_named(case.model)
    with monkeypatch.context() as before:
        before.setattr("models.bounds.model_named", lambda name: replace(model, heeds_minutes=False))
        plan = with_bound(case, network([], [], cost=2.0), 1.0)
    assert bound_holds(case, plan) == holds
    assert bound_holds(case, with_bound(case, plan, 1.0))


def test_an_intermodal_timetable_is_that_of_vehicles_as_slow_as_the_table():
    """Ships keep their speed."""
    case = random_country(0, deadline_hours=48)
    plan = solve(case, "search", Budget())
    road, ship = (kind.model_dump() for kind in case.parameters.vehicles)
    access = case.parameters.access.model_dump() | {"speed": 16}
    slow = random_country(0, deadline_hours=48, access=access, vehicles=[road | {"speed": 16}, ship])

    def times(case):
        return [service.leaves.at for service in twin.check(case, plan).plan.services]

    assert times(timed(case, case.distance / 16 * 60)) == times(slow) != times(case)


def test_the_default_deadline_allows_for_crossing_twice_by_the_table():
    case = random_country(0)
    plan = twin.check(timed(case, {("N0", "N4"): 13 * 60}), solve(case, "search", Budget())).plan
    assert {routing.within_hours for routing in plan.routings} == {48}


def test_metro_taxi_drives_by_the_table_with_traffic_off_and_its_trains_do_not():
    case = twin.load(CASES / "metro-taxi")
    plan = solve(case, "search", Budget())
    slow = timed(case, np.full(case.distance.shape, 300.0))
    for line in Network(slow, plan, Causes()).lines:
        assert (line.hours == (5,)) != isinstance(line.service.leaves, Timetable)
    assert_identity(slow, plan)
