"""The case's street map: the streets that the routes take, and those around them, thinned to a size that travels."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from models.case import Floats, Ints
from twin.imports.osm.extract import Extract
from twin.imports.osm.network import METRES_PER_DEGREE, Flags, Network, offsets, wrapped
from twin.imports.osm.search import UNUSED, Int32s

MOST_JUNCTIONS = 12_000
"""Among the routes of one traveller."""
MOST_POINTS = 50_000
"""Of one traveller's routes, and of the streets around them."""
FINEST_METRES = 1.5
NEIGHBOURS_PER_ANCHOR = 6
MARGIN, LEAST_MARGIN_METRES = 0.5, 400.0
"""Streets are drawn this far round the places, as a share of their extent, since a map is seldom of their shape."""
CLASSES = (
    ("motorway", "trunk"),
    ("primary",),
    ("secondary",),
    ("tertiary",),
    ("unclassified", "residential", "living_street", "pedestrian", "road"),
)
"""In the order in which they get room on the map."""
MAJOR_CLASSES = 3
MOST_ACROSS = 200
"""Streets side by side across the places' extent. Closer ones would merge into a grey patch."""


def pair_priorities(places: Floats, first_anchors: Ints) -> Ints:
    """Return a rank for each pair. If the map cannot hold every route, it keeps those of the lowest ranks.

    Those are the routes between near neighbours, which rounds take, and the routes to and from a few anchors, which
    join all places: the `first_anchors`, and then always the place that is farthest from any anchor so far.
    """
    apart = cdist(places, places)
    nearness = apart.argsort(axis=1, kind="stable").argsort(axis=1)
    turn, gap = np.zeros(len(places), np.int64), np.full(len(places), np.inf)
    for number in range(len(places)):
        anchor = first_anchors[number] if number < len(first_anchors) else gap.argmax()
        turn[anchor], gap = number * NEIGHBOURS_PER_ANCHOR, np.minimum(gap, apart[anchor])
        gap[anchor] = -1.0
    return np.minimum(np.minimum(nearness, nearness.T), np.minimum.outer(turn, turn))


def routed_streets(network: Network, priority: Int32s, use: str) -> pd.DataFrame:
    """Return the streets that the routes take, with a time for each direction that some route takes."""
    of_link, ends = priority.reshape(-1, 2).min(axis=1), network.tails.reshape(-1, 2)
    ranks = np.unique(of_link[of_link != UNUSED]).tolist() or [0]
    fitting = bisect_left(
        ranks, True, key=lambda k: (np.bincount(ends[of_link <= k].ravel()) > 2).sum() > MOST_JUNCTIONS
    )
    taken = (priority <= ranks[max(fitting - 1, 0)]).reshape(-1, 2)
    seconds = np.where(network.by_segment(taken), network.seconds * network.reluctance[network.ways], np.inf)
    kept = network.by_segment(taken.any(axis=1))
    lines = list(_lines(network.starts[kept], network.ends[kept], seconds[kept], network.places))
    table = _points(network.lat, network.lon, [nodes for nodes, _ in lines], MOST_POINTS)
    times = np.array([its for _, its in lines]).reshape(-1, 2).round(2)
    forward, backward = np.where(np.isfinite(times), times, np.nan).T
    return _described(table, use=np.full(len(lines), use), forward=forward, backward=backward)


def background(extract: Extract, lat: Floats, lon: Floats) -> pd.DataFrame:
    """Return the streets round some places: as many classes of them as there is room for, the largest first."""
    class_of = {name: number for number, names in enumerate(CLASSES) for name in names}
    of_tags = [class_of.get(tags.get("highway", "").removesuffix("_link"), len(CLASSES)) for tags in extract.tag_sets]
    classes = np.array(of_tags)[extract.kinds[extract.ways]]
    near, room_metres = _around(extract, lat, lon)
    near = near[extract.starts] | near[extract.ends]
    lengths = np.hypot(*offsets(extract.lat, extract.lon, extract.starts, extract.ends))
    lines: list[list[int]] = []
    uses: list[str] = []
    for number in range(len(CLASSES)):
        kept = np.flatnonzero(near & (classes == number))
        runs = np.split(kept, np.flatnonzero(extract.starts[kept[1:]] != extract.ends[kept[:-1]]) + 1)
        room = MOST_POINTS // 3 - len(lines)
        room_metres -= lengths[kept].sum()
        if lines and (len(runs) > room or room_metres < 0):
            break
        if len(runs) > room:
            runs = sorted(runs, key=lambda run: -lengths[run].sum())[:room]
        lines += [[extract.starts[run[0]], *extract.ends[run]] for run in runs if len(run)]
        uses += ["major" if number < MAJOR_CLASSES else "minor"] * (len(lines) - len(uses))
    return _described(_points(extract.lat, extract.lon, lines, MOST_POINTS), use=np.array(uses))


def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the parts as one table, with their streets numbered from 1."""
    table = pd.concat(parts, ignore_index=True)
    return table.assign(street=table["use"].notna().cumsum())


def _around(extract: Extract, lat: Floats, lon: Floats) -> tuple[Flags, float]:
    """Return which nodes are within the margin of the box round the places, and the metres of street that fit there."""
    shrink = np.cos(np.radians(lat.mean()))
    places, nodes = (
        METRES_PER_DEGREE * np.column_stack([north, wrapped(east - lon[0]) * shrink])
        for north, east in ((lat, lon), (extract.lat, extract.lon))
    )
    margin = max(MARGIN * np.ptp(places, axis=0).max(), LEAST_MARGIN_METRES)
    near = np.asarray(((nodes >= places.min(axis=0) - margin) & (nodes <= places.max(axis=0) + margin)).all(axis=1))
    area, spacing = np.ptp(nodes[near], axis=0).prod() if near.any() else 0.0, margin / MARGIN / MOST_ACROSS
    return near, float(2 * area / spacing)


def _lines(starts: Ints, ends: Ints, seconds: Floats, places: Ints) -> Iterator[tuple[list[int], list[float]]]:
    """Yield the nodes of each run of segments between junctions or places, and its time in each direction."""
    tails = np.column_stack([starts, ends]).ravel()
    order = np.argsort(tails, kind="stable")
    passed = (np.bincount(tails)[tails[order]] == 2) & ~np.isin(tails[order], places)
    one, other = order[passed].reshape(-1, 2).T
    onward = np.full(len(tails), -1)
    onward[one ^ 1], onward[other ^ 1] = other, one
    nodes, following, times, done = tails.tolist(), onward.tolist(), seconds.ravel().tolist(), set()
    for step in order[~passed].tolist():
        if step in done:
            continue
        line, forward, backward = [nodes[step]], 0.0, 0.0
        while step >= 0:
            line.append(nodes[step ^ 1])
            forward, backward = forward + times[step], backward + times[step ^ 1]
            last, step = step, following[step]
        done.add(last ^ 1)
        yield line, [forward, backward]


def _points(lat: Floats, lon: Floats, lines: list[list[int]], most: int) -> pd.DataFrame:
    """Return the lines point by point. Their ends stay, and their bends are smoothed until `most` points hold them."""
    if not lines:
        return pd.DataFrame({"street": np.zeros(0, np.int64), "lat": 0.0, "lon": 0.0})
    nodes, streets = np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    meridian = round(lon[nodes[0]])
    shapes = shapely.linestrings(wrapped(lon[nodes] - meridian), lat[nodes], indices=streets)
    for doublings in range(12):
        smooth = shapely.simplify(shapes, FINEST_METRES * 2**doublings / METRES_PER_DEGREE, preserve_topology=False)
        if shapely.get_num_coordinates(smooth).sum() <= max(most, 3 * len(lines)):
            break
    points, streets = shapely.get_coordinates(smooth, return_index=True)
    east = wrapped(points[:, 0] + meridian)
    return pd.DataFrame({"street": streets, "lat": points[:, 1].round(6), "lon": east.round(6)})


def _described(points: pd.DataFrame, **of_streets: np.ndarray) -> pd.DataFrame:
    """Return the points with what is known of each street on its first row."""
    first = points["street"].drop_duplicates()
    columns: Mapping[str, pd.Series] = {name: pd.Series(its[first], first.index) for name, its in of_streets.items()}
    return points.assign(**columns)
