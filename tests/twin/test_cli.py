"""The command line, its JSON keys, its messages and its exit statuses."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

import twin
from tests.worlds import CASES
from twin.cli import app

CASE = str(CASES / "metro-taxi")
OPTIMUM = json.loads((CASES / "metro-taxi" / "expected.json").read_text())
QUICK = ("--replications", "2", "--days", "1")


def cli(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def answer(*words, status=0):
    result = cli(*words, "--json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def plan_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.json"
    twin.save_plan(twin.plan(CASE, method="search"), path)
    return path


def test_version():
    assert cli("--version").stdout == f"freight-twin {twin.__version__}\n"


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "twin", "--help"], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and "Execute a plan on random days." in done.stdout
    assert imported.isdisjoint(["numpy", "pandas", "numba", "dash", "rich"])


def test_no_command_at_all_lists_the_commands():
    assert "Execute a plan on random days." in cli().output


def test_plan_then_check(tmp_path):
    planned = answer("plan", CASE, "--out", tmp_path / "plan.json")
    assert planned["cost"] == pytest.approx(OPTIMUM["cost"], abs=1e-3)
    assert (planned["model"], planned["status"], planned["hubs"]) == ("metro-taxi", "optimal", OPTIMUM["hubs"])
    assert sum(planned["costs"].values()) == pytest.approx(planned["cost"])
    assert {"bound", "vmt", "seconds"} <= planned.keys()
    checked = answer("check", CASE, "--plan", tmp_path / "plan.json")
    assert (checked["nodes"], checked["quantity"], checked["violations"], checked["warnings"]) == (9, 8239, [], [])
    assert checked["cost"] == planned["cost"]


def test_a_plan_that_breaks_a_rule_exits_3(plan_file):
    assert answer("check", CASE, "--plan", plan_file, "--set", "hubs=2", status=3)["violations"]


def test_simulate(plan_file):
    result = answer("simulate", CASE, "--plan", plan_file, *QUICK)
    simulated = result["simulated"]
    for name in ("cost", "penalty", "vmt", "on_time"):
        assert simulated[name]["low"] <= simulated[name]["mean"] <= simulated[name]["high"]
        assert simulated[name]["p05"] <= simulated[name]["p95"]
    assert simulated["released"] == simulated["delivered"] + simulated["undelivered"] > 0
    assert result["planned"]["cost"] == pytest.approx(OPTIMUM["cost"], abs=1e-3)


def test_run_is_stored_listed_and_shown_again(plan_file, tmp_path):
    store = ("--runs", tmp_path / "store")
    assert "No runs" in cli("runs", *store).stdout
    result = answer("run", CASE, "--plan", plan_file, *QUICK, *store)
    assert [run["id"] for run in answer("runs", *store)["runs"]] == [result["run"]]
    assert answer("runs", result["run"], *store) == result
    shown = cli("runs", result["run"], *store).stdout
    for words in ("15,176", f"{result['simulated']['cost']['mean']:,.0f}", "Taxis that come at random"):
        assert words in shown


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("demand.csv", None, None, "demand.csv"),
        ("demand.csv", "Z1,Z3,", "Z1,Z31,", 'demand.csv, row 3, column destination: "Z31"'),
        ("demand.csv", "Z1,Z2,178", "Z1,Z2,-178", "demand.csv, row 2, column quantity"),
        ("case.toml", "willing", "wiling", 'Did you mean "willing"'),
        ("case.toml", "hubs = 3", "hubs = 7", "only 6 candidates"),
    ],
)
def test_a_bad_case_exits_2_and_says_where(tmp_path, file, old, new, message):
    path = shutil.copytree(CASE, tmp_path / "case") / file
    path.write_text(path.read_text().replace(old, new)) if old else path.unlink()
    result = cli("run", path.parent)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("plan", CASE, "--method", "vns"), "not a method of the metro-taxi model"),
        (("plan", CASE, "--time-limit", "0"), "above 0"),
        (("plan", CASE, "--out", "no/such/plan.json"), "does not exist"),
        (("run", CASE, "--causes", "trafic"), 'Did you mean "traffic"'),
        (("run", CASE, "--days", "0"), "days: give a whole number from 1 up"),
        (("run", CASE, "--runs", f"{CASE}/case.toml"), "runs cannot be stored here"),
        (("runs", "../../etc"), "There is no run"),
        (("demo", "atlantis"), "is not a demo"),
    ],
)
def test_bad_usage_exits_2(words, message):
    assert message in " ".join(answer(*words, status=2)["errors"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("command", "stage"), [("plan", "Planning"), ("run", "Simulating")])
def test_ctrl_c_ends_with_the_best_plan_so_far(command, stage, tmp_path):
    endless = (
        ["--method", "ga", "--set", "hubs=9"] if command == "plan" else ["--replications", "5000", "--workers", "2"]
    )
    words = [sys.executable, "-m", "twin", command, "city" if command == "plan" else CASE, "--json", *endless]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        while (line := process.stderr.readline()) and stage not in line:
            pass
        time.sleep(1)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        out, err = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert json.loads(out)["cost"] > 0
    if command == "run":
        assert not twin.check(CASE, next((tmp_path / "runs").glob("*-plan.json"))).violations
