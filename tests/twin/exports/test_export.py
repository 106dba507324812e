"""Exports, read back by other libraries than those that wrote them."""

import csv
import io
import json
import math
import zipfile

import openpyxl
import pytest
import shapely
from typer.testing import CliRunner

import twin
from dashboard.figures.geography import positions
from models.errors import InputError
from tests.worlds import CASES
from twin.cli import app
from twin.exports import spreadsheets
from twin.exports.formats import export_bytes
from twin.exports.geojson import cut_at_antimeridian
from twin.files.cases import build_case

SMALL = {"replications": 2, "days": 2, "workers": 1}
IDS = ["007", "=1+1", "-5", "@Zürich"]
CASE = build_case(
    {"name": "+SUM(A1)", "model": "hub-median", "parameters": {"hubs": 2}},
    {
        "nodes": {"id": IDS, "lat": [40.7, 40.8, 40.9, 40.6], "lon": [-74.0, -73.9, -73.5, -73.6]},
        "demand": {"origin": [0, 1, 2], "destination": [2, 3, 0], "quantity": [30.0, 20.0, 10.0]},
    },
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return twin.run(CASE, runs=tmp_path_factory.mktemp("runs"), **SMALL)


def workbook(result):
    return openpyxl.load_workbook(io.BytesIO(export_bytes(result, "xlsx")))


def column(sheet, heading):
    return next(list(cells) for first, *cells in sheet.iter_cols(values_only=True) if first == heading)


def test_a_workbook_holds_the_figures_and_no_formula(run):
    book = workbook(run)
    summary = dict(book.worksheets[0].values)
    assert summary["case"] == "+SUM(A1)"
    assert summary["simulated cost"] == pytest.approx(run.outcome.cost.mean)
    assert column(book["nodes"], "id") == IDS
    assert column(book["hubs"], "hub") == run.plan.hubs
    assert sum(column(book["routings"], "quantity")) == pytest.approx(60)
    assert sum(column(book["costs"], "planned")) == pytest.approx(run.plan.cost)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_a_long_table_continues_on_another_sheet(run, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 3)
    book = workbook(run)
    assert column(book["nodes"], "id") + column(book["nodes 2"], "id") == IDS


def test_csv_defuses_text_but_not_numbers(run):
    with zipfile.ZipFile(io.BytesIO(export_bytes(run, "csv"))) as archive:
        nodes = list(csv.DictReader(io.StringIO(archive.read("nodes.csv").decode("utf-8-sig"))))
        assert b"case,'+SUM(A1)" in archive.read("summary.csv")
    assert [node["id"] for node in nodes] == ["007", "'=1+1", "'-5", "'@Zürich"]
    assert nodes[0]["lon"] == "-74.0"


def test_geojson_has_longitude_first_and_the_flows(run):
    features = json.loads(export_bytes(run, "geojson"))["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [-74.0, 40.7]}
    facts = [feature["properties"] for feature in features]
    assert (facts[0]["sends"], facts[0]["receives"]) == (30, 10)
    assert [its["hub"] for its in facts if its["kind"] == "hub"] == run.plan.hubs
    carried = sum(its["carried"] for its in facts if its["kind"] == "flow")
    assert carried == pytest.approx(run.outcome.tables.services["carried"].sum())


def test_geojson_needs_degrees():
    with pytest.raises(InputError, match="has no lat and lon"):
        export_bytes(twin.run(CASES / "hub-median", **SMALL), "geojson")


def test_a_comparison_and_a_study_name_their_plans():
    comparison, sweep = twin.compare(CASE, **SMALL), twin.sweep(CASE, {"hubs": [1, 2]}, **SMALL)
    assert set(column(workbook(comparison)["figures"], "plan")) == set(comparison.plans)
    book = workbook(sweep)
    assert dict(book["summary"].values)["verdict"] == sweep.verdict
    assert column(book["hubs"], "plan") == ["point-1", "point-2", "point-2"]


@pytest.mark.parametrize(
    ("options", "written"),
    [
        (["--out", "a.xlsx"], "a.xlsx"),
        (["--out", "a"], "a/summary.csv"),
        (["--out", "a.geojson"], "a.geojson"),
        (["--format", "csv"], "*/hubs.csv"),
        ([], "*.xlsx"),
        (["--out", "a.pdf"], None),
        (["--out", "a.xlsx", "--format", "csv"], None),
        (["--format", "pdf"], None),
        (["--out", "a" * 300 + ".pdf"], None),
        (["--out", "nowhere/a.xlsx"], None),
    ],
)
def test_the_command(run, tmp_path, monkeypatch, options, written):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, ["export", run.id, "--runs", str(run.folder.parent), *options])
    assert result.exit_code == (0 if written else 2)
    assert len(list(tmp_path.glob(written or "*"))) == bool(written)


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([[10, 0], [-20, 5]], [[[10, 0], [-20, 5]]]),
        ([[170, 0], [-150, 8]], [[[170, 0], [180, 2]], [[-180, 2], [-150, 8]]]),
        (
            [[-170, 0], [170, 2], [-170, 4]],
            [[[-170, 0], [-180, 1]], [[180, 1], [170, 2], [180, 3]], [[-180, 3], [-170, 4]]],
        ),
        ([[170, 0], [-180, 1], [-170, 2]], [[[170, 0], [180, 1]], [[-180, 1], [-170, 2]]]),
        ([[180, 0], [-170, 1]], [[[-180, 0], [-170, 1]]]),
        ([[180, 0], [-180, 1]], [[[180, 0], [180, 1]]]),
    ],
)
def test_a_line_is_cut_at_180_degrees(line, parts):
    assert cut_at_antimeridian(line) == parts


def test_a_pacific_network_does_not_circle_the_globe():
    nodes = {"id": ["Suva", "Apia", "Tonga"], "lat": [-18.14, -13.83, -21.14], "lon": [178.44, -171.76, -175.2]}
    demand = {"origin": [0, 2], "destination": [1, 1], "quantity": [50.0, 30.0]}
    case = build_case({"model": "hub-median", "parameters": {"hubs": 1}}, {"nodes": nodes, "demand": demand})
    features = json.loads(export_bytes(twin.run(case, **SMALL), "geojson"))["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    assert "MultiLineString" in {shape.geom_type for shape in shapes}
    assert max(shape.length for shape in shapes) < 11
    for tiled in (False, True):  # the dashboard's maps
        suva, apia, _ = positions(case, tiled)
        assert apia[0] > suva[0] and math.dist(suva, apia) == pytest.approx(case.distance[0, 1], rel=0.02)
