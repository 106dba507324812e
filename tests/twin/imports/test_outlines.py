"""A ring-shaped zone has an enclave in one hole, and in the other a lake with an island of its own."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

from twin.cli import app
from twin.imports.trips.outlines import NOWHERE, Outlines, outlines_in

ENCLAVE, LAKE, ISLAND = shapely.box(1, 1, 2, 2), shapely.box(4, 4, 9, 9), shapely.box(5, 5, 8, 8)
POND = shapely.box(6, 6, 7, 7)
RING = shapely.box(0, 0, 10, 10) - ENCLAVE - LAKE | ISLAND - POND
ZONES = Outlines(["enclave", "ring"], ["", ""], np.array([ENCLAVE, RING]))
DIAGONAL = np.array([0.5, 1.5, 4.5, 5.5, 6.5])


def stored(table):
    table = table.assign(node=table["node"].map(ZONES.ids.index))
    return outlines_in(SimpleNamespace(ids=ZONES.ids, tables={"zones": table}))


@pytest.mark.parametrize("step", [1, -1])
def test_holes_come_back_from_a_cases_table_in_either_direction(step):
    again = stored(ZONES.table()[::step])
    assert shapely.equals(again.shapes[::step], ZONES.shapes).all()


def test_a_point_in_a_hole_is_in_the_enclave_or_nowhere():
    assert stored(ZONES.table()).holding(DIAGONAL, DIAGONAL).tolist() == [1, 0, NOWHERE, 1, NOWHERE]


def test_an_enclave_is_found_in_a_table_that_has_no_holes():
    solid = shapely.MultiPolygon([shapely.box(0, 0, 10, 10), ISLAND])
    table = Outlines(ZONES.ids, ZONES.names, np.array([ENCLAVE, solid])).table()
    assert stored(table).holding(DIAGONAL, DIAGONAL).tolist() == [1, 0, 1, 1, 1]


def test_a_second_import_finds_the_enclaves_trips_from_the_cases_own_outlines(tmp_path):
    features = [
        {"id": zone, "geometry": shapely.transform(outline, lambda degrees: 1 + degrees / 100).__geo_interface__}
        for zone, outline in zip(ZONES.ids, ZONES.shapes, strict=True)
    ]
    (tmp_path / "zones.geojson").write_text(json.dumps({"features": features}))
    ends = ["1.015,1.015,1.03,1.08", "1.03,1.08,1.015,1.015"]
    rows = [f"2024-03-04 {n % 24:02}:00:00,2024-03-04 {n % 24:02}:{20 + n % 7}:00,{ends[n % 2]}" for n in range(240)]
    header = "start,end,origin_lat,origin_lon,destination_lat,destination_lon"
    (tmp_path / "trips.csv").write_text("\n".join([header, *rows]))
    command = ["import", "taxi-trips", str(tmp_path / "trips.csv"), "--out", str(tmp_path / "case"), "--json"]
    for flags in (["--zones", str(tmp_path / "zones.geojson")], []):
        read = json.loads(CliRunner().invoke(app, command + flags).stdout)["read"]
        assert (read["trips"], read["links"]) == (240, 2)
