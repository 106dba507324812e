"""Stress tests, on networks whose breaking points are known from arithmetic."""

import json
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from models.case import Case
from models.hub_median.parameters import HubMedian
from models.plan import Facility, OnDemand, Timetable, Vehicle
from models.settings import Settings
from tests import worlds
from tests.worlds import CASES, TRUCK, lane, network, route
from twin.cli import app
from twin.studies.stressing import running

SMALL = {"replications": 2, "workers": 1}
CITY = CASES / "metro-taxi"


def world(places, demand, uncertainty=None, **settings):
    """A study stores its case, which must therefore be of a real model. The plans carry their own prices."""
    paper = worlds.world(places, demand, uncertainty, **settings)
    toml = paper.settings.model_dump(exclude_unset=True) | {"model": "hub-median", "parameters": {"hubs": 1}}
    nodes = paper.nodes.assign(hub_cost=float("nan"))
    return Case(Settings[HubMedian].model_validate(toml), {**paper.tables, "nodes": nodes})


def relay(within_hours=8.2, quantity=40, **settings):
    """An hour to the hub and an hour on. The hub Z is open, and nothing goes there."""
    case = world({"A": 0, "H": 10, "B": 20, "Z": 30}, {"AB": quantity}, **settings)
    services = [lane("in", "AH", leaves=OnDemand()), lane("out", "HB", leaves=OnDemand())]
    routings = [route("AB", "in", "out", within_hours=within_hours)]
    return case, network(services, routings, facilities=(Facility(node="Z"), Facility(node="H")))


def shuttle(demand_scale=1.0):
    """5,000 parcels for a first departure that takes 6,500. The second is too late for the rest."""
    case = world({"A": 0, "B": 10}, {"AB": 5000}, {"demand_scale": demand_scale})
    barge = Vehicle(name="barge", mode="ship", speed=10.0, capacity=6500.0, road=False)
    service = lane("run", "AB", "barge", leaves=Timetable(at=(1.0, 12.0), vehicles=1))
    return case, network([service], [route("AB", "run", within_hours=4)], vehicles=(barge,))


def point(result, threat):
    return result.breaking_points.set_index("threat").loc[threat]


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    return twin.stress(CITY, hubs=0, seed=3, runs=tmp_path_factory.mktemp("runs"), **SMALL)


@pytest.mark.parametrize("scale", [1.0, 1.2])
def test_demand_breaks_a_plan_when_a_twentieth_is_left_behind(scale):
    result = twin.stress(*shuttle(scale), **SMALL)
    demand, exact = point(result, "demand"), 6500 / 0.95 / (5000 * scale) - 1
    assert list(result.threats["threat"]) == ["demand"]  # it has no hubs, taxis or roads
    assert demand["holds_to"] - 0.015 <= exact <= demand["breaks_at"] + 0.015  # four Poisson days: 0.6% each way
    assert demand["breaks_at"] - demand["holds_to"] < 0.011
    assert demand["low"] <= exact <= demand["high"]
    assert f"holds to +{demand['holds_to']:.0%} demand; room on vehicles from A gives first" in result.verdict


def test_roads_and_a_closure_break_it_when_they_use_up_the_spare_time():
    result = twin.stress(*relay(within_hours=3.1), **SMALL)
    roads, hub = point(result, "roads"), point(result, "hub H")
    assert (roads["holds_to"], roads["breaks_at"]) == (0.35, 0.36)  # 2 h / (1 - x) = 3.1 h at x = 0.355
    assert (hub["start"], hub["holds_to"], hub["breaks_at"]) == (1, 1, 1.5)  # from when the freight comes
    assert (point(result, "hub Z")["status"], point(result, "demand")["status"]) == ("holds", "holds")


def test_the_harm_of_a_closure_does_not_depend_on_the_days_simulated():
    """A day's freight is all late, at 3 apiece. It is shipped as usual, in a truck that has room to spare."""
    case, plan = relay(quantity=20, penalties={"late": 3.0})
    for days in (2, 5):
        result = twin.stress(case, plan, days=days, **SMALL)
        worst = result.threats.set_index("threat").loc["hub H"]
        first_day = result.unstressed.outcome.by_day("released")[:, 0].mean()
        assert worst["harm"] == pytest.approx(3 * first_day, abs=100)
        assert worst["on_time"] < 0.3
        assert point(result, "hub H")["holds_to"] == 6


def test_a_closure_waits_for_freight_that_takes_days_to_come():
    case = world({"A": 0, "H": 300, "B": 310}, {"AB": 40})
    services = [lane("in", "AH", leaves=OnDemand()), lane("out", "HB", leaves=OnDemand())]
    plan = network(services, [route("AB", "in", "out", within_hours=35.2)], facilities=(Facility(node="H"),))
    result = twin.stress(case, plan, days=1, **SMALL)
    hub = point(result, "hub H")
    assert (hub["day"], hub["start"], hub["holds_to"]) == (2, 6, 4)  # the first day's freight comes after 30 h
    assert "--days was raised to 3" in result.notes[0]


def test_it_names_the_crew_that_gives():
    """One courier makes a trip of an hour with 50 parcels, and six trips are in time."""
    case = world({"H": 0, "B": 5}, {"HB": 200})
    service = lane("round", "HBH", crewed=True, leaves=OnDemand())
    plan = network([service], [route("HB", "round", by=5.6)], (TRUCK,), facilities=(Facility(node="H", crew=1),))
    demand = point(twin.stress(case, plan, replications=10, workers=1), "demand")
    assert demand["holds_to"] == pytest.approx(300 / 0.95 / 200 - 1, abs=0.06)
    assert (demand["gives"], demand["reason"], demand["place"]) == ("H's crew", "waited for the crew", "H")


def test_a_plan_that_misses_unstressed_is_ranked_and_not_searched():
    result = twin.stress(*shuttle(1.5), **SMALL)  # 6,500 of 7,500 is 87%
    assert set(result.breaking_points["status"]) == {"missed"}
    assert list(result.probes["level"]) == [0, 0.25]
    assert result.verdict.startswith("Even unstressed this plan misses its target of 95% on time, with 8")
    assert "--on-time 0.8." in result.verdict
    assert point(twin.stress(*shuttle(1.5), on_time=0.8, **SMALL), "demand")["status"] == "breaks"


def test_without_deadlines_it_says_what_each_limit_costs():
    result = twin.stress(*relay(within_hours=None, quantity=2000), **SMALL)
    assert set(result.breaking_points["status"]) == {"holds"}
    demand = point(result, "demand")
    assert demand["harm"] == pytest.approx(2 * 40 * 100, rel=0.05)  # forty more trucks on each lane
    assert demand["finding"].startswith(f"holds even with +100% demand, for {demand['harm']:,.0f} USD more a day")
    assert "no deadlines" in result.notes[0]


def test_the_work_on_hubs_is_bounded_and_says_so(monkeypatch):
    result = twin.stress(*relay(), hubs=1, **SMALL)
    assert set(result.threats["hub"]) == {"", "H"}
    assert "--hubs 2 tries all" in result.notes[0]
    monkeypatch.setattr(running, "SMALL", running.Scope(2, hubs_closed=2, hubs_searched=0))
    result = twin.stress(*relay(), workers=1)
    assert point(result, "hub H")["status"] == "unsearched"
    assert "Shorter closures were not tried" in result.notes[0]


def test_the_cases_own_disruptions_stay():
    """Its storm halves the speed throughout, so that the two hours are four: 4 / (1 - x) = 8.2 at x = 0.512."""
    storm = {"kind": "storm", "factor": 0.5, "hours": 1000}
    result = twin.stress(*relay(disruptions=[storm]), **SMALL)
    assert point(result, "roads")["holds_to"] <= 0.512 <= point(result, "roads")["breaks_at"]
    assert point(result, "hub H")["holds_to"] == 5  # closed from 01:00, and two hours to go


@pytest.mark.parametrize(("threat", "key", "value"), [("demand", "demand_scale", 1.25), ("taxis", "taxi_scale", 0.5)])
def test_harm_is_the_difference_of_separate_simulations(city, threat, key, value):
    calm = city.unstressed
    case = twin.load(CITY, {f"uncertainty.{key}": value})
    hit = twin.simulate(case, calm.plan, days=calm.days, seed=3, **SMALL).outcome
    row = city.threats.set_index("threat").loc[threat]
    assert row["harm"] == pytest.approx(hit.cost.mean + hit.penalty.mean - calm.outcome.cost.mean)
    assert row["on_time"] == pytest.approx(hit.on_time.mean)
    assert city.threats["harm"].round(6).is_monotonic_decreasing


def test_it_reopens_and_its_command_repeats_it():
    first = twin.stress(*relay(), on_time="90%", hubs=1, seed=5, **SMALL)
    reopened = twin.load_run(first.id)
    assert (reopened.to_dict(), repr(reopened)) == (first.to_dict(), repr(first))
    pd.testing.assert_frame_equal(reopened.probes, first.probes)
    answer = CliRunner().invoke(app, [*shlex.split(first.command)[1:], "--workers", "1", "--json"])
    again = json.loads(answer.stdout)
    assert [again[key] for key in ("threats", "breaking_points")] == [
        first.to_dict()[key] for key in ("threats", "breaking_points")
    ]


@pytest.mark.parametrize("words", ["--on-time 95", "--on-time 0", "--on-time nan", "--on-time soon", "--hubs -1"])
def test_bad_options_are_refused_before_planning(words, monkeypatch):
    monkeypatch.setattr(running, "Lab", lambda *_: pytest.fail("It started before it validated."))
    answer = CliRunner().invoke(app, ["stress", str(CITY), *words.split()])
    assert answer.exit_code == 2
    assert "give a" in answer.stderr
