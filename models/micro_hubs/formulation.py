"""The MILP. `take[l, n]` takes lease l at step n of its ladder, which with one kind of truck is n trucks;
`serve[l, j, k]` serves customer j from it, at place k.

Where trucks are limited or differ in the price of unloading, the ladder's cheapest trucks may not be the best. Then
`send[l, t]` counts the trucks of kind t, and `carry[l, t]` is their load.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from pyomo.core import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
    quicksum,
)

from models.case import Floats
from models.micro_hubs.market import DOOR, LOCKER, Allocation, Market
from models.milp import Values


def formulate(market: Market) -> ConcreteModel:
    m = ConcreteModel()
    declare(m, market, [range(1, top + 1) for top in market.ladders.top.tolist()])
    lease_one_slot_at_most(m, market)
    serve_each_customer_once(m, market)
    serve_from_leases_taken(m, market)
    respect_trucks_and_hub_capacity(m, market)
    respect_locker_capacity(m, market)
    respect_most_customers(m, market)
    share_the_trucks(m, market)
    send_enough_trucks_in_all(m, market)
    minimise_cost(m, market)
    return m


def formulate_with_slack(market: Market) -> ConcreteModel:
    """Serve as many customers as the rules allow. Cost is no object, so each lease is at the top of its ladder."""
    m = ConcreteModel()
    declare(m, market, [range(max(top, 1), top + 1) for top in market.ladders.top.tolist()])
    m.unserved = Var(range(len(market.quantity)), domain=Binary)
    lease_one_slot_at_most(m, market)
    serve_each_customer_once(m, market, m.unserved)
    serve_from_leases_taken(m, market)
    respect_trucks_and_hub_capacity(m, market)
    respect_locker_capacity(m, market)
    respect_most_customers(m, market)
    share_the_trucks(m, market)
    m.cost = Objective(expr=quicksum(m.unserved.values()))
    return m


def declare(m: ConcreteModel, market: Market, fleets: list[range]) -> None:
    m.take = Var([(lease, n) for lease, fleet in enumerate(fleets) for n in fleet], domain=Binary)
    m.serve = Var([tuple(option) for option in np.argwhere(np.isfinite(market.price)).tolist()], domain=Binary)
    kinds = [(lease, t) for lease, t in np.argwhere(market.truck_capacity).tolist() if fleets[lease]]
    m.send = Var(kinds if _counts_by_kind(market) else [], domain=NonNegativeIntegers)
    m.carry = Var(list(m.send), domain=NonNegativeReals)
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
    """Σ quantity[j] serve[l, j, k] ≤ Σₙ min(the trucks' capacity at step n, hub capacity) take[l, n]."""
    for lease, options in m.options.items():
        load = quicksum(market.quantity[j] * m.serve[lease, j, k] for j, k in options)
        m.rules.add(load <= quicksum(market.ladders.room[lease, n] * m.take[lease, n] for n in m.fleets[lease]))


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


def share_the_trucks(m: ConcreteModel, market: Market) -> None:
    """Σ quantity[j] serve[l, j, k] ≤ Σₜ carry[l, t]; carry[l, t] ≤ capacity send[l, t]; Σₗ send[l, t] ≤ stock[t]."""
    if not _counts_by_kind(market):
        return
    for lease, options in m.options.items():
        kinds = np.flatnonzero(market.truck_capacity[lease]).tolist()
        load = quicksum(market.quantity[j] * m.serve[lease, j, k] for j, k in options)
        m.rules.add(load <= quicksum(m.carry[lease, t] for t in kinds))
        m.rules.add(m.taken[lease] <= quicksum(m.send[lease, t] for t in kinds))
        for t in kinds:
            m.rules.add(
                m.carry[lease, t] <= min(market.truck_capacity[lease, t], market.capacity[lease]) * m.send[lease, t]
            )
    for t in np.flatnonzero(np.isfinite(market.stock)).tolist():
        if sent := [send for (_, kind), send in m.send.items() if kind == t]:
            m.rules.add(quicksum(sent) <= market.stock[t])


def send_enough_trucks_in_all(m: ConcreteModel, market: Market) -> None:
    """Σ trucks[l, n] take[l, n] ≥ ⌈all demand / the largest truck⌉: a cut, since the LP would send part of a truck."""
    trucks = market.ladders.trucks.sum(axis=2)
    m.rules.add(quicksum(int(trucks[step]) * take for step, take in m.take.items()) >= market.least_trucks)


def minimise_cost(m: ConcreteModel, market: Market) -> None:
    """A lease's trucks cost what its ladder says; or, if they are counted by kind, at least that."""
    total = market.sunk + quicksum(market.price[option] * serve for option, serve in m.serve.items())
    for lease, fleet in m.fleets.items():
        trucks = quicksum(market.ladders.cost[lease, n] * m.take[lease, n] for n in fleet)
        if kinds := [(lease, t) for t in range(len(market.stock)) if (lease, t) in m.send]:
            cheapest, trucks = trucks, quicksum(market.truck_cost[kind] * m.send[kind] for kind in kinds)
            if market.ladders.cost[lease].any():
                m.rules.add(trucks >= cheapest)
            total += quicksum(market.surcharge[kind] * m.carry[kind] for kind in kinds)
        total += market.rent[lease] * m.taken[lease] + trucks
    m.cost = Objective(expr=total)


def values_of(allocation: Allocation) -> Values:
    options = zip(allocation.lease.tolist(), allocation.place.tolist(), strict=True)
    return {
        "take": {(lease, n): 1.0 for lease, n in enumerate(allocation.steps.tolist()) if n},
        "serve": {(lease, j, k): 1.0 for j, (lease, k) in enumerate(options)},
        **_truck_values(allocation.market, allocation.load),
    }


def values_with_slack(allocation: Allocation, unserved: list[int]) -> Values:
    market, left_out = allocation.market, dict.fromkeys(unserved, 1.0)
    options = enumerate(zip(allocation.lease.tolist(), allocation.place.tolist(), strict=True))
    serve = {(lease, j, k): 1.0 for j, (lease, k) in options if j not in left_out}
    load = np.bincount(np.delete(allocation.lease, unserved), np.delete(market.quantity, unserved), len(market.hub))
    take = {(lease, int(market.ladders.top[lease])): 1.0 for lease, _, _ in serve}
    return {"take": take, "serve": serve, "unserved": left_out, **_truck_values(market, load.astype(float))}


def _counts_by_kind(market: Market) -> bool:
    return bool(np.isfinite(market.stock).any() or market.surcharge.any())


def _truck_values(market: Market, load: Floats) -> Values:
    if not _counts_by_kind(market) or (trucks := market.trucks_for(load)) is None:
        return {}
    figures = {"send": trucks, "carry": market.loads_on(trucks, load)}
    sent = [(lease, t) for lease, t in np.argwhere(trucks).tolist()]
    return {name: {kind: float(values[kind]) for kind in sent} for name, values in figures.items()}


def allocation_of(values: Values, market: Market) -> Allocation:
    """For a solution that serves every customer."""
    lease, _, place = np.array(sorted(values["serve"], key=lambda option: option[1]), np.int64).T
    return Allocation(market, lease.copy(), place.copy())
