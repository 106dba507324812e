"""Time and peak memory of `twin import taxi-trips`: python benchmarks/trips.py [--rows N] [--pandas-rows N]

Protocol: a generated month of trips among 260 zones, as CSV with the TLC's 18 columns. Each contender runs once, in
its own process, with its start-up. `twin` does its whole import and writes the case. Plain pandas reads the six
columns that matter and finds only the flows and the speeds by hour. Needs a Unix, and 1 GB of disk for 10M rows.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ACROSS, UP, SIDE_DEGREES = 13, 20, 0.01
BATCH = 250_000
PANDAS = """
import sys, pandas as pd
times = ["tpep_pickup_datetime", "tpep_dropoff_datetime"]
columns = [*times, "PULocationID", "DOLocationID", "trip_distance", "fare_amount"]
trips = pd.read_csv(sys.argv[1], usecols=columns, parse_dates=times, nrows=int(sys.argv[2]))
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
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv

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


def measure(name: str, rows: int, *arguments: object) -> None:
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    seconds, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    print(f"{name:8}{rows:12,} rows {seconds:7.1f} s {cpu:7.1f} s of CPU {peak:7,.0f} MB at peak", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--pandas-rows", type=int, help="fewer, if memory is short")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        zones, trips, out = (Path(folder, name) for name in ("zones.geojson", "trips.csv", "case"))
        write_zones(zones)
        # In a process of its own, because a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write_trips, args=(trips, asked.rows))
        writer.start()
        writer.join()
        print(f"{trips.stat().st_size / 1e6:,.0f} MB of CSV", flush=True)
        measure("twin", asked.rows, "-m", "twin", "import", "taxi-trips", trips, "--zones", zones, "--out", out)
        rows = min(asked.pandas_rows or asked.rows, asked.rows)
        measure("pandas", rows, "-c", PANDAS, trips, rows)


if __name__ == "__main__":
    main()
