"""The method `search`: annealing over hubs, allocation and routes, with a lower bound."""

from models.budget import Budget
from models.hybrid_ltl.bound import rising_bounds
from models.hybrid_ltl.conversion import to_plan
from models.hybrid_ltl.network import network_of
from models.hybrid_ltl.obstacles import no_plan, refuse_pairs_out_of_reach
from models.hybrid_ltl.parameters import HybridLtlCase
from models.hybrid_ltl.siting import Siting
from models.plan import OPTIMAL_GAP, Plan

ROUNDS = 5
ROUNDS_WITH_A_TIME_LIMIT = 14
BOUND_WORK_IN_A_ROUND = 20_000_000
"""Each branching counts as nodes² × candidates."""
MOST_BRANCHINGS_IN_A_ROUND = 1000


def solve(case: HybridLtlCase, budget: Budget) -> Plan:
    network = network_of(case)
    refuse_pairs_out_of_reach(case, network)
    siting, bounds = Siting(case, network, budget), rising_bounds(case, network)
    siting.bound = bound = next(bounds)
    branchings = min(BOUND_WORK_IN_A_ROUND // (network.demand.size * len(case.candidates)), MOST_BRANCHINGS_IN_A_ROUND)
    for number in range(ROUNDS if budget.seconds is None else ROUNDS_WITH_A_TIME_LIMIT):
        if bound >= siting.score * (1 - OPTIMAL_GAP**2) or siting.spent():
            break
        siting.play_round(number)
        for _ in range(branchings):
            if siting.spent():
                break
            siting.bound = bound = next(bounds, bound)
    if not siting.feasible:
        raise no_plan(case, network, siting.best, proved=False)
    budget.report(siting.score, bound)
    return to_plan(case, network, siting.best, bound)
