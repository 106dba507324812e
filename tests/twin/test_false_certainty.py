"""Results that once claimed more than was known."""

import json
from functools import cache

import numpy as np
import pytest

import twin
from models.plan import Timetable
from tests.twin.test_cli import cli
from tests.twin.test_harden import shuttle
from tests.worlds import CASES, lane, network, route, world
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.judging import Judgement
from twin.studies.lab import Lab

QUICK = {"replications": 2, "days": 2, "workers": 1}
DAILY_COSTS = {
    "normal": lambda rng, shape: rng.normal(100, 10, shape),
    "skewed": lambda rng, shape: rng.lognormal(4, 0.5, shape),
    "rare bad days": lambda rng, shape: rng.normal(100, 5, shape) + 100 * (rng.random(shape) < 0.04),
}


@pytest.mark.parametrize("law", DAILY_COSTS)
@pytest.mark.parametrize("shape", [(3, 5), (1, 15), (10, 5), (20, 5)])
def test_of_two_equal_plans_one_is_seldom_cheaper_on_the_worst_days(law, shape):
    """A 95% interval lies wholly below zero in 2.5% of trials. In 300, chance alone takes that to 4.5% at times."""
    rng, goal = np.random.default_rng(1), Goal.of(None, worst_days=True)
    gaps = [goal.estimate(DAILY_COSTS[law](rng, shape), DAILY_COSTS[law](rng, shape)) for _ in range(300)]
    assert all(gap.low < gap.high for gap in gaps)
    assert np.mean([gap.high < 0 for gap in gaps]) <= 0.045


def test_the_worst_days_still_tell_a_plan_that_is_cheaper():
    rng, goal = np.random.default_rng(1), Goal.of(None, worst_days=True)
    days = rng.normal(100, 10, (200, 20, 5))
    assert np.mean([goal.estimate(0.9 * its + rng.normal(0, 2, its.shape), its).high < 0 for its in days]) > 0.95


def test_days_that_hold_none_of_the_worst_show_no_plan_to_be_cheaper():
    goal = Goal.of(None, worst_days=True)
    for replications, improved in ((3, False), (20, True)):
        dear, cheap = (twin.simulate(*shuttle(n), replications=replications, days=5, workers=1) for n in (30, 6))
        assert Judgement(goal, dear, cheap).improved == improved
        assert bool(goal.shortfall(5 * replications)) != improved


def test_harden_refuses_too_many_replications_before_it_plans(monkeypatch):
    monkeypatch.delattr(Lab, "plan_here")
    with pytest.raises(twin.InputError, match="the limit is 20,000"):
        twin.harden(CASES / "hub-median", replications=10**6)


@pytest.fixture
def one_lane():
    return world({"A": 0, "B": 10}, {"AB": 100})


def test_one_day_shows_no_interval(one_lane):
    plan = network([lane("run", "AB")], [route("AB", "run", within_hours=12)])
    one, two = (str(twin.simulate(one_lane, plan, replications=n, days=1, workers=1)) for n in (1, 2))
    assert "interval" in two and "in ten" in two
    assert "95% interval" not in one and "in ten" not in one and "% to " not in one


def test_freight_with_no_deadline_is_not_called_on_time(one_lane):
    result = twin.simulate(one_lane, network([lane("run", "AB")], [route("AB", "run")]), **QUICK)
    assert "100% on time" not in str(result) and "On time" not in str(result)
    assert "has no deadline" in str(result) and "has no deadline" in result.warnings[0]
    assert result.to_dict()["simulated"]["no_deadline"] == 1


def test_a_listing_says_so_too():
    twin.run(*shuttle(3, within_hours=None), causes="operations", **QUICK)
    assert "no deadline" in cli("runs").stdout


def test_the_share_with_no_deadline_is_given():
    case = world({"A": 0, "B": 10}, {"AB": 100, "BA": 300})
    plan = network([lane("out", "AB"), lane("back", "BA")], [route("AB", "out"), route("BA", "back", within_hours=9)])
    assert "25.0% of the freight has no deadline" in twin.simulate(case, plan, **QUICK).warnings[-1]


def test_delivery_percentiles_count_what_never_arrives():
    case = world({"A": 0, "B": 10, "C": 20}, {"AB": 92, "AC": 8})
    plan = network([lane("run", "AB", leaves=Timetable(at=(0.0,), vehicles=2))], [route("AB", "run", within_hours=9)])
    result = twin.simulate(case, plan, causes="operations", **QUICK)
    hours = result.outcome.tables.delivery.set_index("percentile")["hours"]
    assert hours[90] == pytest.approx(1, rel=0.01) and hours[[95, 99]].isna().all()
    assert "8.0% never arrives" in str(result) and "95% within" not in str(result)
    assert result.to_dict()["simulated"]["delivery"][-1] == {"percentile": 99, "hours": None}


@cache
def planned(name):
    return twin.plan(CASES / name, time_limit=1.5)


@pytest.mark.parametrize("name", ["hub-median", "hub-tours", "hybrid-ltl", "intermodal", "metro-taxi", "micro-hubs"])
@pytest.mark.parametrize("how", ["shut", "not a site"])
def test_a_held_plan_pays_for_a_shut_hub_that_it_uses(name, how):
    case = twin.load(CASES / name)
    plan = planned(name)
    if how == "shut":
        case = twin.load(case, {"shut": plan.hubs[:1]})
    else:
        case.nodes.loc[case.index[plan.hubs[0]], "hub"] = False
    result = twin.simulate(case, plan, causes="none", replications=1, days=1, workers=1)
    assert result.plan.cost == pytest.approx(plan.cost) and result.outcome.cost.mean == pytest.approx(plan.cost)
    assert any(f"still uses and pays for {plan.hubs[0]}" in warning for warning in result.warnings)


def test_a_slot_that_is_not_on_offer_is_not_free():
    case = twin.load(CASES / "micro-hubs")
    plan = planned("micro-hubs")
    off_the_grid = tuple(hub.model_copy(update={"open": (hub.open[0] + 0.1, 23.0)}) for hub in plan.facilities)
    moved = plan.model_copy(update={"facilities": off_the_grid})
    result = twin.simulate(case, moved, causes="none", replications=1, days=1, workers=1)
    assert result.plan.costs["leases"] >= plan.costs["leases"]
    assert result.outcome.cost.mean == pytest.approx(result.plan.cost)


@pytest.mark.parametrize("key", ["penalties.late", "demand_factor", "operations.spot_factor"])
def test_a_figure_too_large_to_compute_with_is_refused(key):
    result = cli("run", CASES / "hub-median", "--set", f"{key}=1e308")
    assert result.exit_code == 2 and f"--set {key}=1e+308: this is too large" in result.stderr


def test_a_node_absurdly_far_away_is_refused_and_not_simulated_for_ever():
    case = twin.load(CASES / "hub-median")
    case.nodes.loc[1, "x"] = 1e99
    with pytest.raises(twin.InputError, match="too long to simulate"):
        twin.run(case, **QUICK)


def as_first_released(run):
    """Take from a stored run what the first release did not record."""
    for name, within, key in (("plan.json", None, "bound_for"), ("run.json", "summary", "no_deadline")):
        content = json.loads((run.folder / name).read_text(encoding="utf-8"))
        (content[within] if within else content).pop(key, None)
        (run.folder / name).write_text(json.dumps(content), encoding="utf-8")
    (run.folder / "checksums.json").unlink()


def test_a_stored_bound_that_names_no_problem_keeps_its_figures_and_gets_a_caveat():
    run = twin.run(CASES / "hub-median", method="exact", **QUICK)
    assert "proved optimal." in str(run) and "bound_caveat" not in run.to_dict()["plan"]
    as_first_released(run)
    assert "which may not be this one" in " ".join(cli("runs", run.id).stdout.split())
    summary = twin.load_run(run.id).to_dict()["plan"]
    assert summary.pop("bound_caveat") and summary == run.to_dict()["plan"]


@pytest.mark.parametrize(("hours", "share"), [(None, 1), (12, 0)])
def test_a_listing_finds_out_whether_an_old_run_had_deadlines(hours, share, tmp_path):
    as_first_released(twin.run(*shuttle(3, within_hours=hours), causes="operations", runs=tmp_path, **QUICK))
    assert twin.runs(runs=tmp_path)["no_deadline"].tolist() == [share]


def test_a_baseline_is_called_the_best_of_its_kind_and_has_no_bound():
    result = twin.compare(CASES / "hybrid-ltl", **QUICK)
    best = [its.plan for its in result.plans.values() if its.plan.gap_of_kind is not None]
    assert best and all((plan.bound, plan.status) == (None, "feasible") for plan in best)
    for shown in (result, twin.load_run(result.id)):
        assert "optimal among plans of its kind" in " ".join(str(shown).split())
    assert twin.check(twin.load(result.case, {"demand_factor": 0.5}), best[0]).plan.gap_of_kind is None


def test_a_stress_test_of_freight_with_no_deadline_aims_at_delivery():
    result = twin.stress(*shuttle(6, within_hours=None), replications=2, workers=1)
    assert "95% delivered" in result.verdict and "no deadline" in result.verdict
    assert "on time" not in " ".join(str(result).lower().split())
