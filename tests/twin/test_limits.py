"""What is too large is refused before the work starts, and what is damaged gets a clear error."""

import io
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import twin
from models.errors import InputError
from tests.worlds import CASES
from twin.files import limits
from twin.files.cases import build_case
from twin.files.plans import read_plan

SMALL = {"replications": 1, "days": 2, "workers": 1}
CASE = CASES / "hub-median"


def test_too_many_nodes_are_refused_before_any_matrix():
    count = 200_000  # a matrix would take 320 GB
    tables = {
        "nodes": {"id": list(map(str, range(count))), "x": np.arange(count), "y": np.zeros(count)},
        "demand": {"origin": [0], "destination": [1], "quantity": [1.0]},
    }
    with pytest.raises(InputError, match="200,000 nodes, and the limit is 5,000"):
        build_case({"model": "hub-median", "parameters": {"hubs": 1}}, tables)


@pytest.mark.parametrize(
    ("overrides", "sizes", "said"),
    [
        ({"demand_factor": 1e9}, {}, "shipments"),
        ({"uncertainty.demand_scale": 1e9}, {}, "shipments"),
        ({"operations.shipment_size": 1e-9}, {}, "shipments"),
        ({"demand_factor": 1000, "disruptions": [{"kind": "surge", "factor": 100}]}, {}, "shipments"),
        ({}, {"days": 10**9}, "periods to simulate"),
        ({}, {"warmup": 10**9}, "periods to simulate"),
        ({}, {"replications": 10**9}, "replications: 1,000,000,000"),
    ],
)
def test_a_simulation_that_could_never_fit(overrides, sizes, said):
    with pytest.raises(InputError, match=said):
        twin.simulate(twin.load(CASE, overrides), twin.plan(CASE), **(SMALL | sizes))


def test_archives(tmp_path, monkeypatch):
    path = tmp_path / "feed.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stops.txt", "0" * 5000)
    whole = path.read_bytes()
    with limits.open_archive(path) as archive:
        assert archive.namelist() == ["stops.txt"]
    monkeypatch.setattr(limits, "MOST_BYTES", 4000)
    for data, said in (
        (whole, "unpacks to 5 kB"),
        (whole[:-30], "cut short"),
        (b"id,x\n", "not a zip"),
        (b"", "empty"),
    ):
        path.write_bytes(data)
        with pytest.raises(InputError, match=said):
            limits.open_archive(path)


def test_plans_too_large_or_too_deep(tmp_path, monkeypatch):
    (path := tmp_path / "plan.json").write_text("[" * 100_000)
    with pytest.raises(InputError, match="not a plan"):
        read_plan(path)
    monkeypatch.setattr("twin.files.plans.MOST_PLAN_BYTES", 1000)
    with pytest.raises(InputError, match="has 100 kB, and the limit is 1 kB"):
        read_plan(path)


def foreign_table():
    pd.DataFrame({"other": [1]}).to_parquet(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: twin.run(CASE, **SMALL),
        lambda: twin.compare(CASE, **SMALL),
        lambda: twin.sweep(CASE, {"hubs": [2]}, **SMALL),
    ],
    ids=["run", "comparison", "study"],
)
def test_damage_to_any_stored_file_is_named(make):
    result = make()
    for path in [path for path in result.folder.rglob("*") if path.is_file()]:
        whole = path.read_bytes()
        path.write_bytes(foreign_table() if path.stem in ("days", "grid") else whole[: len(whole) // 2])
        try:
            said = " ".join(twin.load_run(result.id).warnings)
            assert path.parent.name == "case"
        except InputError as error:
            said = str(error)
        assert path.name in said or f"{path.parent}: the case" in said
        path.write_bytes(whole)
    assert twin.load_run(result.id).warnings == result.warnings


def test_a_run_without_checksums_opens_unless_its_tables_are_foreign():
    run = twin.run(CASE, **SMALL)
    (run.folder / "checksums.json").unlink()
    assert twin.load_run(run.id).outcome.cost == run.outcome.cost
    shutil.copy(run.folder / "tables" / "hubs.parquet", run.folder / "tables" / "days.parquet")
    with pytest.raises(InputError, match="do not belong together"):
        twin.load_run(run.id)
