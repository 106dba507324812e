"""A case's street map: its lines, and the path along them between any two places."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from models.case import Case, Floats, Ints
from models.plan import Plan
from twin.files.schemas import STREET_MAP
from twin.imports.globe import points_metres

CREDIT = "© OpenStreetMap contributors"
REACH_METRES = 2000.0
"""A place that is farther than this from the streets is not on them."""
USES = {"cart": "walk", "bike": "ride"}
"""By mode, for the vehicles that are on the streets without being road vehicles."""

Hop = tuple[str, int, int]
"""A mode, and the numbers of the nodes that it goes from and to."""


class StreetMap:
    """Points are rows of latitude and longitude."""

    def __init__(self, case: Case[Any]) -> None:
        table = case.tables[STREET_MAP.name]
        self.points, self.places = (rows[["lat", "lon"]].to_numpy(float) for rows in (table, case.nodes))
        self.first = np.flatnonzero(np.diff(table["street"], prepend=-1))
        self.last = np.append(self.first[1:], len(table)) - 1
        self.uses = table["use"].to_numpy()[self.first]
        self.seconds = table[["forward", "backward"]].to_numpy(float)[self.first]
        self._networks: dict[str, _Network] = {}

    def lines(self, use: str) -> Floats:
        """Return the streets of one use as one path, with a row of NaN after each."""
        sizes, chosen = self.last - self.first + 1, self.uses == use
        return np.insert(self.points[np.repeat(chosen, sizes)], sizes[chosen].cumsum(), np.nan, axis=0)

    def paths(self, plan: Plan, hops: Iterable[Hop]) -> dict[Hop, Floats]:
        """Return the points of each hop, from its first place to its last. A hop that takes no streets is left out."""
        uses = {its.mode: "road" if its.road else USES.get(its.mode) for its in plan.vehicles}
        wanted: dict[tuple[str, int], list[Hop]] = defaultdict(list)
        for hop in dict.fromkeys(hops):
            if (use := uses.get(hop[0])) and hop[1] != hop[2]:
                wanted[use, hop[1]].append(hop)
        found: dict[Hop, Floats] = {}
        for (use, origin), its in wanted.items():
            if use not in self._networks:
                self._networks[use] = _Network(self, use)
            paths = self._networks[use].paths(origin, [hop[2] for hop in its])
            found |= {hop: path for hop, path in zip(its, paths, strict=True) if path is not None}
        return found


class _Network:
    """The streets of one use. They meet where their ends are at the same point."""

    def __init__(self, streets: StreetMap, use: str) -> None:
        chosen = streets.uses == use
        self.points, self.places = streets.points, streets.places
        rows = np.column_stack([streets.first[chosen], streets.last[chosen]])
        self.junctions, ends = np.unique(self.points[rows.ravel()], axis=0, return_inverse=True)
        rows, ends = (np.vstack([pairs, pairs[:, ::-1]]) for pairs in (rows, ends.reshape(-1, 2)))
        seconds = streets.seconds[chosen].T.ravel()
        slowest_first = np.argsort(-seconds)[: np.isfinite(seconds).sum()]
        quickest = {tuple(ends[arc].tolist()): arc for arc in slowest_first.tolist()}
        self.rows = {pair: tuple(rows[arc].tolist()) for pair, arc in quickest.items()}
        arcs = np.array(list(quickest.values()), np.int64)
        self.matrix = csr_array((seconds[arcs] + 1e-6, tuple(ends[arcs].T)), (len(self.junctions),) * 2)
        self._found: dict[tuple[int, int], Floats | None] = {}

    @cached_property
    def doors(self) -> Ints:
        """The junction nearest to each place, or one past the last junction if none is within reach."""
        tree = KDTree(points_metres(*self.junctions.T))
        return np.asarray(tree.query(points_metres(*self.places.T), distance_upper_bound=REACH_METRES)[1])

    def paths(self, origin: int, destinations: list[int]) -> list[Floats | None]:
        if self.doors[origin] == len(self.junctions):
            return [None] * len(destinations)
        if new := [place for place in destinations if (origin, place) not in self._found]:
            _, before = dijkstra(self.matrix, indices=self.doors[origin], return_predecessors=True)
            self._found |= {(origin, place): self._traced(before, origin, place) for place in new}
        return [self._found[origin, place] for place in destinations]

    def _traced(self, before: Ints, origin: int, destination: int) -> Floats | None:
        junction, rows = int(self.doors[destination]), list[int]()
        while junction != self.doors[origin]:
            if junction == len(self.junctions) or (previous := int(before[junction])) < 0:
                return None
            start, end = self.rows[previous, junction]
            rows += range(end, start, 1 if start > end else -1)
            junction = previous
        return np.vstack(
            [self.places[origin], self.junctions[junction], self.points[rows[::-1]], self.places[destination]]
        )


_maps: WeakKeyDictionary[Case[Any], StreetMap] = WeakKeyDictionary()


def street_map(case: Case[Any]) -> StreetMap | None:
    """Return the case's street map, if it has one. It lasts as long as the case, with the paths that it has found."""
    if not case.geographic or not len(case.tables.get(STREET_MAP.name, ())):
        return None
    if case not in _maps:
        _maps[case] = StreetMap(case)
    return _maps[case]
