"""The cheapest way between two places over some of a plan's lines."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from sim.network import Line, Network, Ride

Path = tuple[Ride, ...]


class Ways:
    def __init__(self, network: Network, lines: Iterable[Line], prices: Sequence[float]) -> None:
        """`prices` are for one unit, by line."""
        self._prices = prices
        self._to_hubs: dict[int, list[tuple[Ride, int]]] = defaultdict(list)
        self._between: dict[tuple[int, int], list[tuple[Ride, int]]] = defaultdict(list)
        for line in lines:
            for board in range(len(line.queues)):
                for alight in range(board + 1, len(line.stops)):
                    ride, start, end = Ride(line.number, board, alight), line.stops[board], line.stops[alight]
                    self._between[start, end].append((ride, end))
                    if end in network.hubs:
                        self._to_hubs[start].append((ride, end))

    def cheapest(self, start: int, end: int, allowed: Callable[[Ride], bool]) -> Path | None:
        """Dijkstra's algorithm, changing at hubs only. Of two ways at one price, the one with fewer rides."""
        frontier: list[tuple[float, int, int, Path]] = [(0.0, 0, start, ())]
        best = {start: 0.0}
        while frontier:
            price, _, node, path = heapq.heappop(frontier)
            if node == end:
                return path
            if price > best[node]:
                continue
            for ride, there in (*self._between.get((node, end), ()), *self._to_hubs.get(node, ())):
                total = price + self._prices[ride.line]
                if total < best.get(there, math.inf) and allowed(ride):
                    best[there] = total
                    heapq.heappush(frontier, (total, len(path) + 1, there, (*path, ride)))
        return None
