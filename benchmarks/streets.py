"""How near `twin import osm` comes to OSRM's tables on two real extracts."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import twin
from benchmarks.markdown import table, verdict
from benchmarks.processes import twin_command

TITLE = "Streets beside OSRM"
EXTRACTS = ("monaco", "liechtenstein")
PROFILES = {"car": "distances", "foot": "walks"}
APART_KM, MEDIAN, NINETIETH = 0.5, 0.02, 0.15
DETOUR = 1.3
SETTINGS = """name = "Streets"
model = "{model}"
units = {{ distance = "km" }}

[parameters]
truck = {{ capacity = 100, speed = 30, per_distance = 1 }}
slot_starts = ["08:00"]
slot_hours = 8
hub_cost = 10
hub_capacity = 1000
cart = {{ capacity = 20, speed = 5, per_hour = 15 }}
"""


def write_case(folder: Path, places: pd.DataFrame, model: str) -> None:
    """Write a case whose first place is the depot. In a micro-hubs case, the second is the hub."""
    leading = ["depot", "hub"] if model == "micro-hubs" else ["depot"]
    roles = np.array(leading + ["customer"] * (len(places) - len(leading)))
    folder.mkdir()
    (folder / "case.toml").write_text(SETTINGS.format(model=model))
    places.assign(role=roles, quantity=np.where(roles == "customer", 1, np.nan)).to_csv(
        folder / "nodes.csv", index=False
    )


def errors(streets: Path, extract: str, case: twin.Case) -> Iterator[tuple[str, str, np.ndarray]]:
    """Yield a profile, a measure, and the relative error of each pair that is far enough apart."""
    for profile, name in PROFILES.items():
        theirs = pd.read_csv(streets / f"{extract}-osrm-{profile}.csv")
        pairs = theirs["origin"].map(case.index), theirs["destination"].map(case.index)
        apart = case.crow_flies()[pairs] > APART_KM
        ours = {"km": case.matrix(name, "distance"), "minutes": case.matrix(name, "minutes")}
        for measure, matrix in (ours | {"straight": DETOUR * case.crow_flies()}).items():
            reference = theirs["minutes" if measure == "minutes" else "distance"].to_numpy()
            yield profile, measure, np.abs(matrix[pairs][apart] / reference[apart] - 1)


def measure(data: Path) -> str:
    streets, rows = data / "data" / "streets", []
    for extract in EXTRACTS:
        with tempfile.TemporaryDirectory() as scratch:
            write_case(folder := Path(scratch, "case"), pd.read_csv(streets / f"{extract}-places.csv"), "micro-hubs")
            twin_command("import", "osm", streets / f"{extract}.osm.pbf", "--out", folder)
            for profile, what, its in errors(streets, extract, twin.load(folder)):
                median, high = np.quantile(its, [0.5, 0.9])
                met = "" if what == "straight" else verdict(median <= MEDIAN and high <= NINETIETH)
                label = f"km, as straight lines × {DETOUR}" if what == "straight" else what
                rows.append([extract.title(), profile, label, f"{len(its):,}", f"{median:.2%}", f"{high:.1%}", met])
    return f"""Each extract has 60 places, and OSRM's own tables between them. A pair's error is its difference from
OSRM's figure, as a share of it, over the pairs that are more than {1000 * APART_KM:.0f} m apart. The target is a median
of {MEDIAN:.0%} and {NINETIETH:.0%} at the 90th percentile. The import takes its speeds from OSRM's profiles, so the
minutes show that the two agree, and not that either matches traffic.

{table(["extract", "by", "measure", "pairs", "median error", "90th percentile", "target"], rows)}"""
