"""No command replaces a file of another kind than it writes, or writes in the run store."""

import json
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import twin
from tests.twin.exports.test_export import CASE as GEOGRAPHIC
from tests.worlds import CASES
from twin.cli import app

CASE = CASES / "hub-median"
SUFFIXES = {"plan": ".json", "xlsx": ".xlsx", "csv": ".zip", "geojson": ".geojson", "report": ".html"}
AP = "3\n0 0\n0 9\n9 0\n0 1 1\n1 0 1\n1 1 0\n2\n3\n0.75\n2\n"


def cli(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return twin.run(GEOGRAPHIC, runs=tmp_path_factory.mktemp("store"), replications=2, days=1, workers=1)


def write(kind, run, out):
    if kind == "plan":
        return cli("plan", run.folder / "case", "--out", out)
    return cli("report" if kind == "report" else "export", run.id, "--runs", run.folder.parent, "--out", out)


@pytest.fixture(scope="module")
def files(run, tmp_path_factory):
    """One of each kind that we write, and files of the user's that resemble them."""
    folder = tmp_path_factory.mktemp("files")
    for kind, suffix in SUFFIXES.items():
        assert write(kind, run, folder / f"{kind}{suffix}").exit_code == 0
    assert cli("new", "hub-median", folder / "case.xlsx").exit_code == 0
    grown = openpyxl.load_workbook(folder / "xlsx.xlsx")
    grown.create_sheet("Case").append(["key", "value"])
    grown.save(folder / "export-made-a-case.xlsx")
    shutil.make_archive(folder / "zipped-case", "zip", CASE)
    shutil.copy(CASE / "demand.csv", folder)
    shutil.copy(run.folder / "run.json", folder)
    (folder / "fleet.json").write_text('{"vehicles": [{"id": 1}], "jobs": []}')
    zones = {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"kind": "node"}}]}
    (folder / "zones.geojson").write_text(json.dumps(zones))
    (folder / "page.html").write_text("<!DOCTYPE html><title>Freight Twin</title>")
    return {path.stem: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", SUFFIXES)
def test_a_file_replaces_only_its_own_kind_whatever_the_name(run, files, tmp_path, kind):
    out = tmp_path / f"out{SUFFIXES[kind]}"
    for name, content in (files | {"empty": b""}).items():
        out.write_bytes(content)
        before = out.stat().st_ino
        result = write(kind, run, out)
        if name in (kind, "empty"):
            assert result.exit_code == 0 and out.stat().st_ino != before, name
        else:
            assert result.exit_code == 2 and "so it is not replaced" in result.stderr, name
            assert out.read_bytes() == content and "Planning" not in result.stderr


def test_a_plan_or_a_workbook_that_was_saved_again_is_still_one(run, files, tmp_path):
    sorted_plan = json.dumps(json.loads(files["plan"]), sort_keys=True)
    stored = next((CASES.parent / "formats" / "1").rglob("plan.json")).read_bytes()
    for content in (sorted_plan.encode(), sorted_plan.encode("utf-16"), files["plan"][:-20], stored):
        (tmp_path / "plan.json").write_bytes(content)
        twin.save_plan(run.plan, tmp_path / "plan.json")
        assert twin.load_plan(tmp_path / "plan.json") == run.plan
    (book := tmp_path / "book.xlsx").write_bytes(files["xlsx"])
    openpyxl.load_workbook(book).save(book)
    assert write("xlsx", run, book).exit_code == 0 and zipfile.is_zipfile(book)


def test_a_table_is_safe_behind_a_link_and_from_python(run, tmp_path):
    case = shutil.copytree(CASE, tmp_path / "case")
    (link := tmp_path / "plan.json").symlink_to(case / "demand.csv")
    before = contents(case)
    for command in ("plan", "harden"):
        assert "is not a plan" in cli(command, case, "--out", link).stderr
    with pytest.raises(twin.InputError, match="is not a plan"):
        twin.save_plan(run.plan, case / "case.toml")
    assert contents(case) == before


@pytest.mark.parametrize("route", ["straight", "link", "dots"])
def test_nothing_is_written_in_the_store(run, tmp_path, monkeypatch, route):
    store = run.folder.parent
    monkeypatch.setenv("TWIN_RUNS", str(store))
    (tmp_path / "link").symlink_to(run.folder / "case")
    (tmp_path / "ap.txt").write_text(AP)
    root = {"straight": store, "link": tmp_path / "link/../..", "dots": store / run.id / ".."}[route]
    before = contents(store)
    commands = [("plan", CASE, "--out", root / run.id / "plan.json")]
    commands += [("import", "osrm", tmp_path / "ap.txt", "--out", root / run.id / "case")]
    for folder in (root, root / run.id / "tables"):
        commands += [(command, CASE, "--out", folder / "new.json") for command in ("plan", "harden")]
        commands += [("export", run.id, "--out", folder / name) for name in ("new.xlsx", "new")]
        commands += [("report", run.id, "--out", folder / "new.html"), ("trace", run.id, "--out", folder / "new")]
        commands += [("new", "hub-median", folder / name) for name in ("new.xlsx", "new")]
        commands += [("import", "ap", tmp_path / "ap.txt", "--out", folder / "new")]
    for command in [*commands, ("run", CASE, "--runs", root / run.id / "case")]:
        result = cli(*command)
        assert result.exit_code == 2 and "nothing may be written in the" in result.stderr, command
        assert "Planning" not in result.stderr
    assert contents(store) == before


def test_a_run_is_safe_in_a_store_that_was_not_named(run):
    with pytest.raises(twin.InputError, match=f"in the stored run {run.id}"):
        twin.save_plan(run.plan, run.folder / "plan.json")


def test_a_store_in_the_working_folder_leaves_room_for_exports(run, tmp_path, monkeypatch):
    shutil.copytree(run.folder, tmp_path / run.id)
    monkeypatch.chdir(tmp_path)
    assert cli("export", run.id, "--runs", ".").exit_code == 0 and Path(f"{run.id}.xlsx").exists()
    assert cli("export", run.id, "--runs", ".", "--out", ".uploads/a").exit_code == 2
    assert cli("export", run.id, "--runs", ".", "--out", f"{run.id}/a.xlsx").exit_code == 2


def test_links_in_a_circle_are_an_error(run, tmp_path):
    (tmp_path / "a.json").symlink_to(tmp_path / "a.json")
    with pytest.raises(twin.InputError, match="cannot be written"):
        twin.save_plan(run.plan, tmp_path / "a.json")
