"""The compiled inner loops of `relaxation`."""

from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.micro_hubs.offer import DUST

PATIENCE = 10
EMPHASIS = 3.0
"""The weight of the two rows on all trucks and all leases, beside a customer's."""


class Problem(NamedTuple):
    """A market as a kernel takes it."""

    door: Floats
    locker: Floats
    quantity: Floats
    first_lease: Ints
    rent: Floats
    capacity: Floats
    locker_capacity: Floats
    room: Floats
    """By lease and step of its ladder, as are the next two."""
    truck_cost: Floats
    trucks: Ints
    top: Ints
    most_customers: int
    least_trucks: int
    least_leases: int


@compiled
def ascend(
    p: Problem, fixed: Ints, prices: Floats, upper: float, step: float, iterations: int
) -> tuple[float, float, Floats]:
    """The volume algorithm, on `prices` in place, with each lease at its `fixed` step or higher.

    Returns the bound, the next step size, and how often each lease was chosen at each step of its ladder.
    """
    customers, leases = len(p.quantity), len(p.rent)
    slope, direction, trial = np.zeros(len(prices)), np.zeros(len(prices)), np.zeros(len(prices))
    steps, chosen = np.zeros(leases, np.int64), np.zeros((leases, p.top.max() + 1))
    bound, failures = _evaluate(p, fixed, prices, direction, steps), 0
    for lease in range(leases):
        chosen[lease, steps[lease]] = 1.0
    for iteration in range(iterations):
        norm = 0.0
        for row in range(len(prices)):
            if row < customers or prices[row] > 0 or direction[row] > 0:
                norm += direction[row] ** 2
        if norm < DUST or bound >= upper:
            break
        length = step * min(upper - bound, 0.05 * upper) / norm
        for row in range(len(prices)):
            trial[row] = prices[row] + length * direction[row]
            if row >= customers:
                trial[row] = max(trial[row], 0.0)
        value = _evaluate(p, fixed, trial, slope, steps)

        share, agreement = max(1 / (iteration + 2), 0.03), 0.0
        for row in range(len(prices)):
            agreement += slope[row] * (trial[row] - prices[row])
            direction[row] += share * (slope[row] - direction[row])
        for lease in range(leases):
            for n in range(chosen.shape[1]):
                chosen[lease, n] += share * ((n == steps[lease]) - chosen[lease, n])
        if value > bound:
            bound, failures = value, 0
            for row in range(len(prices)):
                prices[row] = trial[row]
            step = min(2.0, step * 1.2) if agreement > 0 else step
        elif (failures := failures + 1) == PATIENCE:
            step, failures = max(step * 0.7, 1e-4), 0
    return bound, step, chosen


@compiled
def _evaluate(p: Problem, fixed: Ints, prices: Floats, slope: Floats, steps: Ints) -> float:
    """The Lagrangian's value. Fills in its subgradient, and the step that each lease takes."""
    customers, leases = len(p.quantity), len(p.rent)
    unit = p.quantity.mean()  # Locker rows count in mean orders, to be of a size with the other rows.
    # A bonus on every truck or lease is charged back to the customers by quantity. That is only a change of
    # variables, but without it the bonus and all their prices would have to move in step, and the ascent stalls.
    truck_bonus, lease_bonus = EMPHASIS * prices[-2], EMPHASIS * prices[-1]
    charge = (truck_bonus * p.least_trucks + lease_bonus * p.least_leases) / (unit * customers)
    offered, value = np.empty(customers), 0.0
    slope.fill(0.0)
    for j in range(customers):
        offered[j], slope[j] = prices[j] - charge * p.quantity[j], 1.0
        value += prices[j]
    order, gain = np.empty(customers, np.int64), np.empty(customers)

    for hub in range(len(p.first_lease) - 1):
        first, last, best, best_value, best_step = p.first_lease[hub], p.first_lease[hub + 1], -1, 0.0, 0
        for lease in range(first, last):
            steps[lease] = 0
            if fixed[lease]:
                best, best_value = lease, np.inf
        if best >= 0:
            first, last = best, best + 1
        for lease in range(first, last):
            locker_price, place_price = prices[customers + lease] / unit, prices[customers + leases + lease]
            count = _rank(p, lease, offered, locker_price, place_price, order, gain)
            total = p.rent[lease] - lease_bonus - place_price * p.most_customers
            total -= locker_price * p.locker_capacity[lease]
            packed, load = 0, 0.0
            for n in range(1, p.top[lease] + 1):
                room = p.room[lease, n]
                while packed < count and load + p.quantity[order[packed]] <= room:
                    load += p.quantity[order[packed]]
                    total -= gain[packed] * p.quantity[order[packed]]
                    packed += 1
                with_part = total + p.truck_cost[lease, n] - truck_bonus * p.trucks[lease, n]
                with_part -= gain[packed] * (room - load) if packed < count else 0.0
                if n >= fixed[lease] and with_part < best_value:
                    best, best_value, best_step = lease, with_part, n
        if best < 0:
            continue

        value += best_value
        steps[best] = best_step
        locker_row, place_row = customers + best, customers + leases + best
        slope[locker_row], slope[place_row] = -p.locker_capacity[best] / unit, -p.most_customers
        slope[-2] -= EMPHASIS * p.trucks[best, best_step]
        slope[-1] -= EMPHASIS
        room, locker_price = p.room[best, best_step], prices[locker_row] / unit
        for j in order[: _rank(p, best, offered, locker_price, prices[place_row], order, gain)]:
            part = min(1.0, room / p.quantity[j])
            room -= part * p.quantity[j]
            slope[j] -= part
            slope[place_row] += part
            share = EMPHASIS * part * p.quantity[j] / (unit * customers)
            slope[-2] += share * p.least_trucks
            slope[-1] += share * p.least_leases
            if p.locker[best, j] + locker_price * p.quantity[j] < p.door[best, j]:
                slope[locker_row] += part * p.quantity[j] / unit
    return value


@compiled_in_place
def _rank(
    p: Problem, lease: int, prices: Floats, locker_price: float, place_price: float, order: Ints, gain: Floats
) -> int:
    """Sorts the most profitable customers that fill a lease into `order`, by `gain` a unit, and counts them."""
    door, locker, quantity, capacity = p.door[lease], p.locker[lease], p.quantity, p.capacity[lease]
    count, load, to_beat = 0, 0.0, 0.0
    for j in range(len(quantity)):
        profit = prices[j] - place_price - min(door[j], locker[j] + locker_price * quantity[j])
        if profit > to_beat * quantity[j]:
            at, a_unit = count, profit / quantity[j]
            while at and gain[at - 1] < a_unit:
                order[at], gain[at] = order[at - 1], gain[at - 1]
                at -= 1
            order[at], gain[at] = j, a_unit
            count, load = count + 1, load + quantity[j]
            while count > 1 and load - quantity[order[count - 1]] > capacity:
                count, load = count - 1, load - quantity[order[count - 1]]
            to_beat = gain[count - 1] if load > capacity else 0.0
    return count
