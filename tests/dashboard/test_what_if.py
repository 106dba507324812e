import json
import shlex
import shutil

import pytest
from typer.testing import CliRunner

import twin
from dashboard.pages.knobs import MAIN, knobs_of
from dashboard.pages.what_if import results, work
from dashboard.pages.what_if.form import controls_of, reworded
from dashboard.pages.what_if.question import Question, read_question
from twin.cli import app
from twin.demos import DEMOS
from twin.files.overrides import parse_value

CHANGES = {"truck.fare.base": "90", "uncertainty.demand_scale": "1.3"}


@pytest.fixture
def answers(monkeypatch):
    monkeypatch.setattr(work, "publish", (published := []).append)
    return published


@pytest.mark.parametrize("demo", DEMOS)
def test_every_control_holds_a_value_that_set_reads_back(demo):
    case = twin.load(demo)
    knobs = knobs_of(case)
    assert knobs[0].group == MAIN
    again = twin.load(case, {knob.key: parse_value(knob.stored) for knob in knobs if knob.stored})
    assert again.settings.model_dump() == case.settings.model_dump()


def test_named_entries_have_controls_of_their_own():
    knob = {knob.key: knob for knob in knobs_of(twin.load("country"))}["vehicles.plane.speed"]
    assert (knob.group, knob.title, knob.unit, knob.bounds) == ("Vehicles", "Plane speed", "km/h", "above 0")


def test_only_changed_controls_are_changes_and_faults_name_their_control(run):
    knobs = controls_of(run)
    stored = {knob.key: knob.stored for knob in knobs}
    question = read_question(run.id, "plan", stored, {"hubs": " 3", "hub_cost": "", "model": "x", "truck.speed": "-1"})
    assert question.changes == {"truck.speed": "-1"}
    with pytest.raises(twin.InputError) as refusal:
        question.case(run)
    (line,), keys = reworded(refusal.value.problems, knobs)
    assert line.startswith("Truck, speed: ")
    assert keys == ["truck.speed"]
    with pytest.raises(twin.InputError, match="from 1 to 200"):
        read_question(run.id, "plan", stored, {"replications": "0"})


@pytest.mark.parametrize("replications", [2, 5], ids=["stored days", "more days"])
def test_no_change_makes_no_difference(run, store, answers, replications):
    question = Question(run.id, "plan", {}, replications, 60)
    work.answer(store.folder, question)
    assert [answer.replications for answer in answers] == list(range(1, replications + 1))
    for answer in answers:
        assert (answer.latest.cost.low, answer.latest.cost.high) == pytest.approx((0, 0), abs=1e-6)
    assert results.verdict(run, question, answers[-1]) == "This plan fares just as in the stored run."


@pytest.mark.parametrize("replan", [False, True])
def test_the_command_and_the_kept_run_give_the_figures_shown(run, answers, tmp_path, monkeypatch, replan):
    shutil.copytree(run.folder, tmp_path / run.id)
    monkeypatch.setenv("TWIN_RUNS", str(tmp_path))
    question = Question(run.id, "plan", CHANGES | {"hubs": "2" if replan else "3"}, run.replications, 60, replan)
    plan = work.answer(tmp_path, question)
    shown = answers[-1]
    assert shown.latest.cost.sign == 1
    assert (shown.design and len(shown.design.hubs)) == (2 if replan else None)

    command = question.command(run, run.folder, run.folder / "plan.json", run.case.model)
    printed = json.loads(CliRunner().invoke(app, [*shlex.split(command)[1:], "--workers", "1", "--json"]).stdout)
    kept = twin.load_run(work.keep(tmp_path, question, plan), runs=tmp_path)
    assert "truck.fare.base = 90" in kept.case.name
    for name, estimate in shown.after.items():
        assert printed["simulated"][name] == pytest.approx(vars(estimate))
        assert getattr(shown.latest, name).low == pytest.approx(kept.outcome.minus(run.outcome, name).low)
