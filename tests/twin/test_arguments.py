"""Arguments of the wrong type, and values nested beyond reason, get a message and no traceback."""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.worlds import CASES
from twin.cli import app

CASE = CASES / "hub-median"
FUNCTIONS = [function for name in twin.__all__ if inspect.isfunction(function := getattr(twin, name))]
SOUND = {"case": CASE, "plan": "plan.json", "path": "plan.json", "run": "an-id"}


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("wrong", [object(), {1: 2}, b"bytes", [[1.5]], pd.DataFrame({"a": [1]}), np.eye(2), 1j])
def test_every_argument_of_every_function_is_named(function, wrong):
    parameters = inspect.signature(function).parameters
    required = {name: SOUND[name] for name, its in parameters.items() if its.default is its.empty}
    for name in parameters:
        with pytest.raises(twin.InputError, match=f"^{name}: give .*, not "):
            function(**required | {name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: twin.load({"model": "hub-median"}), "case: give a Case, the path"),
        (lambda: twin.load(None), "not None"),
        (lambda: twin.load("name = 1\n" * 1000), "case: give a Case"),
        (lambda: twin.load("a\0b"), "case: give a Case"),
        (lambda: twin.load(CASE, ["hubs=2"]), "overrides: give a dict"),
        (lambda: twin.load(CASE, {"hubs": (n for n in [1])}), "--set hubs: give what TOML can hold"),
        (lambda: twin.run(CASE, replications=None), "replications: give a whole number"),
        (lambda: twin.run(CASE, replay="no"), "replay: give True or False"),
        (lambda: twin.plan(CASE, time_limit="10"), "time_limit: give a number of seconds"),
        (lambda: twin.save_plan("plan.json", "other.json"), "The plan comes first"),
    ],
)
def test_likely_slips(call, message):
    with pytest.raises(twin.InputError, match=message):
        call()


def test_numpy_scalars_paths_and_generators_still_serve(tmp_path):
    class Place:
        def __fspath__(self):
            return str(CASE)

    plan = twin.plan(Place(), seed=np.int64(1), time_limit=np.float32(60), progress=0)
    result = twin.simulate(CASE, plan, causes=(name for name in ["demand"]), replications=1, days=1, workers=1)
    assert result.switched_on == ("demand",)


def nestings(depth):
    return ["x=" + "[" * depth + "]" * depth, "x=" + "{a=" * depth + "1" + "}" * depth, "a." * depth + "a=1"]


def refusal(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 2 and len(result.stderr) < 1000
    return result.stderr


@pytest.mark.parametrize("depth", [40, 400, 3000])
def test_deep_nesting(tmp_path, depth):
    case = Path(shutil.copytree(CASE, tmp_path / "case"))
    for assignment in nestings(depth):
        assert "nested more than" in refusal("check", CASE, "--set", assignment)
        assert "nested more than" in refusal("sweep", CASE, "--vary", assignment)
        (case / "case.toml").write_text(f"{assignment}\n{(CASE / 'case.toml').read_text()}")
        assert "nested" in refusal("check", case)
    for key in ("format", "cost", "costs", "services"):
        members = {"format": "1", "vehicles": "[]"} | {key: "[" * depth + "]" * depth}
        (plan := tmp_path / "plan.json").write_text("{" + ",".join(f'"{k}":{v}' for k, v in members.items()) + "}")
        assert "plan.json" in refusal("check", CASE, "--plan", plan)


def test_a_value_that_holds_itself():
    value = []
    value.append(value)
    with pytest.raises(twin.InputError, match="nested more than"):
        twin.load(CASE, {"open": value})
    with pytest.raises(twin.InputError, match="nested more than"):
        twin.sweep(CASE, {"open": value})
