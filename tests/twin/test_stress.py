"""Stress tests, on networks whose breaking points are known from arithmetic."""

import json
import re
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from models.plan import Facility, OnDemand, Timetable, Vehicle
from tests import worlds
from tests.worlds import CASES, TRUCK, lane, network, route
from twin.cli import app
from twin.exports.tables import tables_of
from twin.studies.stressing import running

SMALL = {"replications": 2, "workers": 1}
CITY = CASES / "metro-taxi"


def world(places, demand, uncertainty=None, **settings):
    return worlds.storable(worlds.world(places, demand, uncertainty, **settings))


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
    assert gave(result)[["resource", "name", "limit"]].tolist() == ["lane", "run", 2 * 6500]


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


def gave(result, threat="demand"):
    return result.bottlenecks.set_index("threat").loc[threat]


def sorted_at_hub(onward, **operations):
    """1,000 parcels reach H at 09:00, and are on time if they leave it by 15:00."""
    case = world({"A": 0, "H": 10, "B": 20}, {"AB": 1000}, operations={"release": ["08:00"]} | operations)
    lanes = [lane("in", "AH", leaves=OnDemand()), lane("out", "HB", leaves=Timetable(at=onward))]
    large = TRUCK.model_copy(update={"capacity": 5000.0})
    return case, network(lanes, [route("AB", "in", "out", by=16.0)], [large], facilities=[Facility(node="H")])


def hiring(hubs=(), **operations):
    """Twenty bought trucks take the 1,000 parcels of an average day, and any more need hired ones."""
    case = world({"A": 0, "B": 10}, {"AB": 1000}, operations=operations)
    run = lane("run", "AB", leaves=Timetable(at=(1.0,), vehicles=20, spot_from=0.0))
    return case, network([run], [route("AB", "run", within_hours=12)], facilities=hubs)


QUICK = {"hubs": 0, "warmup": 0, **SMALL}


def test_it_names_the_sorter_with_its_figure_in_verdict_report_json_and_export():
    """In the five hours to 14:00 it sorts 1,250. The last of a lot of N waits N / 250 h, and so the mean is half."""
    result = twin.stress(*sorted_at_hub((14.0, 22.0), sort_rate=250), **QUICK)
    row, level = gave(result), point(result, "demand")["breaks_at"]
    assert level == pytest.approx(1250 / 0.95 / 1000 - 1, abs=0.04)
    assert (row["resource"], row["name"], row["limit"]) == ("sorter", "H", 250)
    assert (row["wait_hours"], row["wait_hours_unstressed"]) == pytest.approx((2 * (1 + level), 2), rel=0.05)
    assert f"H's sorter gives first: {row['figure']}." in result.verdict
    assert row["figure"].startswith("it sorts 250 parcels an hour")
    assert "The resource that gives first" in repr(result)
    assert (
        result.to_dict()["bottlenecks"][0]["figure"] == tables_of(result)["bottlenecks"]["figure"][0] == row["figure"]
    )


def test_it_names_the_storage():
    """Each of two departures in time takes what the hub holds, which makes 1,200."""
    result = twin.stress(*sorted_at_hub((12.0, 14.0, 18.0, 20.0), storage=600), **QUICK)
    assert point(result, "demand")["breaks_at"] == pytest.approx(1200 / 0.95 / 1000 - 1, abs=0.04)
    assert gave(result)[["resource", "name", "limit", "used"]].tolist() == ["storage", "H", 600, 600]


def test_it_names_the_hire_and_the_berths_that_run_out():
    """Either way there are 26 trucks of 50."""
    hubs = [Facility(node="A", max_vehicles={"truck": 40}), Facility(node="B", max_vehicles={"truck": 26})]
    for world_and_plan, expected in (
        (hiring(spot_limit={"truck": 6}), ["hire", "truck", 6]),
        (hiring(hubs), ["berths", "B: truck", 26]),
    ):
        result = twin.stress(*world_and_plan, days=1, **QUICK)
        assert point(result, "demand")["breaks_at"] == pytest.approx(1300 / 0.95 / 1000 - 1, abs=0.06)
        assert gave(result)[["resource", "name", "limit"]].tolist() == expected
    assert "26 trucks a day can arrive, and the plan itself buys 20" in result.verdict


def test_of_two_fleets_at_one_place_it_names_the_one_that_is_short():
    case = world({"H": 0, "B": 5, "C": -5}, {"HB": 200, "HC": 400})
    rounds = [lane(end, f"H{end}H", leaves=OnDemand(), fleet=size) for end, size in (("C", 4), ("B", 1))]
    result = twin.stress(case, network(rounds, [route(f"H{end}", end, by=5.6) for end in "BC"]), **QUICK)
    assert gave(result)[["resource", "name", "limit"]].tolist() == ["fleet", "B", 1]


def test_it_names_the_docks():
    """Trucks of 50 come together, and one dock unloads 24 of them in the six hours that there are."""
    case = world({"A": 0, "H": 10, "B": 20}, {"AB": 1000})
    lanes = [lane("in", "AH", leaves=OnDemand()), lane("out", "HB", leaves=OnDemand())]
    hub = Facility(node="H", docks={"truck": 1}, dock_minutes=15.0)
    result = twin.stress(case, network(lanes, [route("AB", "in", "out", by=8.1)], facilities=[hub]), **QUICK)
    assert point(result, "demand")["breaks_at"] == pytest.approx(1200 / 0.95 / 1000 - 1, abs=0.04)
    assert gave(result)[["resource", "name", "limit"]].tolist() == ["docks", "H", 1]


def test_a_plan_that_survives_doubling_by_hiring_without_limit_says_how_many():
    result = twin.stress(*hiring(), **QUICK)
    assert (point(result, "demand")["status"], len(result.bottlenecks)) == ("holds", 0)
    hired = re.search(r"To hold with \+100% demand, it hires ([\d.]+) trucks a day beyond the plan", result.verdict)
    assert float(hired[1]) == pytest.approx(20.5, abs=1.5)
    (warning,) = (words for words in result.warnings if words.startswith("With "))
    assert re.match(r"With \+100% demand: The simulation hired (19|2[012]) trucks .*spot_limit", warning)
    limited = twin.stress(*hiring(spot_limit={"truck": 30}, spot_lead_hours=0.0), **QUICK)
    assert point(limited, "demand")["status"] == "holds"
    assert "hire" not in limited.verdict + "".join(limited.warnings)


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
