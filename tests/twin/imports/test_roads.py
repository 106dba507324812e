"""TNTP networks and OSRM tables."""

import heapq
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import twin
from models.errors import InputError
from twin.cli import app
from twin.imports.osrm import import_osrm
from twin.imports.revision import case_in
from twin.imports.tntp import import_tntp

DATA = Path(__file__).parents[4] / "shared/data/tntp"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the networks in ../shared")

# Zones 1, 2 and 3 lie in a row, and node 4 is a long but quick way round zone 2. One link has a longer twin.
ROADS = [(1, 2, 1, 5), (2, 3, 1, 5), (1, 4, 3, 0), (4, 3, 3, 4), (1, 2, 7, 9)]
NET = (
    "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 10\n<END OF METADATA>\n"
    "~ tail head capacity length (km) time ;\n"
    + "".join(f"\t{a}\t{b}\t9\t{km}\t{time}\t;\n\t{b}\t{a}\t9\t{km}\t{time}\t;\n" for a, b, km, time in ROADS)
)
TRIPS = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 60.0\n<END OF METADATA>\nOrigin 1\n2 : 10.0; 3:20;\nOrigin 3\n1 : 30;\n"
NODES = "Node X Y ;\n1 10.000 0 ;\n2 10.008 0 ;\n3 10.016 0 ;\n4 10.008 0.02 ;\n"


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.txt").write_text(text if isinstance(text, str) else json.dumps(text))
        return [tmp_path / f"{number}.txt" for number in range(len(texts))]

    return write


@pytest.fixture
def town(files, tmp_path):
    import_tntp(files(NODES, TRIPS, NET)).save(tmp_path / "town")
    return tmp_path / "town"


def test_zones_get_demand_and_the_shortest_and_quickest_paths(town):
    case = twin.load(town)
    assert (case.model, case.settings.units.distance, case.geographic) == ("hub-median", "km", True)
    assert case.demand.tolist() == [[0, 10, 20], [0, 0, 0], [30, 0, 0]]
    assert (case.distance[0].tolist(), case.matrix("distances", "minutes")[0].tolist()) == ([0, 1, 2], [0, 5, 4])


def test_no_path_passes_through_a_zone_below_the_first_through_node(files, town):
    net = NET.replace("THRU NODE> 1", "THRU NODE> 4")
    case = import_tntp(files(net), case_in(town), length_unit="mi").save(town).case
    assert case.distance[0] == pytest.approx(np.array([0, 1, 6]) * 1.609344)


def test_a_zone_without_a_road_is_dropped_with_its_trips(files):
    net, trips = (text.replace("ZONES> 3", "ZONES> 5") for text in (NET, TRIPS + "5 : 7;"))
    revision = import_tntp(files(net, trips))
    assert revision.tables["nodes"]["id"].tolist() == ["1", "2", "3", "4"]
    assert {"1 of the zones (such as 5)", "7 of the trips"} <= {each.what for each in revision.dropped}


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ((NET[:-14], TRIPS), "is 10, but there are 9"),
        ((NET[:-6], TRIPS), "line 16: expected a link"),
        ((NET, TRIPS[:-8]), "add up to 30"),
        ((NET, TRIPS[:-4]), "line 7: expected"),
        ((NET, TRIPS.replace("3:20", "8:20")), "no zone 8"),
        ((NET, TRIPS.replace("3:20", "3:-20")), "-20 is below 0"),
        ((NET, TRIPS.replace("ZONES> 3", "ZONES> 4")), "one network"),
        ((NET, TRIPS, NODES[:24]), "zone 2 is not here"),
        ((NET, NET), "both net files"),
        ((NET,), "no trips file"),
        ((NET, "origin,destination\n1,2\n"), "not a TNTP"),
    ],
)
def test_bad_tntp_files_are_refused(files, texts, message):
    with pytest.raises(InputError, match=message):
        import_tntp(files(*texts))


@needs_data
@pytest.mark.parametrize(("name", "total"), [("SiouxFalls", 360_600), ("ChicagoSketch", 1_260_907.44)])
def test_real_networks_agree_with_a_plain_dijkstra(name, total):
    tables = import_tntp(sorted(DATA.glob(f"{name}_*"))).tables
    assert tables["demand"]["quantity"].sum() == pytest.approx(total)
    links = defaultdict(list)
    for line in (DATA / f"{name}_net.tntp").read_text().splitlines():
        if line.strip()[:1].isdigit():
            links[line.split()[0]].append(line.split())
    for origin in ("1", "17"):
        found = tables["distances"].query("origin == @origin")
        for column, cell in (("distance", 3), ("minutes", 4)):
            settled, heap = {}, [(0.0, origin)]
            while heap:
                cost, node = heapq.heappop(heap)
                if node not in settled:
                    settled[node] = cost
                    for link in links[node]:
                        heapq.heappush(heap, (cost + float(link[cell]), link[1]))
            assert found[column].tolist() == pytest.approx([settled[zone] for zone in found["destination"]])


def waypoints(*nodes):
    return [{"location": [10 + 0.008 * (node - 1), 0.0002], "distance": 22.2} for node in nodes]


def test_a_table_without_waypoints_is_in_the_nodes_order_and_a_null_keeps_the_cases_figure(files, town):
    reply = {
        "code": "Ok",
        "distances": [[0, 1500, None], [1600, 0, 1100], [2700, 1200, 0]],
        "durations": [[0, 90, None], [120, 0, 60], [240, 66, 0]],
    }
    result = CliRunner().invoke(app, ["import", "osrm", str(*files(reply)), "--out", str(town), "--json"])
    assert [each["what"] for each in json.loads(result.stdout)["dropped"]] == ["1 of the pairs (such as 1 to 3)"]
    case = twin.load(town)
    assert case.distance.tolist() == [[0, 1.5, 2], [1.6, 0, 1.1], [2.7, 1.2, 0]]
    assert case.matrix("distances", "minutes").tolist() == [[0, 1.5, 4], [2, 0, 1], [4, 1.1, 0]]


def test_blocks_are_matched_by_position_and_times_alone_keep_the_distances(files, town):
    first = {"sources": waypoints(3), "destinations": waypoints(2, 9, 1), "durations": [[60, 1, 180]]}
    second = {"sources": waypoints(2), "destinations": waypoints(1), "distances": [[1250]]}
    imported = import_osrm(files(first, second), case_in(town)).save(town)
    assert imported.case.matrix("distances", "minutes")[2].tolist() == [3, 1, 0]
    assert imported.case.distance[:, 0].tolist() == [0, 1.25, 2]
    assert [each.what for each in imported.dropped] == ["1 of the destinations in 0.txt"]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ('{"durations": [[0, 1', "not JSON"),
        ({"code": "TooBig", "message": "Too many table coordinates"}, "TooBig"),
        ({"code": "Ok", "routes": []}, "not a reply of OSRM's table service"),
        ([1, 2], "not a reply of OSRM's table service"),
        ({"durations": [[0, 1], [1]]}, "rows of equal length"),
        ({"durations": [[0, 1], [1, 0]]}, "2 sources, and the case has 3 nodes"),
        ({"durations": [[0, -60]]}, "row 1, column 2"),
        ({"durations": [[None] * 3] * 3}, "no route"),
        ({"durations": [[0] * 3] * 3, "sources": [{"location": [0, 10]}] * 3}, "longitude first"),
        ({"durations": [[0] * 3] * 3, "sources": [1, 2, 3]}, "expected 3 waypoints"),
    ],
)
def test_a_bad_reply_is_refused(files, town, reply, message):
    with pytest.raises(InputError, match=message):
        import_osrm(files(reply), case_in(town))


def test_a_missing_reply_is_not_called_bad_json(town):
    with pytest.raises(InputError, match=r"^[^(]*there is no such file"):
        import_osrm([town / "absent.json"], case_in(town))
