import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.twin.long.shuttle import effort
from tests.worlds import CASES, lane, network, route, storable, world
from twin.cli import app
from twin.run_folder import write_run
from twin.store import Store
from twin.studies.lab import Lab
from twin.studies.tracing import trace


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return twin.run(CASES / "micro-hubs", replications=1, days=1, workers=1, runs=tmp_path_factory.mktemp("runs"))


def ask(run, *words):
    return CliRunner().invoke(app, ["trace", run.id, "--runs", str(run.folder.parent), *map(str, words)])


def test_a_storm_makes_a_shipment_late_and_its_path_says_so(run, tmp_path):
    storm = ["--disrupt", '{kind="storm", factor=0.05}']
    worst = json.loads(ask(run, *storm, "--json", "--out", tmp_path / "out").stdout)["latest"][0]
    story = json.loads(ask(run, *storm, "--shipment", worst, "--json").stdout)
    assert (story["shipment"]["status"], story["shipment"]["reason"]) == ("late", "slowed by a storm")
    assert story["legs"][-1]["destination"] == story["shipment"]["destination"]
    assert "slowed by a storm" in ask(run, *storm, "--shipment", worst).stdout.replace("\n", "")
    shipments = pd.read_csv(tmp_path / "out" / "shipments.csv")
    assert shipments.loc[shipments["day"] == 0, "quantity"].sum() == run.outcome.released


def test_what_leaves_a_hub_in_its_day_is_what_changed_service_there(run):
    hub = run.outcome.tables.hubs.iloc[0]
    hours = json.loads(ask(run, "--node", hub["hub"], "--json").stdout)["hours"]
    assert sum(hour["load"] for hour in hours) == hub["transferred"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--node", "nowhere"], "there is no node"),
        (["--shipment", "-1"], "they are numbered"),
        (["--day", "2"], "beyond the 1 simulated"),
        (["--disrupt", "storm"], "is not a table"),
        (["--disrupt", '{kind="storm"}'], "needs a `factor`"),
    ],
)
def test_bad_options_are_named(run, words, message):
    answer = ask(run, *words)
    assert (answer.exit_code, message in answer.stderr) == (2, True)


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    """Three replications of twelve days on a lane whose deadline is too short for some of each day's freight."""
    case = world({"A": 0, "B": 10}, {"AB": 40}, {"demand_cv": 0.3, "travel_cv": 0.3})
    plan = network([lane("AB", "AB", per="hour")], [route("AB", "AB", within_hours=1.2)])
    runs = tmp_path_factory.mktemp("runs")
    return twin.run(storable(case), plan, replications=3, days=12, warmup=1, workers=1, runs=runs)


@pytest.mark.parametrize(("replication", "day"), [(1, 1), (3, 2), (2, 12)])
def test_any_replications_day_has_the_runs_figures(varied, replication, day):
    facts = json.loads(ask(varied, "--replication", replication, "--day", day, "--json").stdout)
    stored = varied.outcome.tables.days.set_index(["replication", "day"]).loc[replication - 1, day - 1]
    account, names = facts["account"], ["cost", "vmt", "released", "late"]
    assert [account[name] for name in names] == pytest.approx(stored[names].tolist()) and facts["warnings"] == []
    by_the_clock = account["cost"] - account["cost_at_other_times"] + account["cost_of_other_days"]
    assert facts["hours"][-1]["cost"] == pytest.approx(by_the_clock)


def test_a_replication_that_was_not_run_is_refused(varied):
    answer = ask(varied, "--replication", 4)
    assert (answer.exit_code, "4 is beyond the 3 simulated" in answer.stderr) == (2, True)


def test_a_range_of_replications_lists_and_traces_its_own_first(varied, tmp_path):
    """The second range begins with a replication that the first has left in the journal, with no list."""
    checked = twin.check(varied.case, varied.plan)
    with Lab(effort(), Store(tmp_path), "test") as lab:
        lab.simulate([checked], replications=range(999, 1001))
        (result,) = lab.simulate([checked], replications=range(1000, 1002))
    write_run(tmp_path / "judged", result, varied.causes)
    stored = twin.load_run("judged", runs=tmp_path)
    listed, traced = stored.outcome.tables.shipments, trace(stored).shipments.query("day >= 0 and status == 'late'")
    assert listed["quantity"].sum() == stored.outcome.by_day("late")[0].sum() > 0
    assert sorted(listed["delivered"]) == pytest.approx(sorted(traced["delivered"]))


def test_a_trace_says_where_it_differs_from_a_run_of_the_earlier_simulator():
    runs = CASES.parent / "formats/1/runs"
    old = twin.load_run("20261224-0455-an-invented-919a8a", runs=runs)
    facts = json.loads(ask(old, "--day", 2, "--json").stdout)
    (warning,), stored = facts["warnings"], old.outcome.by_day("cost")[0, 1]
    assert f"day 2 has {facts['account']['cost']:.1f} EUR here, and {stored:.1f} there. An earlier version" in warning
