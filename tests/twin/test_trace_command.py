import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.worlds import CASES
from twin.cli import app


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
