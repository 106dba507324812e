"""Time and peak memory of `twin import osm` on a generated city, beside SciPy's Dijkstra."""

import tempfile
import time
from math import isqrt
from pathlib import Path

import numpy as np
import osmium
import pandas as pd
from osmium.osm.mutable import Node, Relation, Way
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from benchmarks.markdown import table, verdict
from benchmarks.processes import apart, twin_command
from benchmarks.streets import write_case

TITLE = "Importing a large extract"
NODES, PLACES = 1_000_000, 1000
SECONDS, GB = 120, 2
CITIES = {"two bends in each block": 2, "every node a junction": 0}
BLOCK_DEGREES, BLOCKS_IN_A_WAY = 0.0008, 5
PLAIN_SOURCES = 50


def write_city(path: Path, nodes: int, bends: int) -> float:
    """Write a ragged grid with main roads, one-way streets, signals and restrictions. Return its side in degrees."""
    side, rng = isqrt(nodes // (1 + 2 * bends)) + 1, np.random.default_rng(0)
    corners = BLOCK_DEGREES * (np.moveaxis(np.indices((side, side)), 0, 2) + rng.uniform(-0.2, 0.2, (side, side, 2)))
    ids, points, ways = 1 + np.arange(side**2).reshape(side, side), corners.reshape(-1, 2).tolist(), []
    way_into = np.zeros((2, side, side), int)
    for axis, (grid, places) in enumerate(((ids, corners), (ids.T, corners.swapaxes(0, 1)))):
        for line in range(side):
            for start in range(0, side - 1, BLOCKS_IN_A_WAY):
                refs = [int(grid[line, start])]
                for block in range(start, min(start + BLOCKS_IN_A_WAY, side - 1)):
                    for bend in range(1, bends + 1):
                        here, there = places[line, block : block + 2]
                        points.append(here + (there - here) * bend / (bends + 1) + rng.normal(0, 3e-5, 2))
                        refs.append(len(points))
                    refs.append(int(grid[line, block + 1]))
                    way_into[axis, line, block + 1] = len(ways) + 1
                ways.append((refs, _tags(line, rng)))
    with osmium.SimpleWriter(str(path)) as writer:
        for node, (north, east) in enumerate(points, 1):
            signals = {"highway": "traffic_signals"} if node % 97 == 0 else {}
            writer.add_node(Node(id=node, location=(10 + east, 45 + north), tags=signals))
        for way, (refs, tags) in enumerate(ways, 1):
            writer.add_way(Way(id=way, nodes=refs, tags=tags))
        turns = BLOCKS_IN_A_WAY * rng.integers(1, side // BLOCKS_IN_A_WAY, (nodes // 500, 2))
        for number, (row, column) in enumerate(turns.tolist(), 1):
            came, goes = int(way_into[0, row, column]), int(way_into[1, column, row])
            members = [("w", came, "from"), ("n", int(ids[row, column]), "via"), ("w", goes, "to")]
            tags = {"type": "restriction", "restriction": "no_right_turn"}
            writer.add_relation(Relation(id=number, members=members, tags=tags))
    return BLOCK_DEGREES * (side - 1)


def _tags(line: int, rng: np.random.Generator) -> dict[str, str]:
    if line % 10 == 0:
        return {"highway": "secondary", "maxspeed": "50"} if line % 50 else {"highway": "primary", "maxspeed": "70"}
    return {"highway": "residential"} | ({"oneway": "yes" if line % 2 else "-1"} if rng.random() < 0.25 else {})


def scattered_places(count: int, side_degrees: float) -> pd.DataFrame:
    north, east = np.random.default_rng(1).uniform(0, side_degrees, (2, count))
    return pd.DataFrame({"id": [f"P{number}" for number in range(count)], "lat": 45 + north, "lon": 10 + east})


def plain_dijkstra(path: Path, places: pd.DataFrame) -> float:
    """Return the seconds that shortest paths between the places' nearest nodes would take, from a few sources' time."""
    started, refs, points, onward = time.perf_counter(), [], [], []
    for way in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)):
        for node in way.nodes:
            refs.append(node.ref)
            points.append((node.lat, node.lon))
        onward += [True] * (len(way.nodes) - 1) + [False]
    _, first, nodes = np.unique(refs, return_index=True, return_inverse=True)
    at, steps = np.array(points)[first], np.flatnonzero(onward)
    ends = nodes[steps], nodes[steps + 1]
    graph = csr_array((np.hypot(*(at[ends[0]] - at[ends[1]]).T), ends), (len(at), len(at)))
    graph, nearest = graph + graph.T, KDTree(at).query(places[["lat", "lon"]])[1]
    read = time.perf_counter()
    for source in nearest[:PLAIN_SOURCES]:
        dijkstra(graph, indices=source)
    return read - started + (time.perf_counter() - read) * len(places) / min(PLAIN_SOURCES, len(places))


def measure(data: Path) -> str:
    rows = []
    for city, bends in CITIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            places = scattered_places(PLACES, write_city(extract := Path(scratch, "city.osm.pbf"), NODES, bends))
            for model, tables in (("vrptw", "roads"), ("micro-hubs", "roads, walks and rides")):
                write_case(case := Path(scratch, model), places, model)
                run = twin_command("import", "osm", extract, "--out", case)
                met = verdict(run.seconds <= SECONDS and run.peak_gb <= GB)
                rows.append([city, f"`twin`: {tables}", f"{run.seconds:.0f}", f"{run.peak_gb:.2f}", met])
            plain = apart(plain_dijkstra, extract, places)
            rows.append([city, "SciPy's Dijkstra", f"{plain.value:.0f}", f"{plain.peak_gb:.2f}", ""])
    return f"""Each city is a generated grid of {NODES:,} street nodes, with main roads, one-way streets, signals and
{NODES // 500:,} turn restrictions, and {PLACES:,} places all over it. In real extracts most nodes are bends, so the
second city is the worst case. There, couriers get routes only between places within 10 km of each other.
`twin import osm` is a whole process that also writes the case and checks it, and its
target is {SECONDS} s and {GB} GB. SciPy's Dijkstra finds one table of distances on one core, with no traffic rules, and
writes nothing. Its searches are timed from {PLAIN_SOURCES} places and scaled up.

{table(["city", "work", "seconds", "peak GB", "target"], rows)}"""
