"""PyVRP's local search under simulated annealing, held to the true timing and price of its routes."""

import math
import random
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import (
    OPERATORS,
    LocalSearch,
    NeighbourhoodParams,
    PerturbationManager,
    PerturbationParams,
    compute_neighbours,
)

from models.budget import Budget
from models.last_mile.insertion import Draft, by_urgency
from models.last_mile.routes import Problem, Shift, Visit
from models.last_mile.scaling import Scaled

PATIENCE = 10
"""Under a time limit a cooling takes at most this many times the work, and one that gains nothing is the last."""
HEAD_START = 0.05
"""The share of its time in which a cooling goes by its work alone."""
LAST_TEMPERATURE = 0.03
ITERATIONS_A_WIDENING, MOST_NEIGHBOURS = 500, 100
"""While no routes are feasible, visits are tried ever farther away: a tight fleet may need to pair distant ones."""

FIRST_PENALTY = 1.0
"""Times what `Scaled` finds a tick or a unit to be worth."""
PENALTY_RANGE = 1e4
MOST_ITERATIONS_A_PENALTY, LEAST_PENALTY_UPDATES = 100, 40


class Work(NamedTuple):
    """How much a search does without a time limit, and in what steps. A short search does best with small ones."""

    iterations: int
    neighbours: int = 30
    """The nearest visits, next to which a visit is tried."""
    most_changes: int = 25
    """With which an iteration shakes the routes up."""
    retimings: int = 12
    """Where speeds change with the hour, a cooling is done in so many rounds."""
    first_temperature: float = 1.0
    """How much dearer the routes may become in one iteration, as a rule, in mean costs of a hop."""


class Progress:
    """The best routes so far at their true price, and how far the cooling has come.

    Without a time limit a cooling takes the `work`. With one it takes the time, but for `reserve` seconds to finish in.
    """

    def __init__(self, budget: Budget, work: Work, reserve: float = 0.0, sunk_cost: float = 0.0) -> None:
        self.budget, self.work, self.reserve, self._sunk_cost = budget, work, reserve, sunk_cost
        self.best: list[Shift] | None = None
        self.closest: list[Shift] = []
        """While no routes are feasible, those that break the rules least."""
        self.cost = math.inf
        self.start_cooling()

    def offer(self, problem: Problem, shifts: list[Shift]) -> None:
        """Keep shifts that make every visit, if they keep the rules and are the cheapest yet."""
        if any(problem.appraise(shift).misfit for shift in shifts):
            return
        if (cost := problem.cost(shifts)) < self.cost:
            self.best, self.cost = shifts, cost
            self.budget.report(cost + self._sunk_cost, None)

    def start_cooling(self) -> None:
        self.iterations, self._seconds = 0, self.budget.remaining - self.reserve

    @property
    def spent(self) -> bool:
        return self.budget.spent(self.reserve)

    @property
    def cooled(self) -> float:
        """The share of this cooling that is done."""
        if self.spent:
            return 1.0
        if self.budget.seconds is None:
            return self.iterations / self.work.iterations
        by_work = self.iterations / (PATIENCE * self.work.iterations)
        by_time = 1 - (self.budget.remaining - self.reserve) / (self._seconds * (1 - HEAD_START))
        if by_time > by_work:  # From here on the clock shapes the routes, so a seed may not repeat.
            self.budget.stopped = "time limit"
        return max(by_time, by_work)


def improve(problem: Problem, visits: Sequence[Visit], start: list[Shift], progress: Progress) -> None:
    """Search for the cheapest shifts that make all the visits, from some that may leave visits out."""
    rng = random.Random(progress.budget.seed)
    while True:
        before = progress.cost
        progress.start_cooling()
        with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):  # the caller can say it better
            _cool(problem, visits, start, progress, rng)
        if (
            progress.budget.seconds is None
            or progress.spent
            or not progress.best
            or progress.cost >= before * (1 - 1e-9)
        ):
            return
        start = progress.best


def _cool(
    problem: Problem, visits: Sequence[Visit], start: list[Shift], progress: Progress, rng: random.Random
) -> None:
    """Anneal once.

    PyVRP has one duration for each hop. Where speeds change with the hour, its best routes are timed truly after each
    round, and the visits that are then late are moved. The next round's durations are those of the routes at hand.
    """
    rounds, penalties = 1 if problem.traffic.steady else progress.work.retimings, None
    for number in range(1, rounds + 1):
        if number > 1 and progress.cooled >= number / rounds:
            continue
        scaled = Scaled(problem, visits, start)
        penalties = penalties or _penalties(scaled, progress.work.iterations)
        current, best = _anneal(scaled, penalties, progress, number / rounds, rng)
        start, progress.closest = scaled.shifts(current), scaled.shifts(best)
        exact = rounds == 1 and scaled.knows_durations
        if not exact and not (mended := Draft(problem, progress.closest)).fill(by_urgency(visits)):
            progress.offer(problem, mended.shifts)


def _anneal(
    scaled: Scaled, penalties: pyvrp.PenaltyManager, progress: Progress, until: float, rng: random.Random
) -> tuple[pyvrp.Solution, pyvrp.Solution]:
    """Shake and improve routes until so much of the cooling is done. Return the last, and the best or closest."""
    search, first = _local_search(scaled, progress.work, rng.getrandbits(32)), progress.work.first_temperature

    def rank(solution: pyvrp.Solution) -> tuple[float, float]:
        if solution.is_feasible():
            return 0.0, pricing.cost(solution)
        overload = sum(worth * excess for worth, excess in zip(scaled.load_worths, solution.excess_load(), strict=True))
        return overload + scaled.tick_worth * solution.time_warp(), math.inf

    pricing = penalties.max_cost_evaluator()
    best = current = candidate = search(scaled.first_solution(), pricing, exhaustive=True)
    hop_cost = (current.distance_cost() + current.duration_cost()) / (len(scaled.visits) + current.num_trips())
    best_rank, neighbours = (math.inf, math.inf), progress.work.neighbours
    while True:
        if (its_rank := rank(candidate)) < best_rank:
            best, best_rank = candidate, its_rank
            if best.is_feasible():
                progress.offer(scaled.problem, scaled.shifts(best))
        if (cooled := progress.cooled) >= until:
            return current, best
        progress.iterations += 1
        if best_rank[0] and progress.iterations % ITERATIONS_A_WIDENING == 0 and neighbours < MOST_NEIGHBOURS:
            neighbours *= 2
            search.neighbours = _neighbours(scaled, neighbours)
        pricing = penalties.cost_evaluator()
        penalties.register(candidate := search(current, pricing))
        temperature = hop_cost * first * (LAST_TEMPERATURE / first) ** cooled
        if pricing.penalised_cost(candidate) < pricing.penalised_cost(current) + temperature * rng.expovariate(1):
            current = candidate


def _neighbours(scaled: Scaled, count: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
    nearness = NeighbourhoodParams(weight_wait_time=0.2 * scaled.tick_worth, num_neighbours=count)
    return compute_neighbours(scaled.data, nearness)


def _local_search(scaled: Scaled, work: Work, seed: int) -> LocalSearch:
    data, shaking = scaled.data, PerturbationManager(PerturbationParams(max_perturbations=work.most_changes))
    search = LocalSearch(data, pyvrp.RandomNumberGenerator(seed=seed), _neighbours(scaled, work.neighbours), shaking)
    for operator in OPERATORS:
        if operator.supports(data):
            search.add_operator(operator(data))
    return search


def _penalties(scaled: Scaled, work: int) -> pyvrp.PenaltyManager:
    """PyVRP's own start is so high that a search of seconds never passes through infeasible routes."""
    worths = *scaled.load_worths, scaled.tick_worth
    limits = pyvrp.PenaltyParams(
        solutions_between_updates=min(1 + work // LEAST_PENALTY_UPDATES, MOST_ITERATIONS_A_PENALTY),
        min_penalty=min(worths) / PENALTY_RANGE,
        max_penalty=max(worths) * PENALTY_RANGE,
    )
    *overload, lateness = (FIRST_PENALTY * worth for worth in worths)
    return pyvrp.PenaltyManager((overload, lateness, limits.min_penalty), limits)
