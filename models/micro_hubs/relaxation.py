"""The Lagrangian bound, and the dive that rounds its leases.

Put a price on each customer, and every lease faces a fractional knapsack of its own, solved for all steps of its
ladder in one pass; each hub then takes its most profitable slot, or none. Lockers, `max_customers`, the least numbers
of trucks and of leases in all, and each limited stock of trucks are priced too. Any prices give a lower bound. The
volume algorithm raises it toward the LP's, and its average of the choices made approaches the LP's solution.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from models.case import Floats, Ints
from models.micro_hubs import kernels
from models.micro_hubs.market import DOOR, LOCKER, Market
from models.micro_hubs.offer import DUST

FIRST_STEP = 0.1
FIRST_TOLL = 0.1
"""As a share of the dearest truck's cost."""
SURE = 0.9
NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class Prices:
    """One for each row that is relaxed: customers; each lease's lockers; its customer limit; trucks; leases."""

    values: Floats

    @classmethod
    def guess(cls, market: Market) -> Self:
        """What each customer would cost in its cheapest lease, if that were full."""
        full = market.rent + market.ladders.cost[:, -1]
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
        self.sent: Floats = np.zeros(len(market.stock))
        """The trucks of each kind that it chose, on average."""

    def ascend(self, iterations: int, upper: float) -> None:
        """Raise the bound, toward a known cost."""
        values, unfixed = self.prices.values.copy(), np.zeros(len(self.market.hub), np.int64)
        sunk = self.market.sunk - self.market.rebate
        bound, self._step, chosen = kernels.ascend(self._problem, unfixed, values, upper - sunk, self._step, iterations)
        self.bound = sunk + bound
        self.prices, self.favoured = Prices(values), chosen[:, 1:].any(axis=1)
        self.sent = np.einsum("ln,lnk->k", chosen, self.market.ladders.trucks)

    def dive(
        self, iterations: int, upper: float, noise: float, rng: np.random.Generator, spent: Callable[[], bool]
    ) -> Ints | None:
        """A step for each lease, by rounding up the surest and pricing again. None if they cannot beat `upper`.

        `noise`, from 0 to 1, is the share of leases that are left out, and also blurs which is the surest.
        """
        market, values = self.market, self.prices.values.copy()
        problem = self._problem._replace(top=self._problem.top * (rng.random(len(market.hub)) >= noise))
        steps = np.zeros(len(market.hub), np.int64)
        upper -= market.sunk - market.rebate
        while not spent():
            bound, _, chosen = kernels.ascend(problem, steps, values, upper, FIRST_STEP, iterations)
            if bound >= upper * (1 - DUST):
                break
            # The share of choices that put a lease at step n or higher, for each n above what it already has.
            weight = np.cumsum(chosen[:, ::-1], axis=1)[:, ::-1] * (np.arange(chosen.shape[1]) > steps[:, None])
            if weight.max() < NEGLIGIBLE and market.might_suffice(steps):
                return steps
            if not weight.any():
                break
            blurred = weight * rng.uniform(1, 1.1 + 10 * noise, weight.shape)
            surest = np.unravel_index(blurred.argmax(), weight.shape)
            rivals = (market.hub == market.hub[surest[0]]) & (np.arange(len(steps)) != surest[0])
            steps += (weight > SURE).sum(axis=1) * ~rivals
            steps[surest[0]] = max(steps[surest[0]], surest[1])
        return None


def with_tolls(relaxation: Relaxation, iterations: int, upper: float, rounds: Iterable[int]) -> Relaxation:
    """Return the relaxation with the best bound, as tolls rise on the kinds of truck that it sends too many of."""
    market, best = relaxation.market, relaxation
    limited = np.isfinite(market.stock)
    stock = np.where(limited, market.stock, 0.0)
    stride = np.full(len(stock), FIRST_TOLL * (market.truck_cost.max() or upper / market.least_trucks))
    before = np.zeros(len(stock))
    for _ in rounds:
        excess = np.where(limited, relaxation.sent - stock, 0.0)
        direction = np.sign(excess) * ((excess > NEGLIGIBLE) | (market.toll > 0))
        if not direction.any():
            break
        stride, before = stride * np.where(direction * before < 0, 0.5, 1.2), direction
        market = replace(market, toll=np.maximum(market.toll + direction * stride, 0.0))
        relaxation = Relaxation(market, relaxation.prices)
        relaxation.ascend(iterations, upper)
        best = max(best, relaxation, key=lambda its: its.bound)
    return best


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
        capacity=market.capacity,
        locker_capacity=market.locker_capacity,
        room=market.ladders.room,
        truck_cost=market.ladders.cost,
        trucks=market.ladders.trucks.sum(axis=2),
        top=market.ladders.top,
        most_customers=market.most_customers,
        least_trucks=market.least_trucks,
        least_leases=max(leases_for_demand, -(-len(market.quantity) // market.most_customers)),
    )
