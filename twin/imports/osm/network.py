"""The streets that one traveller may use: segments from node to node, and links from junction to junction."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from models.case import EARTH_RADIUS_KM, Floats, Ints
from twin.imports.osm import values
from twin.imports.osm.extract import Extract
from twin.imports.osm.travellers import DIRECTIONS, Traveller

Flags = NDArray[np.bool_]
METRES_PER_DEGREE = 1000 * EARTH_RADIUS_KM * np.pi / 180
SAME_POINT_METRES = 0.05
SLOWEST_KMH = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """Segments are in the order of their ways. An array with two columns has one for each of `DIRECTIONS`.

    A link is a run of one way's segments between junctions. Arc 2k is link k forward, and arc 2k + 1 is its reverse.
    """

    lat: Floats
    lon: Floats
    """Of each node. The extract's nodes come first, in their own order."""
    starts: Ints
    ends: Ints
    ways: Ints
    seconds: Floats
    """Of each segment in each direction, and infinite where it is closed."""
    reluctance: Floats
    local: Flags
    stoppable: Flags
    """These three are by way."""
    places: Ints
    """The node at which each place is served."""

    @classmethod
    def of(cls, extract: Extract, traveller: Traveller) -> Self:
        passages = np.array([[traveller.passage(tags, way) for way in DIRECTIONS] for tags in extract.tag_sets], float)
        kmh, reluctance, local = np.moveaxis(passages[extract.kinds], 2, 0)
        usable = kmh.any(axis=1)[extract.ways]
        starts, ends, ways = extract.starts[usable], extract.ends[usable], extract.ways[usable]
        metres = np.hypot(*offsets(extract.lat, extract.lon, starts, ends))
        seconds = np.where(kmh[ways] > 0, 3.6 * metres[:, None] / np.maximum(kmh[ways], SLOWEST_KMH), np.inf)
        crossings = [
            0.0 if "highway" in tags else values.seconds(tags.get("duration", "")) for tags in extract.tag_sets
        ]
        crossing = np.array(crossings)[extract.kinds[ways]] * metres / (np.bincount(ways, metres)[ways] + 1e-9)
        seconds = np.where((crossing[:, None] > 0) & np.isfinite(seconds), crossing[:, None], seconds)

        delays = np.zeros(len(extract.lat))
        delays[list(extract.node_tags)] = [traveller.delay_seconds(tags) for tags in extract.node_tags.values()]
        # Each segment at a barrier gets a node of its own there, so that it ends at the barrier.
        nodes = np.concatenate([starts, ends])
        barred = np.isinf(delays[nodes])
        seconds += np.where(barred, 0.0, delays[nodes] / 2).reshape(2, -1).sum(axis=0)[:, None]
        lat, lon = (np.concatenate([degrees, degrees[nodes[barred]]]) for degrees in (extract.lat, extract.lon))
        nodes[barred] = np.arange(len(extract.lat), len(lat))
        starts, ends = nodes.reshape(2, -1)
        stoppable = np.array([traveller.stops_on(tags) for tags in extract.tag_sets])[extract.kinds]
        return cls(lat, lon, starts, ends, ways, seconds, reluctance, local > 0, stoppable, np.zeros(0, np.int64))

    def with_places(self, segments: Ints, shares: Floats) -> Self:
        """Return the network with a junction for each place, which lies at a share of the way along a segment."""
        metres = self.metres[segments]
        at_start, at_end = shares * metres < SAME_POINT_METRES, (1 - shares) * metres < SAME_POINT_METRES
        places, inside = np.where(at_start, self.starts[segments], self.ends[segments]), ~(at_start | at_end)
        cuts, which = np.unique(np.column_stack([segments, shares])[inside], axis=0, return_inverse=True)
        cut, share, added = cuts[:, 0].astype(np.int64), cuts[:, 1], len(self.lat) + np.arange(len(cuts))
        places[inside] = added[which]
        first, last, count = self.starts[cut], self.ends[cut], len(self.starts)
        parent = np.insert(np.arange(count), cut, cut)
        part = np.insert(np.ones(count), cut, share) - np.insert(np.zeros(count), cut + 1, share)
        return replace(
            self,
            lat=np.append(self.lat, self.lat[first] + share * (self.lat[last] - self.lat[first])),
            lon=np.append(self.lon, wrapped(self.lon[first] + share * wrapped(self.lon[last] - self.lon[first]))),
            starts=np.insert(self.starts, cut + 1, added),
            ends=np.insert(self.ends, cut, added),
            ways=self.ways[parent],
            seconds=self.seconds[parent] * part[:, None],
            places=places,
        )

    @cached_property
    def metres(self) -> Floats:
        return np.hypot(*offsets(self.lat, self.lon, self.starts, self.ends))

    @cached_property
    def degree(self) -> Ints:
        """The number of segments at each node."""
        return np.bincount(np.concatenate([self.starts, self.ends]), minlength=len(self.lat))

    @cached_property
    def bounds(self) -> Ints:
        """Each link's first segment, and then the number of segments."""
        is_junction = self.degree != 2
        is_junction[self.places] = True
        goes_on = (self.ways[1:] == self.ways[:-1]) & (self.starts[1:] == self.ends[:-1]) & ~is_junction[self.ends[:-1]]
        return np.flatnonzero(np.concatenate([[True], ~goes_on, [True]]))

    @cached_property
    def tails(self) -> Ints:
        """The node that each arc leaves. Arc `a` reaches `tails[a ^ 1]`."""
        return np.column_stack([self.starts[self.bounds[:-1]], self.ends[self.bounds[1:] - 1]]).ravel()

    @cached_property
    def arc_seconds(self) -> Floats:
        return np.add.reduceat(self.seconds, self.bounds[:-1]).ravel()

    @property
    def link_ways(self) -> Ints:
        return self.ways[self.bounds[:-1]]

    def by_segment(self, of_links: NDArray[np.generic]) -> np.ndarray:
        return np.repeat(of_links, np.diff(self.bounds), axis=0)

    def bearings(self) -> Ints:
        """Return the direction in which each arc sets out, in whole degrees clockwise from north."""
        towards = np.column_stack([self.ends[self.bounds[:-1]], self.starts[self.bounds[1:] - 1]]).ravel()
        return np.degrees(np.arctan2(*offsets(self.lat, self.lon, self.tails, towards))).round().astype(np.int64)


def offsets(lat: Floats, lon: Floats, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """Return the metres east and north from each start to its end, which is near it."""
    east = wrapped(lon[ends] - lon[starts]) * np.cos(np.radians((lat[starts] + lat[ends]) / 2))
    return METRES_PER_DEGREE * east, METRES_PER_DEGREE * (lat[ends] - lat[starts])


def wrapped(degrees: Floats) -> Floats:
    """Return longitudes, or their differences, between -180 and 180."""
    return degrees - 360 * np.round(degrees / 360)
