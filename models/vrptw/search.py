"""PyVRP's iterated local search, from a greedy start and within a `Budget`."""

import math
import warnings
from collections.abc import Sequence

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearch, IteratedLocalSearchCallbacks, IteratedLocalSearchParams
from pyvrp.search import OPERATORS, LocalSearch, NeighbourhoodParams, PerturbationManager, compute_neighbours

from models.budget import Budget
from models.plan import Plan
from models.vrptw.conversion import plan_of
from models.vrptw.day import Day, Shift
from models.vrptw.greedy import Sketch, greedy_sketch, in_longer_shifts
from models.vrptw.obstacles import refuse_the_impossible, search_failed
from models.vrptw.parameters import VrptwCase
from models.vrptw.scaling import Scaled

LEAST_ITERATIONS, ITERATIONS_A_VISIT, MOST_ITERATIONS = 1_500, 80, 25_000
PATIENCE = 10
"""Under a time limit the search gives up after this many times its default work without a better plan."""
FINISHING_SECONDS_A_VISIT = 1e-4

FIRST_PENALTY = 1.0
"""Times what `Scaled` finds a tick or a unit to be worth."""
PENALTY_RANGE = 1e4
ITERATIONS_A_PENALTY = 100
NEIGHBOURS = 30


def solve(case: VrptwCase, budget: Budget) -> Plan:
    day = Day(case)
    refuse_the_impossible(day)
    start = greedy_sketch(day)
    progress = Progress(day, budget)
    if not start.left_out:
        progress.offer(start.visited(day))
    if progress.best is None or not budget.spent(progress.reserve):
        _improve(day, start, progress, budget.seed)
    if progress.best is None and (longer := in_longer_shifts(day)):
        progress.offer(longer.visited(day))
        if not budget.spent(progress.reserve):
            _improve(day, longer, progress, budget.seed)
    if progress.best is None:
        raise search_failed(day, progress.closest)
    return plan_of(day, progress.best)


class Progress:
    """The best plan so far at its true price, and the rule for stopping."""

    def __init__(self, day: Day, budget: Budget) -> None:
        self.day, self.budget = day, budget
        self.best: list[Shift] | None = None
        self.closest: list[Shift] = []
        """While no plan is feasible, the one that breaks the rules least."""
        self.reserve = FINISHING_SECONDS_A_VISIT * len(day.visits)
        self._cost = math.inf
        self._work = min(LEAST_ITERATIONS + ITERATIONS_A_VISIT * len(day.visits), MOST_ITERATIONS)
        self._iterations = self._improved_at = 0

    def offer(self, shifts: list[Shift]) -> None:
        if (cost := self.day.cost(shifts)) < self._cost:
            self.best, self._cost, self._improved_at = shifts, cost, self._iterations
            self.budget.report(cost, None)

    def should_stop(self, best_cost: int) -> bool:
        self._iterations += 1
        if self.budget.spent(self.reserve):
            return True
        if self.budget.seconds is None:
            return self._iterations > self._work
        return self._iterations - self._improved_at > PATIENCE * self._work


class Watcher(IteratedLocalSearchCallbacks):
    """Passes PyVRP's finds on to `Progress`."""

    def __init__(self, scaled: Scaled, progress: Progress) -> None:
        self.scaled, self.progress = scaled, progress
        self._least_breach = math.inf

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self.progress.offer(self.scaled.shifts(best))

    def on_iteration(self, current: pyvrp.Solution, candidate: pyvrp.Solution, *_: object) -> None:
        if self.progress.best is None:
            breach = (
                self.scaled.tick_worth * candidate.time_warp() + self.scaled.unit_worth * candidate.excess_load()[0]
            )
            if breach < self._least_breach:
                self._least_breach, self.progress.closest = breach, self.scaled.shifts(candidate)


def _improve(day: Day, sketch: Sketch, progress: Progress, seed: int) -> None:
    start, left_out = sketch.shifts, sketch.left_out
    # Idle trucks slow every iteration, and reloading gains nothing while there is a truck for each load.
    loads = [load for shift in start for load in shift]
    plenty = min(2 * len(loads) + 10 + len(left_out), len(day.visits))
    periods = _shift_limits(sketch, day.truck.fleet or plenty, plenty)
    reloading = day.truck.reload and (len(periods) < plenty or len(set(periods)) > 1)
    scaled = Scaled(day, periods, reloading)

    search, penalties, watcher = _local_search(scaled, seed), _penalties(scaled), Watcher(scaled, progress)
    if reloading:  # PyVRP inserts what is missing, but never with a reload of its own
        start = [[*shift, *([visit] for visit in left_out[i :: len(start)])] for i, shift in enumerate(start)]
    first = scaled.solution(start if reloading else [[load] for load in loads])
    first = search(first, penalties.max_cost_evaluator(), exhaustive=True)
    watcher.on_best(first)
    watcher.on_iteration(first, first)
    settings = IteratedLocalSearchParams(callbacks=watcher)
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):  # `search_failed` says it better
        IteratedLocalSearch(scaled.data, penalties, search, first, settings).run(progress.should_stop, False)


def _shift_limits(sketch: Sketch, fleet: int, shifts: int) -> Sequence[int | None]:
    """Return the periods that each of at most so many `shifts` may last. An ample fleet is shared out evenly."""
    if sketch.periods is None:
        return [None] * min(fleet, shifts)
    return [fleet // shifts] * shifts if fleet // shifts >= max(sketch.periods) else sketch.periods[:shifts]


def _local_search(scaled: Scaled, seed: int) -> LocalSearch:
    data = scaled.data
    nearness = NeighbourhoodParams(weight_wait_time=0.2 * scaled.tick_worth, num_neighbours=NEIGHBOURS)
    rng = pyvrp.RandomNumberGenerator(seed=seed % 2**32)
    search = LocalSearch(data, rng, compute_neighbours(data, nearness), PerturbationManager())
    for operator in OPERATORS:
        if operator.supports(data):
            search.add_operator(operator(data))
    return search


def _penalties(scaled: Scaled) -> pyvrp.PenaltyManager:
    """PyVRP's own start is so high that a search of seconds never passes through an infeasible plan."""
    worths = scaled.unit_worth, scaled.tick_worth
    limits = pyvrp.PenaltyParams(
        solutions_between_updates=ITERATIONS_A_PENALTY,
        min_penalty=min(worths) / PENALTY_RANGE,
        max_penalty=max(worths) * PENALTY_RANGE,
    )
    overload, lateness = (FIRST_PENALTY * worth for worth in worths)
    return pyvrp.PenaltyManager(([overload], lateness, limits.min_penalty), limits)
