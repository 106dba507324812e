"""Turn restrictions as the sequences of arcs that may not be travelled."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from twin.imports.osm.extract import Extract, Restriction
from twin.imports.osm.network import Network
from twin.imports.osm.travellers import Traveller

Arcs = tuple[int, ...]


def forbidden_sequences(extract: Extract, network: Network, traveller: Traveller) -> set[Arcs]:
    """Return what the restrictions forbid. One whose ways do not meet, or are closed anyway, forbids nothing."""
    binding = [(its, rule) for its in extract.restrictions if (rule := traveller.turn_rule(its.tags))]
    if not binding:
        return set()
    members = _Members(extract, network, [its for its, _ in binding])
    forbidden: set[Arcs] = set()
    for restriction, rule in binding:
        paths = set(members.paths(restriction))
        if rule == "no":
            forbidden |= paths
            continue
        begun = {path[:length] for path in paths for length in range(1, len(path))}
        every_step = {(*path, arc) for path in begun for arc in members.leaving[members.head(path[-1])]}
        forbidden |= every_step - begun - paths
    return forbidden


class _Members:
    """The arcs of the ways that restrictions name, and all the arcs that meet those."""

    def __init__(self, extract: Extract, network: Network, restrictions: list[Restriction]) -> None:
        self.tails, self.node_ids = network.tails, extract.node_ids
        self.is_open, self.way_ids = np.isfinite(network.arc_seconds), np.repeat(extract.way_ids[network.link_ways], 2)
        named = np.isin(self.way_ids, [w for its in restrictions for w in (*its.from_ways, *its.via_ways)])
        self.of_way: dict[int, list[int]] = defaultdict(list)
        self.leaving: dict[int, list[int]] = defaultdict(list)
        for arc in np.flatnonzero(named & self.is_open).tolist():
            self.of_way[int(self.way_ids[arc])].append(arc)
        for arc in np.flatnonzero(np.isin(self.tails, self.tails[named]) & self.is_open).tolist():
            self.leaving[int(self.tails[arc])].append(arc)

    def head(self, arc: int) -> int:
        return int(self.tails[arc ^ 1])

    def paths(self, restriction: Restriction) -> Iterator[Arcs]:
        """Yield each run of arcs from the last of a `from` way, by the `via`, to the first of a `to` way."""
        is_u_turn = any(value.endswith("u_turn") for key, value in restriction.tags.items() if key != "type")
        for first in (arc for way in restriction.from_ways for arc in self.of_way[way]):
            node = self.head(first)
            if restriction.via_ways:
                yield from self._through(first, restriction)
            elif node < len(self.node_ids) and self.node_ids[node] in restriction.via_nodes:
                for last in self.leaving[node]:
                    # Where one way runs through the node, a U-turn on it is not the way straight on.
                    turns_back = last == first ^ 1 or self.way_ids[last] != self.way_ids[first]
                    if self.way_ids[last] in restriction.to_ways and (turns_back or not is_u_turn):
                        yield first, last

    def _through(self, first: int, restriction: Restriction) -> Iterator[Arcs]:
        """The `via` ways may be listed in any order, and each may be travelled in either direction."""
        via = set(restriction.via_ways)
        unfinished: list[Arcs] = [(first,)]
        while unfinished:
            path = unfinished.pop()
            passed = {int(self.way_ids[arc]) for arc in path[1:]}
            visited = {int(self.tails[arc]) for arc in path[1:]} | {self.head(path[-1])}
            for arc in self.leaving[self.head(path[-1])]:
                way = int(self.way_ids[arc])
                if way in restriction.to_ways and passed == via:
                    yield *path, arc
                elif way in via and self.head(arc) not in visited:
                    unfinished.append((*path, arc))
