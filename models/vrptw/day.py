"""A case as a routing problem: its kinds of truck, its customers' windows, and the visits of the average day."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from models.case import Floats
from models.last_mile.routes import ROUNDING, Kind, Problem, Shift, Visit
from models.last_mile.traffic import Traffic
from models.last_mile.trucks import based_trucks, mean_speed_factor, truck_types
from models.vrptw.parameters import VrptwCase


class Day:
    """Arrays are by node number. A depot's `deadline` is when its last truck must be back."""

    def __init__(self, case: VrptwCase) -> None:
        p = case.parameters
        self.case = case
        self.quantity = case.demand[case.depots[0]]
        self.customers = np.flatnonzero(self.quantity)

        first_slot = min(p.slot_starts)
        self.opens = first_slot - p.slot_hours
        self.earliest = case.by_node("earliest", first_slot)
        self.deadline = case.by_node("deadline", math.inf)
        self.stop_hours = case.by_node("service_minutes", math.nan) / 60

        self.types = {truck.name: truck for truck in truck_types(case)}
        self.based = {(truck.name, depot): truck for truck, depot in based_trucks(case)}
        self._free_hours = {speed: case.drive_hours(speed) for speed in {its.speed for its in self.types.values()}}
        self.kinds = {base: self.kind(*base) for base in self.based}
        """By name and depot."""
        last_deadline = self.deadline[case.with_role("customer")].max()
        hourly = case.settings.traffic.speed_factor
        self.problem = Problem(
            case.distance,
            Traffic(hourly if p.hourly_speeds else [mean_speed_factor(case, first_slot, last_deadline)]),
            tuple(kind for kind in self.kinds.values() if kind.count != 0),
            unload_hours=p.unload_minutes / 60,
            period_hours=p.period_hours,
        )

    def kind(self, name: str, depot: int) -> Kind:
        """Return a type of truck as the search sees it, to which a stated `count` is already paid for."""
        truck = self.based.get((name, depot), self.types[name])
        return Kind(
            name=name,
            depot=depot,
            capacity=truck.capacity,
            free_hours=self._free_hours[truck.speed],
            opens=self.opens,
            closes=self.deadline.item(depot),
            count=truck.count,
            reload=truck.reload and truck.has_fleet,
            split=truck.split,
            shift_hours=truck.shift_hours or math.inf,
            stop_hours=truck.stop_minutes / 60,
            fixed=truck.fixed,
            per_distance=truck.per_distance,
            per_hour=truck.per_hour,
            idle_per_hour=truck.idle_per_hour,
            per_vehicle=truck.per_vehicle if truck.count is None else 0.0,
        )

    def has_fleet(self, kind: Kind) -> bool:
        return self.based[kind.name, kind.depot].has_fleet

    def visit(self, node: int, quantity: float, partial: bool = False) -> Visit:
        """Return a visit with the customer's own window and service time."""
        window = self.earliest.item(node), self.deadline.item(node)
        return Visit(node, node, quantity, *window, self.stop_hours.item(node), partial=partial)

    @cached_property
    def orders(self) -> list[Visit]:
        """Each customer's whole quantity, as one visit."""
        return [self.visit(node, self.quantity.item(node)) for node in self.customers.tolist()]

    def cuttings(self) -> Iterator[list[Visit]]:
        """Yield each way to cut the orders into visits: full loads of one size, then what remains."""
        for whole, size in load_sizes(self.problem.kinds):
            visits = []
            for order in self.orders:
                full = 0 if order.quantity <= whole else math.ceil(order.quantity / size - ROUNDING) - 1
                parts = [*[size] * full, order.quantity - full * size]
                visits += [self.visit(order.node, part, partial=full > 0) for part in parts]
            yield visits

    @cached_property
    def quickest_ways(self) -> dict[Kind, tuple[Floats, Floats]]:
        """For each kind, the free hours from its depot to each of `orders`, and back."""
        return {kind: self.problem.quickest_ways(kind, self.orders) for kind in self.problem.kinds}

    @cached_property
    def period_binds(self) -> bool:
        """Whether there is a fleet whose deadlines let a shift last longer than a period."""
        problem, nodes = self.problem, self.customers
        for kind in filter(self.has_fleet, problem.kinds):
            stays = problem.unload_hours * self.quantity[nodes] + np.array([*map(kind.stop_at, self.orders)])
            homeward = stays + kind.free_hours[nodes, kind.depot] / problem.traffic.slowest
            last_return = min(kind.closes, (self.deadline[nodes] + homeward).max())
            if min(last_return - self.opens, kind.shift_hours) > problem.period_hours:
                return True
        return False

    @cached_property
    def sunk_cost(self) -> float:
        """What the trucks of stated counts cost, used or not."""
        return sum(truck.per_vehicle * (truck.count or 0) for truck in self.based.values())

    def trucks_for(self, shift: Shift) -> int:
        """Return the trucks that must take turns at a shift, which starts again each period: one for each it lasts."""
        return self.problem.vehicles_for(self.problem.schedule(shift))


def load_sizes(kinds: Sequence[Kind]) -> Iterator[tuple[float, float]]:
    """Yield the most that stays whole, and the size of the loads into which more is cut, the largest first.

    The smaller sizes serve where there are too few of the large trucks.
    """
    largest = max(kind.capacity for kind in kinds)
    sizes = sorted({kind.capacity for kind in kinds if kind.split}, reverse=True)
    yield largest * (1 + ROUNDING), sizes[0] if sizes else largest
    yield from ((size * (1 + ROUNDING), size) for size in sizes if size < largest)
