"""The weekday pattern, and replays."""

import math
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from models.errors import InputError
from models.plan import Chain, OnDemand, Routing
from tests.worlds import CASES, lane, network, outcome, route, service, world
from twin.cli import app
from twin.fingerprints import of_case

PLACES = {"A": 0, "B": 10, "C": 20}
WEEK = [4.0, 2.0, 2.0, 2.0, 2.0, 2.0, 0.0]
PLAN = network([lane("AB", "AB", leaves=OnDemand())], [route("AB", "AB", within_hours=0.5)])


def with_history(case, rows):
    history = pd.DataFrame(rows, columns=["day", "time", "origin", "destination", "quantity"])
    ends = {end: history[end].map(case.index) for end in ("origin", "destination")}
    return replace(case, tables={**case.tables, "history": history.assign(**ends)})


def replayed(rows, plan=PLAN, causes="all", uncertainty=None, settings=None, **more):
    case = world(PLACES, {"AB": 10}, {"replay": True} | (uncertainty or {}), **(settings or {}))
    return outcome(with_history(case, rows), plan, causes, **more)


def test_weekdays_follow_each_other_and_average_to_the_demand():
    case = world(PLACES, {"AB": 100_000}, {"weekday_factor": WEEK})
    for week in outcome(case, PLAN, "demand", replications=3, days=7).by_day("released"):
        from_monday = np.roll(week, -week.argmax())
        assert from_monday == pytest.approx(np.array(WEEK) * 50_000, rel=0.02)


def test_one_day_replications_are_unbiased():
    case = world(PLACES, {"AB": 1000}, {"weekday_factor": WEEK})
    released = outcome(case, PLAN, "demand", replications=280, days=1).by_day("released")
    # The factors' deviation is 0.53, so the mean's is 32; always starting on one weekday would give 0, 1000 or 2000.
    assert released.mean() == pytest.approx(1000, abs=100)
    assert (released == 0).mean() == pytest.approx(1 / 7, abs=0.06)


def test_a_flat_week_of_any_height_changes_nothing():
    plain, flat = (world(PLACES, {"AB": 30}, more) for more in ({}, {"weekday_factor": [2.0] * 7}))
    assert outcome(plain, PLAN, "all", days=3).tables.days.equals(outcome(flat, PLAN, "all", days=3).tables.days)


def test_a_period_of_a_week_releases_nothing_on_its_day_off():
    settings = {"parameters": {"period_hours": 168.0}, "operations": {"release": ["08:00", "18:00"]}}
    case = world(PLACES, {"AB": 700}, {"weekday_factor": WEEK}, **settings)
    by_day = np.bincount((outcome(case, PLAN, "all").tables.shipments["released"] // 24).astype(int), minlength=7)
    assert np.roll(by_day, -by_day.argmax()) == pytest.approx(np.array(WEEK) * 50, rel=0.3)


def test_orders_appear_as_they_were_placed():
    result = replayed([(3, 7.25, "A", "B", 2.5), (1, 23.5, "A", "B", 1.0), (1, 9.0, "A", "C", 2.0)], replications=2)
    assert result.by_day("released").tolist() == [[3.0, 0.0, 2.5]] * 2
    # The drive takes an hour and the deadline is half of one, so every shipment is listed.
    shipments = result.tables.shipments
    assert sorted(zip(shipments["released"], shipments["quantity"], strict=True)) == [
        *[(9.0, 1.0)] * 2,
        (23.5, 1.0),
        (55.25, 0.5),
        *[(55.25, 1.0)] * 2,
    ]
    lost = shipments[shipments["status"] == "undelivered"]
    assert set(lost["destination"]) == {"C"}
    assert lost["quantity"].sum() == 2
    assert all("rout" in reason for reason in lost["reason"])


def test_traffic_is_still_random():
    orders, plan = [(1, 9.0, "A", "B", 5.0)], network([lane("AB", "AB", per="hour")], [route("AB", "AB")])
    assert len(set(replayed(orders, plan, uncertainty={"travel_cv": 0.3}, replications=3).by_day("cost").flat)) == 3


def test_an_order_without_a_time_comes_within_the_window():
    result = replayed([(2, math.nan, "A", "B", 1.0)] * 20, settings={"operations": {"release": ["08:00", "10:00"]}})
    assert result.tables.shipments["released"].between(32, 34).sum() == 20


def test_an_order_placed_after_the_deadline_is_due_the_next_day():
    plan = network([lane("AB", "AB", leaves=OnDemand())], [route("AB", "AB", by=12.0)])
    result = replayed([(1, 11.5, "A", "B", 1.0), (1, 15.0, "A", "B", 2.0)], plan)
    assert (result.late, result.delivered) == (1, 3)


def test_orders_are_dealt_to_chains_by_their_shares():
    chains = (Chain(services=("one",), share=0.25), Chain(services=("other",), share=0.75))
    lanes = [lane(name, "AB", leaves=OnDemand()) for name in ("one", "other")]
    plan = network(lanes, [Routing(origin="A", destination="B", chains=chains)])
    result = replayed([(1, 9.0, "A", "B", 30.0), (1, 10.0, "A", "B", 10.0)], plan)
    assert (service(result, "one")["carried"], service(result, "other")["carried"]) == (10, 30)


def test_a_replay_needs_no_other_cause_and_keeps_its_own_length():
    case = with_history(world(PLACES, {"AB": 10}, {"replay": True}), [(2, 9.0, "A", "B", 7.5)])
    result = twin.simulate(case, PLAN, causes="none", replications=2, days=30, workers=1)
    assert result.outcome.by_day("released").tolist() == [[0.0, 7.5]] * 2
    assert any("days is 2 and not 30" in warning for warning in result.warnings)


def test_a_case_without_a_history_is_refused():
    with pytest.raises(InputError, match="twin import orders"):
        twin.run(CASES / "hub-median", replay=True)


@pytest.mark.parametrize("study", [twin.run, twin.compare])
def test_a_stored_replay_reopens_and_repeats(study):
    case = with_history(twin.load(CASES / "hub-median"), [(1, 9.0, "N1", "N2", 70.0), (2, 20.0, "N3", "N9", 4.5)])
    first = study(case, replay=True, replications=2, workers=1)
    stored = twin.load_run(first.id)
    assert of_case(stored.case) != of_case(case)
    assert CliRunner().invoke(app, [*shlex.split(stored.command)[1:], "--workers", "1"]).exit_code == 0
    again = twin.load_run(next(run for run in twin.runs()["id"] if run != first.id))
    before, after = (getattr(result, "main", result).outcome for result in (first, again))
    assert before.by_day("released").tolist() == [[70.0, 4.5]] * 2
    assert after.tables.days.equals(before.tables.days)
