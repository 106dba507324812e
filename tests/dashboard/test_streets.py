"""The street map: the paths that it gives, and what follows them."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import twin
from benchmarks.large_extract import scattered_places, write_city
from benchmarks.streets import write_case
from dashboard.figures.network import network_map
from dashboard.figures.streets import length_of, street_paths
from dashboard.pages.live.film import film
from models.plan import Plan, Vehicle
from tests.streets import DEGREES, one_way_block
from twin.exports.geojson import features_of
from twin.imports.osm import drawing
from twin.imports.osm.importer import import_osm
from twin.imports.revision import case_in
from twin.street_map import CREDIT, street_map
from twin.studies.tracing import trace

FLEET = Plan.model_construct(
    vehicles=[Vehicle(name=mode, mode=mode, speed=9, road=mode == "truck") for mode in ("truck", "cart", "metro")]
)


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    """A stored run, opened again, of one van that goes round a one-way block of 1.4 km."""
    folder = tmp_path_factory.mktemp("block")
    made = twin.run(
        one_way_block(folder), time_limit=0.2, replications=1, days=1, workers=1, causes="none", runs=folder
    )
    return twin.load_run(made.id, runs=folder)


def test_each_mode_takes_its_own_streets(tmp_path):
    paths = street_map(one_way_block(tmp_path, "micro-hubs")).paths(FLEET, [(its.mode, 1, 0) for its in FLEET.vehicles])
    corners = {
        hop[0]: list(dict.fromkeys(map(tuple, (path[:, ::-1] / DEGREES).round(1)))) for hop, path in paths.items()
    }
    assert corners == {"truck": [(3, 0), (4, 0), (4, 3), (2, 3), (0, 3), (0, 0), (1, 0)], "cart": [(3, 0), (1, 0)]}


def test_the_map_draws_the_streets_with_their_credit_and_the_route_on_them(block):
    figure = network_map(block)
    lines = {its.name or "route": np.column_stack([its.x, its.y]) for its in figure.data if its.hoverinfo == "skip"}
    for name in ("Streets", "route"):
        assert np.nansum(np.hypot(*np.diff(lines[name], axis=0).T)) == pytest.approx(1.4, abs=0.01)
    assert CREDIT in [note.text for note in figure.layout.annotations]


def test_a_film_has_the_path_of_each_drive(block):
    paths = film(block, trace(block, days=1))["paths"]
    lengths = {name: length_of(np.array(path)) for name, path in paths.items()}
    assert lengths == pytest.approx({"0,0,1": 0.2, "0,1,2": 0.6, "0,2,0": 0.6}, abs=0.005)


def test_geojson_follows_the_streets(block):
    (flow,) = (its for its in features_of(block) if its["properties"]["kind"] == "flow")
    assert length_of(np.array(flow["geometry"]["coordinates"]) / DEGREES) == pytest.approx(14, abs=0.05)
    assert flow["properties"]["credit"] == CREDIT


def test_a_bound_holds_with_or_without_the_map(tmp_path):
    case = one_way_block(tmp_path, "micro-hubs")
    bare = replace(case, tables={name: rows for name, rows in case.tables.items() if name != "street_map"})
    plan = twin.plan(bare, method="exact")
    assert plan.bound is not None and twin.check(case, plan).plan.bound == plan.bound


def test_small_streets_are_left_out_where_they_would_merge(tmp_path, monkeypatch):
    write_case(tmp_path / "case", scattered_places(20, write_city(tmp_path / "city.osm.pbf", 900, 0)), "vrptw")
    for across, classes in ((60, {"major", "minor"}), (15, {"major"})):  # the city is 30 streets across
        monkeypatch.setattr(drawing, "MOST_ACROSS", across)
        table = import_osm(tmp_path / "city.osm.pbf", case_in(tmp_path / "case")).tables["street_map"]
        assert set(table["use"].dropna()) == {"road", *classes}


def test_a_thinned_map_still_joins_every_pair(tmp_path, monkeypatch):
    write_case(tmp_path / "case", scattered_places(40, write_city(tmp_path / "city.osm.pbf", 2500, 0)), "vrptw")
    hops, sizes = [("truck", *pair) for pair in permutations(range(40), 2)], []
    for most in (drawing.MOST_JUNCTIONS, 250):
        monkeypatch.setattr(drawing, "MOST_JUNCTIONS", most)
        case = import_osm(tmp_path / "city.osm.pbf", case_in(tmp_path / "case")).save(tmp_path / "case").case
        paths = street_paths(case, FLEET, hops)
        assert np.median([length_of(paths[hop]) / case.distance[hop[1:]] for hop in hops]) == pytest.approx(1, abs=0.2)
        sizes.append((case.tables["street_map"]["use"] == "road").sum())
    assert sizes[1] < 2 * 250 < sizes[0]
