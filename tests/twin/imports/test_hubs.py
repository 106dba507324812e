import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import twin
from twin.cli import app
from twin.imports.hubs import import_ap, import_cab

DATA = Path(__file__).parents[4] / "shared/data/hub"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the benchmarks in ../shared")

AP = "3\n0 0\n3000 4000\n6000 8000\n1 2 0\n4 5 6\n7 8 9\n2\n3.0\n0.75\n2.0\n"
CAB = "3\n\n0 1 2\n1 0 2\n2 2 0\n\n0 10 20\n11 0 15\n20 15 0\n"
OKELLY = (
    "Some words.\nparam: W C :=\n"
    "1 1 0. 0\n1 2 1. 10\n1 3 2. 20\n2 1 1. 11\n2 2 0. 0\n2 3 2. 15\n3 1 2. 20\n3 2 2. 15\n3 3 0. 0\n"
)


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "tiny.txt").write_text(text)
        return path

    return write


def test_ap_keeps_its_diagonal_and_its_rates(written):
    case = import_ap(written(AP)).case
    assert case.distance[0].tolist() == [0, 5, 10]
    assert case.demand.tolist() == [[1, 2, 0], [4, 5, 6], [7, 8, 9]]
    assert (case.parameters.hubs, *case.parameters.rates.values()) == (2, 3.0, 0.75, 2.0)


@pytest.mark.parametrize("text", [CAB, OKELLY])
def test_both_cab_layouts_give_flows_that_add_up_to_one(written, text):
    case = import_cab(written(text)).case
    assert case.demand == pytest.approx(np.array([[0, 1, 2], [1, 0, 2], [2, 2, 0]]) / 10)
    assert case.distance.tolist() == [[0, 10, 20], [11, 0, 15], [20, 15, 0]]
    assert case.shipment_size < case.parameters.truck.capacity < 1 / 3


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (import_ap, AP[:-12], "3 nodes need 20 numbers.*cut short"),
        (import_ap, CAB, "try `twin import cab`"),
        (import_ap, OKELLY, "try `twin import cab`"),
        (import_ap, AP.replace("4 5 6", "4 nan 6"), 'line 6: "nan" is not a number'),
        (import_ap, AP.replace("4 5 6", "4 -5 6"), "-5"),
        (import_ap, "2.5 1 1", "not in AP's layout"),
        (import_cab, AP, "try `twin import ap`"),
        (import_cab, CAB[:-8], "cut short"),
        (import_cab, CAB.replace("11 0", "-11 0"), "-11"),
        (import_cab, OKELLY[:-9], "cut short"),
        (import_cab, OKELLY.replace("2 3 2.", "2 2 2."), "no row from 2 to 3"),
        (import_cab, "2\n0 0 0 0\n0 1 1 0", "nothing to plan"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(written, read, text, message):
    with pytest.raises(twin.InputError, match=message):
        read(written(text))


@pytest.mark.parametrize(("kind", "text"), [("ap", AP), ("cab", CAB)])
def test_the_flags_reach_the_case(written, tmp_path, kind, text):
    out = tmp_path / "case"
    flags = ["--hubs", "1", "--allocation", "multiple", "--transfer", "0", "--json"]
    result = CliRunner().invoke(app, ["import", kind, str(written(text)), "--out", str(out), *flags])
    assert json.loads(result.stdout)["warnings"] == []
    p = twin.load(out).parameters
    assert (p.hubs, p.allocation, p.transfer) == (1, "multiple", 0)


@needs_data
@pytest.mark.parametrize(
    ("read", "file", "flags", "published"),
    [
        (import_ap, "AP25.txt", (5, "single"), 123574.29),
        (import_ap, "AP50.txt", (10, "multiple"), 100508.95),
        (import_cab, "CAB25.txt", (3, "multiple", 0.2), 752.907),
        (import_cab, "okelly.txt", (3, "multiple", 0.2), 752.907),
    ],
)
def test_the_published_optima_hold_on_a_saved_case(tmp_path, read, file, flags, published):
    read(DATA / file, *flags).save(tmp_path / "case")
    assert twin.plan(twin.load(tmp_path / "case")).cost == pytest.approx(published, rel=1e-6)


def test_fixed_costs_and_capacities_after_the_rates_are_dropped_with_a_note(tmp_path):
    (path := tmp_path / "ap3.txt").write_text(
        "3\n0 0\n1000 0\n0 2000\n1 2 3\n4 5 6\n7 8 9\n2\n3\n0.75\n2\n" + "99\n" * 6
    )
    imported = import_ap(path)
    p = imported.case.parameters
    assert (p.hubs, p.collection, p.transfer, p.distribution, imported.case.demand.sum()) == (2, 3, 0.75, 2, 45)
    assert [each.what for each in imported.dropped] == ["the last 6 numbers"]
