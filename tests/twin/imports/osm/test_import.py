"""The files that `twin import osm` takes and refuses, and what it says of each place."""

import bz2
import gzip
import json
import re

import numpy as np
import osmium
import pytest
from typer.testing import CliRunner

import twin
from tests.streets import DEGREES, ROUND_THE_BLOCK, SQUARE, imported, osm_xml, town
from twin.cli import app
from twin.imports.osm import extract as reading
from twin.imports.osm import importer

WAYS = {1: ([1, 2], {"oneway": "yes"})} | ROUND_THE_BLOCK
XML, PLACES = osm_xml(SQUARE, WAYS), [(1, 0), (3, 0), (2, 3)]


def run(extract, case, *more):
    return CliRunner().invoke(app, ["import", "osm", str(extract), "--out", str(case), *more])


def as_pbf(path):
    with osmium.SimpleWriter(str(pbf := path.with_name("copy.osm.pbf"))) as writer:
        for each in osmium.FileProcessor(path):
            writer.add(each)
    return pbf.read_bytes()


def ways_first(path):
    lines = XML.splitlines()
    return "\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]]).encode()


FORMS = {
    "pbf": as_pbf,
    "gzip": lambda path: gzip.compress(XML.encode()),
    "bzip2": lambda path: bz2.compress(XML.encode()),
    "utf-16": lambda path: XML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "ways first": ways_first,
    "drawn in an editor": lambda path: re.sub(r'(id|ref)="', r'\1="-', XML).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_distances_whatever_its_name(tmp_path, form):
    extract, case = town(tmp_path, XML, PLACES, "vrptw")
    extract.write_bytes(FORMS[form](extract))
    result = run(extract, case, "--json")
    assert "© OpenStreetMap contributors" in json.loads(result.stdout)["notes"][-2]
    loaded = twin.load(case)
    assert set(loaded.tables) == {"nodes", "distances", "street_map"}
    assert loaded.distance.round(3).tolist() == [[0, 0.2, 0.8], [1.2, 0, 0.6], [0.6, 0.8, 0]]


BAD = {
    "is empty": lambda path: b"",
    "not an OpenStreetMap extract": lambda path: b"id,lat,lon\n",
    "Unpack it": lambda path: b"PK\x03\x04",
    "cut short": lambda path: as_pbf(path)[:-20],
    "XML parsing error": lambda path: XML[:-40].encode(),
    "cannot be read as OpenStreetMap data": lambda path: b"<html><body>Too many requests</body></html>",
    "changes or a history": lambda path: b'<osmChange version="0.6"></osmChange>',
    "no streets": lambda path: osm_xml(SQUARE, {}).encode(),
    "not their nodes": lambda path: osm_xml({}, WAYS).encode(),
    "no road joins": lambda path: XML.replace("residential", "footway").encode(),
    "Is it the right one": lambda path: XML.replace('lat="0.', 'lat="9.').encode(),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_is_explained_and_changes_nothing(tmp_path, words):
    extract, case = town(tmp_path, XML, PLACES)
    extract.write_bytes(BAD[words](extract))
    result = run(extract, case)
    assert result.exit_code == 2 and words in " ".join(result.output.split()) and "town.osm" in result.output
    assert sorted(path.name for path in case.iterdir()) == ["case.toml", "nodes.csv"]


def test_other_mistakes_are_explained(tmp_path, monkeypatch):
    extract, case = town(tmp_path, XML.replace('lat="0.', 'lat="9.'), [(y, x + 9 / DEGREES) for x, y in PLACES])
    assert "no case in this folder" in run(extract, tmp_path / "new").output
    assert "cannot be read" in run(tmp_path / "absent.osm", case).output
    assert "--height" in run(extract, case, "--height", "nan").output
    nodes = (case / "nodes.csv").read_text()
    (case / "nodes.csv").write_text(nodes.replace("lat,lon", "lon,lat"))
    assert "swapped" in run(extract, case).output
    (case / "nodes.csv").write_text(nodes.replace("lat,lon", "x,y"))
    assert "no lat and lon" in run(extract, case).output
    (case / "nodes.csv").write_text(nodes)
    monkeypatch.setattr(reading, "MOST_STREET_NODES", 3)
    assert "over 3 street nodes" in run(extract, case).output


def test_distances_are_in_the_cases_unit_and_a_place_beyond_the_map_keeps_its_own(tmp_path):
    extract, case = town(tmp_path, XML, [*PLACES, (90, 0)], "vrptw")
    (case / "case.toml").write_text((case / "case.toml").read_text().replace('"km"', '"mi"'))
    (case / "distances.csv").write_text("origin,destination,distance,minutes\nP0,P1,9,9\nP0,P3,7,11\n")
    assert '"P3" (8,600 m): outside the extract' in " ".join(run(extract, case).output.split())
    loaded = twin.load(case)
    assert loaded.distance[0, [1, 3]] == pytest.approx([0.2 / 1.609344, 7], abs=1e-4)
    assert loaded.road_hours[0, 3] == 11 / 60


def test_far_and_cut_off_places_are_named_with_what_was_done(tmp_path):
    # A one-way street leads in and not out. Two scraps of road far away widen the extract.
    nodes = SQUARE | {5: (5, 0), 6: (60, 59), 7: (61, 61), 8: (-9, -9), 9: (-9, -8)}
    ways = WAYS | {5: ([2, 5], {"oneway": "yes"}), 6: ([6, 7], {}), 7: ([8, 9], {})}
    result = imported(tmp_path, osm_xml(nodes, ways), [*PLACES, (5, 0), (2, 6), (60, 60), (50, 5)], "vrptw")
    notes, dropped = "\n".join(result.notes), [f"{its.what}: {its.why}" for its in result.dropped]
    assert re.search(r'Cut off by road, .*: "P3" \(100 m\)\.', notes)
    assert re.search(r'Far from any usable street by road, .*: "P4" \(300 m\)\.', notes)
    assert re.match(r'.* of "P5" \(.*\): cut off', dropped[0]) and re.match(r'.* of "P6" .*: over 2,000 m', dropped[1])
    assert result.case.distance[0, 3] == pytest.approx(0.4, abs=1e-3), "300 m of street, but 400 m as the crow flies"
    assert np.isnan(result.case.road_hours[0, 5:]).all()


def test_a_long_way_round_on_real_streets_is_not_doubted_as_a_typing_error(tmp_path):
    places = [(1, 0), (1.2, 0), (4, 2), (2, 3), (0, 2)]
    case = imported(tmp_path, XML, places, "vrptw").case
    assert case.distance[1, 0] > 50 * case.distance[0, 1] and case.warnings == ()
    (tmp_path / "case" / "street_map.csv").unlink()
    assert twin.load(tmp_path / "case").warnings


def test_two_islands_are_each_routed(tmp_path):
    nodes = {1: (0, 0), 2: (250, 0), 3: (0, 50), 4: (250, 50)}
    places = [(1, 0), (2, 0), (3, 0), (1, 50), (5, 50)]
    result = imported(tmp_path, osm_xml(nodes, {1: ([1, 2], {}), 2: ([3, 4], {})}), places, "vrptw")
    assert [its.what for its in result.dropped] == ['the routes by road between the other places and "P3" and "P4"']
    assert result.case.distance[3, 4] == pytest.approx(0.4, abs=1e-3) and np.isnan(result.case.road_hours[0, 3])


def test_a_way_ends_where_the_extract_lacks_a_node(tmp_path):
    result = imported(tmp_path, osm_xml(SQUARE, {1: ([1, 99, 2], {})} | ROUND_THE_BLOCK), [(0, 0), (4, 0)], "vrptw")
    assert result.case.distance[0, 1] == pytest.approx(1, abs=1e-3) and "lacks 1 of" in result.notes[0]


def test_in_a_very_large_job_couriers_get_routes_only_between_near_places(tmp_path, monkeypatch):
    extract, case = town(tmp_path, XML, PLACES, "micro-hubs")
    whole = importer.import_osm(extract, twin.load(case))
    monkeypatch.setattr(importer, "MOST_MOVES_FOR_ALL_PAIRS", 0)
    monkeypatch.setattr(importer, "LONGEST_COURIER_METRES", 250.0)
    near = importer.import_osm(extract, twin.load(case))
    assert near.tables["distances"].equals(whole.tables["distances"])
    assert len(near.tables["walks"]) == len(near.tables["walks"].merge(whole.tables["walks"])) == 2
    assert [its.what for its in near.dropped if "on foot" in its.what] == [
        "the routes on foot of 4 pairs over 0.25 km apart"
    ]
