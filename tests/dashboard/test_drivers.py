"""A last mile with two depots: the Drivers page, and what the maps say of each depot."""

import json
from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly

import twin
from dashboard.figures.network import daily_note, network_map
from dashboard.pages import drivers
from dashboard.views import Visit
from twin.depots import sent_by_node
from twin.files.cases import build_case


@pytest.fixture(scope="module")
def two_depots(tmp_path_factory):
    """Each depot has a customer 10 km from it and 90 km from the other, and a van takes 20 minutes to get there."""
    truck = {"capacity": 50, "speed": 30, "per_distance": 1}
    settings = {"name": "Two depots", "model": "vrptw", "uncertainty": {"demand_cv": 0.1}}
    parameters = {"slot_starts": ["08:00"], "slot_hours": 8, "detour": 1, "truck": truck}
    nodes = {
        "id": ["West", "East", "A", "B"],
        "role": ["depot", "depot", "customer", "customer"],
        "x": [0, 100, 10, 90],
        "y": [0, 0, 0, 0],
        "quantity": [None, None, 7, 20],
    }
    case = build_case(settings | {"parameters": parameters}, {"nodes": nodes})
    return twin.run(case, time_limit=0.2, replications=1, days=2, workers=1, runs=tmp_path_factory.mktemp("runs"))


def with_stops(run, stops):
    return replace(run, outcome=replace(run.outcome, tables=replace(run.outcome.tables, stops=stops)))


def page(run, **query):
    return json.dumps(json.loads(to_json_plotly(drivers.layout(Visit(None, run, query)))))


def test_each_depot_is_named_and_sends_its_own_customers_freight(two_depots):
    assert sent_by_node(two_depots.case, two_depots.plan).tolist() == [7, 20, 0, 0]
    texts = [note.text for note in network_map(two_depots).layout.annotations]
    assert all(any(text.startswith(name) for text in texts) for name in ("West", "East"))


def test_a_days_stops_are_on_that_days_clock(two_depots):
    stops = drivers.stops_on(two_depots, 1)
    calls = stops[stops["delivers"]]
    assert sorted(calls["stop"]) == ["A", "B"] and calls["start"].between(8, 16).all() and not calls["late"].any()


def test_the_page_shows_the_day_and_driver_asked_for_and_counts_late_stops(two_depots):
    stops = two_depots.outcome.tables.stops
    driver = stops.query("day == 1 and stop == 'B'")["driver"].item()
    late = with_stops(two_depots, stops.assign(due=(stops["start"] - 0.5).where(stops["stop"] == "B")))
    shown = page(late, day="2", driver=driver)
    assert "On day 2 of the first replication, 2 drivers made 2 stops, 1 of them late." in shown
    assert '"children": "30 min"' in shown and '"children": "East"' in shown and '"children": "West"' not in shown
    assert "On day 1 " in page(late, day="soon", driver="nobody")


def test_a_run_without_stops_has_no_such_page(two_depots):
    older = with_stops(two_depots, two_depots.outcome.tables.stops[:0])
    assert drivers.VIEW.suits(two_depots) and daily_note(two_depots)
    assert not drivers.VIEW.suits(older) and not daily_note(older)
