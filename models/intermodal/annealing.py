"""Simulated annealing over hubs, allocation and dock levels, with a greedy fleet for each candidate. Compiled.

The greedy fleet shares this file because a cached kernel goes stale when one that it calls in another file changes.
"""

# ruff: noqa: NPY002  (numba keeps a generator of its own behind these names)

from functools import partial

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place
from models.intermodal.network import DUST, Network
from models.intermodal.workspace import NO_LEVEL, Ground, State, Yard, yard_of

# A step's kind, by where a uniform draw falls. The rest reallocate one node, or two.
OPEN, CLOSE, RELOCATE, RESIZE, TWO_NODES = 0.02, 0.04, 0.14, 0.26, 0.45

_inlined = partial(compiled, _nrt=False, forceinline=True)
"""For the innermost kernels: handing over the tuples of arrays would cost more than their work."""


def greedy_fleet(network: Network, ground: Ground, state: State) -> tuple[float, Ints | None]:
    """A state's cost, and its fleet unless that leaves freight behind."""
    yard, hubs = yard_of(network), np.unique(state.hub_of)
    flow = np.zeros_like(network.demand)
    flow[np.ix_(hubs, hubs)] = network.between_hubs(state.hub_of)
    cost, count = _price(network, ground, yard, state, flow), len(hubs)
    return cost, yard.fleet[:count, :count].copy() if yard.spare.min() >= -DUST else None


@compiled
def anneal(
    network: Network, ground: Ground, yard: Yard, state: State, best: State, temperatures: Floats, seed: int
) -> None:
    """Take a step from `state` at each temperature, and keep `best` up to date."""
    np.random.seed(seed)
    record = _price(network, ground, yard, best, _flows(network.demand, best.hub_of))
    flow = _flows(network.demand, state.hub_of)
    cost = _price(network, ground, yard, state, flow)
    trial, counted = State(state.hub_of.copy(), state.ceiling.copy()), state.hub_of.copy()
    for temperature in temperatures:
        _copy(state, trial)
        if not _propose(network, ground, trial):
            continue
        _shift(network.demand, flow, counted, trial.hub_of)
        tried = _price(network, ground, yard, trial, flow)
        if tried < cost - temperature * np.log(np.random.random()):
            cost = tried
            _copy(trial, state)
            if cost < record:
                record = cost
                _copy(state, best)


@_inlined
def _copy(source: State, target: State) -> None:
    for i in range(len(source.hub_of)):
        target.hub_of[i] = source.hub_of[i]
        for mode in range(source.ceiling.shape[1]):
            target.ceiling[i, mode] = source.ceiling[i, mode]


@compiled
def _flows(demand: Floats, hub_of: Ints) -> Floats:
    flow = np.zeros(demand.shape)
    for i in range(len(hub_of)):
        for j in range(len(hub_of)):
            flow[hub_of[i], hub_of[j]] += demand[i, j]
    return flow


@compiled_in_place
def _shift(demand: Floats, flow: Floats, hub_of: Ints, target: Ints) -> None:
    """Bring the flows between hubs, and the allocation that they follow, to the `target` allocation."""
    for i in range(len(hub_of)):
        old, new = hub_of[i], target[i]
        if old != new:
            for j in range(len(hub_of)):
                if j != i:
                    flow[old, hub_of[j]] -= demand[i, j]
                    flow[new, hub_of[j]] += demand[i, j]
                    flow[hub_of[j], old] -= demand[j, i]
                    flow[hub_of[j], new] += demand[j, i]
            hub_of[i] = new


@compiled_in_place
def _propose(network: Network, ground: Ground, state: State) -> bool:
    """Change the state at random; false if the draw was no move."""
    hub_of, kind = state.hub_of, np.random.random()
    node = np.random.randint(0, len(hub_of))
    hub = hub_of[node]
    if kind < OPEN:
        if node == hub or not ground.may_open[node]:
            return False
        reach = min(1.0, 3 * np.random.random() - 1)  # tight docks may have no room for all who are nearer
        for i in range(len(hub_of)):
            if i == node or (hub_of[i] != i and network.access[i, node] < reach * network.access[i, hub_of[i]]):
                hub_of[i] = node
        for mode in range(state.ceiling.shape[1]):
            state.ceiling[node, mode] = ground.roomiest[node, mode]
        return True
    if kind < CLOSE:
        return ground.may_close[hub] == 1 and _close(network, hub_of, hub)
    if kind < RELOCATE:
        site = _near(ground, hub)
        if hub_of[site] == site or not ground.may_open[site] or not ground.may_close[hub]:
            return False
        for i in range(len(hub_of)):
            if hub_of[i] == hub or i == site:
                hub_of[i] = site
        for mode in range(state.ceiling.shape[1]):
            state.ceiling[site, mode] = state.ceiling[hub, mode]
        return True
    if kind < RESIZE:
        if not len(network.level_mode):
            return False
        level = np.random.randint(0, len(network.level_mode))
        mode = network.level_mode[level]
        state.ceiling[hub, mode] = NO_LEVEL if state.ceiling[hub, mode] == level else level
        return True
    other = _near(ground, node)
    if node == hub or hub_of[other] == hub:
        return False
    hub_of[node] = hub_of[other]
    if kind < TWO_NODES and hub_of[other] != other:
        hub_of[other] = hub
    return True


@_inlined
def _near(ground: Ground, node: int) -> int:
    """Any node, but mostly a near one."""
    count = len(ground.neighbours)
    return ground.neighbours[node, min(count - 1, int(count ** np.random.random()))]


@compiled_in_place
def _close(network: Network, hub_of: Ints, hub: int) -> bool:
    for i in range(len(hub_of)):
        if hub_of[i] == hub:
            nearest, least = hub, np.inf
            for k in network.candidates:
                if k != hub and hub_of[k] == k and network.access[i, k] < least:
                    nearest, least = k, network.access[i, k]
            hub_of[i] = nearest
    return hub_of[hub] != hub


@compiled_in_place
def _price(network: Network, ground: Ground, yard: Yard, state: State, flow: Floats) -> float:
    """Equip the lanes from the busiest down, then send part loads round from the thinnest up."""
    cost, count, types = 0.0, 0, len(network.mode)
    for i, hub in enumerate(state.hub_of):
        cost += network.access[i, hub]
        if hub == i:
            yard.hubs[count] = hub
            for v in range(types):
                level = state.ceiling[hub, network.mode[v]]
                berths = 0 if level == NO_LEVEL else network.berths[hub, level, v]
                yard.leaving[count, v] = yard.arriving[count, v] = berths
            count += 1

    lanes = 0
    for a in range(count):
        for b in range(count):
            yard.spare[a, b] = 0.0
            for v in range(types):
                yard.fleet[a, b, v], yard.load[a, b, v] = 0, 0.0
            size = flow[yard.hubs[a], yard.hubs[b]]
            if a != b and size > DUST:
                at = lanes
                while at and yard.sizes[at - 1] < size:
                    yard.sizes[at], yard.lanes[at] = yard.sizes[at - 1], yard.lanes[at - 1]
                    at -= 1
                yard.sizes[at], yard.lanes[at] = size, a << 16 | b
                lanes += 1
    for n in range(lanes):
        _equip(network, ground, yard, yard.lanes[n] >> 16, yard.lanes[n] & 0xFFFF, yard.sizes[n])
    for n in range(lanes - 1, -1, -1):
        a, b = yard.lanes[n] >> 16, yard.lanes[n] & 0xFFFF
        if yard.spare[a, b] < -DUST:
            _rescue(network, ground, yard, count, a, b)
        else:
            _send_round(network, yard, count, a, b)

    for a in range(count):
        start = yard.hubs[a]
        for b in range(count):
            end = yard.hubs[b]
            if yard.spare[a, b] < -DUST:
                cost += ground.penalty * (network.capacity[0] - yard.spare[a, b])
            for v in range(types):
                cost += (
                    yard.fleet[a, b, v] * network.price[start, end, v] + yard.load[a, b, v] * network.handling[end, v]
                )
        for mode in range(state.ceiling.shape[1]):
            cost += _level_cost(network, yard, a, mode, state.ceiling[start, mode])
    return cost


@_inlined
def _equip(network: Network, ground: Ground, yard: Yard, a: int, b: int, quantity: float) -> None:
    """Fill whole vehicles of each type in turn, cheapest first, and stop where one type finishes the job best."""
    start, end, types = yard.hubs[a], yard.hubs[b], len(network.mode)
    least, turns, finisher, spent, left = np.inf, types, -1, 0.0, quantity
    for turn in range(types + 1):
        for rank in range(types):
            v = ground.cheapest[start, end, rank]
            free = min(yard.leaving[a, v], yard.arriving[b, v]) - yard.fleet[a, b, v]
            needed = np.ceil(left / network.capacity[v] - DUST)
            cost = spent + needed * network.price[start, end, v] + left * network.handling[end, v]
            if needed <= free and cost < least:
                least, turns, finisher = cost, turn, v
        if turn < types:
            v = ground.cheapest[start, end, turn]
            full = min(int(left / network.capacity[v]), yard.leaving[a, v], yard.arriving[b, v])
            yard.fleet[a, b, v] = full
            spent += full * (network.price[start, end, v] + network.capacity[v] * network.handling[end, v])
            left -= full * network.capacity[v]

    left = quantity
    for turn in range(types):
        v = ground.cheapest[start, end, turn]
        if turn >= turns:
            yard.fleet[a, b, v] = 0
        yard.load[a, b, v] = yard.fleet[a, b, v] * network.capacity[v]
        left -= yard.load[a, b, v]
    yard.spare[a, b] = -left
    if finisher >= 0:
        more = int(np.ceil(left / network.capacity[finisher] - DUST))
        yard.fleet[a, b, finisher] += more
        yard.load[a, b, finisher] += left
        yard.spare[a, b] = max(0.0, more * network.capacity[finisher] - left)
    for v in range(types):
        yard.leaving[a, v] -= yard.fleet[a, b, v]
        yard.arriving[b, v] -= yard.fleet[a, b, v]


@compiled_in_place
def _rescue(network: Network, ground: Ground, yard: Yard, count: int, a: int, b: int) -> None:
    """Send what a lane leaves behind through other hubs, buying vehicles for it where their docks have room."""
    while True:
        moved = min(_room_round(yard, count, a, b), -yard.spare[a, b])
        yard.spare[a, b] += moved
        _stow_round(network, yard, count, a, b, moved)
        if yard.spare[a, b] >= -DUST:
            return
        best, least = -1, np.inf
        for via in range(count):
            if via != a and via != b:
                there, _ = _more_room(network, ground, yard, a, via)
                onward, _ = _more_room(network, ground, yard, via, b)
                if there + onward < least:
                    best, least = via, there + onward
        if best < 0:
            return
        _make_room(network, ground, yard, a, best)
        _make_room(network, ground, yard, best, b)


@compiled_in_place
def _make_room(network: Network, ground: Ground, yard: Yard, a: int, b: int) -> None:
    _, v = _more_room(network, ground, yard, a, b)
    if v >= 0:
        yard.fleet[a, b, v] += 1
        yard.leaving[a, v] -= 1
        yard.arriving[b, v] -= 1
        yard.spare[a, b] += network.capacity[v]


@compiled_in_place
def _more_room(network: Network, ground: Ground, yard: Yard, a: int, b: int) -> tuple[float, int]:
    """The cost for a unit of room on a lane, and the type to buy for it; -1 if it has some, or can get none."""
    if abs(yard.spare[a, b]) > DUST:
        return (0.0 if yard.spare[a, b] > 0 else np.inf), -1
    for rank in range(len(network.mode)):
        v = ground.cheapest[yard.hubs[a], yard.hubs[b], rank]
        if yard.leaving[a, v] and yard.arriving[b, v]:
            return network.price[yard.hubs[a], yard.hubs[b], v] / network.capacity[v], v
    return np.inf, -1


@_inlined
def _room_round(yard: Yard, count: int, a: int, b: int) -> float:
    room = 0.0
    for via in range(count):
        room += max(0.0, min(yard.spare[a, via], yard.spare[via, b]))
    return room


@_inlined
def _send_round(network: Network, yard: Yard, count: int, a: int, b: int) -> None:
    """Do without each vehicle whose load fits in the spare room through other hubs."""
    room = _room_round(yard, count, a, b)
    start, end = yard.hubs[a], yard.hubs[b]
    for v in range(len(network.mode)):
        while yard.fleet[a, b, v]:
            last = yard.load[a, b, v] - (yard.fleet[a, b, v] - 1) * network.capacity[v]
            if last > room or last * network.handling[end, v] > network.price[start, end, v]:
                break
            yard.fleet[a, b, v] -= 1
            yard.leaving[a, v] += 1
            yard.arriving[b, v] += 1
            yard.load[a, b, v] -= last
            yard.spare[a, b] -= network.capacity[v] - last
            room -= last
            _stow_round(network, yard, count, a, b, last)


@compiled_in_place
def _stow_round(network: Network, yard: Yard, count: int, a: int, b: int, quantity: float) -> None:
    for via in range(count):
        part = min(quantity, yard.spare[a, via], yard.spare[via, b])
        if part > 0:
            quantity -= part
            for start, end in ((a, via), (via, b)):
                yard.spare[start, end] -= part
                left = part
                for v in range(len(network.mode)):
                    stowed = min(left, yard.fleet[start, end, v] * network.capacity[v] - yard.load[start, end, v])
                    yard.load[start, end, v] += stowed
                    left -= stowed


@_inlined
def _level_cost(network: Network, yard: Yard, a: int, mode: int, ceiling: int) -> float:
    """Of the cheapest level that takes the a-th hub's vehicles of one mode."""
    if ceiling == NO_LEVEL:
        return 0.0
    hub, least = yard.hubs[a], np.inf
    for level in range(len(network.level_mode)):
        fits, used = True, False
        for v in range(len(network.mode)):
            if network.mode[v] == mode:
                needed = network.berths[hub, ceiling, v] - min(yard.leaving[a, v], yard.arriving[a, v])
                fits &= needed <= network.berths[hub, level, v]
                used |= needed > 0
        if fits:
            least = min(least, network.level_cost[hub, level] if used else 0.0)
    return least
