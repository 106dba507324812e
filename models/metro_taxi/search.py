"""The method `search`: a bound from prices, a dive, swaps of hubs, the best flows through them, then branching."""

import math

import numpy as np

from models.budget import Budget
from models.metro_taxi.branching import Tree
from models.metro_taxi.conversion import seconds_to_finish, to_plan
from models.metro_taxi.diving import dive
from models.metro_taxi.greedy import by_cheapest_hub, greedy_hubs
from models.metro_taxi.incumbent import Incumbent
from models.metro_taxi.network import network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.metro_taxi.relaxation import ROOT, SCREEN, SETTLE, Effort, Relaxation
from models.metro_taxi.swaps import Choice, Judge, local_optima
from models.plan import Plan

# Without a time limit, swaps and branching each get this much work. A core does about 2e9 in a second.
WORK_PER_LINK_AND_ZONE = 1.2e4
LEAST_WORK, MOST_WORK = 2e9, 2e10


def solve(case: MetroTaxiCase, budget: Budget) -> Plan:
    offer, count, forced = Offer(case), case.parameters.hubs, len(case.forced)
    network = network_of(offer)
    reserve = seconds_to_finish(network, budget)
    usable = 0.0 if budget.seconds is None else max(budget.remaining - reserve, 0.0)
    work = min(max(WORK_PER_LINK_AND_ZONE * network.truck.size * len(case.ids), LEAST_WORK), MOST_WORK)

    def until(share: float) -> Effort:
        """An effort that ends when this share of the time limit has gone, or else on a count of work."""
        return Effort(
            lambda: budget.spent(reserve + (1 - share) * usable), work if budget.seconds is None else math.inf
        )

    hubs = greedy_hubs(network, count, forced)
    first = network.only(hubs)
    best = Incumbent(by_cheapest_hub(first), budget)
    start = Choice(hubs, Relaxation(first, first.mean_price()).ascend(SETTLE, until(0.3)))

    # Every candidate starts by asking what each zone pays at the greedy hubs.
    asked = np.maximum(start.relaxed.price.min(axis=1, keepdims=True), network.taxi)
    root = Relaxation(network, asked, count, forced)
    for pace in (SCREEN, ROOT):
        best.raise_bound(root.ascend(pace, until(0.55)).bound)

    judge = Judge(network, forced)
    start = judge.below(start.relaxed.bound, *dive(root, until(0.7)), until(0.8)) or start

    for choice in local_optima(start, root.ranked(), judge, np.random.default_rng(budget.seed), until(0.8)):
        best.consider(choice.relaxed, until(1.0))

    Tree(root, best, judge).grow(until(1.0))
    return to_plan(offer, best.flows, best.bound or 0.0)
