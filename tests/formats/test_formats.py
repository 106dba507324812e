"""Cases, plans and runs as each format stored them. All of their data is invented.

Every later release must open them whole, so never edit or remake one: a new format gets a new folder, and a migration.
`printed` has what `--json` printed when each run was stored. The tests read the files for themselves, and compare.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from twin.cli import app
from twin.files.versions import FORMAT

HERE = Path(__file__).parent


def stored(pattern):
    paths = sorted(HERE.glob(f"[0-9]*/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=[path.relative_to(HERE).as_posix() for path in paths])


def lost(then, now, where=""):
    """The places at which `now`, JSON or an object, no longer has what `then` had. It may have more."""
    if isinstance(then, dict):
        parts = now if isinstance(now, dict) else {key: getattr(now, key) for key in then if hasattr(now, key)}
        pairs = [(f"{where}.{key}", value, parts.get(key, ...)) for key, value in then.items()]
    elif isinstance(then, list) and isinstance(now, list | tuple) and len(then) == len(now):
        pairs = [(f"{where}[{k}]", *pair) for k, pair in enumerate(zip(then, now, strict=True))]
    else:
        if isinstance(then, str) and isinstance(now, float):
            hours, minutes, *seconds = map(float, then.split(":"))
            then = hours + minutes / 60 + sum(seconds) / 3600
        return [] if now == (pytest.approx(then) if isinstance(then, float) else then) else [where]
    return [place for key, old, new in pairs for place in lost(old, new, key)]


def test_a_loss_is_noticed():
    then = {"a": [1.0, {"b": "08:30"}], "c": [1], "d": None}
    assert lost(then, {"a": (1.0, {"b": 8.5, "new": 0}), "c": [1], "d": None}) == []
    assert lost(then, {"a": (1.1, {"b": 8.0}), "c": []}) == [".a[0]", ".a[1].b", ".c", ".d"]


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_every_format_is_kept(number):
    folder = HERE / str(number)
    assert list(folder.glob("cases/*/case.toml")) and list(folder.glob("plans/*.json"))
    assert set(twin.runs(runs=folder / "runs")["kind"]) >= {"run", "compare", "sweep", "stress", "harden"}


@stored("cases/*/case.toml")
def test_a_case_opens_with_every_key_and_row(path):
    case, written = twin.load(path.parent), tomllib.loads(path.read_text(encoding="utf-8"))
    files = written.pop("files", {})
    assert lost(written, case.settings) == []
    for table in path.parent.glob("*.csv"):
        lines = table.read_text(encoding=files.get("encoding", "utf-8")).splitlines()
        rows = list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))
        assert len(case.tables[table.stem]) == len(rows)
        assert set(case.tables[table.stem]) >= set(rows[0])
        if table.stem == "nodes":
            assert list(case.ids) == [row["id"] for row in rows]
            assert list(case.nodes["name"]) == [row.get("name", "") for row in rows]
        if table.stem == "demand":
            read = [case.demand[case.ids.index(row["origin"]), case.ids.index(row["destination"])] for row in rows]
            assert read == pytest.approx([float(row["quantity"]) * case.parameters.demand_factor for row in rows])


@stored("cases/workbook.xlsx")
def test_a_workbook_opens_as_its_folder_does(path):
    book, folder = twin.load(path), twin.load(path.with_name("hybrid-ltl"))
    assert book.settings == folder.settings
    assert (book.demand == folder.demand).all() and (book.distance == folder.distance).all()


@stored("plans/*.json")
def test_a_plan_opens_whole_and_costs_what_it_did(path):
    written = json.loads(path.read_text(encoding="utf-8"))
    assert lost(written, twin.load_plan(path)) == []
    checked = twin.check(path.parents[1] / "cases" / path.stem, path)
    assert checked.violations == ()
    by_hand = 100 + 6 + 72 + 27 + 22.5 + 108 + 40 + 12  # the fees and tariffs of every-key.json, in order
    assert checked.plan.cost == pytest.approx(written.get("cost", by_hand))


@stored("runs/*")
def test_a_run_opens_with_the_figures_that_it_printed(path):
    printed = json.loads((path.parents[1] / "printed" / f"{path.name}.json").read_text(encoding="utf-8"))
    result = twin.load_run(path.name, runs=path.parent)
    assert lost(printed, json.loads(json.dumps(result.to_dict()))) == []
    assert result.case.name in repr(result)


@stored("runs/*/plan.json")
def test_a_run_opens_with_every_table(path):
    run = twin.load_run(path.parent.name, runs=path.parents[1])
    files = list(path.parent.glob("tables/*.parquet"))
    assert files
    for file in files:
        table, written = getattr(run if file.stem == "causes" else run.outcome.tables, file.stem), pd.read_parquet(file)
        pd.testing.assert_frame_equal(table[written.columns], written)


@stored("runs/*")
def test_a_run_is_exported_reported_and_left_as_it_was(path, tmp_path):
    copy = shutil.copytree(path, tmp_path / "runs" / path.name)
    for command, out in (("export", "tables.xlsx"), ("report", "report.html")):
        assert CliRunner().invoke(app, [command, path.name, "--out", str(tmp_path / out)]).exit_code == 0
        assert (tmp_path / out).stat().st_size
    assert contents(copy) == contents(path)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
