"""Allocates customers to given leases and trucks: a generalised assignment problem, by simulated annealing.

A good plan fills its trucks, so that hardly any move between two feasible allocations exists. The annealer may
therefore overfill a lease, for a fine that rises while that lease is overfull and falls while it is not.
"""

import math

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.micro_hubs.ladders import at
from models.micro_hubs.market import LOCKER, Allocation, Market
from models.micro_hubs.offer import DUST

STAGES = 200
HOT, COLD = 0.25, 0.02
"""Temperatures, as shares of what a customer's third choice costs more than its first."""
LOAD, STORED, SERVED = 0, 1, 2


def anneal(market: Market, steps: Ints, sweeps: int, rng: np.random.Generator) -> Allocation:
    """If it finds no way to fit the trucks, the allocation needs more of them, or is infeasible."""
    leases = np.flatnonzero(steps)
    # A customer's options are numbered 2 × lease + place.
    price = np.ascontiguousarray(market.price[leases].transpose(1, 0, 2).reshape(len(market.quantity), -1))
    ranked, counts = np.argsort(price, axis=1, kind="stable"), np.isfinite(price).sum(axis=1)
    customers, unit = np.arange(len(price)), market.quantity.mean()
    regret = (price[customers, ranked[customers, np.minimum(counts - 1, 2)]] - price.min(axis=1)).mean()
    places = np.full(len(leases), market.most_customers * unit)
    limits = (
        np.column_stack([at(market.ladders.room, steps)[leases], market.locker_capacity[leases], places]) + DUST / 2
    )
    moves = max(1, sweeps // STAGES) * len(price)
    option = _anneal(price, ranked, counts, market.quantity, limits, regret or 1.0, moves, int(rng.integers(2**31)))
    return Allocation(market, leases[option // 2], option % 2)


@compiled
def _anneal(
    price: Floats, ranked: Ints, counts: Ints, quantity: Floats, limits: Floats, regret: float, moves: int, seed: int
) -> Ints:
    np.random.seed(seed)  # noqa: NPY002  (numba's own stream, which is faster than a Generator passed in)
    customers, leases, unit = len(quantity), len(limits), quantity.mean()
    option, best, best_cost = ranked[:, 0].copy(), ranked[:, 0].copy(), math.inf
    use, fine = np.zeros((leases, 3)), np.full(leases, 0.5 * regret / unit)
    members, size = np.zeros((leases, customers), np.int64), np.zeros(leases, np.int64)
    cost = 0.0
    for j in range(customers):
        _book(use, limits, option[j], quantity[j], unit)
        _join(members, size, option[j] // 2, j)
        cost += price[j, option[j]]

    for stage in range(STAGES):
        progress = stage / STAGES
        temperature = regret * HOT * (COLD / HOT) ** progress
        for _ in range(moves):
            # Customer j moves, mostly to one of its cheaper options. It may push out i, to its old lease or any.
            j = int(_uniform() * customers)
            old, new = option[j], ranked[j, int(_uniform() ** 3 * counts[j])]
            i, i_old, i_new, kind = -1, 0, 0, _uniform()
            change = price[j, new] - price[j, old]
            if kind < 0.8 and size[new // 2]:
                i = members[new // 2, int(_uniform() * size[new // 2])]
                i_old = option[i]
                if kind < 0.5:
                    i_new = old if price[i, old] < math.inf else old ^ 1
                else:
                    i_new = ranked[i, int(_uniform() ** 3 * counts[i])]
                change += price[i, i_new] - price[i, i_old]
            if new == old or i == j or change == math.inf:
                continue

            fines = fine[old // 2] * _book(use, limits, old, -quantity[j], -unit)
            fines += fine[new // 2] * _book(use, limits, new, quantity[j], unit)
            if i >= 0:
                fines += fine[i_old // 2] * _book(use, limits, i_old, -quantity[i], -unit)
                fines += fine[i_new // 2] * _book(use, limits, i_new, quantity[i], unit)
            if change + fines < 10 * temperature and change + fines < -temperature * math.log(1 - _uniform()):
                cost += change
                _move(option, members, size, j, new)
                if i >= 0:
                    _move(option, members, size, i, i_new)
                if cost < best_cost - DUST and _all_fit(use, limits):
                    best, best_cost = option.copy(), cost
            else:
                _book(use, limits, new, -quantity[j], -unit)
                _book(use, limits, old, quantity[j], unit)
                if i >= 0:
                    _book(use, limits, i_new, -quantity[i], -unit)
                    _book(use, limits, i_old, quantity[i], unit)

        for lease in range(leases):
            fine[lease] *= 1.15 if _excess(use, limits, lease) else 1 - 0.06 * (1 - progress)
    return best if best_cost < math.inf else option


@compiled_in_place
def _uniform() -> float:
    return np.random.random()  # noqa: NPY002


@compiled_in_place
def _excess(use: Floats, limits: Floats, lease: int) -> float:
    excess = 0.0
    for limit in range(3):
        excess += max(0.0, use[lease, limit] - limits[lease, limit])
    return excess


@compiled_in_place
def _all_fit(use: Floats, limits: Floats) -> bool:
    lease = 0
    while lease < len(use) and not _excess(use, limits, lease):
        lease += 1
    return lease == len(use)


@compiled_in_place
def _book(use: Floats, limits: Floats, option: int, quantity: float, head: float) -> float:
    """Add a customer to a lease, or with negative amounts take one off. Returns the change in its excess."""
    lease = option // 2
    before = _excess(use, limits, lease)
    use[lease, LOAD] += quantity
    use[lease, STORED] += quantity * (option % 2 == LOCKER)
    use[lease, SERVED] += head
    return _excess(use, limits, lease) - before


@compiled_in_place
def _join(members: Ints, size: Ints, lease: int, j: int) -> None:
    members[lease, size[lease]] = j
    size[lease] += 1


@compiled_in_place
def _move(option: Ints, members: Ints, size: Ints, j: int, new: int) -> None:
    lease, at = option[j] // 2, 0
    while members[lease, at] != j:
        at += 1
    size[lease] -= 1
    members[lease, at] = members[lease, size[lease]]
    _join(members, size, new // 2, j)
    option[j] = new
