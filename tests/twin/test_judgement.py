"""The verdict of a comparison, on days that are made up."""

from types import SimpleNamespace

import pandas as pd
import pytest

import twin
from sim.outcome import Outcome
from tests.worlds import CASES
from twin.judgement import judgement

CASE = twin.load(CASES / "metro-taxi")
USUAL = {"cost": 2000.0, "penalty": 0.0, "vmt": 100.0, "on_time": 1.0, "released": 1.0}


def verdict(replications=3, **plans):
    def result(figures):
        days = pd.DataFrame({"replication": range(replications)} | USUAL | figures)
        return SimpleNamespace(case=CASE, outcome=Outcome(SimpleNamespace(days=days)), no_deadline=0.0)

    return judgement(SimpleNamespace(plans={name: result(figures) for name, figures in plans.items()}))


@pytest.mark.parametrize(
    ("ours", "sentence"),
    [
        ({"cost": 1000, "vmt": 40}, "A wins against B: it costs 1,000 CNY a day (50.0%) less and drives 60.0% fewer"),
        ({"cost": 4000}, "B wins against A: it costs 2,000 CNY a day (50.0%) less."),
        ({"cost": 1000, "vmt": 150}, "A wins on cost against B: it costs 1,000 CNY a day (50.0%) less, but drives 50"),
        ({"cost": 1000, "on_time": 0.9}, "less, but delivers less on time (90.0% against 100%)."),
        ({"cost": 1000, "penalty": 3000}, "B wins against A, by 2,000 CNY a day, only once penalties count: it costs"),
        ({"cost": [1000, 2000, 2900]}, "The days simulated cannot tell A from B."),
        ({"cost": [1000, 2000, 2900], "vmt": 40}, "cannot tell A from B on cost: A drives 60.0% fewer miles."),
        ({"cost": 1000, "penalty": [0, 900, 2000]}, "cannot tell A from B once penalties count: A costs 1,000 CNY"),
        ({"cost": 2000 - 1e-9}, "The days simulated cannot tell A from B."),
    ],
)
def test_the_verdict_says_what_is_sure_whether_good_or_bad(ours, sentence):
    assert sentence in verdict(A=ours, B={})


def test_the_main_plan_is_weighed_against_its_best_rival():
    assert verdict(A={"cost": 1000}, B={"cost": 9000}, C={}).startswith("A wins against C, the best of the others:")


def test_one_day_decides_nothing():
    assert "cannot tell" in verdict(replications=1, A={"cost": 1000}, B={})
