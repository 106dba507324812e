"""Hubs forced open or shut, against enumeration."""

import math

import pytest

import twin
from models.micro_hubs.offer import Offer
from tests.models.micro_hubs.towns import WORKED_CASE, optimum, random_town, town

METHODS = ["exact", "search"]
ROWS = ("Near,0,0,hub,,,", "Far,900,0,hub,,,", "C,1,0,customer,,5,")


@pytest.mark.parametrize("wish", [{"open": ["H0", "H1", "H2"]}, {"open": ["H1"], "shut": ["H0"]}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_both_methods_find_the_best_plan_that_obeys(tmp_path, seed, wish):
    case = random_town(tmp_path, seed, hub_capacity_factor=1, **wish)
    for method in METHODS:
        if (best := optimum(case)) == math.inf:
            with pytest.raises(twin.InfeasibleError):
                twin.plan(case, method=method)
        else:
            plan = twin.plan(case, method=method)
            assert plan.cost == pytest.approx(best)
            assert method == "search" or plan.status == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_an_idle_hub_pays_for_its_cheapest_slot_and_nothing_else(tmp_path, method):
    (tmp_path / "leases.csv").write_text("hub,slot,cost\nNear,08:00,10\nFar,08:00,9\nFar,12:00,7\n")
    free, case = town(tmp_path, *ROWS), town(tmp_path, *ROWS, open="Far")
    plans = [twin.plan(its, method=method) for its in (free, case)]
    assert (plans[1].cost, plans[1].status) == (pytest.approx(plans[0].cost + 7), "optimal")
    for causes in ("none", "operations"):
        before, after = (
            twin.simulate(its, plan, causes=causes, replications=2, days=1, workers=1).outcome.cost.mean
            for its, plan in zip((free, case), plans, strict=True)
        )
        assert after == pytest.approx(before + 7)
    assert twin.check(case, plans[0]).violations == ("Hub Far is forced open, but the plan does not open it.",)


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"open": "C"}, '"C" is a customer'),
        ({"shut": "D"}, '"D" is a depot'),
        ({"shut": ["Near", "Far"]}, "every candidate hub is forced shut"),
        ({"open": "Far"}, 'offers no lease of "Far"'),
    ],
)
def test_refusals(tmp_path, wish, message):
    (tmp_path / "leases.csv").write_text("hub,slot,cost\nNear,08:00,10\n")
    with pytest.raises(twin.InputError, match=message):
        town(tmp_path, *ROWS, **wish)


def test_only_hubs_are_screened_and_the_default_radius_stays():
    case = twin.load(WORKED_CASE, {"radius": None})
    screened = twin.load(case, {"screening": {"costs": "x", "keep": 2}})
    assert sorted(screened.screening.ranking.index) == case.with_role("hub").tolist()
    assert (len(Offer(screened).hubs), Offer(screened).radius) == (2, Offer(case).radius)


def test_vrptw_ignores_it_all():
    case = twin.load(WORKED_CASE, {"model": "vrptw", "open": "nowhere", "screening": {"costs": "none", "keep": 1}})
    assert "screening" not in twin.check(case).to_dict()
