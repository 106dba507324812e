"""PyVRP's iterated local search, held to the true timing and price of its routes."""

import math
import warnings
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearch, IteratedLocalSearchCallbacks, IteratedLocalSearchParams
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
"""Under a time limit the search gives up after this many times its work without better routes."""

FIRST_PENALTY = 1.0
"""Times what `Scaled` finds a tick or a unit to be worth."""
PENALTY_RANGE = 1e4
MOST_ITERATIONS_A_PENALTY, LEAST_PENALTY_UPDATES = 100, 40
LONGEST_HISTORY, LEAST_HISTORIES = 300, 20
"""A candidate is accepted if it beats the routes of a history ago. A short search needs a short one to settle."""


class Work(NamedTuple):
    """How much a search does without a time limit, and in what steps. A short search does best with small ones."""

    iterations: int
    neighbours: int = 30
    """The nearest visits, next to which a visit is tried."""
    most_changes: int = 25
    """With which an iteration shakes the routes up."""
    retimings: int = 6
    """Where speeds change with the hour, the iterations are done in so many rounds."""


class Progress:
    """The best routes so far at their true price, and the rule for stopping.

    Without a time limit the search ends after its `work`. With one it keeps `reserve` seconds for finishing.
    """

    def __init__(self, budget: Budget, work: Work, reserve: float = 0.0, sunk_cost: float = 0.0) -> None:
        self.budget, self.work, self.reserve, self._sunk_cost = budget, work, reserve, sunk_cost
        self.best: list[Shift] | None = None
        self.closest: list[Shift] = []
        """While no routes are feasible, those that break the rules least."""
        self.cost = math.inf
        self.iterations = self._improved_at = 0

    def offer(self, problem: Problem, shifts: list[Shift]) -> None:
        """Keep shifts that make every visit, if they keep the rules and are the cheapest yet."""
        if any(problem.appraise(shift).misfit for shift in shifts):
            return
        if (cost := problem.cost(shifts)) < self.cost:
            self.best, self.cost, self._improved_at = shifts, cost, self.iterations
            self.budget.report(cost + self._sunk_cost, None)

    def start_afresh(self) -> None:
        """Allow the work once more, for a search from another start."""
        self.iterations = self._improved_at = 0

    @property
    def over(self) -> bool:
        if self.budget.spent(self.reserve):
            return True
        if self.budget.seconds is None:
            return self.iterations >= self.work.iterations
        return self.iterations - self._improved_at > PATIENCE * self.work.iterations


class Watcher(IteratedLocalSearchCallbacks):
    """Passes PyVRP's finds on to `Progress`, and ends its search after so many iterations."""

    def __init__(self, scaled: Scaled, progress: Progress, iterations: float) -> None:
        self.scaled, self.progress, self._until = scaled, progress, progress.iterations + iterations
        self.found: list[Shift] = []
        """The best routes by PyVRP's timing; or, while it has found none feasible, the closest."""
        self._least_breach = math.inf

    def should_stop(self, best_cost: int) -> bool:
        self.progress.iterations += 1
        return self.progress.over or self.progress.iterations > self._until

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self._least_breach, self.found = 0.0, self.scaled.shifts(best)
            self.progress.offer(self.scaled.problem, self.found)

    def on_iteration(self, current: pyvrp.Solution, candidate: pyvrp.Solution, *_: object) -> None:
        if self._least_breach:
            breach = self.scaled.tick_worth * candidate.time_warp()
            breach += sum(a * b for a, b in zip(self.scaled.load_worths, candidate.excess_load(), strict=True))
            if breach < self._least_breach:
                self._least_breach, self.found = breach, self.scaled.shifts(candidate)


def improve(problem: Problem, visits: Sequence[Visit], start: list[Shift], progress: Progress) -> None:
    """Search for the cheapest shifts that make all the visits, from some that may leave visits out.

    PyVRP has one duration for each hop. Where speeds change with the hour, its routes are timed truly after each round,
    the visits that are then late are moved, and the next round takes its durations from the result.
    """
    iterations = math.inf if problem.traffic.steady else math.ceil(progress.work.iterations / progress.work.retimings)
    for number in count():
        scaled = Scaled(problem, visits, start)
        progress.closest = _search(scaled, progress, iterations, progress.budget.seed + number)
        mended = Draft(problem, progress.closest) if math.isfinite(iterations) else None
        if mended and not mended.fill(by_urgency(visits)):
            progress.offer(problem, mended.shifts)
        if not mended or progress.over:
            return
        start = progress.best or progress.closest


def _search(scaled: Scaled, progress: Progress, iterations: float, seed: int) -> list[Shift]:
    work = int(min(iterations, progress.work.iterations))
    search, penalties = _local_search(scaled, progress.work, seed), _penalties(scaled, work)
    watcher = Watcher(scaled, progress, iterations)
    first = search(scaled.first_solution(), penalties.max_cost_evaluator(), exhaustive=True)
    watcher.on_best(first)
    watcher.on_iteration(first, first)
    history = min(1 + work // LEAST_HISTORIES, LONGEST_HISTORY)
    settings = IteratedLocalSearchParams(history_length=history, callbacks=watcher)
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):  # the caller can say it better
        IteratedLocalSearch(scaled.data, penalties, search, first, settings).run(watcher.should_stop, False)
    return watcher.found


def _local_search(scaled: Scaled, work: Work, seed: int) -> LocalSearch:
    data = scaled.data
    nearness = NeighbourhoodParams(weight_wait_time=0.2 * scaled.tick_worth, num_neighbours=work.neighbours)
    rng = pyvrp.RandomNumberGenerator(seed=seed % 2**32)
    shaking = PerturbationManager(PerturbationParams(max_perturbations=work.most_changes))
    search = LocalSearch(data, rng, compute_neighbours(data, nearness), shaking)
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
