"""Feeds of a few stations, 0.01 degrees (1,112 m) apart, whose rides can be worked out by hand."""

import datetime
import json
import shutil
import zipfile
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from models.errors import InputError
from twin.cli import app
from twin.imports.gtfs.geometry import hop_metres
from twin.imports.gtfs.importer import import_gtfs
from twin.imports.revision import case_in

DATA = Path(__file__).parents[4] / "shared/data/gtfs"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the feeds in ../shared")

HOP_KM = 1.112
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"
SHAPES = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
RED_ONLY = "route_id,service_id,trip_id\nr,w,east\nr,w,west\n"
# Red runs A, B, C every 10 minutes, and Blue between C and D every 20. They have their own platforms at C.
FEED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    "007,A,0,0,,\nB,B,0,0.01,,\nC,C,0,0.02,1,\nC1,C red,0,0.02,0,C\nC2,C blue,0,0.02,0,C\nD,D,0.01,0.02,,\n",
    "routes": "route_id,route_short_name,route_type\nr,Red,1\nb,Blue,401\n",
    "trips": "route_id,service_id,trip_id\nr,w,east\nr,w,west\nb,w,north\nb,w,south\n",
    "calendar": WEEK + "w,1,1,1,1,1,0,0,20100102,20100301\n",
    "stop_times": CALLS + "east,0:00:00,0:00:00,007,1\neast,,,B,2\neast,0:08:00,0:08:00,C1,10\n"
    "west,0:00:00,0:00:00,C1,1\nwest,0:04:00,0:04:00,B,2\nwest,0:08:00,0:08:00,007,3\n"
    "north,0:00:00,0:00:00,C2,1\nnorth,0:05:00,0:05:00,D,2\nsouth,0:00:00,0:00:00,D,1\nsouth,0:05:00,0:05:00,C2,2\n",
    "frequencies": "trip_id,start_time,end_time,headway_secs,exact_times\neast,06:00:00,25:00:00,600,1\n"
    "west,06:00:00,25:00:00,600,1\nnorth,06:00:00,22:00:00,1200,1\nsouth,06:00:00,22:00:00,1200,1\n",
}


@pytest.fixture
def feed(tmp_path):
    def write(**changed):
        shutil.rmtree(folder := tmp_path / "feed", ignore_errors=True)
        folder.mkdir()
        for name, text in (FEED | changed).items():
            if text is not None:
                (folder / f"{name}.txt").write_text(text, encoding="utf-8")
        return folder

    return write


def rides(path, case=None, **options):
    return import_gtfs(path, case, **options).tables["metro"].set_index(["origin", "destination"])


def zones(folder, nodes, unit="km"):
    """The metro-taxi case of the tests, with other nodes."""
    folder.mkdir()
    toml = (Path(__file__).parents[2] / "cases/metro-taxi/case.toml").read_text()
    toml = toml.replace("hubs = 3", "hubs = 2").replace("willing = 0.5", "willing = 0").replace('"km"', f'"{unit}"')
    (folder / "case.toml").write_text(toml)
    (folder / "nodes.csv").write_text("id,lat,lon,hub,owner\n" + nodes)
    (folder / "demand.csv").write_text("origin,destination,quantity\na,d,10\n")
    return case_in(folder)


def test_a_direct_ride_has_its_lines_headway_and_hours_past_midnight(feed):
    assert rides(feed()).loc["007", "C"].tolist() == [2 * HOP_KM, 8, 10, "06:00", "24:50"]


def test_a_blank_time_is_filled_in_by_distance(feed):
    assert rides(feed(stops=FEED["stops"].replace("B,0,0.01", "B,0,0.005"))).at[("007", "B"), "minutes"] == 2


def test_a_change_includes_the_wait_for_the_next_train(feed):
    """The :00 train is at C at :08 and makes the :20. The :10, there at :18, is a minute short of the three needed."""
    assert rides(feed()).loc["007", "D"].tolist() == [pytest.approx(3 * HOP_KM), 25, 20, "06:00", "21:20"]


@pytest.mark.parametrize(
    ("rules", "minutes"), [("C,C,2,120", 15), ("C1,C2,1,", 15), ("C,C,2,780", 35), ("C1,C2,2,60\nC,C,2,780", 15)]
)
def test_transfers_set_the_time_to_change(feed, rules, minutes):
    assert rides(feed(transfers=TRANSFERS + rules)).at[("007", "D"), "minutes"] == minutes


def test_a_station_that_a_forbidden_change_cuts_off_is_dropped_by_name(feed):
    revision = import_gtfs(feed(transfers=TRANSFERS + "C1,C2,3,"))
    assert revision.tables["nodes"]["id"].tolist() == ["007", "B", "C"]
    assert [each.what for each in revision.dropped] == ["1 of the stations (D)"]


def test_freight_changes_on_foot_between_nearby_stops_and_no_others(feed):
    apart = feed(stops=FEED["stops"].replace("0,C\n", "0,\n").replace("C blue,0,", "C blue,0.001,"))
    table = rides(apart)
    assert table.at[("007", "D"), "minutes"] == 25
    assert table.at[("C1", "C2"), "minutes"] == pytest.approx(3 + 111 / 1.2 / 60, abs=0.02)
    assert "D" not in import_gtfs(apart, walk=100).tables["nodes"]["id"].tolist()


def test_stops_of_one_name_and_place_are_one_station(feed):
    stops = FEED["stops"].replace("0,C\n", "0,\n").replace("C red", "Cross").replace("C blue", "Cross")
    assert import_gtfs(feed(stops=stops)).tables["nodes"]["name"].tolist() == ["A", "B", "Cross", "D"]


def test_distance_follows_the_shape(feed):
    """Blue goes round three sides of a square."""
    trips = "route_id,service_id,trip_id,shape_id\nr,w,east,\nr,w,west,\nb,w,north,s\nb,w,south,\n"
    shape = (
        "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,0,0.02,1\ns,0,0.025,2\ns,0.01,0.02,10\ns,0.01,0.025,3"
    )
    table = rides(feed(trips=trips, shapes=shape))
    assert (table.at[("C", "D"), "distance"], table.at[("D", "C"), "distance"]) == (2 * HOP_KM, HOP_KM)


@pytest.mark.parametrize("order", [1, -1])
def test_a_loop_is_measured_on_round_to_its_start(feed, order):
    """The shape is a rectangle, drawn either way round. From D back to A is two of its sides."""
    corners = ["0,0", "0,0.02", "0.01,0.02", "0.01,0", "0,0"][::order]
    shape = SHAPES + "".join(f"s,{corner},{number}\n" for number, corner in enumerate(corners))
    calls = CALLS + "".join(f"east,0:{n}0:00,,{stop},{n}\n" for n, stop in enumerate(["007", "C1", "D", "007"]))
    table = rides(feed(trips="route_id,service_id,trip_id,shape_id\nr,w,east,s\n", stop_times=calls, shapes=shape))
    assert table.at[("D", "007"), "distance"] == pytest.approx(3 * HOP_KM, abs=0.001)


def test_stops_on_a_track_that_is_run_out_and_back_are_matched_in_order():
    shape = np.array([[0, 0, 0], [0, 3000, 0], [4000, 3000, 0], [0, 3000, 0], [0, 0, 0]], float)
    stops = np.array([[0, 0, 0], [1000, 3000, 0], [4000, 3000, 0], [2000, 3000, 0], [0, 1000, 0]], float)
    assert hop_metres(stops, shape) == pytest.approx([4000, 3000, 2000, 4000])


@pytest.mark.parametrize("hours", [(6, 6.4, 7.1), (18.9, 19.5, 20), (2, 3, 3.5)])
def test_a_service_that_barely_meets_the_daytime_has_the_headway_of_its_own_hours(feed, hours):
    """Twice the mean wait is the sum of the gaps' squares over the sum of the gaps."""
    starts = [f"{int(hour)}:{round(hour % 1 * 60):02}:00" for hour in hours]
    once = "".join(f"{trip},{start},{start},600,1\n" for trip in ("east", "west") for start in starts)
    table = rides(feed(trips=RED_ONLY, frequencies=FEED["frequencies"].split("east")[0] + once))
    gaps = 60 * np.diff(hours)
    assert table.at[("007", "C"), "headway_minutes"] == pytest.approx(gaps @ gaps / gaps.sum(), abs=0.01)


@pytest.mark.parametrize("start", ["06:10", "06:11"])
def test_without_exact_times_a_change_waits_half_a_headway_whatever_the_listed_start(feed, start):
    """From A it is 5 minutes' wait, 8 on Red, 3 to change, 10 for Blue and 5 on it."""
    loose = FEED["frequencies"].replace(",1\n", ",0\n").replace("north,06:00", f"north,{start}")
    ride = rides(feed(frequencies=loose)).loc["007", "D"]
    assert ride["headway_minutes"] / 2 + ride["minutes"] == pytest.approx(5 + 8 + 3 + 10 + 5, abs=0.5)


@pytest.mark.parametrize(
    ("block", "rules", "exact", "minutes"),
    [
        ("k", "", 1, 14),
        ("", "east,north,4", 1, 14),
        ("k", "", 0, 14),
        ("", "", 1, 24),
        ("k", "east,north,5", 1, 24),
    ],
)
def test_freight_stays_aboard_a_train_that_runs_on_as_another_trip(feed, block, rules, exact, minutes):
    """Blue leaves C every 10 minutes, one minute after Red arrives, which is too soon for a change."""
    trips = f"route_id,service_id,trip_id,block_id\nr,w,east,{block}\nr,w,west\nb,w,north,{block}\nb,w,south\n"
    often = FEED["frequencies"].replace("north,06:00:00,22:00:00,1200", "north,06:09:00,22:00:00,600")
    transfers = "from_trip_id,to_trip_id,transfer_type\n" + rules
    revision = import_gtfs(feed(trips=trips, frequencies=often.replace(",1\n", f",{exact}\n"), transfers=transfers))
    assert revision.tables["metro"].set_index(["origin", "destination"]).at[("007", "D"), "minutes"] == minutes
    assert not revision.dropped


def test_trips_and_calls_on_demand_are_dropped_with_a_note(feed):
    calls = FEED["stop_times"].replace("stop_sequence", "stop_sequence,location_id")
    calls += "dial,,,,1,area\ndial,,,,2,area\neast,,,,5,area\n"
    revision = import_gtfs(flex := feed(trips=FEED["trips"] + "r,w,dial\n", stop_times=calls))
    assert [each.what for each in revision.dropped] == ["1 of the day's trips", "1 of the calls of other trips"]
    assert all("on demand" in each.why for each in revision.dropped)
    pd.testing.assert_frame_equal(rides(flex), rides(feed()))
    with pytest.raises(InputError, match="every trip of the day runs on demand"):
        import_gtfs(feed(trips="route_id,service_id,trip_id\nr,w,dial\n", stop_times=calls))


def test_the_typical_day_of_an_expired_calendar_is_no_holiday(feed):
    holiday = "service_id,date,exception_type\nw,20100104,2\n"
    assert import_gtfs(feed(calendar_dates=holiday)).read["date"] == "2010-01-05"
    with pytest.raises(InputError, match=r"nothing .* runs on 2010-01-04. A typical day is 2010-01-05"):
        import_gtfs(feed(calendar_dates=holiday), date=datetime.date(2010, 1, 4))


def test_a_calendar_may_be_dates_alone_or_never_end(feed):
    dates = "service_id,date,exception_type\nw,20100109,1\nw,20100113,1\n"
    assert import_gtfs(feed(calendar=None, calendar_dates=dates)).read["date"] == "2010-01-13"
    assert import_gtfs(feed(calendar=WEEK + "w,0,0,0,0,0,1,0,20100101,99991231")).read["date"] == "2010-01-02"


def test_buses_are_left_out_unless_asked_for(feed):
    mixed = feed(routes=FEED["routes"].replace("401", "3"))
    assert (import_gtfs(mixed).read["stations"], import_gtfs(mixed, modes="metro, bus").read["stations"]) == (3, 4)
    with pytest.raises(InputError, match="add --modes bus,metro"):
        import_gtfs(mixed, modes="ferry")


def test_a_zip_with_a_folder_marks_and_spaces_reads_the_same(feed, tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(f"city/{name}.txt", "\ufeff" + text.replace(",", " , ").replace("\n", "\r\n"))
    pd.testing.assert_frame_equal(rides(tmp_path / "feed.zip"), rides(feed()))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"stop_times": None}, "has no stop_times.txt"),
        ({"stop_times": ""}, "stop_times.txt: none of the trips"),
        ({"stop_times": FEED["stop_times"][:-9]}, "stop_times.txt, row 11, column stop_id"),
        ({"stop_times": FEED["stop_times"].replace("0:04:00", "4 min")}, 'row 6, column arrival_time: "4 min"'),
        ({"stops": FEED["stops"].replace("stop_lat", "y")}, "no column stop_lat"),
        ({"stops": FEED["stops"].replace("B,0,", "B,120,")}, "row 3, column stop_lat"),
        ({"stops": FEED["stops"] + '"E'}, "may be cut short"),
        ({"calendar": None}, "a day to run"),
        ({"calendar": WEEK + "w,1,1,1,1,1,0,0,20100231,20100301"}, "row 2, column start_date"),
        ({"frequencies": FEED["frequencies"].replace(",600", ",0")}, "row 2, column headway_secs"),
        ({"trips": "route_id,service_id,trip_id\nr,w,east\n"}, "both ways"),
    ],
)
def test_a_bad_feed_is_refused_with_its_cause(feed, changed, message):
    with pytest.raises(InputError, match=message):
        import_gtfs(feed(**changed))


def test_nodes_near_a_station_are_the_candidates_in_the_cases_unit(feed, tmp_path):
    nodes = "a,0.001,0,,Ann\nb,0,0.01,no,\nd,0.01,0.02,yes,\ne,0.011,0.02,,\nfar,0.05,0,yes,Bob\n"
    revision = import_gtfs(feed(), zones(tmp_path / "case", nodes, unit="mi"))
    case = revision.save(tmp_path / "case").case
    assert [case.ids[node] for node in case.candidates] == ["a", "d", "e"]
    assert case.spare["owner"].tolist() == ["Ann", "", "", "", "Bob"]
    assert case.matrix("metro", "distance")[0, 2] == pytest.approx(3 * HOP_KM / 1.609344, abs=1e-3)
    assert case.matrix("metro", "minutes")[2, 3] == pytest.approx(111.2 / 1.2 / 60, abs=0.01)  # one station: on foot
    with pytest.raises(InputError, match='no ride from "a" to "far"'):
        twin.plan(twin.load(tmp_path / "case", {"open": ["far"]}))


def test_a_feed_of_another_city_says_how_far_it_is(feed, tmp_path):
    with pytest.raises(InputError, match=r"second nearest is 11\d,\d+ m"):
        import_gtfs(feed(), zones(tmp_path / "case", "a,1,0,,\nd,1.02,0,,\n"))


@pytest.mark.parametrize(("release", "minutes"), [("08:01", 19 + 25), ("21:19", 1 + 25), ("21:21", 8 * 60 + 39 + 25)])
def test_simulated_parcels_keep_the_feeds_timetable(feed, tmp_path, release, minutes):
    """From A to D they leave every 20 minutes from 06:00 to 21:20, and ride for 25."""
    import_gtfs(feed(), zones(tmp_path / "case", "a,0,0,,\nd,0.01,0.02,,\n")).save(tmp_path / "case")
    case = twin.load(tmp_path / "case", {"operations.release": [release], "operations.handling_minutes": 0})
    result = twin.simulate(case, twin.plan(case, method="exact"), causes="operations", replications=1, workers=1)
    assert result.outcome.tables.delivery["hours"].to_numpy() * 60 == pytest.approx(minutes, rel=0.01)


def test_the_command_writes_a_case_that_plans(feed, tmp_path):
    result = CliRunner().invoke(app, ["import", "gtfs", str(feed()), "--out", str(tmp_path / "new"), "--json"])
    assert "placeholder" in json.loads(result.stdout)["name"]
    case = twin.load(tmp_path / "new")
    assert case.tables["lines"].values.tolist() in (
        [["Blue", 2], ["Blue", 3], ["Red", 0], ["Red", 1], ["Red", 2]],
        [["Blue", 3], ["Blue", 2], ["Red", 2], ["Red", 1], ["Red", 0]],
    )
    assert twin.plan(case, method="exact").status == "optimal"


def earliest_arrival(trains, origin, destination, ready):
    """Rides every train that can be caught, again and again, until nothing improves. A change takes 3 minutes."""
    can_board, before = {origin: ready}, None
    while can_board != before:
        before = dict(can_board)
        for calls in trains:
            aboard = False
            for stop, minute in calls:
                if aboard:
                    can_board[stop] = min(can_board.get(stop, np.inf), minute + 3)
                aboard = aboard or can_board.get(stop, np.inf) <= minute
    return can_board[destination] - 3


def test_half_the_headway_and_the_ride_are_the_timetables_mean_time(feed):
    """On irregular trains that overtake each other, for a parcel that is ready at any minute of the day."""
    rng = np.random.default_rng(1)
    lines = [["007", "B", "C1"], ["C1", "B", "007"], ["B", "D"], ["D", "C1"]]
    trains = [
        list(zip(line, (hour * 60 + rng.integers(60) + rng.integers(2, 40, len(line)).cumsum()).tolist(), strict=True))
        for line in lines
        for hour in range(4, 24)
    ]
    calls = "".join(
        f"{train},{minute // 60}:{minute % 60:02}:00,,{stop},{number}\n"
        for train, stops in enumerate(trains)
        for number, (stop, minute) in enumerate(stops)
    )
    trips = "route_id,service_id,trip_id\n" + "".join(f"r,w,{train}\n" for train in range(len(trains)))
    table = rides(feed(trips=trips, stop_times=CALLS + calls, frequencies=None))
    moments = np.arange(7 * 60, 19 * 60) + 0.5
    for pair in permutations(["007", "B", "D"], 2):
        mean = np.mean([earliest_arrival(trains, *pair, ready) - ready for ready in moments])
        assert table.at[pair, "headway_minutes"] / 2 + table.at[pair, "minutes"] == pytest.approx(mean, abs=0.02)


@needs_data
@pytest.mark.parametrize(
    ("name", "service", "start", "end"),
    [("bart", "WKDY", "DUBL", "BAYF"), ("new_york", "Weekday", "L29N", "L22N"), ("sao_paulo", "", "18940", "18919")],
)
def test_a_real_ride_takes_what_the_timetable_lists(tmp_path, name, service, start, end):
    with zipfile.ZipFile(DATA / f"{name}.zip") as archive:
        calls = pd.read_csv(archive.open("stop_times.txt"), dtype=str, usecols=["trip_id", "departure_time", "stop_id"])
        stops = pd.read_csv(archive.open("stops.txt"), dtype=str, index_col="stop_id")
    calls = calls[calls["stop_id"].isin([start, end]) & calls["trip_id"].str.contains(service)]
    times = calls.assign(time=pd.to_timedelta(calls["departure_time"])).pivot_table("time", "trip_id", "stop_id", "min")
    listed = (times[end] - times[start])[times[end] > times[start]].median().total_seconds() / 60
    places = [",".join(stops.loc[stop, ["stop_lat", "stop_lon"]]) for stop in (start, end)]
    table = rides(DATA / f"{name}.zip", zones(tmp_path / "case", "a,{},,\nd,{},,\n".format(*places)))
    assert table.at[("a", "d"), "minutes"] == pytest.approx(listed, abs=1)


def test_a_guessed_code_page_is_told(feed):
    (folder := feed()).joinpath("stops.txt").write_bytes(FEED["stops"].replace("B,B", "B,Győr").encode("cp1250"))
    assert any("stops.txt" in note and '"Gyõr"' in note for note in import_gtfs(folder).notes)
    assert not any("guess" in note for note in import_gtfs(folder, encoding="cp1250").notes)


def test_transfers_without_a_known_column_change_nothing(feed):
    assert rides(feed(transfers="from_area,to_area\n1,2\n")).at[("007", "D"), "minutes"] == 25
