"""Cases that are valid but surely wrong, and sound ones that look a little like them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import twin
from models.errors import InputError
from tests.worlds import SHARED
from twin.demos import DEMOS, demo_case
from twin.files import coherence
from twin.files.cases import build_case, read_case, with_overrides
from twin.files.plausibility.places import not_degrees

REAL = SHARED / "cases"
CITIES = {
    "New York": (40.71, -74.0), "London": (51.51, -0.13), "Paris": (48.86, 2.35), "Berlin": (52.52, 13.4),
    "São Paulo": (-23.55, -46.63), "Delhi": (28.61, 77.21), "Bogotá": (4.71, -74.07), "Cape Town": (-33.92, 18.42),
}  # fmt: skip
ELSEWHERE = {
    "Istanbul": (41.01, 28.98), "Lagos": (6.52, 3.38), "Nairobi": (-1.29, 36.82), "Victoria": (-4.62, 55.45),
    "Mogadishu": (2.05, 45.32), "Honolulu": (21.31, -157.86), "Shanghai": (31.23, 121.47), "Tromsø": (69.65, 18.96),
}  # fmt: skip
N = 12
GRID = np.random.default_rng(0).uniform(-1, 1, (2, N))
ORIGIN, DESTINATION = np.nonzero(~np.eye(N, dtype=bool))


def case_of(distances=None, unit="km", **nodes):
    tables = {
        "nodes": {"id": [f"N{n}" for n in range(N)]} | nodes,
        "demand": {"origin": [0], "destination": [1], "quantity": [1.0]},
    }
    if distances is not None:
        tables["distances"] = {"origin": ORIGIN, "destination": DESTINATION, "distance": distances[ORIGIN, DESTINATION]}
    return build_case({"model": "hub-median", "units": {"distance": unit}, "parameters": {"hubs": 1}}, tables)


def around(city):
    """Points within about ten kilometres, and roads 30% longer than the lines between them on a flat map."""
    lat, lon = np.array((CITIES | ELSEWHERE)[city])[:, None] + GRID / 10
    north, east = 111.2 * lat, 111.2 * lon * np.cos(np.radians(lat.mean()))
    return lat, lon, 1.3 * np.hypot(north[:, None] - north, east[:, None] - east)


@pytest.mark.parametrize("city", CITIES | ELSEWHERE)
def test_a_real_place_raises_no_doubt(city):
    lat, lon, roads = around(city)
    assert case_of(lat=lat, lon=lon).warnings == case_of(roads, lat=lat, lon=lon).warnings == ()


@pytest.mark.parametrize("city", CITIES)
def test_swapped_coordinates_fall_in_the_sea(city):
    lat, lon, _ = around(city)
    (warning,) = case_of(lat=lon, lon=lat).warnings
    assert "seem to be swapped: as given, the nodes lie at sea" in warning


def test_distances_reveal_a_swap_from_land_to_land():
    lat, lon, roads = around("Istanbul")
    assert case_of(lat=lon, lon=lat).warnings == ()
    (warning,) = case_of(roads, lat=lon, lon=lat).warnings
    assert "swapped: distances.csv fits" in warning


def test_coordinates_out_of_range_are_explained_only_by_a_common_cause():
    lat, lon, _ = around("Shanghai")
    assert "swapped" in not_degrees("nodes.csv", lon.astype(str), lat.astype(str))
    assert "feet or metres" in not_degrees("nodes.csv", ["201234.5", "201240", ""], ["987654.3", "987660", "x"])
    assert not_degrees("nodes.csv", ["312.3", *lat[1:].astype(str)], lon.astype(str)) is None


def test_degrees_under_x_and_y():
    lat, lon, _ = around("Paris")
    assert "look like degrees" in case_of(x=lon, y=lat).warnings[0]


@pytest.mark.parametrize(
    ("place", "hint"),
    [((0, 0), "unknown"), ((40.71, 74), "lon the wrong sign"), ((-74, 40.71), "swapped"), ((47.1, -74), "Check its")],
)
def test_a_stray_point(place, hint):
    lat, lon, _ = around("New York")
    lat[3], lon[3] = place
    (warning,) = case_of(lat=lat, lon=lon).warnings
    assert '"N3" is far from the other nodes' in warning
    assert hint in warning


def test_ids_that_differ_in_capitals_or_spaces():
    (warning,) = case_of(id=["Zone 1", "zone1", *"abcdefghij"], x=GRID[0], y=GRID[1]).warnings
    assert '"Zone 1" and "zone1"' in warning


def test_a_table_in_another_unit_is_named():
    lat, lon, km = around("London")
    assert "seem to be miles, not kilometres" in case_of(km / 1.609, lat=lat, lon=lon).warnings[0]
    assert "seem to be kilometres, not miles" in case_of(km, "mi", lat=lat, lon=lon).warnings[0]
    for factor, name in ((1000, "metres"), (3281, "feet")):
        with pytest.raises(InputError, match=f"seem to be {name}, not kilometres"):
            case_of(km * factor, lat=lat, lon=lon)


@pytest.mark.parametrize(
    ("factor", "placed", "back", "evidence"),
    [(100, True, True, "coordinates"), (0.01, True, True, "coordinates"), (100, False, True, "third node"),
     (0.01, False, False, "way back")],
)  # fmt: skip
def test_one_odd_distance(factor, placed, back, evidence):
    lat, lon, roads = around("London")
    far = roads[0].argmax()
    roads[0, far] *= factor
    roads[far, 0] *= factor if back else 1
    (warning,) = (case_of(roads, lat=lat, lon=lon) if placed else case_of(roads)).warnings
    assert '"N0"' in warning
    assert f'"N{far}"' in warning
    assert evidence in warning


def test_no_distance_at_all_and_distances_beyond_the_earth():
    with pytest.raises(InputError, match="every distance is 0"):
        case_of(np.zeros((N, N)))
    assert "longer than any on Earth" in case_of(x=GRID[0] * 1e5, y=GRID[1] * 1e5).warnings[0]


@pytest.mark.parametrize(
    ("demo", "overrides", "said"),
    [
        ("post", {"truck.speed": 700}, "truck.speed: 700 km an hour is too fast for a road vehicle"),
        ("post", {"units.distance": "m"}, "For 70 km/h, write 70,000."),
        ("downtown", {"cart.speed": 30}, "too fast for a courier on foot"),
        ("coast", {"modes.air.time_factor": 10}, "entry 3, time_factor: 6 km an hour is too slow for an aircraft"),
        ("country", {"vehicles.plane.speed": 7000}, "too fast for an aircraft"),
        ("post", {"traffic.speed_factor": [60] * 24}, "not speeds or percentages"),
    ],
)
def test_speeds_that_no_vehicle_has(demo, overrides, said):
    assert said in " ".join(with_overrides(demo_case(demo), overrides).warnings)


@pytest.mark.parametrize("name", DEMOS)
def test_demos_raise_no_doubt(name):
    assert demo_case(name).warnings == ()


@pytest.mark.skipif(not REAL.exists(), reason="needs the real cases in ../shared")
def test_real_cases_raise_no_doubt_until_they_are_swapped():
    cases = {file.parent.name: read_case(file) for file in REAL.glob("*/case.toml")}
    assert [warning for case in cases.values() for warning in coherence.warnings(case)] == []
    for name in ("new-york", "turkey", "turkey-16"):
        nodes = cases[name].nodes.rename(columns={"lat": "lon", "lon": "lat"})
        case = replace(cases[name], tables={**cases[name].tables, "nodes": nodes})
        assert "seem to be swapped" in " ".join(coherence.warnings(case)), name


@pytest.mark.parametrize(("point", "cause"), [("121,47;31,23", "are swapped"), ("201234,5;987654,3", "feet or metres")])
def test_check_names_why_coordinates_are_out_of_range(tmp_path, point, cause):
    (tmp_path / "case.toml").write_text('model = "hub-median"\n[parameters]\nhubs = 1\n')
    (tmp_path / "nodes.csv").write_text(f"id;lat;lon\nA;{point}\nB;{point}1\n")
    (tmp_path / "demand.csv").write_text("origin,destination,quantity\nA,B,1\n")
    with pytest.raises(twin.InputError, match=cause):
        twin.check(tmp_path)


def timed(km_an_hour, table="distances", slip=1.0):
    """The warnings about a town's table of times, whose first row is `slip` times too long."""
    lat, lon, roads = around("Berlin")
    km = roads[ORIGIN, DESTINATION]
    minutes = 60 * km / km_an_hour * np.r_[slip, np.ones(len(km) - 1)]
    case = case_of(lat=lat, lon=lon)
    rows = pd.DataFrame({"origin": ORIGIN, "destination": DESTINATION, "distance": km, "minutes": minutes})
    return [each for each in coherence.warnings(replace(case, tables=case.tables | {table: rows})) if "minutes" in each]


@pytest.mark.parametrize("table", ["distances", "metro"])
def test_a_table_of_times_is_checked_against_its_distances(table):
    assert timed(36, table) == timed(9, table) == []
    assert timed(36 / 60, table) == [
        f"{table}.csv: the minutes and the distances give a typical speed of 0.6 km/h. They seem to be seconds."
    ]
    assert "seem to be hours" in timed(36 * 60, table)[0]
    assert 'from "N0" to "N1"' in timed(36, table, slip=60)[0]
