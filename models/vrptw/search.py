"""The search for a plan: from a greedy start, within a `Budget`."""

from models.budget import Budget
from models.last_mile.search import Progress, Work, improve
from models.plan import Plan
from models.vrptw.conversion import plan_of
from models.vrptw.day import Day
from models.vrptw.greedy import Sketch, greedy_sketch, in_longer_shifts
from models.vrptw.obstacles import refuse_the_impossible, search_failed
from models.vrptw.parameters import VrptwCase

LEAST_ITERATIONS, ITERATIONS_A_VISIT, MOST_ITERATIONS = 1_500, 80, 25_000
FINISHING_SECONDS_A_VISIT = 1e-4


def solve(case: VrptwCase, budget: Budget) -> Plan:
    day = Day(case)
    refuse_the_impossible(day)
    start = greedy_sketch(day)
    size = len(start.visits)
    work = Work(min(LEAST_ITERATIONS + ITERATIONS_A_VISIT * size, MOST_ITERATIONS))
    progress = Progress(budget, work, FINISHING_SECONDS_A_VISIT * size, day.sunk_cost)
    _search_from(start, progress)
    if progress.best is None and (longer := in_longer_shifts(day, start.visits)):
        _search_from(longer, progress)
    if progress.best is None:
        raise search_failed(day, progress.closest)
    return plan_of(day, progress.best)


def _search_from(sketch: Sketch, progress: Progress) -> None:
    if not sketch.left_out:
        progress.offer(sketch.problem, sketch.shifts)
    if progress.best is None or not progress.spent:
        improve(sketch.problem, sketch.visits, sketch.shifts, progress)
