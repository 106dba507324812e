"""A full disk is reported at once, and the result is still shown. A limit on the size of files stands in for one."""

import errno
import json
import pickle
import sqlite3
import sys
from contextlib import contextmanager
from pathlib import Path

import numba
import pytest
from typer.testing import CliRunner

import twin
from dashboard.jobs import Status, worker
from dashboard.pages.jobs import _report
from models.compiled import compiled
from tests.worlds import CASES
from twin.cli import app
from twin.errors import NotStoredError
from twin.journal import Journal
from twin.studies.lab import Lab

resource = pytest.importorskip("resource")
CASE = CASES / "hub-median"
QUICK = ("--replications", 2, "--days", 1, "--workers", 1)


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)  # Python would keep a .pyc file that the limit has cut short
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


def cli(*words, room):
    with room_for(room):
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return twin.run(CASE, runs=tmp_path_factory.mktemp("store"), replications=2, days=1, workers=1)


@pytest.mark.parametrize("room", [0, 3000])
def test_a_run_warns_first_and_prints_its_result(run, tmp_path, room):
    result = cli("run", CASE, *QUICK, "--json", room=room)
    facts = json.loads(result.stdout)
    assert result.exit_code == 2 and facts["simulated"] == run.to_dict()["simulated"]
    assert facts["run"] is None and "could not be stored (File too large)" in facts["errors"][0]
    assert result.stderr.index("free some space") < result.stderr.index("Planning")
    assert ".draft" not in result.stderr and not any((tmp_path / "runs").iterdir())


@pytest.mark.parametrize("command", [["compare"], ["sweep", "--vary", "uncertainty.demand_scale=1,2"]])
def test_a_study_does_not_claim_to_be_stored(run, command):
    result = cli(*command, CASE, "--plan", run.folder / "plan.json", *QUICK, room=0)
    assert result.exit_code == 2 and "Not stored." in " ".join(result.stdout.split())
    assert "twin dashboard" not in result.stderr


def test_a_plan_is_shown_and_the_old_file_kept(run, tmp_path):
    twin.save_plan(run.plan, out := tmp_path / "plan.json")
    before = out.read_bytes()
    result = cli("plan", CASE, "--out", out, "--json", room=100)
    assert result.exit_code == 2 and json.loads(result.stdout)["cost"] == pytest.approx(run.plan.cost)
    assert result.stderr.index("Free some space") < result.stderr.index("Planning")
    assert out.read_bytes() == before and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(("command", "name"), [("export", "a.xlsx"), ("export", "a"), ("trace", "a")])
def test_files_name_themselves_and_leave_nothing(run, tmp_path, command, name):
    result = cli(command, run.id, "--runs", run.folder.parent, "--out", tmp_path / name, room=100)
    assert result.exit_code == 2 and f"{tmp_path / name}: cannot be written (File too large)" in result.stderr
    assert bool(result.stdout) == (command == "trace") and not any(tmp_path.iterdir())


def test_space_that_is_freed_in_time_serves(run, monkeypatch):
    def full(folder):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("twin.store.probe", full)
    stored = twin.run(CASE, run.plan, replications=2, days=1, workers=1)
    assert twin.load_run(stored.id).outcome.cost == stored.outcome.cost


def test_python_gets_the_result_with_the_error(run):
    with room_for(0), pytest.raises(twin.InputError) as caught:
        twin.run(CASE, run.plan, replications=2, days=1, workers=1)
    assert isinstance(caught.value, NotStoredError) and caught.value.result.outcome.cost == run.outcome.cost


def test_ctrl_c_still_shows_the_plan(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Lab, "execute", interrupt)
    result = cli("run", CASE, "--json", room=0)
    assert result.exit_code == 130 and json.loads(result.stdout)["hubs"] == run.plan.hubs
    assert "The plan could not be stored" in result.stderr


def test_a_journal_that_fills_says_so_once_and_keeps_what_it_has(run, tmp_path, capsys):
    journal = Journal(tmp_path, "run")
    journal.write("first", run.plan)
    with room_for(200_000):
        for number in range(50):
            journal.write(str(number), bytes(100_000))
    assert capsys.readouterr().err.count("cannot be kept") == 1
    journal.close(finished=False)
    assert Journal(tmp_path, "run").read("first") == run.plan


def test_a_journal_reopens_on_a_network_share(run, tmp_path, monkeypatch):
    """Windows writes a share's path as file://server/…, which SQLite refuses."""
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path}")
    (folder := tmp_path / "a b#c?%41é").mkdir()
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect((folder / "a").as_uri(), uri=True)
    journal = Journal(folder, "run")
    journal.write("plan", run.plan)
    journal.close(finished=False)
    assert Journal(Path(f"/{folder}"), "run").read("plan") == run.plan


def test_a_kernel_runs_though_it_cannot_be_cached(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with room_for(2000):
        assert compiled(lambda number: 2 * number)(21) == 42
    assert any(tmp_path.iterdir()) and not list(tmp_path.rglob("*.nb*"))


def test_a_dashboard_job_warns_and_then_shows_its_result(run, monkeypatch):
    sent = []
    monkeypatch.setattr(worker, "_send", lambda **changes: sent.append(changes))
    with room_for(0):
        worker._do(
            pickle.dumps((twin.run, (CASE, run.plan), {"replications": 2, "days": 1, "workers": 1, "progress": True}))
        )
    assert "free some space" in str(_report(Status("running", **sent[0])))
    page = str(_report(Status(**sent[-1])))
    assert "could not be stored" in page and f"{run.plan.cost:,.0f}" in page
