"""The best route between every two places: one search from each, on as many threads as there are cores."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

import loky
import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled
from twin.imports.osm.graph import TICKS_PER_SECOND, Graph, Int32s, Moves
from twin.imports.osm.network import Flags

UNREACHED = 2**31 - 1
UNUSED = 2**31 - 1
MOST_THREADS = 4
"""Each holds labels for the whole graph."""
STATE_BITS = 2**32 - 1
"""An entry of the search is a weight in its upper half and a state in its lower."""

on_a_thread = partial(compiled, nogil=True)
index: Any = np.uint64
"""numba tests a signed index for being negative at every use."""


@dataclass(frozen=True)
class Routes:
    metres: Floats
    seconds: Floats
    """Both are by origin and destination, and NaN where there is no route."""
    priority: Int32s
    """For each arc, the lowest priority number among the pairs whose routes take it, or `UNUSED`."""


class _Workspace(NamedTuple):
    labels: Int32s
    """For each state, the weight of the best way there and the state before."""
    totals: np.ndarray
    """The metres and seconds to each state on a route that has been traced."""
    trail: Int32s
    priority: Int32s


def best_routes(graph: Graph, priorities: Ints, wanted: Flags) -> Routes:
    """Return the length and time of each wanted pair's route of least weight. `priorities` ranks them for the map."""
    network, moves, size = graph.network, graph.moves, len(graph.moves.first) - 1
    arcs = np.column_stack([np.repeat(np.add.reduceat(network.metres, network.bounds[:-1]), 2), network.arc_seconds])
    band = max(int(np.median(moves.steps[:, 1])) // 2, 1)
    found = np.full((*priorities.shape, 2), np.nan)
    spaces = [
        _Workspace(
            np.empty((size, 2), np.int32),
            np.empty((size, 2), np.float32),
            np.empty(size, np.int32),
            np.full(len(arcs), UNUSED, np.int32),
        )
        for _ in range(min(loky.cpu_count(), MOST_THREADS))
    ]
    free: SimpleQueue[_Workspace] = SimpleQueue()
    for space in spaces:
        free.put(space)

    def from_place(origin: int) -> None:
        space = free.get()
        try:
            start, order = graph.place_states[origin, 0], np.argsort(priorities[origin], kind="stable")
            order = order[wanted[origin, order]]
            _search(moves.first, moves.steps, start, graph.place_states[order], band, space.labels)
            _trace(moves, arcs, start, graph.place_states, order, priorities[origin], space, found[origin])
        finally:
            free.put(space)

    pool = ThreadPoolExecutor(len(spaces))
    try:
        list(pool.map(from_place, range(len(priorities))))
    finally:
        pool.shutdown(cancel_futures=True)
    return Routes(found[..., 0], found[..., 1], np.minimum.reduce([space.priority for space in spaces]))


@on_a_thread
def _search(first: Int32s, steps: Int32s, start: int, places: Ints, band: int, labels: Int32s) -> None:
    """Label the states until every place has its final weight.

    In place of Dijkstra's heap, each round takes all the waiting states whose weights lie in the next `band`, in any
    order. A state that then improves is taken again, so the weights are exact, and memory is read far more quickly.
    """
    for state in range(len(labels)):
        labels[state, 0] = UNREACHED
    labels[start, 0] = 0
    waiting, due = np.empty(64, np.int64), np.empty((64, 3), np.int64)
    waiting[0], count, limit, settled = start, 1, 0, 0
    while count and settled < len(places):
        limit += band
        count, taken, moves = _take_due(first, labels, waiting, count, limit, due)
        if count + moves >= len(waiting):
            longer, more = np.empty(2 * (count + moves), np.int64), np.empty((2 * (count + moves), 3), np.int64)
            for at in range(count):
                longer[at] = waiting[at]
            count, waiting, due = _expand(steps, labels, due, taken, longer, count), longer, more
        else:
            count = _expand(steps, labels, due, taken, waiting, count)
        least = UNREACHED
        for at in range(count):
            least = min(least, waiting[at] >> 32)
        while settled < len(places) and labels[_arrival(labels, places[settled]), 0] < least:
            settled += 1
        limit = least


@on_a_thread
def _take_due(first: Int32s, labels: Int32s, waiting: Ints, count: int, limit: int, due: Ints) -> tuple[int, int, int]:
    """Move the entries below `limit` to `due`, each with the range of its moves, unless its state has since improved.

    Return the numbers of entries left, of entries due, and of their moves. Here and in `_expand`, each entry is
    written whether or not it is then counted: a branch that cannot be predicted costs more than the write.
    """
    left = near = taken = moves = 0
    for at in range(count):
        entry = waiting[at]
        waiting[index(left)] = due[index(near), 0] = entry
        near += entry >> 32 < limit
        left += entry >> 32 >= limit
    for at in range(near):
        entry = due[at, 0]
        state, row = index(entry & STATE_BITS), index(taken)
        due[row, 0], due[row, 1], due[row, 2] = entry, first[state], first[state + index(1)]
        moves += due[row, 2] - due[row, 1]
        taken += labels[state, 0] == entry >> 32
    return left, taken, moves


@on_a_thread
def _expand(steps: Int32s, labels: Int32s, due: Ints, taken: int, waiting: Ints, count: int) -> int:
    """Make the moves of the entries that are due, and return how many entries are then waiting."""
    # These reads wait for nothing, so the processor overlaps them, and the loop below finds its data in the cache.
    read = 0
    for at in range(taken):
        read += labels[index(steps[index(min(due[at, 1], len(steps) - 1)), 0]), 0]
    waiting[count] = read
    for at in range(taken):
        weight, state = due[at, 0] >> 32, due[at, 0] & STATE_BITS
        for move in range(index(due[at, 1]), index(due[at, 2])):
            reached, total = index(steps[move, 0]), weight + steps[move, 1]
            old = labels[reached, 0]
            labels[reached, 0] = min(total, old)
            labels[reached, 1] += (total < old) * (state - labels[reached, 1])
            waiting[index(count)] = total << 32 | steps[move, 0]
            count += total < old
    return count


@on_a_thread
def _arrival(labels: Int32s, states: Ints) -> int:
    """Return the state of least weight in a place's range."""
    best = states[0]
    for state in range(states[0] + 1, states[1]):
        if labels[state, 0] < labels[best, 0]:
            best = state
    return best


@on_a_thread
def _trace(
    moves: Moves, arcs: Floats, start: int, places: Ints, order: Ints, ranks: Ints, space: _Workspace, found: Floats
) -> None:
    """Sum each route, going back only as far as an earlier one, whose states are marked by having none before."""
    labels, totals, trail, priority = space
    labels[start, 1], totals[start, 0], totals[start, 1] = -1, 0.0, 0.0
    for place in order:
        state, length = _arrival(labels, places[place]), 0
        if labels[state, 0] == UNREACHED:
            continue
        while labels[state, 1] >= 0:
            trail[length], state = state, labels[state, 1]
            length += 1
        metres, seconds = float(totals[state, 0]), float(totals[state, 1])
        for back in range(length - 1, -1, -1):
            reached, move = trail[back], moves.first[state]
            while moves.steps[move, 0] != reached or labels[state, 0] + moves.steps[move, 1] != labels[reached, 0]:
                move += 1
            arc, state = moves.arcs[move], reached
            metres += arcs[arc, 0]
            seconds += arcs[arc, 1] + moves.turn_ticks[move] / TICKS_PER_SECOND
            labels[state, 1], totals[state, 0], totals[state, 1] = -1, metres, seconds
            priority[arc] = min(priority[arc], ranks[place])
        found[place, 0], found[place, 1] = metres, seconds
