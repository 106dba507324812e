"""The best plan and the best bound so far."""

from models.budget import Budget
from models.metro_taxi.network import Flows
from models.metro_taxi.relaxation import Effort, Relaxation
from models.metro_taxi.routing import route_greedily, route_optimally

TOLERANCE = 1e-9


class Incumbent:
    def __init__(self, flows: Flows, budget: Budget) -> None:
        self.flows, self.cost, self.budget = flows, flows.cost(), budget
        self.bound: float | None = None
        budget.report(self.cost, None)

    @property
    def cutoff(self) -> float:
        """A bound this high leaves nothing to gain."""
        return self.cost * (1 - TOLERANCE)

    def raise_bound(self, bound: float) -> None:
        if bound > (self.bound or 0.0):
            self.bound = bound
            self.budget.report(self.cost, self.bound)

    def consider(self, relaxed: Relaxation, effort: Effort) -> float:
        """Route through all of a relaxation's hubs if they might be the best yet. Returns a bound for them."""
        if relaxed.bound >= self.cutoff:
            return relaxed.bound
        flows, bound = route_optimally(route_greedily(relaxed.network, relaxed.price), relaxed.price, effort)
        if (cost := flows.cost()) < self.cost:
            self.flows, self.cost = flows, cost
            self.budget.report(cost, self.bound)
        return bound
