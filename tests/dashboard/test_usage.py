"""Utilisation, empty miles, late shares and a growing backlog, wherever they are shown, on a case worked by hand."""

from dataclasses import replace

import pytest

import twin
from dashboard.pages.live.film import film
from dashboard.pages.overview import overview
from dashboard.pages.shipments.choices import Choices
from dashboard.pages.shipments.search import look_up
from dashboard.traces import days_shown
from models.plan import Facility, Timetable
from tests.dashboard.test_app import words
from tests.worlds import TRUCK, lane, network, route, storable, world
from twin.exports.tables import tables_of
from twin.studies.tracing import trace


def stored(folder, sort_rate=100, **sizes):
    """1,000 parcels reach H at 09:00. Its sorter has passed 500 by the truck of 14:00, and the rest are late."""
    operations = {"release": ["08:00", "08:00"], "sort_rate": sort_rate, "handling_minutes": 0, "empty_returns": True}
    case = world({"A": 0, "H": 10, "B": 20}, {"AB": 1000}, operations=operations)
    lanes = [
        lane("in", "AH", per="distance", rate=1.0),
        lane("out", "HB", per="distance", rate=1.0, leaves=Timetable(at=("14:00", "22:00"), vehicles=1)),
    ]
    truck = TRUCK.model_copy(update={"capacity": 1000.0})
    plan = network(lanes, [route("AB", "in", "out", by="16:00")], (truck,), facilities=(Facility(node="H"),))
    sizes = {"replications": 1, "days": 1, "warmup": 0, "causes": "operations"} | sizes
    return twin.run(storable(case), plan, workers=1, runs=folder, **sizes)


@pytest.fixture(scope="module")
def sorted_late(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("runs"))


def test_the_report_the_json_the_export_and_the_page_have_the_worked_figures(sorted_late):
    report, page = " ".join(repr(sorted_late).split()), words(overview(sorted_late))
    assert "sorter at H 42%" in report  # 1,000 of the 2,400 that it could sort in a day
    assert "out (50.0% of its load)" in report and "Empty miles: 30.00 a day, 50% of all." in report
    assert "Sorter at H 1,000 parcels in the busiest hour 100 parcels an hour" in page and "42%" in page
    assert "H → B 1,000 50.0%" in page and "Empty, miles" in page
    facts = sorted_late.to_dict()["simulated"]
    assert facts["empty_vmt"] == pytest.approx(30)
    assert {"service": "out", "carried": 1000, "late_share": 0.5} in facts["late_services"]
    exported = tables_of(sorted_late)["limits"].set_index("resource").loc["sorter"]
    assert (exported["utilisation"], exported["unit"]) == (pytest.approx(1000 / 2400), "parcels an hour")


def test_live_draws_each_truck_going_home_empty(sorted_late):
    drives = film(sorted_late, trace(sorted_late))["drives"]
    seen = sorted(zip(drives["origin"], drives["destination"], drives["loaded"], strict=True))
    assert seen == [(0, 1, 1), (1, 0, 0), (1, 2, 1), (1, 2, 1), (2, 1, 0), (2, 1, 0)]


def test_a_growing_backlog_comes_before_all_else(tmp_path):
    run = stored(tmp_path, sort_rate=20, replications=2, days=8, warmup=1)
    run = replace(run, warnings=("Another warning.", *run.warnings))
    for first in (repr(run), words(overview(run)).strip(), tables_of(run)["summary"]["value"][0]):
        assert first.startswith("The backlog grows")


def test_of_a_long_run_the_first_days_of_any_replication_are_listed(tmp_path, monkeypatch):
    monkeypatch.setattr("dashboard.traces.USUAL_SHIPMENTS", 8000)
    run = stored(tmp_path, replications=2, days=30, warmup=2, causes="operations,demand")
    found = look_up(tmp_path, run.id, "plan", Choices.read({"replication": "2"}, run))
    late = run.outcome.by_day("late")[:, :4].sum(axis=1)
    assert (days_shown(run), found.counts["late"], found.warning) == (4, late[1], None) and late[0] != late[1]
    assert Choices.read({"replication": "3"}, run).replication == 1
