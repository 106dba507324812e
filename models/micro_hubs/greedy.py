"""A first allocation, in milliseconds."""

import numpy as np

from models.micro_hubs.market import LOCKER, Allocation, Market
from models.micro_hubs.offer import DUST

ATTEMPTS = 10
DEARER = 4.0
"""Each further attempt counts a truck from a limited stock as so many times dearer."""


def greedy(market: Market) -> tuple[Allocation, list[int]]:
    """Cheapest insertion, hardest customers first. One who finds no place goes first in the next attempt.

    Returns the best attempt and the customers that it strands, whose entries in the allocation mean nothing.
    """
    order = np.lexsort((-market.quantity, market.reaches.sum(axis=0))).tolist()
    attempts = [_insert(market, order, 0.0)]
    while (stranded := attempts[-1][1]) and len(attempts) < ATTEMPTS:
        order = list(dict.fromkeys(stranded + order))
        attempts.append(_insert(market, order, DEARER ** len(attempts) * (market.truck_cost.max() or 1.0)))
    return min(attempts, key=lambda attempt: len(attempt[1]))


def _insert(market: Market, order: list[int], scarcity: float) -> tuple[Allocation, list[int]]:
    lease, place = np.zeros((2, len(order)), np.int64)
    load, room, stored, served = np.zeros((4, len(market.hub)))
    left, usable = market.stock.copy(), market.truck_capacity > 0
    size, price = np.where(usable, market.truck_capacity, np.inf), market.truck_cost + scarcity * np.isfinite(left)
    barred = np.zeros(len(market.hub), bool)
    stranded = []
    for j in order:
        quantity = market.quantity[j]
        more = np.maximum(np.ceil((load + quantity - room)[:, None] / size - DUST), (served == 0)[:, None])
        trucking = np.where(usable & (more <= left), price * more, np.inf)
        extra = market.price[:, j] + (market.rent * (served == 0) + trucking.min(axis=1))[:, None]
        extra[barred | (load + quantity > market.capacity + DUST) | (served >= market.most_customers)] = np.inf
        extra[stored + quantity > market.locker_capacity + DUST, LOCKER] = np.inf
        if np.isinf(extra.min()):
            stranded.append(j)
            continue
        best, place[j] = divmod(int(extra.argmin()), 2)
        lease[j], kind = best, trucking[best].argmin()
        left[kind] -= more[best, kind]
        room[best] += more[best, kind] * size[best, kind]
        load[best] += quantity
        stored[best] += quantity * (place[j] == LOCKER)
        served[best] += 1
        barred |= (market.hub == market.hub[best]) & (served == 0)
    return Allocation(market, lease, place), stranded
