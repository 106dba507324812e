"""Local search from many starts, and then a lower bound with the work that is left."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from models.budget import Budget
from models.case import Ints
from models.hub_median import multiple, single
from models.hub_median.bound import rising_bounds
from models.hub_median.conversion import seconds_to_finish, to_plan
from models.hub_median.network import Design, Network, network_of
from models.hub_median.parameters import HubMedianCase
from models.plan import OPTIMAL_GAP, Plan

FEWEST_FRUITLESS, MOST_FRUITLESS = 7, 30
"""The search ends after a run of starts that find nothing better: as long a run as `FRUITLESS_WORK` pays for."""
FRUITLESS_WORK = {"single": 7e8, "multiple": 2e8}
"""Where a start is hubs × candidates × nodes²."""
SEARCH_SHARE = 0.7
"""Of a time limit, the most that goes before the bound has its turn."""
FEWEST_BOUND_STEPS, MOST_BOUND_STEPS = 170, 3000
BOUND_WORK = 3e9
"""For the bound, where a step is nodes × candidates × (nodes + candidates + `STEP_OVERHEAD`)."""
STEP_OVERHEAD = 300
USUAL_SECONDS = 2.0
"""A time limit above this buys more work, in proportion."""


def solve(case: HubMedianCase, budget: Budget) -> Plan:
    network, reserve = network_of(case), seconds_to_finish(case, budget)
    if case.parameters.allocation == "multiple" and multiple.few_enough_to_enumerate(network):
        best, bound = _enumerate(network, budget, reserve)
    else:
        best = find_design(case, network, budget, max(reserve, (1 - SEARCH_SHARE) * (budget.seconds or 0.0)))
        bound = lagrangian_bound(network, best, budget, reserve)
    return to_plan(case, network, best, bound)


def find_design(case: HubMedianCase, network: Network, budget: Budget, reserve: float) -> Design:
    """There is always one, however little time is left."""
    improve = single.anneal if case.parameters.allocation == "single" else multiple.descend
    rng = np.random.default_rng(budget.seed)
    best, fruitless = Design(np.inf, network.greedy_hubs()), 0
    start = network.hub_count * len(network.candidates) * network.demand.size
    patience = FRUITLESS_WORK[case.parameters.allocation] * _effort(budget) // start
    patience = min(max(patience, FEWEST_FRUITLESS), MOST_FRUITLESS)
    for hubs in _starts(network, best.hubs, rng):
        fruitless += 1
        for design in improve(network, hubs, rng):
            if design.cost < best.cost * (1 - 1e-9):
                best, fruitless = network.priced(design.hubs, design.allocation), 0
                budget.report(best.cost, None)
            if budget.spent(reserve):
                return best
        if fruitless >= patience:
            break
    return best


def _effort(budget: Budget) -> float:
    return max(1.0, (budget.seconds or 0.0) / USUAL_SECONDS)


def _starts(network: Network, first: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    yield first
    while True:
        yield np.lexsort((rng.random(len(network.forced)), ~network.forced))[: network.hub_count]


def _enumerate(network: Network, budget: Budget, reserve: float) -> tuple[Design, float | None]:
    """One descent comes first, so that there is a good design if time runs out."""
    best, bound = Design(np.inf, network.greedy_hubs()), np.inf
    descent = multiple.descend(network, best.hubs, np.random.default_rng(budget.seed))
    for enumerated, designs in ((False, descent), (True, multiple.enumerate_hubs(network))):
        for design in designs:
            if enumerated:  # The descent stays out of the bound, so that it would expose a gap in the enumeration.
                bound = min(bound, design.cost)
            if design.cost < best.cost:
                best = design
                budget.report(best.cost, None)
            if budget.spent(reserve):
                return best, None
    budget.report(best.cost, bound)
    return best, bound


def lagrangian_bound(network: Network, best: Design, budget: Budget, reserve: float) -> float | None:
    nodes, sites = network.collect.shape
    steps = int(BOUND_WORK * _effort(budget) / (nodes * sites * (nodes + sites + STEP_OVERHEAD)))
    bound = None
    if budget.spent(reserve):
        return bound
    for value in islice(rising_bounds(network, best), min(max(steps, FEWEST_BOUND_STEPS), MOST_BOUND_STEPS)):
        if value > (bound or 0.0) or value >= best.cost:
            bound = value
            budget.report(best.cost, bound)
        if value >= best.cost * (1 - OPTIMAL_GAP / 2) or budget.spent(reserve):
            break
    return bound
