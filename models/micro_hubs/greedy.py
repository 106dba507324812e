"""A first allocation, in milliseconds."""

import numpy as np

from models.micro_hubs.market import LOCKER, Allocation, Market
from models.micro_hubs.offer import DUST

ATTEMPTS = 10


def greedy(market: Market) -> tuple[Allocation, list[int]]:
    """Cheapest insertion, hardest customers first. One who finds no place goes first in the next attempt.

    Returns the best attempt and the customers that it strands, whose entries in the allocation mean nothing.
    """
    order = np.lexsort((-market.quantity, market.reaches.sum(axis=0))).tolist()
    attempts = [_insert(market, order)]
    while (stranded := attempts[-1][1]) and len(attempts) < ATTEMPTS:
        order = list(dict.fromkeys(stranded + order))
        attempts.append(_insert(market, order))
    return min(attempts, key=lambda attempt: len(attempt[1]))


def _insert(market: Market, order: list[int]) -> tuple[Allocation, list[int]]:
    lease, place = np.zeros((2, len(order)), np.int64)
    load, stored, served = np.zeros((3, len(market.hub)))
    barred = np.zeros(len(market.hub), bool)
    stranded = []
    for j in order:
        quantity = market.quantity[j]
        more_trucks = market.trucks_for(load + quantity) - market.trucks_for(load)
        extra = market.price[:, j] + (market.rent * (served == 0) + market.truck_cost * more_trucks)[:, None]
        extra[barred | (load + quantity > market.capacity + DUST) | (served >= market.most_customers)] = np.inf
        extra[stored + quantity > market.locker_capacity + DUST, LOCKER] = np.inf
        if np.isinf(extra.min()):
            stranded.append(j)
            continue
        best, place[j] = divmod(int(extra.argmin()), 2)
        lease[j] = best
        load[best] += quantity
        stored[best] += quantity * (place[j] == LOCKER)
        served[best] += 1
        barred |= (market.hub == market.hub[best]) & (served == 0)
    return Allocation(market, lease, place), stranded
