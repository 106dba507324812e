"""How many vans to own: one shop, whose orders fill a random number of vans, is a newsvendor's problem."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import twin
from tests.worlds import CALM, CASES
from twin.exports.tables import tables_of
from twin.files.cases import build_case
from twin.studies.hardening import allowance
from twin.studies.hardening.staffing import curve_moves
from twin.studies.tracing import trace

PRICE, MEAN, CAPACITY = 100.0, 9.5, 2.0


@pytest.fixture(autouse=True)
def _short_searches(monkeypatch):
    monkeypatch.setattr(allowance, "DAYS_OF_WORK", 0)
    monkeypatch.setattr(allowance, "LEAST_WORK", 2.0)


def shop(spot_factor=2.0, operations=None, **van):
    van = {"name": "van", "capacity": CAPACITY, "speed": 60.0, "reload": False, "per_vehicle": PRICE} | van
    settings = {
        "model": "vrptw",
        "parameters": {"slot_starts": ["08:00"], "slot_hours": 1.0, "trucks": [van]},
        "operations": {"spot_factor": spot_factor} | (operations or {}),
        "uncertainty": CALM | {"parking_cv": 0.0},
    }
    nodes = {"id": ["D", "A"], "role": ["depot", "customer"], "x": [0.0, 10.0], "y": [0.0, 0.0]}
    return build_case(settings, {"nodes": nodes | {"quantity": [np.nan, MEAN], "deadline": [np.nan, 12.0]}})


def expected_cost(owned, spot_factor):
    parcels = np.arange(100)
    hired = np.maximum(np.ceil(parcels / CAPACITY) - owned, 0)
    return PRICE * (owned + spot_factor * stats.poisson.pmf(parcels, MEAN) @ hired)


def owning(plan, added):
    return plan.model_copy(update={"fleets": (plan.fleets[0].model_copy(update={"added": added}),)})


@pytest.mark.parametrize("spot_factor", [1.1, 12.0])
def test_harden_owns_about_the_newsvendors_number(spot_factor):
    result = twin.harden(shop(spot_factor), on_time="98%", workers=1)
    best = min(expected_cost(owned, spot_factor) for owned in range(15))
    owned = result.staffing["vehicles"]["owned"]
    assert expected_cost(owned, spot_factor) <= 1.025 * best < expected_cost(5, spot_factor)
    assert result.met and f"Own {owned} vehicles and hire " in result.verdict

    curve = twin.load_run(result.id).own_or_hire
    assert len(curve) >= 4 and curve["owned"].is_monotonic_increasing and curve["hired"].is_monotonic_decreasing
    assert curve["cost"].tolist() == pytest.approx(PRICE * (curve["owned"] + spot_factor * curve["hired"]))


def test_harden_says_when_owning_has_no_price():
    result = twin.harden(shop(per_vehicle=0.0, fixed=10.0), workers=1, replications=2)
    assert result.own_or_hire.empty and any("Give `per_vehicle`" in warning for warning in result.warnings)


def test_a_plan_that_owns_too_few_for_its_routes_pays_for_the_hire_with_every_cause_off():
    case = shop()
    plan = owning(twin.plan(case), -2)
    assert twin.check(case, plan).plan.costs["extra vehicles"] == 2 * 2 * PRICE
    assert twin.simulate(case, plan, causes="none", workers=1).outcome.cost.mean == pytest.approx(7 * PRICE)


@pytest.mark.parametrize(
    ("operations", "words"), [({"routes": "fixed"}, "only daily routing"), ({"spot_limit": {"truck": 1}}, "spot_limit")]
)
def test_it_breaks_a_rule_if_it_cannot_hire_them(operations, words):
    (violation,) = twin.check(shop(operations=operations), owning(twin.plan(shop()), -2)).violations
    assert "must hire 2" in violation and words in violation


def test_the_export_has_each_drivers_stops_by_the_clock():
    tables = tables_of(twin.run(shop(), replications=1, days=2, workers=1))
    for name in ("stops", "planned_stops"):
        calls = tables[name].query("quantity > 0")
        assert set(calls["stop"]) == {"A"} and set(calls["start"]) == {"08:00"} and set(calls["due"]) == {"12:00"}
    planned = tables["planned_stops"]
    assert planned["quantity"].sum() == MEAN and planned["driver"].nunique() == 5
    assert tables["stops"].groupby("day")["quantity"].sum().tolist() == tables["days"]["released"].tolist()


def test_a_run_from_before_daily_routing_is_traced_on_the_fixed_routes_that_it_drove():
    fixed = twin.simulate(shop(operations={"routes": "fixed"}), twin.plan(shop()), replications=1, days=4, workers=1)
    tables = replace(fixed.outcome.tables, stops=fixed.outcome.tables.stops[:0])
    traced = trace(replace(fixed, case=shop(), outcome=replace(fixed.outcome, tables=tables)))
    assert [traced.account(day)["vmt"] for day in range(4)] == pytest.approx(tables.days["vmt"].tolist())


@pytest.mark.parametrize(("hours", "warned"), [(12, True), (48, False)])
def test_periods_that_start_at_other_hours_than_the_routes_assume_draw_a_warning(hours, warned):
    keys = {"period_hours": hours, "traffic.speed_factor": [1.0] * 18 + [0.3] * 6, "hourly_speeds": True}
    case = twin.load(shop(operations={"routes": "fixed"}), keys)
    result = twin.simulate(case, twin.plan(case), replications=1, days=2, workers=1)
    assert any("began at midnight" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize("hours", [12, 10.5])
def test_daily_routing_meets_the_traffic_of_each_periods_own_hours(hours):
    case = twin.load(shop(), {"period_hours": hours, "traffic.speed_factor": [1.0] * 17 + [0.3] * 7})
    stops = twin.simulate(case, twin.plan(case), replications=1, days=4, workers=1).outcome.tables.stops
    calls = stops[stops["quantity"] > 0]
    assert (calls["arrive"] - hours * calls["day"]).to_numpy() == pytest.approx(8)
    assert (stops.groupby(["day", "driver"])["arrive"].diff().max()) == pytest.approx(10 / 18)


@pytest.mark.parametrize(("spread", "warned"), [(0.0, False), (0.5, True)])
def test_shifts_that_luck_makes_too_long_draw_a_warning(spread, warned):
    case = twin.load(shop(shift_hours=0.34), {"uncertainty.travel_cv": spread})
    result = twin.simulate(case, twin.plan(case), replications=1, days=3, workers=1)
    assert any("ran past `shift_hours`" in warning for warning in result.warnings) == warned


def test_the_couriers_curve_adds_where_a_crew_is_busiest_and_leaves_each_room_one():
    case = twin.load(CASES / "micro-hubs", {"couriers": 2})
    simulated = twin.simulate(case, twin.plan(case), replications=1, days=2, workers=1)
    plans = [move.edit(simulated.plan) for move in curve_moves(simulated, "couriers")]
    crews, rooms = [{hub.node: hub.crew for hub in plan.facilities} for plan in plans], len(simulated.plan.hubs)
    assert [sum(its.values()) - 2 * rooms for its in crews] == [0, 1, -1, 2, -min(2, rooms)]
    assert all(plan.dispatch.hire_crew for plan in plans) and min(min(its.values()) for its in crews) == 1
    busy = simulated.outcome.tables.limits.query("resource == 'crew'").set_index("name")["used"]
    assert (crews[1][busy.idxmax()], crews[2][busy.idxmin()]) == (3, 1)
