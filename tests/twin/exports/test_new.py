"""`twin new`."""

import re
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import twin
from models import hub_median
from models.registry import MODELS
from models.schema import pair_table
from models.settings import Parameters
from twin.cli import app
from twin.cli.writing import MODEL_HELP


def new(model, out):
    return CliRunner().invoke(app, ["new", model, str(out)])


@pytest.mark.parametrize("model", MODELS)
def test_a_new_case_runs_as_it_is(model, tmp_path):
    assert new(model, tmp_path / "case").exit_code == 0
    run = twin.run(tmp_path / "case", replications=1, workers=1)
    assert run.warnings == ()
    assert run.outcome.on_time.mean > 0.8


@pytest.mark.parametrize("model", MODELS)
def test_the_workbook_is_the_same_case(model, tmp_path):
    new(model, tmp_path / "case"), new(model, tmp_path / "case.xlsx")
    folder, book = twin.load(tmp_path / "case"), twin.load(tmp_path / "case.xlsx")
    assert (book.settings, book.warnings) == (folder.settings, ())
    assert book.nodes.equals(folder.nodes)
    assert (book.demand == folder.demand).all()


@pytest.mark.parametrize("model", MODELS)
def test_commented_keys_show_their_true_defaults(model, tmp_path):
    new(model, tmp_path)
    before, file = twin.load(tmp_path).settings, tmp_path / "case.toml"
    blocks = [block for block in file.read_text().split("\n\n") if not re.search(r"^# \[", block, re.M)]
    text, count = re.subn(r"^# (\w+ = .+)", r"\1", "\n\n".join(blocks), flags=re.M)
    file.write_text(text)
    assert count > 20
    assert twin.load(tmp_path).settings.model_dump() == before.model_dump()


@pytest.mark.parametrize(("mine", "out"), [("notes.txt", ""), ("case.xlsx", "case.xlsx")])
def test_nothing_is_overwritten(tmp_path, mine, out):
    (tmp_path / mine).write_text("mine")
    assert new("vrptw", tmp_path / out).exit_code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_help_names_every_model():
    assert all(model in MODEL_HELP for model in MODELS)


def test_a_misspelt_model(tmp_path):
    assert 'Did you mean "vrptw"' in new("vrptv", tmp_path).output


PLAIN = replace(hub_median.MODEL, name="canals", parameters=Parameters, problems=lambda case: ())
WITH_A_KEY = replace(hub_median.MODEL, name="canals")
WITH_A_TABLE = replace(PLAIN, tables=(*PLAIN.tables, pair_table("locks", "count", required=True)))


@pytest.mark.parametrize("out", ["case", "case.xlsx"])
def test_a_model_without_an_example_gets_its_defaults(out, tmp_path, monkeypatch):
    monkeypatch.setitem(MODELS, "canals", f"{__name__}:PLAIN")
    assert new("canals", tmp_path / out).exit_code == 0
    assert twin.load(tmp_path / out).model == "canals"


@pytest.mark.parametrize(("model", "need"), [("WITH_A_KEY", "parameters.hubs"), ("WITH_A_TABLE", "locks.csv")])
def test_a_model_that_needs_more_than_its_defaults_says_what(model, need, tmp_path, monkeypatch):
    monkeypatch.setitem(MODELS, "canals", f"{__name__}:{model}")
    result = new("canals", tmp_path / "case")
    assert result.exit_code == 2
    assert "has no example" in result.output and need in result.output
    assert not any(tmp_path.iterdir())
