"""A bound belongs to the problem that it was proved for."""

import math
from pathlib import Path

import pytest

import twin
from models import solve
from models.bounds import bound_holds, with_bound
from models.errors import BoundWarning
from tests.twin.test_cli import cli
from twin.demos import DEMOS
from twin.files.cases import write_case

HUB_MEDIAN = Path(__file__).parents[1] / "cases" / "hub-median"


@pytest.fixture(scope="module")
def best():
    return twin.plan(HUB_MEDIAN)


def test_a_plan_made_with_the_best_hubs_shut_is_not_optimal_once_they_are_open(best, tmp_path):
    narrow = twin.load(HUB_MEDIAN, {"shut": best.hubs})
    twin.save_plan(second := twin.plan(narrow), tmp_path / "plan.json")
    assert second.status == "optimal" and second.cost > 1.1 * best.cost

    assert twin.check(narrow, tmp_path / "plan.json").plan.status == "optimal"
    opened = twin.check(HUB_MEDIAN, tmp_path / "plan.json")
    assert not opened.violations and opened.plan.cost == pytest.approx(second.cost)
    assert (opened.plan.status, opened.plan.bound, opened.plan.gap) == ("feasible", None, None)


def test_a_cheaper_site_that_the_plan_does_not_use_voids_the_bound(best, tmp_path):
    case = twin.load(HUB_MEDIAN, {"hub_cost": 100.0})
    found = twin.plan(case)
    nodes = case.nodes.assign(hub_cost=[math.nan if node in found.hubs else 1.0 for node in case.ids])
    checked = twin.check(type(case)(case.settings, {**case.tables, "nodes": nodes}), found).plan
    assert checked.cost == pytest.approx(found.cost) and checked.bound is None


@pytest.mark.parametrize(
    "change", [{"name": "Other"}, {"uncertainty.demand_cv": 0.4}, {"operations.docks": 1}, {"penalties.late": 9.0}]
)
def test_what_only_the_simulator_reads_leaves_the_bound(best, change):
    assert twin.check(twin.load(HUB_MEDIAN, change), best).plan.bound == best.bound


@pytest.mark.parametrize("edit", [{"bound": 1.0}, {"bound_for": None}])
def test_a_bound_that_was_typed_in_is_dropped(best, edit):
    assert twin.check(HUB_MEDIAN, best.model_copy(update=edit)).plan.bound is None


@pytest.mark.parametrize("name", DEMOS)
def test_a_case_poses_the_same_problem_once_it_is_stored(best, name, tmp_path):
    case = twin.load(name)
    write_case(case, tmp_path / "case")
    assert bound_holds(twin.load(tmp_path / "case"), with_bound(case, best, 1.0))


@pytest.fixture(params=[1.01, math.nan, math.inf])
def _wrong_bound(request, best, monkeypatch):
    wrong = best.model_copy(update={"bound": request.param * best.cost})
    monkeypatch.setattr(solve, "method_for", lambda case, name: ("search", lambda case, budget: wrong))


@pytest.mark.usefixtures("_wrong_bound")
def test_a_bound_above_the_cost_fails_any_test_that_meets_it():
    with pytest.raises(BoundWarning):
        twin.plan(HUB_MEDIAN)


@pytest.mark.usefixtures("_wrong_bound")
@pytest.mark.filterwarnings("ignore::models.errors.BoundWarning")
def test_a_user_keeps_the_plan_with_no_bound_and_a_warning(best):
    found = twin.plan(HUB_MEDIAN)
    assert (found.cost, found.bound, found.status) == (pytest.approx(best.cost), None, "feasible")
    assert "the bound is wrong" in twin.check(HUB_MEDIAN, found).warnings[-1]
    result = cli("plan", HUB_MEDIAN)
    assert result.exit_code == 0 and "with no bound" in result.stdout and "the bound is wrong" in result.stderr
