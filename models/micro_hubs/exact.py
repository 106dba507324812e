"""The method `exact`: the formulation on HiGHS, from a greedy start."""

from models import milp
from models.budget import Budget
from models.micro_hubs.feasibility import first_allocation
from models.micro_hubs.finishing import finish, seconds_to_finish
from models.micro_hubs.formulation import allocation_of, formulate, values_of
from models.micro_hubs.market import Market
from models.micro_hubs.offer import Offer
from models.micro_hubs.parameters import MicroHubsCase
from models.plan import Plan


def solve(case: MicroHubsCase, budget: Budget) -> Plan:
    offer = Offer(case)
    market = Market.of(offer)
    best = first_allocation(offer, market, budget)
    budget.report(best.cost, None)
    reserve = seconds_to_finish(offer, budget)
    result = milp.minimise(formulate, (market,), budget, start=values_of(best), reserve=reserve)
    if result.values is not None:
        best = min(allocation_of(result.values, market), best, key=lambda allocation: allocation.cost)
    return finish(offer, best, result.bound, budget)
