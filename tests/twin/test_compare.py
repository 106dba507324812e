"""Comparisons, on the small metro-taxi case."""

import json
import shlex
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import twin
from models.metro_taxi import MODEL
from models.metro_taxi.baselines import direct
from models.model import Baseline
from models.registry import model_named
from tests.worlds import CASES
from twin.cli import app
from twin.studies import comparing
from twin.studies.planning import InterruptedRun

CASE = CASES / "metro-taxi"
SMALL = {"replications": 3, "days": 2, "seed": 7, "workers": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return twin.compare(CASE, runs=tmp_path_factory.mktemp("runs"), **SMALL)


@pytest.fixture
def no_planning(monkeypatch):
    monkeypatch.setattr(comparing.Lab, "plan_here", lambda *_, **__: pytest.fail("It planned before it validated."))


def answer(*words, status=0):
    result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def test_the_baselines_are_what_they_say(stored):
    assert list(stored.plans) == ["metro-taxi", "trucks-only", "direct"]
    trucks, straight = stored.plans["trucks-only"].plan, stored.plans["direct"].plan
    assert len(trucks.hubs) == 3
    assert trucks.cost == pytest.approx(twin.plan(twin.load(CASE, {"taxi.willing": 0.0})).cost)
    case = stored.case
    fares = case.parameters.truck.fare.at(case.distance) * (case.distance > 0)
    assert straight.cost == pytest.approx((case.demand * fares).sum() / 50)
    assert all("; set `operations." in warning for warning in stored.warnings)  # The case states no limits.
    assert sum("sort_rate" in warning for warning in stored.warnings) == 1


@pytest.mark.parametrize("name", ["trucks-only", "direct"])
def test_differences_are_those_of_separate_simulations(stored, name):
    ours, theirs = (twin.simulate(CASE, its.plan, **SMALL).outcome for its in (stored.main, stored.plans[name]))
    for measure in ("cost", "penalty", "vmt", "on_time"):
        found, expected = getattr(stored.differences[name], measure), ours.minus(theirs, measure)
        assert (found.mean, found.low, found.high) == (expected.mean, expected.low, expected.high)


def test_a_plan_cannot_be_told_from_itself(stored):
    result = twin.compare(CASE, stored.main.plan, against=stored.main.plan, **SMALL)
    assert result.verdict == "The days simulated cannot tell metro-taxi from metro-taxi-2."
    assert {gap.high for gap in vars(result.differences["metro-taxi-2"]).values()} == {0}


def test_a_hand_written_plan_meets_the_main_plans_release_shipments_and_penalty(stored, tmp_path):
    """It is free and routes one pair. Left to its defaults, dropping the rest would cost nothing, and it would win."""
    a, b = stored.case.ids[:2]
    today = {
        "format": 1,
        "vehicles": [{"name": "moped", "mode": "bike", "speed": 30, "capacity": 0.5}],
        "services": [{"id": "run", "vehicle": "moped", "stops": [a, b]}],
        "routings": [{"origin": a, "destination": b, "chains": [{"services": ["run"]}]}],
    }
    (path := tmp_path / "today.json").write_text(json.dumps(today))
    result = twin.compare(CASE, stored.main.plan, against=path, **SMALL)
    ours, theirs = result.main.outcome, result.plans["today"].outcome
    assert list(ours.tables.days["released"]) == list(theirs.tables.days["released"])
    price = 10 * stored.main.plan.cost / stored.case.demand.sum()
    assert theirs.penalty.mean == pytest.approx(price * theirs.undelivered / 6)
    assert "metro-taxi wins against today" in result.verdict
    assert "only once penalties count" in result.verdict
    assert any(line.startswith("today: The plan expects freight at 00:00") for line in result.warnings)


def test_an_infeasible_baseline_is_left_out_with_its_reason(stored, monkeypatch):
    def impossible(case):
        raise twin.InfeasibleError("no road leads to Z3.")

    monkeypatch.setitem(MODEL.baselines, "trucks-only", Baseline(build=impossible))
    result = twin.compare(CASE, stored.main.plan, against="all", **SMALL)
    assert list(result.differences) == ["direct"]
    assert "no road leads to Z3." in repr(twin.load_run(result.id))
    assert "nothing to compare" in twin.compare(CASE, stored.main.plan, against="trucks-only", **SMALL).verdict


def test_every_bad_rival_is_named_before_any_planning(no_planning):
    unknown, missing = answer("compare", CASE, "--against", "direct,trucks", "gone.json", status=2)["errors"]
    assert "Give trucks-only, direct or the path of a plan" in unknown
    assert "gone.json" in missing


def test_a_model_without_baselines_asks_for_a_plan(no_planning, monkeypatch):
    monkeypatch.delitem(model_named("vrptw").baselines, "vrptw-fixed")
    with pytest.raises(twin.InputError, match="The vrptw model has no baseline"):
        twin.compare(twin.load("downtown", {"model": "vrptw"}))


@pytest.mark.parametrize(("model", "message"), [("vrptw", "cannot be read as one"), ("canals", "not one of")])
def test_a_plan_of_a_model_that_cannot_read_the_case_is_refused(stored, no_planning, model, message):
    with pytest.raises(twin.InputError, match=message):
        twin.compare(CASE, against=stored.main.plan.model_copy(update={"model": model}))


def test_a_vrptw_plan_serves_a_micro_hubs_case():
    case = twin.load("downtown")
    trucks = twin.plan(twin.load(case, {"model": "vrptw"}), time_limit=0.5)
    assert twin.check(case, trucks).violations == ()
    run = twin.run(case, trucks, causes="none", **SMALL)
    assert twin.load_run(run.id).outcome.cost.mean == pytest.approx(trucks.cost)


def test_ctrl_c_while_a_baseline_is_planned_keeps_the_main_plan(monkeypatch):
    def interrupted(case):
        raise KeyboardInterrupt

    monkeypatch.setitem(MODEL.baselines, "direct", Baseline(build=interrupted))
    with pytest.raises(InterruptedRun) as stop:
        twin.compare(CASE, against="direct")
    assert len(twin.load_plan(stop.value.path).hubs) == 3


def test_a_stored_comparison_is_listed_and_reopens_whole(stored):
    store = stored.folder.parent
    (entry,) = answer("runs", "--runs", store)["runs"]
    assert (entry["id"], entry["plans"]) == (stored.id, list(stored.plans))
    assert answer("runs", stored.id, "--runs", store) == stored.to_dict()


def test_its_command_repeats_it(stored):
    again, first = answer(*shlex.split(stored.command)[1:], "--workers", 1), stored.to_dict()
    assert [again[key] for key in ("plans", "differences")] == [first[key] for key in ("plans", "differences")]


def test_direct_leaves_a_zones_own_freight_where_it_is(stored):
    demand = stored.case.tables["demand"][:1].assign(origin=0, destination=0)
    plan = direct(replace(stored.case, tables={**stored.case.tables, "demand": demand}))
    assert (plan.services, plan.routings[0].chains[0].services) == ((), ())
