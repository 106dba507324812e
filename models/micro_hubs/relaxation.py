"""The Lagrangian bound, and the dive that rounds its leases.

Put a price on each customer, and every lease faces a fractional knapsack of its own, solved for all truck counts
in one pass; each hub then takes its most profitable slot, or none. Lockers, `max_customers`, and the least numbers
of trucks and of leases in all are priced too. Any prices give a lower bound. The volume algorithm raises it toward
the LP's, and its average of the choices made approaches the LP's solution.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs import kernels
from models.micro_hubs.market import DOOR, LOCKER, Market
from models.micro_hubs.offer import DUST

FIRST_STEP = 0.1
SURE = 0.9
NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class Prices:
    """One for each row that is relaxed: customers; each lease's lockers; its customer limit; trucks; leases."""

    values: Floats

    @classmethod
    def guess(cls, market: Market) -> Self:
        """What each customer would cost in its cheapest lease, if that were full."""
        full = market.rent + market.truck_cost * market.trucks_for(market.capacity)
        a_unit = full / np.maximum(market.capacity, DUST)
        customers = (market.price.min(axis=2) + np.outer(a_unit, market.quantity)).min(axis=0)
        return cls(np.concatenate([customers, np.zeros(2 * len(market.hub) + 2)]))

    def only(self, market: Market, leases: Ints, customers: Ints) -> "Prices":
        rows = len(market.quantity) + leases
        return Prices(self.values[np.concatenate([customers, rows, rows + len(market.hub), [-2, -1]])])


class Relaxation:
    def __init__(self, market: Market, prices: Prices) -> None:
        self.market, self.prices, self.bound = market, prices, -np.inf
        self._problem = _problem_of(market)
        self._step = FIRST_STEP
        self.favoured: Any = np.zeros(len(market.hub), bool)
        """The leases that the latest ascent ever chose."""

    def ascend(self, iterations: int, upper: float) -> None:
        """Raise the bound, toward a known cost."""
        values, unfixed = self.prices.values.copy(), np.zeros(len(self.market.hub), np.int64)
        sunk = self.market.sunk
        bound, self._step, chosen = kernels.ascend(self._problem, unfixed, values, upper - sunk, self._step, iterations)
        self.bound = sunk + bound
        self.prices, self.favoured = Prices(values), chosen[:, 1:].any(axis=1)

    def dive(
        self, iterations: int, upper: float, noise: float, rng: np.random.Generator, spent: Callable[[], bool]
    ) -> Ints | None:
        """Trucks for each lease, by rounding up the surest and pricing again. None if they cannot beat `upper`.

        `noise`, from 0 to 1, is the share of leases that are left out, and also blurs which is the surest.
        """
        market, values = self.market, self.prices.values.copy()
        problem = self._problem._replace(most_trucks=self._problem.most_trucks * (rng.random(len(market.hub)) >= noise))
        trucks = np.zeros(len(market.hub), np.int64)
        upper -= market.sunk
        while not spent():
            bound, _, chosen = kernels.ascend(problem, trucks, values, upper, FIRST_STEP, iterations)
            if bound >= upper * (1 - DUST):
                break
            # The share of choices that gave a lease n trucks or more, for each n above what it already has.
            weight = np.cumsum(chosen[:, ::-1], axis=1)[:, ::-1] * (np.arange(chosen.shape[1]) > trucks[:, None])
            if weight.max() < NEGLIGIBLE and market.might_suffice(trucks):
                return trucks
            if not weight.any():
                break
            blurred = weight * rng.uniform(1, 1.1 + 10 * noise, weight.shape)
            surest = np.unravel_index(blurred.argmax(), weight.shape)
            rivals = (market.hub == market.hub[surest[0]]) & (np.arange(len(trucks)) != surest[0])
            trucks += (weight > SURE).sum(axis=1) * ~rivals
            trucks[surest[0]] = max(trucks[surest[0]], surest[1])
        return None


def _problem_of(market: Market) -> kernels.Problem:
    demand, first_lease = market.quantity.sum(keepdims=True), np.unique(market.hub, return_index=True)[1]
    largest_first = np.sort(np.maximum.reduceat(market.capacity, first_lease))[::-1]
    leases_for_demand = 1 + int((np.cumsum(largest_first + DUST) < demand).sum())
    return kernels.Problem(
        door=np.ascontiguousarray(market.price[:, :, DOOR]),
        locker=np.ascontiguousarray(market.price[:, :, LOCKER]),
        quantity=market.quantity,
        first_lease=np.append(first_lease, len(market.hub)),
        rent=market.rent,
        truck_cost=market.truck_cost,
        capacity=market.capacity,
        locker_capacity=market.locker_capacity,
        most_trucks=market.trucks_for(market.capacity),
        truck_capacity=float(market.truck_capacity),
        most_customers=market.most_customers,
        least_trucks=int(market.trucks_for(demand)[0]),
        least_leases=max(leases_for_demand, -(-len(market.quantity) // market.most_customers)),
    )
