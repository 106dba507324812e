"""The point of a street that is nearest to each place."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from models.case import Floats, Ints
from twin.imports.globe import points_metres
from twin.imports.osm.network import Flags, Network

SAMPLE_METRES = 200.0
"""A longer segment is found by several points along it."""


@dataclass(frozen=True)
class Snaps:
    segments: Ints
    shares: Floats
    """How far along its segment each point lies, from 0 to 1."""
    metres: Floats
    """From each place to its point, and infinite if there is no street."""


def snap(network: Network, usable: Flags, places: Floats) -> Snaps:
    """Return the nearest point on the `usable` segments to each of `places`, which are from `points_metres`."""
    found = Snaps(np.zeros(len(places), np.int64), np.zeros(len(places)), np.full(len(places), np.inf))
    if not usable.any():
        return found
    nodes, segments = points_metres(network.lat, network.lon), np.flatnonzero(usable)
    counts = (network.metres[segments] // SAMPLE_METRES).astype(np.int64) + 1
    owners = np.repeat(segments, counts)
    shares = (np.arange(len(owners)) - np.repeat(counts.cumsum() - counts, counts) + 0.5) / np.repeat(counts, counts)
    samples = nodes[network.starts[owners]] * (1 - shares[:, None])
    samples += nodes[network.ends[owners]] * shares[:, None]
    tree = KDTree(samples, balanced_tree=False, compact_nodes=False)
    for place, (point, nearest) in enumerate(zip(places, tree.query(places)[0], strict=True)):
        near = np.unique(owners[tree.query_ball_point(point, nearest + SAMPLE_METRES / 2)])
        start = nodes[network.starts[near]]
        along, across = nodes[network.ends[near]] - start, point - start
        share = np.clip((along * across).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12), 0, 1)
        gaps = np.linalg.norm(across - share[:, None] * along, axis=1)
        best = gaps.argmin()
        found.segments[place], found.shares[place], found.metres[place] = near[best], share[best], gaps[best]
    return found
