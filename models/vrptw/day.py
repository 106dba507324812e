"""A case as the solvers see it: windows and driving times in hours, and the visits to make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from models.case import Floats
from models.last_mile.trucks import planning_speed
from models.vrptw.parameters import VrptwCase

ROUNDING = 1e-10
"""What floating-point sums may be out by."""


@dataclass(frozen=True)
class Visit:
    node: int
    quantity: float


Load = Sequence[Visit]
"""What a truck delivers between leaving the depot and coming back, in order."""
Shift = Sequence[Load]
"""One truck's loads, in order."""


@dataclass(frozen=True)
class Timing:
    leaves: float
    starts: tuple[float, ...]
    """When service starts at each visit."""
    returns: float


class Day:
    """Arrays are by node number. The depot's `deadline` is when the last truck must be back."""

    def __init__(self, case: VrptwCase) -> None:
        p = case.parameters
        self.case, self.truck = case, p.truck
        self.depot = int(case.with_role("depot")[0])
        self.quantity = case.demand[self.depot]
        self.customers = np.flatnonzero(self.quantity)

        first_slot = min(p.slot_starts)
        self.opens = first_slot - p.slot_hours
        self.earliest = case.by_node("earliest", first_slot).copy()
        self.deadline = case.by_node("deadline", math.inf)
        self.stop_minutes = case.by_node("service_minutes", p.truck.stop_minutes).copy()
        self.earliest[self.depot], self.stop_minutes[self.depot] = self.opens, 0.0
        self.unload_hours = p.unload_minutes / 60

        last_deadline = self.deadline[case.with_role("customer")].max()
        self.driving = case.distance / planning_speed(case, first_slot, last_deadline)
        self.hop_hours = self.stop_minutes[:, None] / 60 + self.driving
        """From the start of service at one node to arrival at the next, unloading aside."""

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """Each customer's full loads, then what remains. No two visits to a customer fit in one load."""
        capacity = self.truck.capacity
        visits = []
        for node in self.customers.tolist():
            quantity = float(self.quantity[node])
            full = max(0, math.ceil(quantity / capacity - ROUNDING) - 1)
            visits += [Visit(node, capacity)] * full + [Visit(node, quantity - full * capacity)]
        return tuple(visits)

    @cached_property
    def quickest_ways(self) -> tuple[Floats, Floats]:
        """The hours from the depot to each node, and back. Distances need not be metric, so they may pass others."""
        graph = csgraph.csgraph_from_dense(self.hop_hours, null_value=math.inf)
        return csgraph.dijkstra(graph, indices=self.depot), csgraph.dijkstra(graph.T, indices=self.depot)

    @cached_property
    def shortest_rounds(self) -> Floats:
        """For each of `visits`, the fewest hours that a load which makes it can take."""
        out, back = self.quickest_ways
        return np.array([out[v.node] + self.unload_hours * v.quantity + back[v.node] for v in self.visits])

    @cached_property
    def period_binds(self) -> bool:
        """Whether the fleet is limited, and the deadlines let a shift last longer than a period."""
        if not self.truck.fleet:
            return False
        customers = self.customers
        homeward = self.unload_hours * self.quantity[customers] + self.hop_hours[customers, self.depot]
        last_return = min(self.deadline[self.depot], (self.deadline[customers] + homeward).max())
        return bool(last_return - self.opens > self.case.parameters.period_hours)

    def trucks_for(self, shift: Shift) -> int:
        """Return the trucks that must take turns at a shift, which starts again each period: one for each it lasts."""
        timings = self.schedule(shift)
        periods = (timings[-1].returns - timings[0].leaves) / self.case.parameters.period_hours if timings else 0.0
        return max(1, math.ceil(periods - 10 * ROUNDING))

    def schedule(self, shift: Shift) -> list[Timing]:
        """Each load leaves just late enough to avoid what waiting it can, and keeps its other slack for traffic.

        That never delays its return, so the loads can be timed one after another. A shift that would then last longer
        than a period starts later, to avoid what waiting it can at the depot too.
        """
        timings = self._timings(shift, self.opens)
        if len(shift) > 1 and timings[-1].returns - timings[0].leaves > self.case.parameters.period_hours:
            calls = [visit for load in shift for visit in (*load, Visit(self.depot, 0.0))]
            return self._timings(shift, self.opens + self._avoidable_wait(calls, self.opens))
        return timings

    def _timings(self, shift: Shift, ready: float) -> list[Timing]:
        timings = []
        for load in shift:
            timings.append(self._timing(load, ready + self._avoidable_wait(load, ready)))
            ready = timings[-1].returns
        return timings

    def cost(self, shifts: Sequence[Shift]) -> float:
        truck, cost = self.truck, 0.0
        for shift in shifts:
            for load, timing in zip(shift, self.schedule(shift), strict=True):
                stops = [self.depot, *(visit.node for visit in load), self.depot]
                unloading = self.unload_hours * sum(visit.quantity for visit in load)
                cost += truck.fixed + truck.per_distance * self.case.distance[stops[:-1], stops[1:]].sum()
                cost += truck.per_hour * (timing.returns - timing.leaves - unloading) + truck.idle_per_hour * unloading
        return float(cost)

    def _avoidable_wait(self, load: Load, ready: float) -> float:
        """The waiting of a load that leaves at `ready`, or as much of it as the deadlines let it put off."""
        here, now, waited, slack = self.depot, ready, 0.0, math.inf
        for visit in load:
            now += self.hop_hours[here, visit.node]
            wait = max(0.0, self.earliest[visit.node] - now)
            slack = min(slack, waited + self.deadline[visit.node] - now)
            here, now, waited = visit.node, now + wait + self.unload_hours * visit.quantity, waited + wait
        return max(0.0, min(waited, slack))

    def _timing(self, load: Load, leaves: float) -> Timing:
        here, now, starts = self.depot, leaves, []
        for visit in load:
            starts.append(float(max(now + self.hop_hours[here, visit.node], self.earliest[visit.node])))
            here, now = visit.node, starts[-1] + self.unload_hours * visit.quantity
        return Timing(float(leaves), tuple(starts), float(now + self.hop_hours[here, self.depot]))
