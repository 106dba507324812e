"""The method `search`: a Lagrangian bound, dives on its prices, and then the same on one district at a time."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from models.budget import Budget
from models.case import Ints
from models.micro_hubs.annealing import anneal
from models.micro_hubs.feasibility import first_allocation
from models.micro_hubs.finishing import finish, seconds_to_finish
from models.micro_hubs.fleets import one_truck_fewer, shaken
from models.micro_hubs.greedy import greedy
from models.micro_hubs.market import Allocation, Market
from models.micro_hubs.obstacles import refuse_countless_trucks
from models.micro_hubs.offer import DUST, Offer
from models.micro_hubs.parameters import MicroHubsCase
from models.micro_hubs.relaxation import Prices, Relaxation, with_tolls
from models.plan import OPTIMAL_GAP, Plan

ASCENTS = (200, 800)
ITERATIONS = 100
TOLL_ROUNDS = 12
SWEEPS = 2000
SHAKES = 4
GLIMPSE_SWEEPS = 400
GLIMPSE_ERROR = 0.005
"""How much dearer a short anneal may come out than a full one."""
MOVES_A_SECOND = 4e6
"""A low estimate, since an anneal cannot be stopped."""
MOST_NOISE = 0.4
ROUNDS = 4
DISTRICTS_A_ROUND = 40
LEASES_A_DISTRICT = (2, 6)
RIVALS_A_LEASE = 6
BORROWING = 2.0
"""What a borrowed truck costs more, as a multiple of the dearest truck, lease and customer together."""


def solve(case: MicroHubsCase, budget: Budget) -> Plan:
    offer = Offer(case)
    market = Market.of(offer)
    refuse_countless_trucks(offer, market)
    first = first_allocation(offer, market, budget, lambda: _within_the_stock(market, budget))
    search = _Search(first, budget, seconds_to_finish(offer, budget))
    search.run(None if budget.seconds else ROUNDS)
    bound = search.relaxation.bound
    return finish(offer, search.best, bound if bound > -np.inf else None, budget)


def _within_the_stock(market: Market, budget: Budget) -> Allocation | None:
    """Search with trucks that can be borrowed dearly, until none is. Greedy cannot fill a stock that only just does."""
    if not np.isfinite(market.stock).any():
        return None
    dearest = market.truck_cost.max() + market.rent.max() + market.price[np.isfinite(market.price)].max()
    first, stranded = greedy(market.with_borrowing(BORROWING * dearest or 1.0))
    if stranded:
        return None
    search = _Repayment(first, budget, budget.remaining / 2 if budget.seconds else 0.0)
    search.run(ROUNDS)
    found = replace(search.best, market=market)
    return found if found.cost < np.inf else None


class _Search:
    def __init__(self, first: Allocation, budget: Budget, reserve: float) -> None:
        self.market, self.best, self.budget, self.reserve = first.market, first, budget, reserve
        self.relaxation = Relaxation(self.market, Prices.guess(self.market))
        self.rng = np.random.default_rng(self.budget.seed)
        self._report()

    def run(self, rounds: int | None) -> None:
        # A good plan comes before the last digits of the bound, in case time is short.
        for iterations in ASCENTS:
            for _ in self._rounds(iterations // ITERATIONS):
                self.relaxation.ascend(ITERATIONS, self.best.cost)
                self._report()
            self._price_the_stock()
            self._replan_all(noise=0.0)
        for _ in self._rounds(rounds):
            for _ in self._rounds(min(DISTRICTS_A_ROUND, len(self.market.quantity))):
                self._replan(*self._district(), noise=self.rng.uniform(0, MOST_NOISE))
            self._replan_all(noise=self.rng.uniform(0, MOST_NOISE) ** 3)

    def _report(self) -> None:
        self.budget.report(self.best.cost, self.relaxation.bound if self.relaxation.bound > -np.inf else None)

    def _price_the_stock(self) -> None:
        self.relaxation = with_tolls(self.relaxation, ITERATIONS, self.best.cost, self._rounds(TOLL_ROUNDS))
        if self.relaxation.market is not self.market:
            self.market = self.relaxation.market
            self.best = replace(self.best, market=self.market)
            self._report()

    def _rounds(self, count: int | None) -> Iterable[int]:
        rounds = itertools.count() if count is None else range(count)
        return itertools.takewhile(lambda _: not self._done(), rounds)

    def _done(self) -> bool:
        return self.relaxation.bound >= self.best.cost * (1 - OPTIMAL_GAP) or self.budget.spent(self.reserve)

    def _district(self) -> tuple[Ints, Ints]:
        """Some leases in use around a random customer, with the idle hubs that might replace them; their customers."""
        market, best = self.market, self.best
        cheapest, taken = market.price.min(axis=2), np.flatnonzero(best.steps)
        centre = self.rng.integers(len(market.quantity))
        nearness = cheapest[taken, centre] * self.rng.uniform(1, 2, len(taken))
        freed = taken[np.lexsort((self.rng.random(len(taken)), nearness))][: self.rng.integers(*LEASES_A_DISTRICT) + 1]
        customers = np.flatnonzero(np.isin(best.lease, [*freed, best.lease[centre]]))
        freed = np.unique(best.lease[customers])

        idle = np.flatnonzero(~np.isin(market.hub, market.hub[np.setdiff1d(taken, freed)]))
        profit = np.maximum(self.relaxation.prices.values[customers] - cheapest[np.ix_(idle, customers)], 0)
        promise = profit.sum(axis=1) * self.rng.uniform(1, 2, len(idle))
        rivals = idle[np.argsort(-promise, kind="stable")][: RIVALS_A_LEASE * len(freed)]
        return np.union1d(freed, rivals), customers

    def _replan_all(self, noise: float) -> None:
        """No district can save a truck by pooling the spare room of the whole city."""
        if not self._done():
            favoured = np.flatnonzero(self.relaxation.favoured | (self.best.steps > 0))
            self._replan(favoured, np.arange(len(self.market.quantity)), noise)

    def _replan(self, leases: Ints, customers: Ints, noise: float) -> None:
        """Solve the problem again for some customers and the leases open to them, and keep what is cheaper."""
        part = self.best.only(leases, customers)
        relaxation = Relaxation(part.market, self.relaxation.prices.only(self.market, leases, customers))
        relaxation.ascend(ITERATIONS, part.cost)
        if relaxation.bound >= part.cost * (1 - OPTIMAL_GAP):
            return
        steps = relaxation.dive(ITERATIONS, part.cost, noise, self.rng, self._done)
        # Where no other leases promise to be cheaper, the customers may still fit the present ones better.
        found = self._anneal(part.market, part.steps if steps is None else steps, SWEEPS)
        rivals = [*one_truck_fewer(part.market, found.steps)]
        rivals += [shaken(part.market, part.steps, self.rng) for _ in range(SHAKES)]
        glimpses = (self._anneal(part.market, rivals[n], GLIMPSE_SWEEPS) for n in self._rounds(len(rivals)))
        if (glimpse := min(glimpses, key=_cost, default=found)).cost < found.cost * (1 + GLIMPSE_ERROR):
            found = min(found, glimpse, self._anneal(part.market, glimpse.steps, SWEEPS), key=_cost)
        if found.cost < part.cost * (1 - DUST):
            self.best = self.best.with_part(found, leases, customers)
            self._report()

    def _anneal(self, market: Market, steps: Ints, sweeps: int) -> Allocation:
        affordable = (self.budget.remaining - self.reserve) * MOVES_A_SECOND / len(market.quantity)
        return anneal(market, steps, int(min(sweeps, affordable)), self.rng)


class _Repayment(_Search):
    """It ends once no truck is borrowed. Its costs are not the case's, and so are not reported."""

    def __init__(self, first: Allocation, budget: Budget, reserve: float) -> None:
        super().__init__(first, budget, reserve)
        self._borrowed = slice(-int(np.isfinite(first.market.stock).sum()), None)

    def _report(self) -> None:
        pass

    def _done(self) -> bool:
        return super()._done() or (self.best.trucks is not None and not self.best.trucks[:, self._borrowed].any())


def _cost(allocation: Allocation) -> float:
    return allocation.cost
