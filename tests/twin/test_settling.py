"""Default runs on a lane that is nearly full, or overloaded, against Lindley's recursion."""

import json
import re

import numpy as np
import pytest

import twin
from benchmarks.steady_state import ROOM, lane, long_run_on_time
from sim.accounting.steady import growth, memory, truncation
from tests.twin.test_cli import cli
from twin.files.cases import write_case


def of_backlog(result):
    return [warning for warning in result.warnings if "backlog" in warning]


@pytest.mark.parametrize("utilisation", [0.7, 0.94])
def test_a_default_run_finds_the_long_run(utilisation):
    case, plan = lane(utilisation)
    result = twin.simulate(case, plan, workers=1)
    on_time = result.outcome.on_time
    assert on_time.mean == pytest.approx(long_run_on_time(case, 500_000), abs=1.5 * (on_time.high - on_time.mean))
    assert not of_backlog(result)


def test_a_length_that_the_user_gives_is_kept_with_a_warning_if_it_is_too_short():
    result = twin.simulate(*lane(0.94), days=3, workers=1)
    assert (result.warmup, result.days) == (1, 3)
    assert result.warnings[0] in of_backlog(result)


@pytest.mark.parametrize(("options", "error"), [({}, 5), ({"causes": "operations", "replications": 1}, 0.01)])
def test_with_no_steady_state_the_first_warning_gives_the_growth(options, error):
    first = twin.simulate(*lane(1.12), workers=1, **options).warnings[0]
    gain = re.match(r"The backlog grows by ([\d.]+) parcels a day", first)[1]
    assert float(gain) == pytest.approx(0.12 * ROOM, abs=error)


def test_a_plan_far_from_any_limit_keeps_the_short_run():
    result = twin.simulate(*lane(0.2), workers=1)
    assert (result.warmup, result.days, of_backlog(result)) == (1, 3, [])


def test_the_command_chooses_the_length_too_unless_it_is_given(tmp_path):
    case, plan = lane(0.85)
    write_case(case, tmp_path / "case")
    (tmp_path / "plan.json").write_text(plan.model_dump_json())
    words = (
        "simulate",
        tmp_path / "case",
        "--plan",
        tmp_path / "plan.json",
        "--replications",
        2,
        "--workers",
        1,
        "--json",
    )
    assert json.loads(cli(*words).stdout)["days"] > 3
    assert json.loads(cli(*words, "--days", 3).stdout)["days"] == 3


def autoregression(correlation, start, days):
    rng, series = np.random.default_rng(0), np.full((20, days), float(start))
    for day in range(1, days):
        series[:, day] = correlation * series[:, day - 1] + rng.normal(size=20)
    return series


def test_the_statistics_on_a_series_whose_memory_is_known():
    """From 50, it comes within its own noise after about 45 days."""
    series = autoregression(0.9, 50, 400)
    assert 25 <= truncation(series) <= 90
    assert memory(series[:, 100:]) == pytest.approx(9, rel=0.15)
    assert growth(series[:, 100:], freight=1) is None
    rising = series[:, 100:] + 0.2 * np.arange(300)
    assert truncation(rising) is None
    assert growth(rising, freight=1) == pytest.approx(0.2, abs=0.01)
