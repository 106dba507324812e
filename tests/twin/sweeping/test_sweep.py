"""Whole sweeps of the small cases, checked against single plans, simulations and comparisons."""

import json
import shlex
from dataclasses import asdict

import pandas as pd
import pytest
from rich.console import Console
from typer.testing import CliRunner

import twin
from tests.worlds import CASES
from twin.cli import app
from twin.reports import report
from twin.studies.lab import Lab
from twin.studies.sweeping.grid import plain_axes, points_of
from twin.studies.sweeping.points import prepare
from twin.studies.sweeping.ready import STUDIES
from twin.study import contents_of

CASE = CASES / "hub-median"
OPTIMUM = json.loads((CASE / "expected.json").read_text())["cost"]
SMALL = {"method": "search", "replications": 3, "days": 1, "seed": 7, "workers": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    vary = {"hub_cost": [90_000, 0, 60_000]}
    return twin.sweep(CASE, vary, against="direct", show="routes", runs=tmp_path_factory.mktemp("runs"), **SMALL)


@pytest.fixture
def planned(monkeypatch):
    """The cases that are optimised."""
    cases, plan = [], Lab.plan
    monkeypatch.setattr(Lab, "plan", lambda lab, its, *a, **k: cases.extend(its) or plan(lab, its, *a, **k))
    return cases


def answer(*words, status=0):
    result = CliRunner().invoke(app, ["sweep", *map(str, words), "--workers", "1", "--json"], catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def test_a_point_is_what_compare_gives_for_its_values(stored):
    point = stored.points[2]
    alone = twin.compare(twin.load(CASE, point["values"]), **SMALL)
    for ours, theirs in zip((point, *point["against"]), alone.to_dict()["plans"], strict=True):
        assert (ours["planned"], ours["simulated"]) == (theirs["planned"], theirs["simulated"])
    assert point["against"][0]["difference"] == asdict(alone.differences["direct"])
    assert point["planned"]["cost"] == pytest.approx(OPTIMUM + 3 * 60_000)


def test_points_meet_the_same_days(stored):
    """Only a fixed cost differs, so the paired interval has no width, though each point's own is wide."""
    margins = stored.margins.query("measure == 'total'")
    for column in ("planned", "low", "high"):
        assert list(margins[column]) == pytest.approx([270_000, 0, 180_000])
    assert (stored.curves.query("measure == 'total'").eval("high - low") > 1000).all()


def test_break_even_is_where_three_hubs_cost_what_they_save(stored):
    direct = stored.points[1]["against"][0]
    saved, found = direct["difference"]["total"], stored.break_even.set_index("basis")
    assert found.loc["planned", "value"] == pytest.approx((direct["planned"]["cost"] - OPTIMUM) / 3)
    assert list(found.loc["simulated", ["low", "value", "high"]]) == pytest.approx(
        [-saved[end] / 3 for end in ("high", "mean", "low")]
    )
    assert "break even at about hub_cost=43800; above that, direct is cheaper" in stored.verdict


def test_a_stored_sweep_reopens_and_repeats(stored):
    again = twin.load_run(stored.id, runs=stored.folder.parent)
    assert (again.to_dict(), repr(again), again.plan(2)) == (stored.to_dict(), repr(stored), stored.plan(2))
    for name, table in contents_of(stored).tables.items():
        pd.testing.assert_frame_equal(contents_of(again).tables[name], table)
    assert answer(*shlex.split(again.command)[2:])["curves"] == stored.to_dict()["curves"]


@pytest.mark.parametrize("width", [50, 80, 120])
def test_no_figure_is_folded_in_a_narrow_terminal(stored, width):
    console = Console(width=width, color_system=None)
    with console.capture() as page:
        console.print(*report(stored))
    for cost in (point["simulated"]["cost"] for point in stored.points):
        assert f"{cost['mean']:,.0f} ± {cost['high'] - cost['mean']:,.0f}" in page.get()


def test_keys_of_the_simulation_are_not_planned_again(planned):
    result = twin.sweep(CASE, {"hubs": [2, 3], "uncertainty.demand_scale": [1, 2]}, **SMALL)
    assert [case.parameters.hubs for case in planned] == [2, 3]
    usual, doubled = (point["simulated"]["released"] for point in result.points[:2])
    assert doubled / usual == pytest.approx(2, rel=0.05)


def test_a_held_plan_is_repriced_and_simulated_even_where_it_breaks_a_rule(stored, planned, tmp_path):
    twin.save_plan(stored.plan(2), path := tmp_path / "today.json")
    result = twin.sweep(
        CASE, {"demand_factor": [1, 2], "hubs": [3, 2]}, together=True, plan=path, against=path, **SMALL
    )
    assert not planned
    assert [point["planned"]["cost"] for point in result.points] == pytest.approx([OPTIMUM, 2 * OPTIMUM])
    assert [bool(point["violations"]) for point in result.points] == [False, True]
    others = [warning[:50] for warning in result.warnings if "; set `operations." not in warning]
    assert others == ["At demand_factor=2, hubs=2 and 1 more: The plan br"]
    assert sum("sort_rate" in warning for warning in result.warnings) == 1
    assert result.break_even.empty
    assert "today cannot be told from today-2" in result.verdict

    path.unlink()
    repeated = answer(*shlex.split(result.command)[2:])
    assert [point["simulated"] for point in repeated["points"]] == [point["simulated"] for point in result.points]


def test_an_infeasible_point_does_not_end_the_sweep():
    case, vary = CASES / "hub-tours", {"lead_hours": [0.01, 1000]}
    result = twin.sweep(case, vary, show="trips", **SMALL)
    first, second = result.points
    with pytest.raises(twin.InfeasibleError) as alone:
        twin.plan(twin.load(case, first["values"]), method="search", seed=7)
    assert (first["planned"], first["simulated"], first["infeasible"]) == (None, None, str(alone.value))
    assert second["simulated"]["delivered"] > 0
    assert "No feasible plan was found at lead_hours=0.01." in result.verdict
    assert "no plan" in repr(result)
    assert str(alone.value) in answer(case, "--vary", "lead_hours=0.01", "--seed", 7, status=3)["errors"][0]


@pytest.mark.parametrize(
    ("words", "messages"),
    [
        ("--vary hubs=2,0,99", ["--vary hubs=0", "--vary hubs=99"]),
        ("--vary hubs=2,3 --vary tranfser=1", ['Did you mean "transfer"?']),
        ("--vary transfer=1,nan", ["--vary transfer=NaN"]),
        ("--vary hubs=2,3 --against drect", ['Did you mean "direct"?']),
        ("--vary hubs=2,3 --method afsa", ["not a method"]),
        ("--vary hubs=2,3 --show trip", ['Did you mean "trips"?']),
        ("--vary hubs=2, 3", ["one argument too many"]),
        ("--study dock", ['Did you mean "docks"?']),
    ],
)
def test_bad_input_is_refused_before_any_work(words, messages, planned):
    errors = answer(CASE, *words.split(), status=2)["errors"]
    assert [message in error for message, error in zip(messages, errors, strict=True)] == [True] * len(messages), errors
    assert not planned


@pytest.mark.parametrize("name", STUDIES)
def test_a_ready_study_is_valid_on_its_demo(name):
    study = STUDIES[name]
    grid = points_of(plain_axes(study.vary), study.together)
    settings = prepare(twin.load(study.demo), grid, "main", None, list(study.against), "auto")
    assert len({setting.case.settings.model_dump_json() for setting in settings}) == len(grid) > 3
    assert f"--study {name}`" in (CASES.parents[1] / "docs/studies.md").read_text(encoding="utf-8")


def test_a_ready_study_takes_another_case_and_other_values():
    words = ("--study", "willingness", "--vary", "taxi.willing=0,1", "--replications", 2, "--days", 1)
    result = answer(CASES / "metro-taxi", *words, "--method", "search")
    curves = pd.DataFrame(result["curves"]).set_index(["measure", "point"]).sort_index()
    before, after, saved = (
        curves.loc[at, "planned"].to_numpy()
        for at in (("truck_freight", 1), ("truck_freight", 2), ("truck_freight_saved", 2))
    )
    assert after.sum() < before.sum()
    assert saved == pytest.approx(1 - after / before)
    assert [study["name"] for study in answer("--list")["studies"]] == list(STUDIES)
