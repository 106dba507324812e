"""Hardening, mostly on one lane whose best plan can be worked out without a simulator."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import twin
from models.errors import InputError
from models.plan import Charge, Dispatch, Facility, Fee, OnDemand, Timetable
from tests.worlds import CASES, lane, network, route, world
from twin.cli import app
from twin.studies.hardening import allowance
from twin.studies.hardening.changes import changes
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.judging import Judgement
from twin.studies.hardening.levers import moves
from twin.studies.lab import Lab

SPREAD = 0.3


@pytest.fixture(autouse=True)
def _short_searches(monkeypatch):
    monkeypatch.setattr(allowance, "LEAST_WORK", 2.0)
    monkeypatch.setattr(allowance, "A_SUMMARY", 0.015)


def shuttle(trucks, spot_factor=6.0, late=1000.0, spot_from=0.0, within_hours=12):
    """95 parcels a day from A to B, on trucks of 50 that cost 100. What they leave behind is late, unless hired for."""
    (folder := Path(os.environ["TWIN_RUNS"]).with_name("shuttle")).mkdir(exist_ok=True)
    (folder / "case.toml").write_text('model = "hub-median"\nparameters.hubs = 1\n')
    (folder / "nodes.csv").write_text("id,x,y\nA,0,0\nB,10,0\n")
    (folder / "demand.csv").write_text("origin,destination,quantity\nA,B,95\n")
    noise = {"demand_cv": SPREAD, "origin_cv": 0.0, "travel_cv": 0.0, "traffic_cv": 0.0}
    settings = {f"uncertainty.{key}": value for key, value in noise.items()}
    case = twin.load(folder, settings | {"operations.spot_factor": spot_factor, "penalties.late": late})
    leaves = Timetable(at=(1.0,), vehicles=trucks, spot_from=spot_from)
    return case, network([lane("run", "AB", leaves=leaves)], [route("AB", "run", within_hours=within_hours)])


def newsvendor(trucks, spot_factor):
    """The mean cost of a day, from the law of demand alone: Poisson about a lognormal level."""
    sigma = np.sqrt(np.log1p(SPREAD**2))
    levels = 95 * stats.lognorm.ppf((np.arange(500) + 0.5) / 500, sigma, scale=np.exp(-(sigma**2) / 2))
    return 100 * (trucks + spot_factor * sum(stats.poisson.sf(50 * n, levels).mean() for n in range(trucks, 12)))


def harden(case, plan=None, **options):
    return twin.harden(case, plan, workers=1, **({"replications": 20} | options))


def trucks_of(result):
    return result.plan.services[0].leaves.vehicles


@pytest.mark.parametrize(("bought", "spot_factor"), [(2, 6.0), (4, 1.2)])
def test_it_buys_the_newsvendors_number_of_trucks(bought, spot_factor):
    best = min(range(2, 8), key=lambda trucks: newsvendor(trucks, spot_factor))
    result = harden(*shuttle(bought, spot_factor))
    assert best != bought
    assert (trucks_of(result), result.improved, result.met) == (best, True, True)
    saving = result.objective["difference"]
    assert saving["low"] <= newsvendor(best, spot_factor) - newsvendor(bought, spot_factor) <= saving["high"] < 0
    assert f"Buys {best} × truck instead of {bought}" in result.changes["change"].iloc[0]


def test_a_plan_that_cannot_be_bettered_is_returned():
    case, plan = shuttle(3)
    result = harden(case, plan)
    assert (result.improved, result.met, result.changes.empty) == (False, True, True)
    assert result.plan == twin.check(case, plan).plan
    assert "The nominal plan stands" in result.verdict
    assert len(result.candidates) > 3


def test_punctuality_is_sold_only_down_to_a_target_that_was_named():
    """Lateness is nearly free here, so a small overflow is not worth a truck."""
    case, plan = shuttle(2, spot_factor=2.0, late=0.1)
    kept, sold = harden(case, plan), harden(case, plan, on_time="90%")
    assert kept.hardened.outcome.on_time.mean == 1
    assert 0.9 <= sold.hardened.outcome.on_time.mean < 0.995
    assert sold.differences.total.sign < 0
    frontier = sold.frontier
    assert len(frontier) > 2
    assert (np.diff(frontier["cost"]) > 0).all() and (np.diff(frontier["on_time"]) > 0).all()


def test_it_pays_to_reach_the_target():
    result = harden(*shuttle(2, late=0.0, spot_from=None), on_time=0.98)
    assert result.nominal.outcome.on_time.high < 0.98 <= result.hardened.outcome.on_time.mean
    assert result.met and result.differences.total.sign > 0


def test_it_says_what_stands_in_the_way():
    """The drive takes an hour."""
    result = harden(*shuttle(3, late=1.0, within_hours=0.5), replications=2)
    assert not result.met
    assert result.obstacles.iloc[0][["share", "places"]].tolist() == [1, "A"]
    assert "too slow for the deadline" in result.verdict and "What stands in the way" in str(result)


def test_the_worst_days_want_a_reserve_that_the_mean_does_not():
    case, plan = shuttle(2, spot_factor=2.0)
    assert newsvendor(2, 2.0) < newsvendor(3, 2.0)
    result = harden(case, plan, worst_days=True, replications=40)
    assert trucks_of(result) > 2
    days = result.hardened.outcome.tables.days
    worst = (days["cost"] + days["penalty"]).nlargest(len(days) // 20).mean()
    assert result.objective["hardened"]["mean"] == pytest.approx(worst)


def test_a_plan_that_breaks_a_rule_gives_way_to_one_that_does_not():
    case, plan = shuttle(1, spot_factor=1.0)
    assert twin.check(case, plan).violations
    assert not twin.check(case, harden(case, plan, replications=2).plan).violations


def test_a_winner_that_does_not_hold_on_unseen_days_is_refused():
    nominal, lucky = (twin.simulate(*shuttle(trucks), replications=20, days=3, workers=1) for trucks in (3, 5))
    judgement = Judgement(Goal.of(None, worst_days=False), nominal, lucky)
    assert judgement.hardened is nominal
    assert "The nominal plan stands" in judgement.verdict(1) and "more" in judgement.verdict(1)


def test_a_stopped_search_carries_on_to_the_same_result_and_is_judged_on_other_days(monkeypatch):
    whole, asked, labs, simulate = harden(*shuttle(2), replications=4), [], [], Lab.simulate

    def stopping(self, checks, replications, **more):
        labs.append(self)
        asked.append(range(replications) if isinstance(replications, int) else replications)
        if len(asked) == 6:
            raise KeyboardInterrupt
        return simulate(self, checks, replications=replications, **more)

    monkeypatch.setattr(Lab, "simulate", stopping)
    with pytest.raises(KeyboardInterrupt):
        harden(*shuttle(2), replications=4)
    resumed = harden(*shuttle(2), replications=4)
    assert labs[-1].found_done["replication"] > 0
    assert (resumed.plan, resumed.objective) == (whole.plan, whole.objective)
    assert resumed.candidates.equals(whole.candidates)
    *searched, judged = asked
    assert len(judged) == 4 and max(days.stop for days in searched) <= judged.start


@pytest.mark.parametrize("wage", [0.0, 5.0])
def test_a_crew_grows_only_if_it_is_paid_for(wage):
    case = world({"H": 0, "B": 10, "C": -10}, {"HB": 10, "HC": 10})
    hub = Facility(node="H", crew=1, fees=(Fee(component="crew", per="crew_hour", rate=wage),))
    walks = [lane(end, f"H{end}H", leaves=OnDemand(), crewed=True, fleet=1) for end in "BC"]
    plan = network(walks, [route(f"H{end}", end, within_hours=1.5) for end in "BC"], facilities=(hub,))
    edited = [move.edit(plan) for move in moves(twin.simulate(case, plan, replications=1, workers=1))]
    assert any(its.facilities[0].crew == 2 for its in edited) == bool(wage)
    assert all(service.fleet == 1 for its in edited for service in its.services)


def test_free_vehicles_are_not_added():
    case, plan = shuttle(2)
    free = plan.services[0].model_copy(update={"tariff": (Charge(component="truck", per="unit", rate=1.0),)})
    assert not moves(twin.simulate(case, plan.model_copy(update={"services": (free,)}), workers=1))


def test_changes_are_told_from_the_plans():
    (case, old), (_, new) = shuttle(2), shuttle(3, spot_from=12.5)
    new = new.model_copy(update={"dispatch": Dispatch(hold=0.5), "facilities": (Facility(node="B"),)})
    assert changes(case, old, old) == []
    assert [sentence for _, sentence in changes(case, old, new)] == [
        "Opens B.",
        "Buys 3 × truck instead of 2: +1 on run.",
        "Hires an extra truck from a load of 12.5 parcels (it was 0), on 1 service.",
        "Holds freight for 50% of its spare time instead of 100%.",
    ]


@pytest.mark.parametrize("name", ["micro-hubs", "intermodal"])
def test_restating_keeps_a_spot_threshold(name):
    case = twin.load(CASES / name, {"operations.routes": "fixed"})  # daily routing hires without a threshold
    simulated = twin.simulate(case, twin.plan(case, method="search"), replications=1, days=1, workers=1)
    edited = next(move for move in moves(simulated) if move.lever.startswith("spot hire")).edit(simulated.plan)
    assert twin.check(case, edited).plan.services == edited.services != simulated.plan.services


@pytest.mark.parametrize("given", ["95", "soon", -0.1, float("nan")])
def test_a_target_is_a_share(given):
    with pytest.raises(InputError, match="give a share from 0 to 1"):
        harden(*shuttle(2), on_time=given)


def test_the_clock_keeps_time_for_the_judgement(monkeypatch):
    """On a clock that only simulation moves, at a third of the pace that the count of work expects."""
    now, simulate, entered = [0.0], Lab.simulate, {}

    def slow(self, checks, replications, **more):
        numbers = range(replications) if isinstance(replications, int) else replications
        fresh = {(checked, number) for checked in checks for number in numbers} - entered.keys()
        entered.update(dict.fromkeys(fresh))
        now[0] += 3 * len(fresh)
        return simulate(self, checks, replications=replications, **more)

    prices = allowance.Prices.of
    monkeypatch.setattr(allowance.Prices, "of", lambda first: replace(prices(first), replication=1.0))
    monkeypatch.setattr(Lab, "simulate", slow)
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    result = harden(*shuttle(6), time_limit=200, replications=None)
    assert 100 < now[0] <= 200
    assert result.improved and result.hardened.replications >= 3


def test_the_command_writes_a_plan_that_passes_the_checker(tmp_path):
    def answer(*words):
        done = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    case, out = CASES / "micro-hubs", tmp_path / "hardened.json"
    facts = answer("harden", case, "--out", out, "--on-time", "0.9", "--workers", 1, "--replications", 5)
    checked = answer("check", case, "--plan", out)
    simulated = answer("simulate", case, "--plan", out, "--replications", 2, "--workers", 1)
    assert (checked["violations"], checked["cost"]) == ([], facts["hardened"]["planned"]["cost"])
    assert (
        facts["nominal"]["simulated"].keys() == facts["hardened"]["simulated"].keys() == simulated["simulated"].keys()
    )
    assert facts["met"] == (facts["hardened"]["simulated"]["on_time"]["mean"] >= 0.9)
    assert twin.load_run(facts["run"]).to_dict() == facts
