"""The method `ga`: the paper's random-key genetic algorithm.

A chromosome has a key for each node, and a mode for each ordered pair of hubs in ascending order. A key's whole
part is the node's hub and its fraction the node's place in that hub's tour; a hub's key is its own number.
"""

from itertools import count, permutations

import numpy as np
from numpy.random import Generator

from models.budget import Budget
from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.hub_tours.conversion import seconds_to_finish, to_plan
from models.hub_tours.network import ON_TIME_HOURS, Modes, Network, can_be_on_time, cheapest_modes, cost_of, network_of
from models.hub_tours.obstacles import none_found, refuse_the_impossible
from models.hub_tours.parameters import HubToursCase
from models.plan import Plan

POPULATION = 15
CROSSOVER_RATE, MUTATION_RATE = 1.2, 0.2
"""Children for each member of the population."""
GENERATIONS = 100
"""Make one epoch."""
EPOCHS_A_NODE = 100
"""When there is no time limit."""
MOST_EPOCHS = 1500
LEAST_PATIENCE, GENES_FOR_AN_EPOCH = 2, 10
"""A population is given up after so many epochs without gain. A long chromosome needs more, to try each gene."""
CROSSINGS, MUTANTS = round(CROSSOVER_RATE * POPULATION / 2), round(MUTATION_RATE * POPULATION)
BLANK = -1.0
"""A gene that the repair draws anew."""
LATE, COST = 0, 1


def solve(case: HubToursCase, budget: Budget) -> Plan:
    net, rng = network_of(case), np.random.default_rng(budget.seed)
    refuse_the_impossible(case, net)
    nodes, reserve = len(case.ids), seconds_to_finish(case, budget)
    genes = np.zeros((POPULATION + 2 * CROSSINGS + MUTANTS, nodes + net.hubs * (net.hubs - 1)))
    scores = np.zeros((len(genes), 2))
    stalled = patience = max(LEAST_PATIENCE, genes.shape[1] // GENES_FOR_AN_EPOCH)
    best, record = genes[0], (np.inf, np.inf)
    for epoch in range(min(EPOCHS_A_NODE * nodes, MOST_EPOCHS)) if budget.seconds is None else count():
        if epoch and budget.spent(0.0 if record[LATE] else reserve):  # With no plan yet, there is nothing to finish.
            break
        afresh, before = stalled == patience, tuple(scores[0])
        _evolve(net, genes, scores, rng, afresh)
        stalled = 0 if afresh or tuple(scores[0]) < before else stalled + 1
        if tuple(scores[0]) < record:
            best, record = genes[0].copy(), tuple(scores[0])
            if not record[LATE]:
                budget.report(float(record[COST]), None)

    keys, hubs = best[:nodes], np.unique(best[:nodes].astype(int)).tolist()
    tours = [[node for node in np.argsort(keys, kind="mergesort").tolist() if int(keys[node]) == hub] for hub in hubs]
    if not record[LATE]:
        modes: Modes = dict(zip(permutations(hubs, 2), best[nodes:].astype(int).tolist(), strict=True))
    elif can_be_on_time(net, tours):  # only its modes are too slow
        modes = cheapest_modes(net, tours)
    else:
        raise none_found(case, net, tours)
    return to_plan(case, tours, modes, cost_of(net, tours, modes))


@compiled
def _evolve(net: Network, genes: Floats, scores: Floats, rng: Generator, afresh: bool) -> None:
    """The first rows are the population, its best first; the others are room for its children."""
    nodes, length = len(net.lead), genes.shape[1]
    for member in range(POPULATION if afresh else 0):
        genes[member] = BLANK
        scores[member, LATE], scores[member, COST] = _score(net, genes[member], _repair(net, genes[member], rng))
    for _ in range(GENERATIONS):
        for child in range(POPULATION, len(genes)):
            _copy(genes[_roulette(scores, rng)], genes[child])
        for start, end in ((0, nodes), (nodes, length)):
            for child in range(POPULATION, POPULATION + 2 * CROSSINGS, 2):
                _cross(genes[child, start:end], genes[child + 1, start:end], rng)
            for child in range(len(genes) - MUTANTS, len(genes)):
                _mutate(genes[child, start:end], rng)
        for child in range(POPULATION, len(genes)):
            if rng.random() < MUTATION_RATE:  # the paper's operators only move keys about, and never make new ones
                genes[child, int(rng.random() * length)] = BLANK
            scores[child, LATE], scores[child, COST] = _score(net, genes[child], _repair(net, genes[child], rng))
        _select(genes, scores)


@compiled
def _cross(one: Floats, other: Floats, rng: Generator) -> None:
    """Exchange all genes after a single point."""
    for gene in range(int(rng.random() * len(one)), len(one)):
        one[gene], other[gene] = other[gene], one[gene]


@compiled
def _mutate(genes: Floats, rng: Generator) -> None:
    """Between two points, each gene changes places with the next."""
    a, b = int(rng.random() * len(genes)), int(rng.random() * len(genes))
    for gene in range(min(a, b), max(a, b)):
        genes[gene], genes[gene + 1] = genes[gene + 1], genes[gene]


@compiled
def _repair(net: Network, genes: Floats, rng: Generator) -> Ints:
    """Keep p of the hubs that the keys name, at random; redraw what no longer fits. Returns the hubs, ascending."""
    nodes = len(net.lead)
    named = np.zeros(nodes)
    for node in range(nodes):
        if genes[node] != BLANK:
            named[int(genes[node])] = 1
    claim = np.empty(nodes)
    for node in range(nodes):
        claim[node] = -net.candidate[node] * (1 + rng.random() + named[node] + 2 * net.forced[node])
    is_hub = np.zeros(nodes, np.bool_)
    for node in np.argsort(claim, kind="mergesort")[: net.hubs]:
        is_hub[node] = True
    hubs = np.nonzero(is_hub)[0]

    for node in range(nodes):
        if is_hub[node]:
            genes[node] = node
        elif genes[node] == BLANK or not is_hub[int(genes[node])]:
            genes[node] = hubs[int(rng.random() * net.hubs)] + rng.uniform(0.001, 0.999)
        elif genes[node] == int(genes[node]):
            genes[node] += rng.uniform(0.001, 0.999)
    gene, hours = nodes, net.trunk_hours
    for a in hubs:
        for b in hubs:
            if a != b:
                # Two hubs that share no mode keep any: they count as late.
                while genes[gene] == BLANK or (hours[a, b, int(genes[gene])] == np.inf and hours[a, b].min() < np.inf):
                    genes[gene] = int(rng.random() * hours.shape[2])
                gene += 1
    return hubs


@compiled
def _score(net: Network, genes: Floats, hubs: Ints) -> tuple[float, float]:
    """Lateness, and the cost.

    Lateness is the hours by which each tour, and each trunk, would have to be shorter if the rest stayed. Were only
    the longest counted, no change to any other would be a gain, and a large case would never come on time.
    """
    nodes = len(net.lead)
    tour, hours, last = np.zeros(nodes, np.int64), np.zeros(net.hubs), hubs.copy()
    length, sent, t, margin = np.zeros(net.hubs), np.zeros((net.hubs, nodes)), -1, np.inf
    for node in np.argsort(genes[:nodes], kind="mergesort"):  # stable, since keys can be copied
        t += genes[node] == node
        hours[t] += net.drive[last[t], node]
        length[t] += net.length[last[t], node]
        tour[node], last[t], margin = t, node, min(margin, net.lead[node] + ON_TIME_HOURS - hours[t])
        for j in range(nodes):
            sent[t, j] += net.demand[node, j]
    flow = np.zeros((net.hubs, net.hubs))
    for j in range(nodes):
        for s in range(net.hubs):
            flow[s, tour[j]] += sent[s, j]

    cost, longest_tour, longest_trunk, trunks, pair = 0.0, 0.0, 0.0, np.empty(len(genes) - nodes), 0
    for s, a in enumerate(hubs):
        hours[s] += net.drive[last[s], a]
        cost += net.hub_cost[a] + net.length_cost * (length[s] + net.length[last[s], a])
        longest_tour = max(longest_tour, hours[s])
        for t, b in enumerate(hubs):
            if a != b:
                mode = int(genes[nodes + pair])
                cost += flow[s, t] * net.trunk_price[a, b, mode]
                trunk = net.trunk_hours[a, b, mode]
                trunks[pair] = trunk if trunk < np.inf else net.fastest[a, b]
                longest_trunk, pair = max(longest_trunk, trunks[pair]), pair + 1
    return _excess(hours, margin - longest_trunk) + _excess(trunks, margin - longest_tour) / net.hubs, cost


@compiled_in_place
def _excess(hours: Floats, allowed: float) -> float:
    excess = 0.0
    for taken in hours:
        excess += max(0.0, taken - allowed)
    return excess


@compiled
def _select(genes: Floats, scores: Floats) -> None:
    """The best go on, by lateness and then cost. Clones come last, or they would soon be all that is left."""
    pool, marks = genes.copy(), scores.copy()
    order = np.argsort(marks[:, COST].copy(), kind="mergesort")
    rank = np.empty(len(order))
    for place, row in enumerate(order):
        clone = place > 0 and marks[row, COST] == marks[order[place - 1], COST]
        rank[place] = np.inf if clone and marks[row, LATE] >= marks[order[place - 1], LATE] else marks[row, LATE]
    for member, place in enumerate(np.argsort(rank, kind="mergesort")[:POPULATION]):
        _copy(pool[order[place]], genes[member])
        _copy(marks[order[place]], scores[member])


@compiled
def _roulette(scores: Floats, rng: Generator) -> int:
    """A parent. Chances are in inverse proportion to cost, which lateness inflates."""
    chosen, total = 0, 0.0
    for row in range(POPULATION):
        fitness = 1 / (scores[row, COST] + 1e-9) / (1 + scores[row, LATE])
        total += fitness
        if rng.random() * total < fitness:
            chosen = row
    return chosen


@compiled
def _copy(source: Floats, target: Floats) -> None:
    """numba takes seconds to compile `target[:] = source`."""
    for index in range(len(source)):
        target[index] = source[index]
