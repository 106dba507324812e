"""A network as a graph in which turns have their delays, and forbidden turns do not exist.

A state is a junction with as much of the way there as matters: nothing for a walker, the last arc for a driver, and
several arcs inside a restriction that runs along a way. A move leaves a state by an arc.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from models.case import Floats, Ints
from models.compiled import compiled
from twin.imports.osm.network import Flags, Network
from twin.imports.osm.restrictions import Arcs

Int32s = NDArray[np.int32]
TICKS_PER_SECOND = 100
LONGEST_ARC_SECONDS = 10**6
U_TURN_SECONDS = 20.0
LOCAL_STREET_SECONDS = 1800.0
"""Entering a street for local traffic weighs this much in the choice of a route, and takes no time."""
LARGE_METRES = 20_000
"""A part of the network with less street than this is cut off, unless it is the largest."""
NONE = -1


class Moves(NamedTuple):
    """The moves from state `s` are rows `first[s]` to `first[s + 1]`."""

    first: Int32s
    steps: Int32s
    """The state that each move reaches, and its weight in ticks. A search reads only these, so they lie together."""
    arcs: Int32s
    turn_ticks: NDArray[np.int16]


class _Arcs(NamedTuple):
    leaving: Ints
    """The open arcs, by the node that they leave."""
    first: Ints
    states: Ints
    """The state that each arc leads to, where no restriction says otherwise."""
    ticks: Ints
    bearings: Ints
    local: Flags


@dataclass(frozen=True, eq=False)
class Graph:
    network: Network
    moves: Moves
    place_states: Ints
    """For each place, the range of its junction's states. A journey starts from the first, and ends at any."""

    @classmethod
    def of(cls, network: Network, forbidden: set[Arcs], turn_seconds: Floats | None) -> Self:
        tails, is_open = network.tails, np.isfinite(network.arc_seconds)
        heads = tails[np.arange(len(tails)) ^ 1]
        histories = sorted({path[:length] for path in forbidden for length in range(2, len(path))})
        remembered = is_open & (turn_seconds is not None)
        remembered[[path[0] for path in forbidden]] = True
        if forbidden:  # or a traveller would dodge a restriction by turning round at the next node
            remembered |= is_open & np.isin(tails, heads[[arc for path in forbidden for arc in path[:-1]]])
        bare = np.union1d(heads[is_open & ~remembered], network.places)
        came_by = np.concatenate([np.flatnonzero(remembered), [path[-1] for path in histories]]).astype(np.int64)
        nodes, came_by = np.concatenate([bare, heads[came_by]]), np.concatenate([np.full(len(bare), NONE), came_by])

        rank = _rank_by_position(network)
        order = np.argsort(rank[nodes], kind="stable")
        number = np.empty_like(order)
        number[order] = np.arange(len(order))
        of_bare, of_arcs, of_histories = np.split(number, [len(bare), len(number) - len(histories)])
        at_node = np.full(len(rank), NONE)
        at_node[bare] = of_bare
        states = at_node[heads]
        states[remembered] = of_arcs
        nodes, came_by = nodes[order], came_by[order]

        leaving = np.flatnonzero(is_open)[np.argsort(tails[is_open], kind="stable")]
        weights = np.minimum(network.arc_seconds * network.reluctance[network.link_ways].ravel(), LONGEST_ARC_SECONDS)
        first = np.searchsorted(tails[leaving], np.arange(len(rank) + 1))
        local = network.local[network.link_ways].ravel()
        arcs = _Arcs(leaving, first, states, _ticks(weights), network.bearings(), local)
        special = _special_moves(forbidden, dict(zip(histories, of_histories.tolist(), strict=True)), arcs, heads)
        delays = np.zeros(0, np.int64) if turn_seconds is None else _ticks(turn_seconds)
        moves = Moves(*_moves(nodes, came_by, network.degree, arcs, special, delays))
        ranges = [np.searchsorted(rank[nodes], rank[network.places] + after) for after in (0, 1)]
        return cls(network, moves, np.column_stack(ranges))

    def connected_links(self) -> Flags:
        """Return which links lie in a large part of the network, within which every street can reach every other."""
        first, steps, arcs, _ = self.moves
        size, reached = len(first) - 1, steps[:, 0]
        matrix = csr_array((np.ones(len(reached)), reached.copy(), first.copy()), (size, size))
        matrix.sum_duplicates()  # SciPy's search for strong components never ends on a matrix that has any
        count, parts = connected_components(matrix, connection="strong")
        del matrix
        inside = np.repeat(parts, np.diff(first)) == parts[reached]
        part_of_arc = np.full(len(self.network.tails), count, np.int32)
        part_of_arc[arcs[inside]] = parts[reached[inside]]
        part_of_link = part_of_arc.reshape(-1, 2).min(axis=1)
        metres = np.bincount(self.network.by_segment(part_of_link), self.network.metres, count + 1)
        metres[count] = 0.0
        return np.asarray((metres > 0) & (metres >= min(LARGE_METRES, metres.max())))[part_of_link]


def _ticks(seconds: Floats) -> Ints:
    return np.round(seconds * TICKS_PER_SECOND).astype(np.int64)


def _rank_by_position(network: Network) -> Ints:
    """Return each node's place along a Z-shaped curve. Neighbours then lie together in memory, which is faster."""
    key = np.zeros(len(network.lat), np.int64)
    for shift, degrees in enumerate((network.lat, network.lon)):
        cell = (np.nan_to_num(degrees + 180) * 2000).astype(np.int64)
        for bit in range(20):
            key |= (cell >> bit & 1) << (2 * bit + shift)
    return np.argsort(np.argsort(key, kind="stable"))


def _special_moves(forbidden: set[Arcs], histories: dict[Arcs, int], arcs: _Arcs, heads: Ints) -> Ints:
    """Return sorted rows of a state, an arc, and the state that it leads to instead of the usual one, or `NONE`."""
    rows = []
    for path, state in ({path[:1]: int(arcs.states[path[0]]) for path in forbidden} | histories).items():
        node = heads[path[-1]]
        for arc in arcs.leaving[arcs.first[node] : arcs.first[node + 1]].tolist():
            endings = [(*path[start:], arc) for start in range(len(path))]
            if not forbidden.isdisjoint(endings):
                rows.append((state, arc, NONE))
            elif longest := next((ending for ending in endings if ending in histories), None):
                rows.append((state, arc, histories[longest]))
    return np.array(sorted(rows), np.int64).reshape(-1, 3)


@compiled
def _moves(
    nodes: Ints, came_by: Ints, degree: Ints, arcs: _Arcs, special: Ints, delays: Ints
) -> tuple[Int32s, Int32s, Int32s, NDArray[np.int16]]:
    """Return the fields of `Moves`. Whoever remembers an arc turns back along it only where no other arc leaves."""
    most = 0
    for node in nodes:
        most += arcs.first[node + 1] - arcs.first[node]
    first, steps = np.zeros(len(nodes) + 1, np.int32), np.empty((most, 2), np.int32)
    taken, turns = np.empty(most, np.int32), np.empty(most, np.int16)
    count = row = 0
    for state, node in enumerate(nodes):
        before, exits = came_by[state], arcs.first[node + 1] - arcs.first[node]
        for arc in arcs.leaving[arcs.first[node] : arcs.first[node + 1]]:
            reached, turn, penalty = arcs.states[arc], 0, 0
            if row < len(special) and special[row, 0] == state and special[row, 1] == arc:
                reached = special[row, 2]
                row += 1
            turns_back = before != NONE and arc == before ^ 1
            if reached == NONE or (turns_back and exits > 1):
                continue
            if before != NONE and len(delays):
                if turns_back:
                    turn = delays[0] + int(U_TURN_SECONDS * TICKS_PER_SECOND)
                elif degree[node] > 2:
                    turn = delays[(arcs.bearings[arc] - arcs.bearings[before ^ 1]) % 360]
                if arcs.local[arc] and not arcs.local[before]:
                    penalty = int(LOCAL_STREET_SECONDS * TICKS_PER_SECOND)
            steps[count, 0], steps[count, 1] = reached, arcs.ticks[arc] + turn + penalty
            taken[count], turns[count] = arc, turn
            count += 1
        first[state + 1] = count
    return first, steps[:count], taken[:count], turns[:count]
