"""The method `search`: a Lagrangian bound, dives on its prices, and then the same on one district at a time."""

import itertools
from collections.abc import Iterable

import numpy as np

from models.budget import Budget
from models.case import Ints
from models.micro_hubs.annealing import anneal
from models.micro_hubs.feasibility import first_allocation
from models.micro_hubs.finishing import finish, seconds_to_finish
from models.micro_hubs.market import Allocation, Market
from models.micro_hubs.offer import Offer
from models.micro_hubs.parameters import MicroHubsCase
from models.micro_hubs.relaxation import Prices, Relaxation
from models.plan import OPTIMAL_GAP, Plan

ASCENTS = 20
ITERATIONS = 100
DIVES = 3
SWEEPS = 2000
SWEEPS_A_SECOND = 5e6
"""Times customers. A low estimate, since an anneal cannot be stopped."""
DISTRICTS_A_LEASE = 15
LEASES_A_DISTRICT = (2, 8)
RIVALS_A_LEASE = 8


def solve(case: MicroHubsCase, budget: Budget) -> Plan:
    offer = Offer(case)
    market = Market.of(offer)
    search = _Search(first_allocation(offer, market, budget), budget, seconds_to_finish(offer, budget))
    search.run()
    bound = search.relaxation.bound
    return finish(offer, search.best, bound if bound > -np.inf else None, budget)


class _Search:
    def __init__(self, first: Allocation, budget: Budget, reserve: float) -> None:
        self.market, self.best, self.budget, self.reserve = first.market, first, budget, reserve
        self.relaxation = Relaxation(self.market, Prices.guess(self.market))
        self.rng = np.random.default_rng(self.budget.seed)
        budget.report(first.cost, None)

    def run(self) -> None:
        # A plan comes before the last digits of the bound, in case time is short.
        for _ in self._rounds(DIVES):
            for _ in self._rounds(ASCENTS // DIVES):
                self.relaxation.ascend(ITERATIONS, self.best.cost)
                self.budget.report(self.best.cost, self.relaxation.bound)
            self._consider(self._dive(self.relaxation, self.best.cost, noise=0.1))
        districts = DISTRICTS_A_LEASE * max(np.count_nonzero(self.best.trucks), LEASES_A_DISTRICT[1])
        for _ in self._rounds(None if self.budget.seconds else int(districts)):
            self._replan(*self._district())

    def _rounds(self, count: int | None) -> Iterable[int]:
        rounds = itertools.count() if count is None else range(count)
        return itertools.takewhile(lambda _: not self._done(), rounds)

    def _done(self) -> bool:
        return self.relaxation.bound >= self.best.cost * (1 - OPTIMAL_GAP) or self.budget.spent(self.reserve)

    def _consider(self, allocation: Allocation | None) -> None:
        if allocation is not None and allocation.cost < self.best.cost:
            self.best = allocation
            self.budget.report(allocation.cost, self.relaxation.bound)

    def _dive(self, relaxation: Relaxation, upper: float, noise: float) -> Allocation | None:
        trucks = relaxation.dive(ITERATIONS, upper, noise, self.rng, self._done)
        return None if trucks is None else self._anneal(relaxation.market, trucks)

    def _anneal(self, market: Market, trucks: Ints) -> Allocation:
        affordable = (self.budget.remaining - self.reserve) * SWEEPS_A_SECOND / len(market.quantity)
        return anneal(market, trucks, int(min(SWEEPS, affordable)), self.rng)

    def _district(self) -> tuple[Ints, Ints]:
        """Some leases in use around a random customer, with the idle hubs that might replace them; their customers."""
        market, best = self.market, self.best
        cheapest, taken = market.price.min(axis=2), np.flatnonzero(best.trucks)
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

    def _replan(self, leases: Ints, customers: Ints) -> None:
        part = self.best.only(leases, customers)
        relaxation = Relaxation(part.market, self.relaxation.prices.only(self.market, leases, customers))
        relaxation.ascend(ITERATIONS, part.cost)
        # Where no other leases promise to be cheaper, the customers may still fit the present ones better.
        found = self._dive(relaxation, part.cost, noise=self.rng.uniform(0, 3)) or self._anneal(
            part.market, part.trucks
        )
        self._consider(self.best.with_part(found, leases, customers))
