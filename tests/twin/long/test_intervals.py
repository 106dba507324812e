"""The 95% intervals mean what they say, and `precision` makes them as narrow as asked."""

import pytest

import twin
from tests.twin.long.shuttle import assert_same, mean_trucks, shuttle

NO_DEADLINE = "The freight has no deadline, so it counts as on time however long it takes to arrive."


def simulate(**options):
    checked = shuttle()
    return twin.simulate(checked.case, checked.plan, **{"workers": 1} | options)


def test_the_intervals_of_200_trials_cover_the_long_run_mean():
    truth = 100 * mean_trucks()
    costs = [simulate(seed=seed).outcome.cost for seed in range(200)]
    covered = sum(cost.low <= truth <= cost.high for cost in costs)
    print(f"{covered} of 200 intervals cover {truth:.2f}")
    assert 0.91 <= covered / 200 <= 0.99


def test_precision_adds_replications_until_the_interval_is_that_narrow():
    result = simulate(precision="4%")
    cost = result.outcome.cost
    assert 0.025 < (cost.high - cost.mean) / cost.mean <= 0.04
    assert (result.replications > 10, result.warnings) == (True, (NO_DEADLINE,))
    assert_same(result, simulate(replications=result.replications))
    assert_same(result, simulate(precision=0.04, workers=2))


def test_precision_adds_none_to_days_that_are_all_alike():
    assert simulate(precision="0.1%", causes="none").replications == 10


def test_precision_stops_at_its_cap_and_says_so(monkeypatch):
    monkeypatch.setattr("twin.studies.effort.MOST_FOR_PRECISION", 25)
    result = simulate(precision="0.1%")
    assert result.replications == 25
    assert any("not the ±0.1% asked for" in warning for warning in result.warnings)


@pytest.mark.parametrize("precision", [0, 1, "1", "-2%", "100%", "tight", "", "nan", True])
def test_a_precision_that_is_no_share_is_refused(precision):
    with pytest.raises(twin.InputError, match="such as 1% or 0"):
        simulate(precision=precision)
