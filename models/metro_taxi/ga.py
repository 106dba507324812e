"""The method `ga`: the genetic algorithm of Ji et al. (2020), from their Table 2 and Appendix.

An individual has a gene for each candidate that is not forced open, and as many set as make `hubs` in all.
Its fitness is the least cost of routing through those hubs.
"""

import math

import numpy as np
from numpy.typing import NDArray

from models.budget import Budget
from models.case import Floats
from models.metro_taxi.conversion import seconds_to_finish, to_plan
from models.metro_taxi.greedy import by_cheapest_hub
from models.metro_taxi.incumbent import Incumbent
from models.metro_taxi.network import Network, network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.metro_taxi.relaxation import SETTLE, Effort, Relaxation
from models.plan import Plan

POPULATION = 50
TOURNAMENT_SIZE = 5.4
CROSSOVER = 0.7
MUTATION = 0.1
STALL_GENERATIONS = 50
TOLERANCE = 0.01

Genes = NDArray[np.bool_]


def solve(case: MetroTaxiCase, budget: Budget) -> Plan:
    offer = Offer(case)
    network = network_of(offer)
    rng = np.random.default_rng(budget.seed)
    forced = len(case.forced)
    genes = np.arange(forced, len(network.nodes)) < case.parameters.hubs
    population = np.array([rng.permutation(genes) for _ in range(POPULATION)])
    fitness = _Fitness(network, forced, population[0], budget)
    history: list[float] = []
    while (costs := fitness.of_all(population)) is not None:
        history.append(fitness.best.cost)
        if stalled(history):
            break
        population = population[select(costs, rng)]
        for mother, father in zip(population[::2], population[1::2], strict=True):
            cross(mother, father, rng)
        for individual in population:
            mutate(individual, rng)
    return to_plan(offer, fitness.best.flows, None)


def select(costs: Floats, rng: np.random.Generator) -> list[int]:
    """Fine-grained tournaments: of two sizes, so that the mean is `TOURNAMENT_SIZE`.

    As in the paper, entrants are drawn in proportion to their cost, and the cheapest wins.
    """
    small = math.floor(TOURNAMENT_SIZE)
    sizes = small + (np.arange(len(costs)) < round(len(costs) * (TOURNAMENT_SIZE - small)))
    weights = costs / costs.sum() if (costs > 0).all() else None
    tournaments = (rng.choice(len(costs), (size,), p=weights) for size in rng.permutation(sizes))
    return [int(entrants[costs[entrants].argmin()]) for entrants in tournaments]


def cross(mother: Genes, father: Genes, rng: np.random.Generator) -> None:
    """Exchange genes two at a time, so that each keeps its number of hubs: the next from the left that only
    the mother has, with the next from the right that only the father has, until the two scans meet."""
    hers, his = np.flatnonzero(mother & ~father), np.flatnonzero(father & ~mother)[::-1]
    for left, right in zip(hers, his, strict=True):
        if left < right and rng.random() < CROSSOVER:
            mother[[left, right]], father[[left, right]] = (False, True), (True, False)


def mutate(individual: Genes, rng: np.random.Generator) -> None:
    """Pair the hubs with other candidates, and let each pair change places with probability `MUTATION`."""
    ones, zeros = rng.permutation(np.flatnonzero(individual)), rng.permutation(np.flatnonzero(~individual))
    for one, zero in zip(ones, zeros, strict=False):
        if rng.random() < MUTATION:
            individual[[one, zero]] = False, True


def stalled(history: list[float]) -> bool:
    """Whether the best cost has fallen by less than `TOLERANCE` over the last `STALL_GENERATIONS`."""
    return len(history) > STALL_GENERATIONS and history[-1] >= (1 - TOLERANCE) * history[-1 - STALL_GENERATIONS]


class _Fitness:
    """Prices each set of hubs once. Its settled bound stands for the flow programme, which is many times slower and
    is solved only for a set that might be the best yet."""

    def __init__(self, network: Network, forced: int, first: Genes, budget: Budget) -> None:
        self.network, self._forced = network, np.ones(forced, bool)
        reserve = seconds_to_finish(network, budget)
        self.effort = Effort(lambda: budget.spent(reserve))
        self.best = Incumbent(by_cheapest_hub(self._opened(first)), budget)
        self._known: dict[bytes, float] = {}

    def of_all(self, population: Genes) -> Floats | None:
        """None if time ran out."""
        costs = []
        for individual in population:
            if self.effort.out_of_time():
                return None
            if (key := individual.tobytes()) not in self._known:
                network = self._opened(individual)
                relaxed = Relaxation(network, network.mean_price()).ascend(SETTLE, self.effort)
                self._known[key] = self.best.consider(relaxed, self.effort)
            costs.append(self._known[key])
        return np.array(costs)

    def _opened(self, individual: Genes) -> Network:
        return self.network.only(np.flatnonzero(np.concatenate([self._forced, individual])))
