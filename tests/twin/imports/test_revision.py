import shutil

import pandas as pd
import pytest

import twin
from models.plan import OnDemand
from tests.worlds import CASES, lane, network, outcome, route
from twin.imports.revision import Revision, case_in, nodes_of

ROAD = pd.DataFrame({"origin": ["A"], "destination": ["B"], "distance": [10.0], "minutes": [90.0]})


def files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    folder = shutil.copytree(CASES / "hub-median", tmp_path / "case")
    (folder / "case.toml").write_text("# Mine\n" + (folder / "case.toml").read_text())
    pd.read_csv(folder / "nodes.csv", dtype=str).assign(Owner="007").to_csv(folder / "nodes.csv", index=False)
    return folder


def test_it_changes_what_it_names_and_keeps_what_it_replaces(folder):
    before, nodes = files(folder), nodes_of(case_in(folder))
    Revision({"uncertainty.travel_cv": 0.4}, {"nodes": nodes.assign(hub=nodes.index < 5)}).save(folder)
    case, after = twin.load(folder), files(folder)
    assert (case.settings.uncertainty.travel_cv, len(case.candidates), set(case.spare["Owner"])) == (0.4, 5, {"007"})
    assert after["case.toml"].startswith(b"# Mine")
    assert after["demand.csv"] == before["demand.csv"]
    assert all(after[f"replaced/1/{name}"] == before[name] for name in ("case.toml", "nodes.csv"))


def test_an_invalid_result_changes_nothing(folder):
    before = files(folder)
    with pytest.raises(twin.InputError, match="Nothing was written"):
        Revision({}, {"distances": ROAD}).save(folder)
    assert files(folder) == before


def test_a_new_case_runs_on_its_road_times_with_or_without_traffic(tmp_path):
    settings = {"model": "hub-median", "parameters.hubs": 1, "uncertainty.travel_cv": 0, "uncertainty.traffic_cv": 0}
    demand = pd.DataFrame({"origin": ["B"], "destination": ["A"], "quantity": [5]})
    tables = {"nodes": pd.DataFrame({"id": ["A", "B"]}), "demand": demand, "distances": ROAD}
    case = Revision(settings, tables).save(tmp_path / "new").case
    plan = network([lane("BA", "BA", leaves=OnDemand())], [route("BA", "BA")])
    hours = [outcome(case, plan, causes).tables.delivery["hours"][0] for causes in ("none", "traffic")]
    assert hours == pytest.approx([1.5, 1.5], rel=0.003)
