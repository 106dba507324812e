"""The MILP. `take[l, n]` takes lease l with n trucks; `serve[l, j, k]` serves customer j from it, at place k."""

from collections import defaultdict
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, quicksum

from models.micro_hubs.market import DOOR, LOCKER, Allocation, Market
from models.milp import Values


def formulate(market: Market) -> ConcreteModel:
    m = ConcreteModel()
    fleets = market.trucks_for(market.capacity).tolist()
    declare(m, market, [range(1, most + 1) for most in fleets])
    lease_one_slot_at_most(m, market)
    serve_each_customer_once(m, market)
    serve_from_leases_taken(m, market)
    respect_trucks_and_hub_capacity(m, market)
    respect_locker_capacity(m, market)
    respect_most_customers(m, market)
    send_enough_trucks_in_all(m, market)
    minimise_cost(m, market)
    return m


def formulate_with_slack(market: Market) -> ConcreteModel:
    """Serve as many customers as the rules allow. Cost is no object, so each lease has all the trucks it can use."""
    m = ConcreteModel()
    fleets = market.trucks_for(market.capacity).tolist()
    declare(m, market, [range(max(most, 1), most + 1) for most in fleets])
    m.unserved = Var(range(len(market.quantity)), domain=Binary)
    lease_one_slot_at_most(m, market)
    serve_each_customer_once(m, market, m.unserved)
    serve_from_leases_taken(m, market)
    respect_trucks_and_hub_capacity(m, market)
    respect_locker_capacity(m, market)
    respect_most_customers(m, market)
    m.cost = Objective(expr=quicksum(m.unserved.values()))
    return m


def declare(m: ConcreteModel, market: Market, fleets: list[range]) -> None:
    m.take = Var([(lease, n) for lease, fleet in enumerate(fleets) for n in fleet], domain=Binary)
    m.serve = Var([tuple(option) for option in np.argwhere(np.isfinite(market.price)).tolist()], domain=Binary)
    m.rules = ConstraintList()
    m.fleets = {lease: fleet for lease, fleet in enumerate(fleets) if fleet}
    m.taken = {lease: quicksum(m.take[lease, n] for n in fleet) for lease, fleet in m.fleets.items()}
    m.options = {lease: np.argwhere(np.isfinite(market.price[lease])).tolist() for lease in m.fleets}


def lease_one_slot_at_most(m: ConcreteModel, market: Market) -> None:
    """Σ take[l, n] ≤ 1, over the leases of each hub."""
    slots = defaultdict(list)
    for lease, taken in m.taken.items():
        slots[market.hub[lease]].append(taken)
    for taken in slots.values():
        m.rules.add(quicksum(taken) <= 1)


def serve_each_customer_once(m: ConcreteModel, market: Market, unserved: Any = None) -> None:
    """Σ serve[l, j, k] = 1, for each customer."""
    for j in range(len(market.quantity)):
        options = np.argwhere(np.isfinite(market.price[:, j])).tolist()
        slack = 0 if unserved is None else unserved[j]
        m.rules.add(quicksum(m.serve[lease, j, k] for lease, k in options) + slack == 1)


def serve_from_leases_taken(m: ConcreteModel, market: Market) -> None:
    """Σₖ serve[l, j, k] ≤ Σₙ take[l, n]. Capacity implies it for whole numbers, but not for the LP."""
    for lease, j in np.argwhere(market.reaches).tolist():
        served = quicksum(m.serve[lease, j, k] for k in (DOOR, LOCKER) if (lease, j, k) in m.serve)
        m.rules.add(served <= m.taken[lease])


def respect_trucks_and_hub_capacity(m: ConcreteModel, market: Market) -> None:
    """Σ quantity[j] serve[l, j, k] ≤ Σₙ min(n × truck capacity, hub capacity) take[l, n]."""
    for lease, options in m.options.items():
        load = quicksum(market.quantity[j] * m.serve[lease, j, k] for j, k in options)
        rooms = {n: min(n * market.truck_capacity, market.capacity[lease]) for n in m.fleets[lease]}
        m.rules.add(load <= quicksum(room * m.take[lease, n] for n, room in rooms.items()))


def respect_locker_capacity(m: ConcreteModel, market: Market) -> None:
    """Σ quantity[j] serve[l, j, LOCKER] ≤ locker capacity × Σₙ take[l, n]."""
    for lease, options in m.options.items():
        if stored := [market.quantity[j] * m.serve[lease, j, k] for j, k in options if k == LOCKER]:
            room = min(market.locker_capacity[lease], market.capacity[lease])
            m.rules.add(quicksum(stored) <= room * m.taken[lease])


def respect_most_customers(m: ConcreteModel, market: Market) -> None:
    """Σ serve[l, j, k] ≤ max_customers × Σₙ take[l, n]."""
    for lease, options in m.options.items():
        if market.reaches[lease].sum() > market.most_customers:
            served = quicksum(m.serve[lease, j, k] for j, k in options)
            m.rules.add(served <= market.most_customers * m.taken[lease])


def send_enough_trucks_in_all(m: ConcreteModel, market: Market) -> None:
    """Σ n take[l, n] ≥ ⌈all demand / truck capacity⌉: a cut, since the LP would send part of the last truck."""
    least = int(market.trucks_for(market.quantity.sum(keepdims=True))[0])
    m.rules.add(quicksum(n * take for (_, n), take in m.take.items()) >= least)


def minimise_cost(m: ConcreteModel, market: Market) -> None:
    leases = quicksum((market.rent[lease] + n * market.truck_cost[lease]) * take for (lease, n), take in m.take.items())
    customers = quicksum(market.price[option] * serve for option, serve in m.serve.items())
    m.cost = Objective(expr=market.sunk + leases + customers)


def values_of(allocation: Allocation) -> Values:
    options = zip(allocation.lease.tolist(), allocation.place.tolist(), strict=True)
    return {
        "take": {(lease, n): 1.0 for lease, n in enumerate(allocation.trucks.tolist()) if n},
        "serve": {(lease, j, k): 1.0 for j, (lease, k) in enumerate(options)},
    }


def values_with_slack(allocation: Allocation, unserved: list[int]) -> Values:
    left_out, fleets = dict.fromkeys(unserved, 1.0), allocation.market.trucks_for(allocation.market.capacity).tolist()
    serve = {option: 1.0 for option in values_of(allocation)["serve"] if option[1] not in left_out}
    return {"take": {(lease, fleets[lease]): 1.0 for lease, _, _ in serve}, "serve": serve, "unserved": left_out}


def allocation_of(values: Values, market: Market) -> Allocation:
    """For a solution that serves every customer."""
    lease, _, place = np.array(sorted(values["serve"], key=lambda option: option[1]), np.int64).T
    return Allocation(market, lease.copy(), place.copy())
