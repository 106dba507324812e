"""Time and peak memory of `twin import taxi-trips`, beside plain pandas."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.markdown import table
from benchmarks.processes import command, twin_command

TITLE = "Importing taxi trips"
ROWS = 10_000_000
ACROSS, UP, SIDE_DEGREES = 13, 20, 0.01
BATCH = 250_000
PANDAS = """
import sys, pandas as pd
times = ["tpep_pickup_datetime", "tpep_dropoff_datetime"]
columns = [*times, "PULocationID", "DOLocationID", "trip_distance", "fare_amount"]
trips = pd.read_csv(sys.argv[1], usecols=columns, parse_dates=times)
trips["hours"] = (trips[times[1]] - trips[times[0]]).dt.total_seconds() / 3600
trips = trips[trips.hours.between(1 / 60, 3) & (trips.trip_distance > 0)]
flows = trips.groupby(["PULocationID", "DOLocationID"]).size()
speeds = (trips.trip_distance / trips.hours).groupby(trips[times[0]].dt.hour).median()
"""


def write_zones(path: Path) -> None:
    features = []
    for zone in range(ACROSS * UP):
        corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        ring = [
            (-74 + (zone % ACROSS + x) * SIDE_DEGREES, 40.6 + (zone // ACROSS + y) * SIDE_DEGREES) for x, y in corners
        ]
        features.append({"id": zone + 1, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_trips(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    others = "VendorID passenger_count RatecodeID store_and_fwd_flag payment_type extra mta_tax tip_amount tolls_amount"
    others += " improvement_surcharge total_amount congestion_surcharge"
    with path.open("wb") as file:
        for done in range(0, rows, BATCH):
            size = min(BATCH, rows - done)
            origin, destination = rng.integers(ACROSS * UP, size=(2, size))
            east, north = origin % ACROSS - destination % ACROSS, origin // ACROSS - destination // ACROSS
            miles = 0.2 + 1.3 * np.hypot(0.52 * east, 0.69 * north)
            start = np.datetime64("2019-01-01", "s") + rng.integers(31 * 86400, size=size)
            columns = {
                "tpep_pickup_datetime": start,
                "tpep_dropoff_datetime": start + (miles / 14 * 3600 * rng.lognormal(0, 0.3, size)).astype(int),
                "trip_distance": miles.round(2),
                "PULocationID": origin + 1,
                "DOLocationID": destination + 1,
                "fare_amount": (3 + 2.5 * miles).round(1),
                **dict.fromkeys(others.split(), rng.integers(100, size=size)),
            }
            pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=not done))


def measure(data: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        zones, trips, out = (Path(folder, name) for name in ("zones.geojson", "trips.csv", "case"))
        write_zones(zones)
        write_trips(trips, ROWS)
        size_mb = trips.stat().st_size / 1e6
        runs = {
            "`twin import taxi-trips`": twin_command("import", "taxi-trips", trips, "--zones", zones, "--out", out),
            "plain pandas": command(sys.executable, "-c", PANDAS, trips),
        }
    rows = [[name, f"{run.seconds:.1f}", f"{run.peak_gb:.2f}"] for name, run in runs.items()]
    return f"""The file is a generated month of {ROWS:,} trips among {ACROSS * UP} zones: {size_mb:,.0f} MB of CSV with
the columns of New York's records. `twin` does its whole import and writes the case. Plain pandas reads the six columns
that matter, and finds only the flows and the speeds by hour. Each is a whole process.

{table(["reader", "seconds", "peak GB"], rows)}"""
