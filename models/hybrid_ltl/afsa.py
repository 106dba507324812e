"""The method `afsa`: the artificial fish swarm of Wu, Ba and He (2023), with the parameters of their Table 3.

A fish is a vector in [0, 1]: a key for each candidate, of which the p smallest become hubs; a key for each other
node, which picks its hub; and a key for each pair, which sends it direct below 0.5. A *score* is the paper's fitness
with its sign changed, so lower is better.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from models.budget import Budget
from models.case import Floats, Ints
from models.compiled import compiled
from models.hybrid_ltl.annealing import seed
from models.hybrid_ltl.conversion import seconds_to_finish, to_plan
from models.hybrid_ltl.network import Design, Network, network_of
from models.hybrid_ltl.obstacles import no_plan, refuse_pairs_out_of_reach
from models.hybrid_ltl.parameters import HybridLtlCase
from models.plan import Plan

FISH = 100
GENERATIONS = 500
VISUAL = 15.0
STEP = 0.5
TRIES = 30
CROWDING = 0.2
PENALTY = 1e5
"""For each hour over a time limit, and each unit over a hub's capacity."""


class Pond(NamedTuple):
    network: Network
    free: Ints
    forced: Ints
    hubs: int
    bulletin: Floats
    """The best place that any fish has seen; one that keeps the rules beats any that does not."""
    record: Floats
    """Its penalty and its cost."""


def solve(case: HybridLtlCase, budget: Budget) -> Plan:
    network, hubs = network_of(case), case.parameters.hubs
    refuse_pairs_out_of_reach(case, network)
    free, rng = np.setdiff1d(case.candidates, case.forced), np.random.default_rng(budget.seed)
    reserve = seconds_to_finish(network, budget)
    school = rng.random((FISH, len(free) + len(case.ids) - hubs + len(network.pairs)))
    pond = Pond(network, free, case.forced, hubs, school[0].copy(), np.full(2, math.inf))
    scores = np.full(FISH, math.inf)
    for number, fish in enumerate(school):
        scores[number] = _score(pond, fish)
        if budget.spent(reserve):
            break
    seed(int(rng.integers(2**32)))

    reported = math.inf
    for turn in range(GENERATIONS * FISH):
        if budget.spent(reserve):
            break
        _swim(pond, school, scores, turn % FISH)
        if not pond.record[0] and pond.record[1] < reported:
            budget.report(reported := float(pond.record[1]), None)

    by_hubs = np.zeros(network.demand.shape, dtype=bool)
    by_hubs[*network.pairs.T] = (pond.bulletin[len(pond.bulletin) - len(network.pairs) :] >= 0.5) | (not network.direct)
    design = Design(_allocation(pond, pond.bulletin), by_hubs)
    if pond.record[0]:
        raise no_plan(case, network, design, proved=False)
    return to_plan(case, network, design)


@compiled
def _swim(pond: Pond, school: Floats, scores: Floats, me: int) -> None:
    """Swarm or follow, whichever gains more; if neither gains, forage."""
    here = school[me]
    centre, seen, leader = np.zeros(len(here)), 0, -1
    for other in range(len(school)):
        if other != me and _distance(here, school[other]) < VISUAL:
            centre += school[other]
            seen += 1
            if leader < 0 or scores[other] < scores[leader]:
                leader = other

    place, score = here, scores[me]
    if seen:
        for goal in (centre / seen, school[leader]):
            there = _score(pond, goal)
            if there < scores[me] and there / seen < CROWDING * scores[me]:
                trial = _step_towards(here, goal)
                found = _score(pond, trial)
                if found < score:
                    place, score = trial, found
    if score == scores[me]:
        place = _forage(pond, here, score)
        score = _score(pond, place)
    for key in range(len(here)):
        here[key] = place[key]
    scores[me] = score


@compiled
def _forage(pond: Pond, here: Floats, score: float) -> Floats:
    """Step towards the first better place that it sees; after `TRIES` failures, at random."""
    sight = min(VISUAL, math.sqrt(len(here) / 6))  # on a small case, no farther than two fish are apart on average
    for _ in range(TRIES):
        seen = _somewhere_near(here, sight)
        if _score(pond, seen) < score:
            return _step_towards(here, seen)
    return _somewhere_near(here, STEP)


@compiled
def _somewhere_near(here: Floats, radius: float) -> Floats:
    place = np.empty(len(here))
    reach = radius * random.random() * math.sqrt(3 / max(len(here), 1))  # the root mean square of the distance
    for key in range(len(here)):
        place[key] = min(max(here[key] + reach * (2 * random.random() - 1), 0.0), 1.0)
    return place


@compiled
def _step_towards(here: Floats, goal: Floats) -> Floats:
    share = min(STEP * random.random() / max(_distance(here, goal), 1e-12), 1.0)
    return here + share * (goal - here)


@compiled
def _distance(one: Floats, other: Floats) -> float:
    squares = 0.0
    for key in range(len(one)):
        squares += (one[key] - other[key]) ** 2
    return math.sqrt(squares)


@compiled
def _allocation(pond: Pond, fish: Floats) -> Ints:
    hub_of, hubs = np.full(len(pond.network.demand), -1), np.empty(pond.hubs, np.int64)
    for rank in range(pond.hubs):
        if rank < len(pond.forced):
            hubs[rank] = pond.forced[rank]
        else:
            least = math.inf
            for key, candidate in enumerate(pond.free):
                if hub_of[candidate] < 0 and fish[key] < least:
                    hubs[rank], least = candidate, fish[key]
        hub_of[hubs[rank]] = hubs[rank]
    key = len(pond.free)
    for node in range(len(hub_of)):
        if hub_of[node] < 0:
            hub_of[node] = hubs[min(int(fish[key] * pond.hubs), pond.hubs - 1)]
            key += 1
    return hub_of


@compiled
def _score(pond: Pond, fish: Floats) -> float:
    """Also posts the place on the bulletin, if it is the best so far."""
    net, hub_of = pond.network, _allocation(pond, fish)
    n, route_keys = len(hub_of), fish[len(fish) - len(net.pairs) :]
    flow, stopping = np.zeros((n, n)), np.zeros(n)
    cost = excess = 0.0
    for pair in range(len(net.pairs)):
        i, j = net.pairs[pair, 0], net.pairs[pair, 1]
        k, m = (i, j) if net.direct and route_keys[pair] < 0.5 else (hub_of[i], hub_of[j])
        quantity, at_first, at_last = net.demand[i, j], k != i and k != j, m != k and m != j
        for a, b in ((i, k), (k, m), (m, j)):
            flow[a, b] += quantity
        stopping[k] += quantity * at_first
        stopping[m] += quantity * at_last
        hours = net.hours[i, k] + net.hours[k, m] + net.hours[m, j] + net.transfer_hours * (at_first + at_last)
        excess += max(hours - net.limit[i, j], 0.0)
    for a in range(n):
        cost += net.transfer_cost * stopping[a] + net.hub_cost[a] * (hub_of[a] == a)
        excess += max(stopping[a] - net.capacity[a], 0.0)
        for b in range(n):
            tier = 0
            for above in range(1, len(net.breaks)):
                tier += flow[a, b] >= net.breaks[above]
            cost += net.price[a, b] * flow[a, b] * net.factors[tier]

    penalty = PENALTY * excess
    if penalty < pond.record[0] or (penalty == pond.record[0] and cost < pond.record[1]):
        pond.record[0], pond.record[1] = penalty, cost
        for key in range(len(fish)):
            pond.bulletin[key] = fish[key]
    return cost + penalty
