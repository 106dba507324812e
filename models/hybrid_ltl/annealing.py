"""Simulated annealing of the allocation and the routes, for one set of hubs.

A pair's route is origin → first → last → destination; direct is first = origin and last = destination. A move
reroutes pairs one by one, each at the price of a few links, and notes them in a journal so that it can be undone.
A design's *score* is its cost, plus a fine for each rule that it breaks.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.hybrid_ltl.network import Design, Network

# Shares of the moves. The rest switch one pair, or two.
REALLOCATIONS = 0.01
LINK_MOVES = 0.04
DRIFT = 1e-7
"""A running total within this quantity of a hub's capacity has not passed it."""


class State(NamedTuple):
    hubs: Ints
    hub_of: Ints
    first: Ints
    last: Ints
    flow: Floats
    stopping: Floats
    journal: Ints
    """Origin, destination and former route of each pair that the present move has changed."""
    entries: Ints
    """The length of the journal, in an array so that it can change."""


def state_of(design: Design) -> State:
    """With no freight on it yet: `anneal` loads it."""
    n, hub_of = len(design.hub_of), design.hub_of.copy()
    origin, destination = np.indices((n, n))
    return State(
        hubs=np.array(design.hubs),
        hub_of=hub_of,
        first=np.where(design.by_hubs, hub_of[origin], origin),
        last=np.where(design.by_hubs, hub_of[destination], destination),
        flow=np.zeros((n, n)),
        stopping=np.zeros(n),
        journal=np.zeros((n * n + 12 * n, 4), np.int64),
        entries=np.zeros(1, np.int64),
    )


@compiled_in_place
def anneal(net: Network, s: State, best: Design, record: float, hot: float, cold: float, moves: int) -> float:
    """Cool from `hot` to `cold`. Any design that scores below `record` goes into `best`; returns the new record."""
    score = _load_afresh(net, s)
    temperature, cooling = hot, (cold / hot) ** (1 / max(moves, 1))
    unsaved = score < record
    record = min(record, score)
    for _ in range(moves if len(net.pairs) else 0):
        temperature *= cooling
        s.entries[0] = 0
        node, other, hub, others_hub = -1, -1, -1, -1
        kind = random.random()
        if kind < REALLOCATIONS or not net.direct:
            node, other = _below(len(s.hub_of)), _below(len(s.hub_of))
            hub, others_hub = s.hub_of[node], s.hub_of[other]
            if hub in (node, others_hub):
                continue
            change = _reallocate(net, s, node, others_hub)
            if other != others_hub and random.random() < 0.2:
                change += _reallocate(net, s, other, hub)
        else:
            pair = _below(len(net.pairs))
            i, j = net.pairs[pair, 0], net.pairs[pair, 1]
            if kind < REALLOCATIONS + LINK_MOVES:
                change = _cross_a_break(net, s, i, j)
            else:
                change = _switch_one_or_two(net, s, i, j)

        accepted = change <= 0 or change < -temperature * math.log(random.random())
        # A record is copied only when the search is about to leave it, which is far rarer than setting one.
        if accepted and unsaved and change > 0:
            _save_before_move(s, best, node, hub, other, others_hub)
            unsaved = False
        if accepted:
            score += change
            if score < record:
                record, unsaved = score, True
        else:
            _undo(net, s, 0)
            if node >= 0:
                s.hub_of[node], s.hub_of[other] = hub, others_hub
    if unsaved:
        s.entries[0] = 0
        _save_before_move(s, best, -1, -1, -1, -1)
    return record


@compiled
def seed(value: int) -> None:
    """Of the generator that all compiled code shares."""
    random.seed(value)


@compiled_in_place
def _switch_one_or_two(net: Network, s: State, i: int, j: int) -> float:
    """A second pair with the same origin or destination can take the first one's place on a link or in a hub."""
    change, kind, other = _switch(net, s, i, j), random.random(), _below(len(s.hub_of))
    o, d = (i, other) if kind < 0.3 else (other, j)
    if kind < 0.6 and _is_direct(s, o, d) == _is_direct(s, i, j):
        change += _switch(net, s, o, d)
    return change


@compiled_in_place
def _cross_a_break(net: Network, s: State, i: int, j: int) -> float:
    """On one link of the pair's route by hubs: fill it to its next break, or let go of what only held it above one."""
    n, leg, k, m = len(s.hub_of), _below(3), s.hub_of[i], s.hub_of[j]
    a, b = ((i, k), (k, m), (m, j))[leg]
    filling, tier = _is_direct(s, i, j), _tier(net, s.flow[a, b])
    target, subsidy = math.inf, 0.0
    if a == b or (filling and tier + 1 == len(net.breaks)):
        return 0.0
    if filling:
        # What the break is worth, spread over the freight that it still needs, give or take.
        target = net.breaks[tier + 1]
        worth = net.price[a, b] * target * (net.factors[tier] - net.factors[tier + 1])
        subsidy = 2 * random.random() * worth / (target - s.flow[a, b])

    change = _switch(net, s, i, j)
    for down in range(1 if leg == 0 else n):
        o = (i + down) % n
        if leg == 1 and s.hub_of[o] != k:
            continue
        for across in range(1 if leg == 2 else n):
            d = (j + across) % n
            if s.flow[a, b] >= target:
                return change
            if (leg != 1 or s.hub_of[d] == m) and down + across > 0 and _is_direct(s, o, d) == filling:
                change += _switch_if_below(net, s, o, d, subsidy * net.demand[o, d])
    return change


@compiled_in_place
def _reallocate(net: Network, s: State, node: int, hub: int) -> float:
    """Give a node another hub. Its pairs follow, or start from what the best discount would pay for; then settle."""
    s.hub_of[node] = hub
    change, afresh = 0.0, random.random() < 0.5
    for other in range(len(s.hub_of)):
        for i, j in ((node, other), (other, node)):
            k, m = s.hub_of[i], s.hub_of[j]
            by_hubs = not _is_direct(s, i, j)
            if afresh:
                round_about = net.price[i, k] + net.price[k, m] + net.price[m, j]
                by_hubs = net.best_factor * round_about < net.price[i, j] * net.factors[_tier(net, net.demand[i, j])]
            if net.direct and not by_hubs:
                k, m = i, j
            change += _reroute(net, s, i, j, k, m)
    if net.direct:
        for other in range(len(s.hub_of)):
            change += _switch_if_below(net, s, node, other, 0.0) + _switch_if_below(net, s, other, node, 0.0)
    return change


@compiled_in_place
def _switch_if_below(net: Network, s: State, i: int, j: int, most: float) -> float:
    mark = s.entries[0]
    change = _switch(net, s, i, j)
    if change < most:
        return change
    _undo(net, s, mark)
    return 0.0


@compiled_in_place
def _switch(net: Network, s: State, i: int, j: int) -> float:
    """From direct to the hubs, or back."""
    k, m = (s.hub_of[i], s.hub_of[j]) if _is_direct(s, i, j) else (i, j)
    return _reroute(net, s, i, j, k, m)


@compiled_in_place
def _is_direct(s: State, i: int, j: int) -> bool:
    return s.first[i, j] == i and s.last[i, j] == j


@compiled_in_place
def _reroute(net: Network, s: State, i: int, j: int, k: int, m: int) -> float:
    if net.demand[i, j] == 0 or (s.first[i, j] == k and s.last[i, j] == m):
        return 0.0
    entry = s.journal[s.entries[0]]
    entry[0], entry[1], entry[2], entry[3] = i, j, s.first[i, j], s.last[i, j]
    s.entries[0] += 1
    change = _carry(net, s, i, j, -1.0)
    s.first[i, j], s.last[i, j] = k, m
    return change + _carry(net, s, i, j, 1.0)


@compiled_in_place
def _undo(net: Network, s: State, mark: int) -> None:
    for at in range(s.entries[0] - 1, mark - 1, -1):
        i, j = s.journal[at, 0], s.journal[at, 1]
        _shift(s, i, j, -net.demand[i, j])
        s.first[i, j], s.last[i, j] = s.journal[at, 2], s.journal[at, 3]
        _shift(s, i, j, net.demand[i, j])
    s.entries[0] = mark


@compiled_in_place
def _shift(s: State, i: int, j: int, quantity: float) -> None:
    """Add to the loads along a pair's route."""
    k, m = s.first[i, j], s.last[i, j]
    s.flow[i, k] += quantity
    s.flow[k, m] += quantity
    s.flow[m, j] += quantity
    s.stopping[k] += quantity * (k != i and k != j)
    s.stopping[m] += quantity * (m != k and m != j)


@compiled_in_place
def _carry(net: Network, s: State, i: int, j: int, sign: float) -> float:
    """Put a pair's freight on its route, or take it off, and return the change in score."""
    k, m, quantity = s.first[i, j], s.last[i, j], sign * net.demand[i, j]
    change = hours = 0.0
    for a, b in ((i, k), (k, m), (m, j)):
        if a != b:
            before, after = s.flow[a, b], s.flow[a, b] + quantity
            paid_for = after * net.factors[_tier(net, after)] - before * net.factors[_tier(net, before)]
            change += net.price[a, b] * paid_for
            hours += net.hours[a, b]
    for hub, stops in ((k, k != i and k != j), (m, m != k and m != j)):
        if stops:
            load = s.stopping[hub]
            change += net.transfer_cost * quantity + (_overload(net, hub, load + quantity) - _overload(net, hub, load))
            hours += net.transfer_hours
    _shift(s, i, j, quantity)
    return change + sign * net.fine if hours > net.limit[i, j] else change


@compiled_in_place
def _overload(net: Network, hub: int, load: float) -> float:
    """The fine grows with the excess, to lead the search back."""
    excess = load - net.capacity[hub]
    return net.fine * (1 + excess / load) if excess > DRIFT else 0.0


@compiled_in_place
def _tier(net: Network, flow: float) -> int:
    tier = 0
    for above in range(1, len(net.breaks)):
        tier += flow >= net.breaks[above]
    return tier


@compiled_in_place
def _load_afresh(net: Network, s: State) -> float:
    """Clears the rounding errors that running totals gather. Returns the score."""
    s.flow.fill(0.0)
    s.stopping.fill(0.0)
    score = 0.0
    for hub in s.hubs:
        score += net.hub_cost[hub]
    for pair in range(len(net.pairs)):
        score += _carry(net, s, net.pairs[pair, 0], net.pairs[pair, 1], 1.0)
    return score


@compiled_in_place
def _save_before_move(s: State, best: Design, node: int, hub: int, other: int, others_hub: int) -> None:
    for i in range(len(s.hub_of)):
        best.hub_of[i] = hub if i == node else others_hub if i == other else s.hub_of[i]
        for j in range(len(s.hub_of)):
            best.by_hubs[i, j] = not _is_direct(s, i, j)
    for at in range(s.entries[0] - 1, -1, -1):
        i, j = s.journal[at, 0], s.journal[at, 1]
        best.by_hubs[i, j] = s.journal[at, 2] != i or s.journal[at, 3] != j


@compiled_in_place
def _below(count: int) -> int:
    return int(random.random() * count)
