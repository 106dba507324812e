"""The best route between every two places: one search from each, on as many threads as there are cores."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

import loky
import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled
from twin.imports.osm.graph import TICKS_PER_SECOND, Graph, Int32s, Moves

UNREACHED = 2**31 - 1
UNUSED = 2**31 - 1
MOST_THREADS = 4
"""Each holds labels for the whole graph."""

on_a_thread = partial(compiled, nogil=True)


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


def best_routes(graph: Graph, priorities: Ints) -> Routes:
    """Return the length and time of each pair's route of least weight. `priorities` ranks the pairs for the map."""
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
            _search(moves.first, moves.steps, start, graph.place_states, band, space.labels)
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
    waiting = np.empty(1024, np.int64)  # each entry is a weight in its upper half and a state in its lower
    waiting[0], count, limit, settled = start, 1, 0, 0
    while count and settled < len(places):
        limit += band
        at = kept = 0
        while at < count:
            at, kept, count = _expand(first, steps, labels, waiting, at, kept, count, limit)
            if at < count:
                longer = np.empty(2 * len(waiting), np.int64)
                for entry in range(count):
                    longer[entry] = waiting[entry]
                waiting = longer
        count = kept
        while settled < len(places) and labels[_arrival(labels, places[settled]), 0] < limit:
            settled += 1
        least = UNREACHED
        for entry in range(count):
            least = min(least, waiting[entry] >> 32)
        limit = max(limit, least)


@on_a_thread
def _expand(
    first: Int32s, steps: Int32s, labels: Int32s, waiting: Ints, at: int, kept: int, count: int, limit: int
) -> tuple[int, int, int]:
    """Take the entries below `limit`, and move the others to the front. Stop early if `waiting` is full."""
    while at < count:
        entry = waiting[at]
        weight, state = entry >> 32, entry & 0xFFFFFFFF
        if weight >= limit:
            waiting[kept] = entry
            kept += 1
        elif weight == labels[state, 0]:
            if count + first[state + 1] - first[state] > len(waiting):
                break
            for move in range(first[state], first[state + 1]):
                reached, total = steps[move, 0], weight + steps[move, 1]
                if total < labels[reached, 0]:
                    labels[reached, 0], labels[reached, 1] = total, state
                    waiting[count] = total << 32 | reached
                    count += 1
        at += 1
    return at, kept, count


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
