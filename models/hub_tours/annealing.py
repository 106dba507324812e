"""Simulated annealing over hubs and tours, compiled. Modes are no part of the state: they follow from the tours.

A move rewrites up to three tours as drafts. Most drafts are turned down at the present trunk prices, in time
linear in the number of hubs; only the rest have every trunk's mode chosen anew.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.hub_tours.network import ON_TIME_HOURS, Network

MOST_DRAFTS = 3


class Layout(NamedTuple):
    """Tours as rows. Each starts with its hub."""

    stops: Ints
    size: Ints


class Standing(NamedTuple):
    """What follows from a layout, tour by tour."""

    hub: Ints
    hours: Floats
    length: Floats
    margin: Floats
    """The least, among a tour's nodes, of the lead time less the way from the hub."""
    flow: Floats
    """From one tour's nodes to another's."""
    price: Floats
    """Of a unit of that flow."""


class Places(NamedTuple):
    """What follows from a layout, node by node."""

    tour: Ints
    position: Ints
    sent: Floats
    """To each tour."""
    received: Floats


@compiled
def anneal(
    net: Network,
    near: Ints,
    layout: Layout,
    best: Layout,
    record: Floats,
    rng: Generator,
    moves: int,
    temperature: float,
    penalty: float,
) -> float:
    """Go on from `layout`, at `penalty` for an hour late, and return the share of moves spent on time.

    `record` holds the lateness and the cost of `best`, which are compared in that order.
    """
    nodes, p = len(net.lead), net.hubs
    now, trial = _blank_standing(p), _blank_standing(p)
    at = Places(np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros((nodes, p)), np.zeros((nodes, p)))
    drafts = Layout(np.zeros((MOST_DRAFTS, nodes), np.int64), np.zeros(MOST_DRAFTS, np.int64))
    rewritten, moved = np.zeros(MOST_DRAFTS, np.int64), np.zeros((nodes, 3), np.int64)
    _survey(net, layout, now, at)
    cost, late, trunks, slowest, unlocks = _price(net, now)
    _remember(layout, cost, late, best, record)
    on_time = 0
    for _ in range(moves):
        on_time += late == 0
        count = _propose(near, layout, at, drafts, rewritten, rng)
        if not _hubs_are_allowed(net, now, drafts, rewritten, count):
            continue
        limit = cost + penalty * late - temperature * np.log(1 - rng.random())
        same_hubs = _time_drafts(net, now, trial, drafts, rewritten, count)
        movers = _list_movers(at, drafts, rewritten, count, moved)
        fixed, trial_late, left = _tally(net, trial, slowest if same_hubs else 0.0)
        least = fixed + penalty * trial_late
        if least <= limit and same_hubs and left < unlocks:  # then no trunk's price can fall
            least += trunks + _trunk_change(net, now, at, moved, movers)
        if least > limit:
            continue
        _shift_flows(net, now, trial, at, moved, movers)
        priced = _price(net, trial)
        if priced[0] + penalty * priced[1] <= limit:
            cost, late, trunks, slowest, unlocks = priced
            now, trial = trial, now
            _adopt(net, layout, at, drafts, rewritten, count, moved, movers)
            _remember(layout, cost, late, best, record)
    return on_time / max(moves, 1)


@compiled
def _blank_standing(p: int) -> Standing:
    return Standing(np.zeros(p, np.int64), np.zeros(p), np.zeros(p), np.zeros(p), np.zeros((p, p)), np.zeros((p, p)))


@compiled_in_place
def _survey(net: Network, layout: Layout, now: Standing, at: Places) -> None:
    for t in range(net.hubs):
        _time_tour(net, layout, t, now, t)
        for position in range(layout.size[t]):
            at.tour[layout.stops[t, position]], at.position[layout.stops[t, position]] = t, position
    for i in range(len(net.lead)):
        for j in range(len(net.lead)):
            at.sent[i, at.tour[j]] += net.demand[i, j]
            at.received[j, at.tour[i]] += net.demand[i, j]
            now.flow[at.tour[i], at.tour[j]] += net.demand[i, j]


@compiled_in_place
def _remember(layout: Layout, cost: float, late: float, best: Layout, record: Floats) -> None:
    if late < record[0] or (late == record[0] and cost < record[1]):
        record[0], record[1] = late, cost
        for t in range(len(layout.size)):
            best.size[t] = 0
            _append(best, t, layout, t, 0, layout.size[t], False)


# Pricing


@compiled_in_place
def _time_tour(net: Network, layout: Layout, row: int, standing: Standing, t: int) -> None:
    hub = here = layout.stops[row, 0]
    hours, length, margin = 0.0, 0.0, net.lead[hub]
    for position in range(1, layout.size[row]):
        there = layout.stops[row, position]
        hours += net.drive[here, there]
        length += net.length[here, there]
        margin, here = min(margin, net.lead[there] - hours), there
    standing.hub[t], standing.hours[t], standing.margin[t] = hub, hours + net.drive[here, hub], margin
    standing.length[t] = length + net.length[here, hub]


@compiled_in_place
def _time_drafts(net: Network, now: Standing, trial: Standing, drafts: Layout, rewritten: Ints, count: int) -> bool:
    """Returns whether the hubs stay as they are."""
    for t in range(net.hubs):
        trial.hub[t], trial.hours[t], trial.margin[t] = now.hub[t], now.hours[t], now.margin[t]
        trial.length[t] = now.length[t]
    same_hubs = True
    for d in range(count):
        _time_tour(net, drafts, d, trial, rewritten[d])
        same_hubs &= drafts.stops[d, 0] == now.hub[rewritten[d]]
    return same_hubs


@compiled_in_place
def _tally(net: Network, standing: Standing, slowest: float) -> tuple[float, float, float]:
    """The cost of hubs and tours; the tours' lateness, given the slowest trunk; and the hours left for a trunk."""
    cost, longest, margin = 0.0, 0.0, np.inf
    for t in range(net.hubs):
        cost += net.hub_cost[standing.hub[t]] + net.length_cost * standing.length[t]
        longest, margin = max(longest, standing.hours[t]), min(margin, standing.margin[t])
    late = 0.0
    if longest + slowest - margin > ON_TIME_HOURS:
        for t in range(net.hubs):
            late += max(0.0, longest + slowest - standing.margin[t])
    return cost, late, max(margin - longest, slowest) + ON_TIME_HOURS


@compiled_in_place
def _price(net: Network, standing: Standing) -> tuple[float, float, float, float, float]:
    """Choose every trunk's mode.

    Returns the cost, the lateness, the trunks' part of the cost, the longest trunk if each took its fastest
    mode, and the hours left for a trunk from which some trunk might be cheaper.
    """
    slowest = 0.0
    for a in standing.hub:
        for b in standing.hub:
            slowest = max(slowest, net.fastest[a, b])
    fixed, late, left = _tally(net, standing, slowest)
    trunks, unlocks = 0.0, np.inf
    for s in range(net.hubs):
        for t in range(net.hubs):
            a, b, price = standing.hub[s], standing.hub[t], np.inf
            for mode in range(net.trunk_hours.shape[2]):
                if net.trunk_hours[a, b, mode] <= left:
                    price = min(price, net.trunk_price[a, b, mode])
                else:
                    unlocks = min(unlocks, net.trunk_hours[a, b, mode])
            standing.price[s, t] = price if price < np.inf else net.trunk_price[a, b, 0]  # no shared mode: it is late
            trunks += standing.price[s, t] * standing.flow[s, t]
    return fixed + trunks, late, trunks, slowest, unlocks


@compiled_in_place
def _list_movers(at: Places, drafts: Layout, rewritten: Ints, count: int, moved: Ints) -> int:
    """Fill `moved` with each node that changes tour, its old tour and its new one."""
    movers = 0
    for d in range(count):
        for position in range(drafts.size[d]):
            node = drafts.stops[d, position]
            if at.tour[node] != rewritten[d]:
                moved[movers, 0], moved[movers, 1], moved[movers, 2] = node, at.tour[node], rewritten[d]
                movers += 1
    return movers


@compiled_in_place
def _trunk_change(net: Network, now: Standing, at: Places, moved: Ints, movers: int) -> float:
    """At the present prices. The second loop corrects for freight of which both ends move."""
    change, price = 0.0, now.price
    for m in range(movers):
        i, old, new = moved[m, 0], moved[m, 1], moved[m, 2]
        for t in range(net.hubs):
            change += at.sent[i, t] * (price[new, t] - price[old, t])
            change += at.received[i, t] * (price[t, new] - price[t, old])
        for other in range(movers):
            j, was, goes = moved[other, 0], moved[other, 1], moved[other, 2]
            change += net.demand[i, j] * (price[new, goes] - price[new, was] - price[old, goes] + price[old, was])
    return change


@compiled_in_place
def _shift_flows(net: Network, now: Standing, trial: Standing, at: Places, moved: Ints, movers: int) -> None:
    flow = trial.flow
    for s in range(net.hubs):
        for t in range(net.hubs):
            flow[s, t] = now.flow[s, t]
    for m in range(movers):
        i, old, new = moved[m, 0], moved[m, 1], moved[m, 2]
        for t in range(net.hubs):
            flow[old, t] -= at.sent[i, t]
            flow[new, t] += at.sent[i, t]
            flow[t, old] -= at.received[i, t]
            flow[t, new] += at.received[i, t]
        for other in range(movers):
            j, was, goes = moved[other, 0], moved[other, 1], moved[other, 2]
            flow[new, goes] += net.demand[i, j]
            flow[new, was] -= net.demand[i, j]
            flow[old, goes] -= net.demand[i, j]
            flow[old, was] += net.demand[i, j]


@compiled_in_place
def _adopt(
    net: Network, layout: Layout, at: Places, drafts: Layout, rewritten: Ints, count: int, moved: Ints, movers: int
) -> None:
    for d in range(count):
        t = rewritten[d]
        layout.size[t] = drafts.size[d]
        for position in range(drafts.size[d]):
            node = layout.stops[t, position] = drafts.stops[d, position]
            at.tour[node], at.position[node] = t, position
    for m in range(movers):
        j, old, new = moved[m, 0], moved[m, 1], moved[m, 2]
        for i in range(len(net.lead)):
            at.sent[i, old] -= net.demand[i, j]
            at.sent[i, new] += net.demand[i, j]
            at.received[i, old] -= net.demand[j, i]
            at.received[i, new] += net.demand[j, i]


# Moves


@compiled_in_place
def _propose(near: Ints, layout: Layout, at: Places, drafts: Layout, rewritten: Ints, rng: Generator) -> int:
    """Draft a move that brings a node next to another, most often a near one. Returns the number of drafts."""
    u = _below(len(near), rng)
    v = near[u, _below(near.shape[1], rng)] if rng.random() < 0.9 else _below(len(near), rng)
    a, i, b, j = at.tour[u], at.position[u], at.tour[v], at.position[v]
    c = at.tour[_below(len(near), rng)]
    rewritten[0], rewritten[1], rewritten[2] = a, b, c
    drafts.size[0] = drafts.size[1] = drafts.size[2] = 0
    if a == b:
        count = _reorder(layout, a, min(i, j), max(i, j), drafts, rng)
    elif c != a and c != b and rng.random() < (0.3 if i == 0 else 0.01):
        count = _refound(layout, a, b, j, c, drafts, rng)
    else:
        count = _exchange(layout, a, i, b, j, drafts, rng)
    for d in range(count):
        chance = rng.random()
        if chance < 0.03:  # another of its nodes becomes the hub
            cut = _below(drafts.size[d], rng)
            _reverse(drafts, d, 0, cut)
            _reverse(drafts, d, cut, drafts.size[d])
            _reverse(drafts, d, 0, drafts.size[d])
        if 0.015 < chance < 0.06:  # it runs the other way round
            _reverse(drafts, d, 1, drafts.size[d])
    return count


@compiled_in_place
def _reorder(layout: Layout, t: int, i: int, j: int, drafts: Layout, rng: Generator) -> int:
    """Within a tour, for i ≤ j: 2-opt, a swap, or or-opt, which is a swap of two adjoining stretches."""
    _append(drafts, 0, layout, t, 0, layout.size[t], False)
    kind = rng.random()
    if kind < 0.4:
        shift = _below(2, rng)
        _reverse(drafts, 0, i + shift, j + shift)
    elif kind < 0.5:
        drafts.stops[0, i], drafts.stops[0, j] = layout.stops[t, j], layout.stops[t, i]
    else:
        length = _stretch(j - i, rng)
        start, cut, end = (i, i + length, j + _below(2, rng)) if kind < 0.75 else (i + 1, j + 1 - length, j + 1)
        _reverse(drafts, 0, start, cut)
        _reverse(drafts, 0, cut, end)
        _reverse(drafts, 0, start, end)
    return 1


@compiled_in_place
def _exchange(layout: Layout, a: int, i: int, b: int, j: int, drafts: Layout, rng: Generator) -> int:
    """A stretch from position i of one tour changes places with one, perhaps empty, at or after j of another."""
    j += _below(2, rng)
    given = _stretch(layout.size[a] - i, rng)
    taken = _stretch(layout.size[b] - j, rng) if rng.random() < 0.5 else 0
    if j == 0 and taken == 0:  # just before a hub is the end of its tour
        j = layout.size[b]
    _splice(drafts, 0, layout, a, i, i + given, b, j, j + taken, rng.random() < 0.5)
    _splice(drafts, 1, layout, b, j, j + taken, a, i, i + given, rng.random() < 0.5)
    return 2


@compiled_in_place
def _refound(layout: Layout, a: int, b: int, j: int, c: int, drafts: Layout, rng: Generator) -> int:
    """Close a hub: its whole tour joins another after position j, and a stretch of a third becomes a new tour."""
    start = _below(layout.size[c], rng)
    end = start + _stretch(layout.size[c] - start, rng)
    _append(drafts, 0, layout, c, start, end, rng.random() < 0.5)
    _splice(drafts, 1, layout, b, j + 1, j + 1, a, 0, layout.size[a], rng.random() < 0.5)
    _splice(drafts, 2, layout, c, start, end, c, start, start, rng.random() < 0.5)
    return 3


@compiled_in_place
def _hubs_are_allowed(net: Network, now: Standing, drafts: Layout, rewritten: Ints, count: int) -> bool:
    forced = 0
    for d in range(count):
        if drafts.size[d] == 0 or not net.candidate[drafts.stops[d, 0]]:
            return False
        forced += int(net.forced[drafts.stops[d, 0]]) - int(net.forced[now.hub[rewritten[d]]])
    return forced == 0


@compiled_in_place
def _below(count: int, rng: Generator) -> int:
    return int(rng.random() * count)


@compiled_in_place
def _stretch(most: int, rng: Generator) -> int:
    """A number of stops: mostly few, sometimes any, sometimes all."""
    chance = rng.random()
    if chance < 0.8:
        return min(most, 1 if chance < 0.55 else 2 if chance < 0.72 else 3)
    return most if chance < 0.9 else min(most, 1 + _below(most, rng))


@compiled_in_place
def _splice(
    drafts: Layout, d: int, layout: Layout, t: int, start: int, end: int, donor: int, first: int, last: int, flip: bool
) -> None:
    """Draft tour t, with the donor's stops [first, last) in place of its own [start, end)."""
    _append(drafts, d, layout, t, 0, start, False)
    _append(drafts, d, layout, donor, first, last, flip)
    _append(drafts, d, layout, t, end, layout.size[t], False)


@compiled_in_place
def _append(target: Layout, row: int, source: Layout, t: int, start: int, end: int, flip: bool) -> None:
    size = target.size[row]
    for step in range(end - start):
        target.stops[row, size + step] = source.stops[t, end - 1 - step if flip else start + step]
    target.size[row] = size + end - start


@compiled_in_place
def _reverse(layout: Layout, row: int, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        i, j = start + step, end - 1 - step
        layout.stops[row, i], layout.stops[row, j] = layout.stops[row, j], layout.stops[row, i]
