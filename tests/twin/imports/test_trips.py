"""Trips are drawn by the simulator's own roads in a town whose truth is known, and the import must find it again."""

import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pytest
import shapely
from typer.testing import CliRunner

import twin
from models.settings import Parameters, Settings, Traffic, Uncertainty
from sim.chance import Chance
from sim.entities.roads import Roads
from tests.worlds import CASES, SHARED
from twin.cli import app
from twin.files import batches
from twin.imports.trips import log
from twin.imports.trips.validation import simulated_hours

NEW_YORK = SHARED / "data" / "new-york"
SIDE, MILES_A_SIDE = 0.02, 1.3819
"""Nine square zones just north of the equator, where a degree is as long either way."""
SPEEDS = np.array([20.0] * 7 + [10] * 3 + [14] * 6 + [9] * 3 + [16] * 5)
TRUTH = Settings[Parameters](
    model="any",
    parameters=Parameters(),
    traffic=Traffic(speed_factor=tuple((SPEEDS / 20).tolist())),
    uncertainty=Uncertainty(travel_cv=0.25, traffic_cv=0.1),
)
START, END, FROM, TO = "tpep_pickup_datetime", "tpep_dropoff_datetime", "PULocationID", "DOLocationID"
DAYS = 120


def centre(zone):
    return 0.1 + SIDE * ((zone - 1) // 3 + 0.5), 30 + SIDE * ((zone - 1) % 3 + 0.5)


def drawn(count, seed):
    rng, roads = np.random.default_rng(seed), Roads(TRUTH, Chance(seed, 0), ())
    origin = rng.choice(9, count, p=np.arange(1, 10) / 45) + 1
    destination = (origin + rng.integers(8, size=count)) % 9 + 1
    miles = 1.3 * MILES_A_SIDE / SIDE * np.hypot(*np.subtract(centre(origin), centre(destination)))
    start = rng.uniform(0, 24 * DAYS, count)
    hours = [roads.hours(0, 1, now, far / 20)[0] for now, far in zip(start, miles, strict=True)]
    clock = [pd.Timestamp("2019-01-01") + pd.to_timedelta(time, unit="h").floor("s") for time in (start, start + hours)]
    columns = (*clock, origin, destination, miles.round(3), (2.5 + 2 * miles).round(2))
    return pd.DataFrame(dict(zip((START, END, FROM, TO, "trip_distance", "fare_amount"), columns, strict=True)))


def by_coordinates(trips):
    (lat, lon), (to_lat, to_lon) = centre(trips[FROM]), centre(trips[TO])
    ends = {"pickup_latitude": lat, "pickup_longitude": lon, "dropoff_latitude": to_lat, "dropoff_longitude": to_lon}
    return trips.drop(columns=[FROM, TO]).assign(**{name: degrees + 0.003 for name, degrees in ends.items()})


def answer(*words, status=0):
    result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def flows(case):
    return pd.DataFrame(case.matrix("taxi_trips", "trips"), case.ids, case.ids).stack().loc[lambda trips: trips > 0]


def counted(trips):
    return trips.groupby([trips[FROM].astype(str), trips[TO].astype(str)]).size()


@pytest.fixture(scope="module")
def zones(tmp_path_factory):
    features = [
        {
            "properties": {"LocationID": zone, "zone": f"Zone {zone}"},
            "geometry": shapely.Point(centre(zone)[::-1]).buffer(SIDE / 2, cap_style="square").__geo_interface__,
        }
        for zone in range(1, 10)
    ]
    (path := tmp_path_factory.mktemp("zones") / "zones.geojson").write_text(json.dumps({"features": features}))
    return path


@pytest.fixture(scope="module")
def trips():
    return drawn(12_000, seed=1)


@pytest.fixture(scope="module")
def town(tmp_path_factory, trips, zones):
    folder = tmp_path_factory.mktemp("town")
    trips.to_csv(folder / "trips.csv", index=False)
    answer("import", "taxi-trips", folder / "trips.csv", "--zones", zones, "--out", folder / "case", "--parcels", 900)
    return folder / "case"


@pytest.fixture
def imported(tmp_path, zones):
    def run(*files, flags=("--zones", zones), status=0):
        paths = [tmp_path / f"{number}.csv" for number in range(len(files))]
        for path, file in zip(paths, files, strict=True):
            file(path) if callable(file) else file.to_csv(path, index=False)
        said = answer("import", "taxi-trips", *paths, "--out", tmp_path / "case", *flags, status=status)
        return said if status else (said, twin.load(tmp_path / "case"))

    return run


def test_the_fit_finds_the_truth(town, trips):
    case = twin.load(town)
    taxi, spread = case.parameters.taxi, case.settings.uncertainty
    assert taxi.speed * np.array(case.settings.traffic.speed_factor) == pytest.approx(SPEEDS, rel=0.06)
    assert (spread.travel_cv, spread.traffic_cv) == pytest.approx((0.25, 0.1), abs=0.015)
    assert (case.parameters.detour, taxi.fare.base, taxi.fare.steps[0][1]) == pytest.approx((1.3, 2.5, 2), abs=0.01)
    assert flows(case).to_dict() == pytest.approx((counted(trips) / DAYS).to_dict(), rel=1e-5)
    assert spread.taxi_profile == pytest.approx(np.bincount(trips[START].dt.hour) * 24 / len(trips), abs=1e-3)
    assert case.demand == pytest.approx(case.matrix("taxi_trips", "trips") * 900 / 100, rel=1e-4)


def test_a_slow_link_gets_its_own_time(imported, trips, town):
    slow = (trips[FROM] == 9) & (trips[TO] == 1)
    _, case = imported(trips.assign(**{END: trips[END] + (trips[END] - trips[START]) * slow.astype(int)}))
    longer = case.road_hours / twin.load(town).road_hours
    assert (longer[8, 0], longer[0, 8], np.nanmedian(longer)) == pytest.approx((2, 1, 1), rel=0.1)


def test_the_same_trips_imported_again_give_the_same_speed(imported, trips):
    alike = trips.assign(**{END: trips[START] + (trips[END] - trips[START]).sample(frac=1, random_state=1).to_numpy()})
    (_, first), (_, again) = imported(alike), imported(alike, flags=())
    assert again.parameters.taxi.speed == pytest.approx(first.parameters.taxi.speed, rel=0.01)


def test_a_new_case_runs_as_it_is(town):
    assert answer("run", town, "--replications", 2, "--days", 1, "--workers", 1)["simulated"]["delivered"] > 1000


FORMS = {
    "parquet": lambda trips, path: trips.to_parquet(path),
    "american": lambda trips, path: trips.to_csv(path, date_format="%m/%d/%Y %I:%M:%S %p"),
    "european": lambda trips, path: trips.to_csv(path, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M:%S"),
    "utf-16": lambda trips, path: trips.to_csv(path, sep="\t", encoding="utf-16", index=False),
    "marked": lambda trips, path: trips.to_csv(path, encoding="utf-8-sig", lineterminator="\r", index=False),
    "offsets": lambda trips, path: trips.to_csv(path, date_format="%Y-%m-%dT%H:%M:%S.000-05:00"),
    "titled": lambda trips, path: path.write_text("Trips\n\n" + trips.rename(columns=str.upper).to_csv(index=False)),
    "float ids": lambda trips, path: trips.astype({FROM: float}).to_csv(path),
    "coordinates": lambda trips, path: by_coordinates(trips).to_csv(path),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_case_mixed_with_a_plain_file(form, imported, trips, town, zones):
    files = lambda path: FORMS[form](trips[:5000], path), trips[5000:]
    _, case = imported(*files, flags=("--zones", zones, "--parcels", 900))
    plain = twin.load(town)
    assert case.settings.model_dump(exclude={"name"}) == plain.settings.model_dump(exclude={"name"})
    assert flows(case).equals(flows(plain))


def test_small_batches_count_every_trip_and_sample_fairly(imported, trips, town, monkeypatch):
    monkeypatch.setattr(batches, "BLOCK_BYTES", 1 << 14)
    monkeypatch.setattr(log, "SAMPLE", 3000)
    _, case = imported(trips.sort_values(START, key=lambda start: start.dt.hour))
    assert flows(case).equals(flows(twin.load(town)))
    assert case.parameters.taxi.speed * np.array(case.settings.traffic.speed_factor) == pytest.approx(SPEEDS, rel=0.12)


def test_each_bad_row_is_counted_once_with_its_reason(imported, trips, town):
    bad = {
        "stray": "2008-12-31 10:00:00,2008-12-31 10:10:00,1,2,2,7",
        "cannot be read": "soon,2019-01-05 10:10:00,1,2,2,7",
        "under a minute": "2019-01-05 10:20:00,2019-01-05 10:10:00,1,2,2,7",
        "over 3 hours": "2019-01-05 10:00:00,2019-01-06 09:58:00,1,2,2,7",
        "zero or less": "2019-01-05 10:00:00,2019-01-05 10:10:00,1,2,0,7",
        "its speed": "2019-01-05 10:00:00,2019-01-05 10:10:00,1,2,90,7",
        "refund": "2019-01-05 10:00:00,2019-01-05 10:10:00,1,2,2,-7",
        "outside": "2019-01-05 10:00:00,2019-01-05 10:10:00,264,,2,7",
        "one zone": "2019-01-05 10:00:00,2019-01-05 10:10:00,2,2,2,7",
        "fewer cells": "2019-01-05 10:00:00,2019-01",
    }
    rows = "\n".join(row for times, row in enumerate(bad.values(), start=1) for _ in range(times))
    said, case = imported(lambda path: path.write_text(trips.to_csv(index=False) + rows))
    counts = [[int(each["what"].split()[0]) for each in said["dropped"] if why in each["why"]] for why in bad]
    assert counts == [[times] for times in range(1, 11)]
    assert (said["read"]["rows"], said["read"]["trips"], said["read"]["days"]) == (len(trips) + 55, len(trips), DAYS)
    assert flows(case).equals(flows(twin.load(town)))


def test_the_busiest_zones_keep_their_share_of_the_real_trips(imported, trips, zones):
    _, case = imported(trips, flags=("--zones", zones, "--busiest", 3, "--daily-trips", 6000))
    assert case.ids == ("7", "8", "9")
    among = trips[(trips[FROM] >= 7) & (trips[TO] >= 7)]
    assert flows(case).to_dict() == pytest.approx((counted(among) / 2).to_dict())


def test_a_grid_finds_the_places(imported, trips):
    _, case = imported(by_coordinates(trips), flags=("--grid", "100m"))
    places = case.nodes[["lat", "lon"]].sort_values(["lat", "lon"]).to_numpy()
    assert places == pytest.approx(np.array([centre(zone) for zone in range(1, 10)]) + 0.003, abs=0.0005)
    assert sorted(flows(case)) == pytest.approx(sorted(counted(trips) / DAYS), rel=1e-5)


@pytest.mark.parametrize("how", ["id", "outline", "nearest", "other ids"])
def test_an_existing_case_keeps_its_nodes_units_and_demand(how, imported, trips, town, zones, tmp_path):
    folder = shutil.copytree(CASES / "metro-taxi", tmp_path / "case", ignore=shutil.ignore_patterns("*.csv"))
    ids = [str(10 - zone if how == "other ids" else zone) for zone in range(1, 10)]
    lat, lon = centre(np.arange(1, 10))
    pd.DataFrame({"id": ids, "lat": lat, "lon": lon}).to_csv(folder / "nodes.csv", index=False)
    (folder / "demand.csv").write_text("origin,destination,quantity\n1,9,40\n")
    (folder / "taxi_trips.csv").write_text("origin,destination,trips,willing\n1,9,5,0.125\n")
    settings = (folder / "case.toml").read_text()
    (folder / "case.toml").write_text(settings.replace('distance = "mi"', 'distance = "km"'))
    if how == "outline":
        shutil.copy(town / "zones.csv", folder)

    by_id = how in ("id", "other ids")
    flags = ("--currency", twin.load(folder).settings.units.currency, *("--zones", zones) * (how == "other ids"))
    _, case = imported(trips if by_id else by_coordinates(trips), flags=flags)
    miles = twin.load(town)
    assert (case.ids, case.demand.sum(), case.settings.units.distance) == (tuple(ids), 40, "km")
    assert case.matrix("taxi_trips", "trips") == pytest.approx(miles.matrix("taxi_trips", "trips"))
    assert case.matrix("taxi_trips", "willing")[case.index["1"], case.index["9"]] == 0.125
    in_km, in_miles = (each.parameters.taxi.speed * each.settings.traffic.speed_factor[8] for each in (case, miles))
    assert in_km == pytest.approx(1.609344 * in_miles, rel=0.005)
    assert case.parameters.taxi.fare.steps[0][1] == pytest.approx(2 / 1.609344, abs=0.01)


def test_a_case_with_its_own_road_times_is_fitted_and_tested_on_those(imported, trips, town, tmp_path):
    folder = shutil.copytree(town, tmp_path / "case")
    links = trips.groupby([FROM, TO])["trip_distance"].first().rename_axis(["origin", "destination"])
    pd.DataFrame({"distance": links, "minutes": links / 40 * 60}).to_csv(folder / "distances.csv")
    assert answer("validate", folder, town.parent / "trips.csv")["bias"] < -0.5
    _, case = imported(trips, flags=())
    assert case.settings.traffic.speed_factor == pytest.approx(SPEEDS / 40, rel=0.06)
    assert answer("validate", folder, town.parent / "trips.csv")["coverage"] == pytest.approx(0.9, abs=0.02)


def test_a_model_without_taxis_gets_the_traffic_alone(imported, trips, tmp_path):
    before = twin.load(shutil.copytree(CASES / "hub-median", tmp_path / "case"))
    _, case = imported(trips.assign(**{end: np.array(before.ids)[trips[end] - 1] for end in (FROM, TO)}), flags=())
    assert case.tables.keys() == before.tables.keys()
    assert case.settings.traffic.speed_factor[3] > 1 > case.settings.traffic.speed_factor[17]


def test_times_in_utc_are_made_local(imported, trips, town, zones):
    utc = trips.assign(**{time: (trips[time] - pd.Timedelta(hours=9)).dt.tz_localize("UTC") for time in (START, END)})
    assert "--time-zone" in imported(utc, status=2)["errors"][0]
    flags = ("--zones", zones, "--time-zone", "Asia/Tokyo")
    _, case = imported(utc[:5000], utc[5000:].to_parquet, flags=flags)
    assert case.settings.traffic == twin.load(town).settings.traffic


def test_a_date_that_reads_two_ways_is_not_guessed(imported, trips, zones):
    early = trips[trips[START] < "2019-01-12"].rename(columns={START: "Von", END: "Bis"})
    flags = ("--zones", zones, "--column", "start=Von", "--column", "end=Bis")

    def write(path):
        early.to_csv(path, date_format="%d/%m/%Y %H:%M:%S")

    assert "month or the day first" in imported(write, flags=flags, status=2)["errors"][0]
    said, _ = imported(write, flags=(*flags, "--date-format", "%d/%m/%Y %H:%M:%S"))
    assert said["read"]["to"] == "2019-01-11"


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda trips, path: path.write_text(""), "is empty"),
        (lambda trips, path: None, "no such file"),
        (lambda trips, path: trips[:0].to_csv(path), "no usable trip"),
        (lambda trips, path: trips[:9].to_csv(path), "Only 9 usable trips"),
        (lambda trips, path: trips.drop(columns=END).to_csv(path), "--column end=HEADER"),
        (lambda trips, path: trips.assign(**{START: "Monday"}).to_csv(path), '"Monday" is not a date'),
        (lambda trips, path: trips.assign(**{FROM: 77}).to_csv(path), "no trip has both ends"),
        (lambda trips, path: path.write_bytes(trips.to_parquet()[:-99]), "cut short"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(write, message, imported, trips, tmp_path):
    assert message in imported(lambda path: write(trips[:200], path), status=2)["errors"][0]
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [((), "needs zones"), (("--grid", "1km"), "no grid can place"), (("--grid", "500"), "with its unit")],
)
def test_a_new_case_needs_zones_that_fit_the_records(flags, message, imported, trips):
    assert message in imported(trips[:200], flags=flags, status=2)["errors"][0]


@pytest.mark.parametrize("quantile", [0.05, 0.5, 0.95])
def test_the_range_is_the_one_that_the_simulator_draws_from(quantile):
    roads = Roads(TRUTH, Chance(3, 0), ())
    times = [roads.hours(0, 1, 24 * day + 6.7, 0.4)[0] for day in range(4000)]
    exact = simulated_hours(TRUTH, np.array([6.7]), np.array([0.4]), quantile)
    assert np.mean(times <= exact) == pytest.approx(quantile, abs=0.02)


def test_validation_passes_a_true_twin_and_fails_a_false_one(town, tmp_path):
    drawn(4000, seed=2).to_csv(later := tmp_path / "later.csv")
    true = answer("validate", town, later)
    assert true["coverage"] == pytest.approx(0.9, abs=0.02)
    assert true["error"] < true["flat_error"] - 0.03
    assert sum(row["trips"] for row in true["by_hour"]) == sum(row["trips"] for row in true["by_distance"]) == 4000
    assert answer("validate", town, later, "--set", f"traffic.speed_factor={[2.5] * 24}")["bias"] < -0.4
    narrow = CliRunner().invoke(app, ["validate", str(town), str(later), "--set", "uncertainty.travel_cv=0.05"])
    assert "too narrow" in narrow.stdout


@pytest.mark.skipif(not NEW_YORK.exists(), reason="needs the trip records in ../shared")
def test_the_three_layouts_of_the_tlc_mix(tmp_path):
    files = sorted((NEW_YORK / "trips").iterdir())[:3]
    said = answer("import", "taxi-trips", *files, "--zones", NEW_YORK / "taxi_zones.geojson", "--out", tmp_path / "ny")
    read, dropped = said["read"], sum(int(each["what"].split()[0].replace(",", "")) for each in said["dropped"])
    assert read["rows"] == read["trips"] + dropped == sum(len(pd.read_csv(file)) for file in files)
    assert (read["from"], read["to"]) == ("2015-01-01", "2019-01-31")
    assert dropped < 0.12 * read["rows"]


@pytest.mark.parametrize(("spelt", "separator"), [("{:,.0f}".format, ","), ("₩{:,.0f}".format, "\t")])
def test_a_fare_with_a_thousands_mark_is_read_as_a_case_would_read_it(imported, trips, zones, spelt, separator):
    miles = trips["trip_distance"].round(2)
    dear = trips[:2000].assign(trip_distance=miles, fare_amount=(4800 + 1000 * miles).map(spelt))
    _, case = imported(
        lambda path: dear.to_csv(path, index=False, sep=separator), flags=("--zones", zones, "--currency", "KRW")
    )
    fare = case.parameters.taxi.fare
    assert (fare.base, fare.steps[0][1]) == pytest.approx((4800, 1000), rel=0.01)


def test_ride_hailing_records_give_the_same_fit_and_list_what_is_unread(imported, trips, town):
    names = {START: "pickup_datetime", END: "dropoff_datetime", "trip_distance": "trip_miles"}
    records = trips.rename(columns=names | {"fare_amount": "base_passenger_fare"})
    said, case = imported(records.assign(request_datetime=trips[START] - pd.Timedelta(minutes=9)))
    assert case.parameters.taxi == twin.load(town).parameters.taxi
    assert any('"request_datetime" is not read' in note for note in said["notes"])


def test_coordinates_are_used_where_the_zone_columns_are_empty(imported, trips, town):
    _, case = imported(by_coordinates(trips).assign(**{FROM: "", TO: ""}))
    assert flows(case).equals(flows(twin.load(town)))


def test_am_and_pm_are_read_without_arrows_help(imported, trips, town, monkeypatch):
    """Arrow's Windows build has no %p."""
    strptime = pc.strptime

    def on_windows(cells, format, *more, **options):
        return strptime(cells, format.replace("%p", "?"), *more, **options)

    monkeypatch.setattr(pc, "strptime", on_windows)
    _, case = imported(trips.assign(**{end: trips[end].dt.strftime("%m/%d/%Y %I:%M:%S %p") for end in (START, END)}))
    assert case.settings.uncertainty.taxi_profile == twin.load(town).settings.uncertainty.taxi_profile
    assert flows(case).equals(flows(twin.load(town)))


def test_a_named_column_without_numbers_is_refused(imported, trips, zones):
    said = imported(trips[:200].assign(paid="cash"), flags=("--zones", zones, "--column", "fare=paid"), status=2)
    assert "has no numbers" in json.dumps(said)
