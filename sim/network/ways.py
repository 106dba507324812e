"""The cheapest way between two places over some of a plan's lines."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from sim.network.lines import Line, Network, Ride

Path = tuple[Ride, ...]
_Hop = tuple[float, int, Ride]
"""A ride's price, where it ends, and the ride."""


class Ways:
    def __init__(self, network: Network, lines: Iterable[Line], prices: Sequence[float]) -> None:
        """`prices` are for one unit, by line."""
        self._to_hubs: dict[int, list[_Hop]] = defaultdict(list)
        self._between: dict[tuple[int, int], list[_Hop]] = defaultdict(list)
        self._least_into: dict[int, float] = {}
        for line in sorted(lines, key=lambda line: prices[line.number]):
            for board in range(len(line.queues)):
                for alight in range(board + 1, len(line.stops)):
                    start, end = line.stops[board], line.stops[alight]
                    hop = prices[line.number], end, Ride(line.number, board, alight)
                    self._between[start, end].append(hop)
                    self._least_into.setdefault(end, prices[line.number])
                    if end in network.hubs:
                        self._to_hubs[start].append(hop)

    def cheapest(self, start: int, end: int, allowed: Callable[[Ride], bool] | None = None) -> Path | None:
        """Dijkstra's algorithm, changing at hubs only. Of two ways at one price, the one with fewer rides."""
        frontier: list[tuple[float, int, int, Path]] = [(0.0, 0, start, ())]
        best, last_fare = {end: math.inf, start: 0.0}, self._least_into.get(end, math.inf)
        while frontier:
            price, _, node, path = heapq.heappop(frontier)
            if node == end:
                return path
            if price > best[node]:
                continue
            dearest = best[end]
            for hops, to_go in ((self._between.get((node, end), ()), 0.0), (self._to_hubs.get(node, ()), last_fare)):
                for fare, there, ride in hops:
                    if (total := price + fare) + to_go >= dearest:
                        break  # the rest are dearer still
                    if total < best.get(there, math.inf) and (allowed is None or allowed(ride)):
                        best[there] = total
                        dearest = best[end]
                        heapq.heappush(frontier, (total, len(path) + 1, there, (*path, ride)))
        return None
