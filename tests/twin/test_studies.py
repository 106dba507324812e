"""The Python interface, on the small metro-taxi case."""

import json
import shlex
import shutil
from dataclasses import fields
from itertools import pairwise

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from sim.causes import CAUSES
from sim.outcome import Tables
from tests.worlds import CASES
from twin.cli import app

CASE = CASES / "metro-taxi"
SMALL = {"replications": 3, "days": 2, "seed": 7}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return twin.run(CASE, method="search", runs=tmp_path_factory.mktemp("runs"), workers=1, **SMALL)


def assert_same_tables(ours, theirs):
    for field in fields(Tables):
        pd.testing.assert_frame_equal(
            *(getattr(r.outcome.tables, field.name) for r in (ours, theirs)), check_exact=True
        )


def test_every_public_name_resolves():
    assert [getattr(twin, name).__name__ for name in twin.__all__] == twin.__all__


def test_with_no_cause_the_engine_gives_the_planned_figures(stored):
    forged = stored.plan.model_copy(update={"cost": 1.0, "vmt": 1.0, "costs": {}})
    outcome = twin.simulate(CASE, forged, causes="none", **SMALL).outcome
    assert (outcome.cost.mean, outcome.vmt.mean) == pytest.approx((stored.plan.cost, stored.plan.vmt), rel=1e-9)
    assert outcome.released == pytest.approx(6 * stored.case.demand.sum())
    assert outcome.on_time.mean == 1


def test_each_step_of_the_waterfall_is_the_difference_of_two_simulations(stored):
    stages = [twin.simulate(CASE, stored.plan, causes=CAUSES[:n], **SMALL).outcome for n in range(len(CAUSES) + 1)]
    assert tuple(stored.causes["cause"]) == CAUSES
    assert stored.causes["cost"].tolist() == [b.cost.mean - a.cost.mean for a, b in pairwise(stages)]
    assert stored.causes["vmt"].tolist() == [b.vmt.mean - a.vmt.mean for a, b in pairwise(stages)]
    assert stored.plan.cost + stored.causes["cost"].sum() == pytest.approx(stored.outcome.cost.mean)


def test_the_number_of_workers_changes_nothing_and_the_seed_does(stored):
    assert_same_tables(stored, twin.simulate(CASE, stored.plan, workers=2, **SMALL))
    assert twin.simulate(CASE, stored.plan, **SMALL | {"seed": 8}).outcome.cost != stored.outcome.cost


def test_a_held_plan_meets_the_facts_of_a_changed_case(stored):
    result = twin.simulate(twin.load(CASE, {"taxi.willing": 0.0, "hub_cost": 1000}), stored.plan, **SMALL)
    costs = result.outcome.tables.costs.set_index("component")["mean"]
    assert (costs["taxi"], costs["hubs"]) == (0, 3000)
    assert any("breaks a rule" in warning for warning in result.warnings)


def test_a_stored_run_reopens_whole(stored):
    reopened = twin.load_run(stored.id, runs=stored.folder.parent)
    assert_same_tables(stored, reopened)
    assert reopened.to_dict() == stored.to_dict()
    assert reopened.plan == stored.plan
    assert twin.runs(runs=stored.folder.parent)["id"].tolist() == [stored.id]


def test_its_command_repeats_it(stored):
    again = json.loads(CliRunner().invoke(app, [*shlex.split(stored.command)[1:], "--json"]).stdout)
    assert (again["simulated"], again["causes"]) == (stored.to_dict()["simulated"], stored.to_dict()["causes"])


@pytest.mark.parametrize("name", ["run.json", "plan.json", "tables/days.parquet"])
def test_a_damaged_run_names_the_file(stored, name):
    run = twin.run(CASE, stored.plan, replications=1, causes="none")
    (run.folder / name).write_bytes((run.folder / name).read_bytes()[:40])
    with pytest.raises(twin.InputError, match=name):
        twin.load_run(run.id)


def test_a_newer_format_is_refused_as_such(stored, tmp_path):
    file = shutil.copytree(stored.folder, tmp_path / stored.id) / "run.json"
    manifest = json.loads(file.read_text())
    assert manifest["format"] == 1
    file.write_text(json.dumps(manifest | {"format": 2, "novelty": True}))
    with pytest.raises(twin.InputError, match=r"run\.json: this is format 2.*Upgrade"):
        twin.load_run(stored.id, runs=tmp_path)


def test_a_name_stays_text_in_every_report(stored):
    name = "<b>[red]x[/red]\x1b[2J"
    result = twin.simulate(twin.load(CASE, {"name": name}), stored.plan, replications=1, causes="none")
    assert "<b>[red]x[/red]" in repr(result)
    assert "\x1b" not in repr(result)
    assert "<b>" not in result._repr_html_()
