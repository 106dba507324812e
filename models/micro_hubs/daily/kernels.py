"""What a morning's allocation costs when each room's day is played through, and the annealing that improves it.

Both are in one file because numba's cache notices changes to a kernel's own file only.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled_in_place

DUST = 1e-9
NONE = -1
CART, BIKE, LOCKER = 0, 1, 2
WAYS = 3
WAVES, OVERFLOW = 3, 2
"""A room's trucks leave together, or in a second wave for goods that are ready later. The third wave is hired, and
brings what is beyond the room's capacity."""
ROOM, WAY, WAVE, NEXT, PREVIOUS = range(5)
"""The columns of `State.spots`. The last two link the calls of one trip."""
LATE, OVERTIME, WORK = range(3)
"""The entries of `Scratch.tally`."""
CLOSE_CALL = 0.4
"""The chance of being late that is feared for a call that is only just in time."""
LATER_STILL = 0.02
"""What each hour of delay adds to the price of being late."""
OVERFILLING = 0.5
"""A unit beyond a room's capacity counts as this share of a late one, so that any space in other rooms comes first."""
HOT, COLD = 0.05, 0.001
"""Temperatures, as shares of what the plan pays for a customer."""


class Day(NamedTuple):
    """A morning as a kernel takes it. Calls are numbered with the most urgent first."""

    calls: Any
    rooms: Any
    sources: Any
    """By room and source of trucks."""
    spot_sources: Any
    """The same for the overflow."""
    arrival: Floats
    """When unloading can start, by the goods' ready time, room and source."""
    allowed: Any
    """By call, and room × WAYS + way."""
    options: Ints
    """For each call, those that are allowed, the nearest first."""
    neighbours: Ints
    hours: Floats
    """By cart or bike, and from node to node."""
    ride_cost: Floats
    terms: Any


class State(NamedTuple):
    spots: Ints
    """For each call, where it is served. Its room is NONE while it waits."""
    trucks: Ints
    """By room, wave and source."""
    free: Ints
    """The trucks that each pool has left."""
    cost: Floats
    """By room."""


class Scratch(NamedTuple):
    members: Ints
    first: Ints
    jobs: Ints
    latest: Floats
    ready: Floats
    couriers: Floats
    docks: Floats
    seen: Ints
    taken: Ints
    changed: Ints
    spare: Floats
    loads: Floats
    last_ready: Ints
    """Both are by wave."""
    tally: Floats


@compiled_in_place
def room_cost(day: Day, state: State, work: Scratch, r: int) -> float:
    """Give a room the trucks that its load needs, and return its day's cost: infinite if it breaks a limit."""
    calls, room, spots, terms = day.calls, day.rooms[r], state.spots, day.terms[0]
    count, customers, stored, loads, ready = 0, 0, 0.0, work.loads, work.last_ready
    loads[:], ready[:] = 0.0, 0
    for i in range(len(calls)):
        if spots[i, ROOM] == r:
            call = calls[i]
            work.members[count], count = i, count + 1
            customers, work.seen[call.node] = customers + 1 - work.seen[call.node], 1
            stored += call.quantity * (spots[i, WAY] == LOCKER)
            wave = spots[i, WAVE]
            loads[wave], ready[wave] = loads[wave] + call.quantity, max(ready[wave], call.ready)
    for i in work.members[:count]:
        work.seen[calls[i].node] = 0
    work.tally[LATE], work.tally[OVERTIME] = 0.0, 0.0
    work.tally[WORK] += count + len(calls) / 50
    if loads[0] + loads[1] > room.capacity + DUST or stored > room.lockers + DUST or customers > terms.most_customers:
        return math.inf
    cost = OVERFILLING * terms.late_price * loads[OVERFLOW]
    for wave in range(terms.waves):
        cost += _cover(day, state, work, r, wave, loads[wave])
    if cost == math.inf or not count:
        return cost
    cost += stored * terms.locker_price + _measure_trips(day, spots, work, r, count)
    if cost == math.inf:
        return cost
    _sort(work.members[:count], work.latest)
    unloaded = _unload(day, state, work, r, count)
    return cost + _deliver(day, spots, work, r, count, unloaded)


@compiled_in_place
def _cover(day: Day, state: State, work: Scratch, r: int, wave: int, load: float) -> float:
    """Choose a wave's trucks, from its own and the free ones, and return their cost.

    Those that carry a unit most cheaply are filled, and the cheapest that is large enough takes the rest.
    """
    sources = day.spot_sources[r] if wave == OVERFLOW else day.sources[r]
    trucks, free, taken = state.trucks[r, wave], state.free, work.taken
    best, room, margin = 0.0, 0.0, math.inf
    for s in range(len(sources)):
        taken[s] = 0
        if trucks[s]:
            free[sources[s].pool] += trucks[s]
            best, room = best + trucks[s] * sources[s].price, room + trucks[s] * sources[s].filled
            margin = min(margin, sources[s].capacity - sources[s].filled)
    if load > (room + margin + DUST if margin < math.inf else 0.0):
        best = math.inf
    spent = 0.0
    while spent < best:
        last = thrifty = NONE
        for s in range(len(sources)):
            source = sources[s]
            if free[source.pool] > 0 and source.filled > 0:
                if source.capacity >= load - DUST and (last == NONE or source.price < sources[last].price):
                    last = s
                if thrifty == NONE or source.price / source.filled < sources[thrifty].price / sources[thrifty].filled:
                    thrifty = s
        enough = load <= DUST
        price = spent if enough else math.inf if last == NONE else spent + sources[last].price
        if price < best:
            best = price
            for s in range(len(sources)):
                trucks[s] = taken[s] + (s == last and not enough)
        if enough or thrifty == NONE:
            break
        taken[thrifty] += 1
        free[sources[thrifty].pool] -= 1
        spent, load = spent + sources[thrifty].price, load - sources[thrifty].filled
    for s in range(len(sources)):
        free[sources[s].pool] += taken[s] - trucks[s]
    return best


@compiled_in_place
def _measure_trips(day: Day, spots: Ints, work: Scratch, r: int, count: int) -> float:
    """Note each call's trip and the latest start that is in time for it. Return the price of the walks and rides."""
    calls, room, terms, cost = day.calls, day.rooms[r], day.terms[0], 0.0
    for first in work.members[:count]:
        way = spots[first, WAY]
        if way == LOCKER:
            work.first[first], work.latest[first] = first, calls[first].deadline
        elif spots[first, PREVIOUS] == NONE:
            i, node, hours, load, stay = first, room.node, 0.0, 0.0, 0.0
            while i != NONE:
                call = calls[i]
                if call.node != node:
                    if i != first and not (way == CART and terms.tours):
                        return math.inf
                    hours, stay = hours + stay + day.hours[way, node, call.node], 0.0
                work.first[i], work.latest[i] = first, call.deadline - hours
                i, node, load, stay = spots[i, NEXT], call.node, load + call.quantity, max(stay, call.service)
            if load > (terms.bike_load if way == BIKE else terms.cart_load) + DUST:
                return math.inf
            cost += room.walk_price * (hours + stay + day.hours[way, node, room.node])
            cost += day.ride_cost[r, node] if way == BIKE else 0.0
    return cost


@compiled_in_place
def _sort(members: Ints, key: Floats) -> None:
    """Shell's sort, which needs no memory."""
    for gap in (57, 23, 10, 4, 1):
        for end in range(gap, len(members)):
            i, at = members[end], end
            while at >= gap and key[members[at - gap]] > key[i]:
                members[at], at = members[at - gap], at - gap
            members[at] = i


@compiled_in_place
def _unload(day: Day, state: State, work: Scratch, r: int, count: int) -> float:
    """Note when each call's goods can leave the room, the most urgent first. Return when the last truck is empty."""
    room, sources, pace = day.rooms[r], day.sources[r], day.terms[0].unload_hours
    docks = work.docks[: room.docks]
    docks[:] = -math.inf
    sorted_by = end = -math.inf
    for wave in range(day.terms[0].waves):
        trucks, arrival = state.trucks[r, wave], day.arrival[work.last_ready[wave], r]
        to_come, s, sent, dock, aboard, clock = 0, 0, 0, 0, 0.0, -math.inf
        for number in trucks:
            to_come += number
        for i in work.members[:count]:
            if state.spots[i, WAVE] != wave:
                continue
            left, off = day.calls[i].quantity, -math.inf
            while left > 0:
                if aboard <= DUST and to_come:
                    while sent == trucks[s]:
                        s, sent = s + 1, 0
                    sent, to_come, dock = sent + 1, to_come - 1, _soonest(docks)
                    clock = max(arrival[s], docks[dock] if len(docks) else -math.inf) + room.dock_hours
                    aboard = sources[s].filled if to_come else math.inf
                part = min(left, aboard) if to_come else left
                clock, left, aboard = clock + part * pace, left - part, aboard - part
                off = max(off, clock)
                if len(docks):
                    docks[dock] = clock
            end = max(end, off)
            if room.sort_hours:
                off = sorted_by = max(sorted_by, off) + day.calls[i].quantity * room.sort_hours
            work.ready[i] = off + room.handling
    return end


@compiled_in_place
def _soonest(times: Floats) -> int:
    soonest = 0
    for n in range(1, len(times)):
        if times[n] < times[soonest]:
            soonest = n
    return soonest


@compiled_in_place
def _deliver(day: Day, spots: Ints, work: Scratch, r: int, count: int, unloaded: float) -> float:
    """Return the price of lateness and overtime, when a free courier takes the most urgent trip that is ready."""
    calls, room, terms, jobs, ready = day.calls, day.rooms[r], day.terms[0], work.jobs, work.ready
    cost, trips = 0.0, 0
    for i in work.members[:count]:
        if spots[i, WAY] == LOCKER:
            cost += _lateness(calls[i], ready[i], room.margin, terms.late_price, work.tally)
        elif work.first[i] != NONE:
            first = work.first[i]
            jobs[trips], trips, j = first, trips + 1, first
            leaves = calls[first].earliest - day.hours[spots[i, WAY], room.node, calls[first].node]
            while j != NONE:
                leaves, work.first[j], j = max(leaves, ready[j]), NONE, spots[j, NEXT]
            ready[first] = leaves
    couriers = work.couriers[: min(room.crew + room.hired, trips)]
    for n in range(len(couriers)):
        couriers[n] = -math.inf if n < room.crew else terms.hire_from
    for done in range(trips):
        courier, pick = _soonest(couriers), done
        for n in range(done, trips):
            if ready[jobs[n]] < ready[jobs[pick]]:
                pick = n
            if ready[jobs[n]] <= couriers[courier]:
                break
        i = jobs[pick]
        for n in range(pick, done, -1):
            jobs[n] = jobs[n - 1]
        way, node, clock = spots[i, WAY], room.node, max(couriers[courier], ready[i])
        while i != NONE:
            clock, node, j, stay = clock + day.hours[way, node, calls[i].node], calls[i].node, i, 0.0
            while j != NONE and calls[j].node == node:
                clock, stay, j = max(clock, calls[j].earliest), max(stay, calls[j].service), spots[j, NEXT]
            while i != j:
                cost, i = cost + _lateness(calls[i], clock, room.margin, terms.late_price, work.tally), spots[i, NEXT]
            clock += stay
        couriers[courier] = clock + day.hours[way, node, room.node]
    last, overtime = max(unloaded, room.closes), 0.0
    for back in couriers:
        last, overtime = max(last, back), overtime + room.overtime_wage * max(back - room.closes, 0.0)
    work.tally[OVERTIME] = overtime = overtime + room.overtime_rent * (last - room.closes)
    return cost + overtime


@compiled_in_place
def _lateness(call: Any, time: float, margin: float, price: float, tally: Floats) -> float:
    delay = time - call.deadline
    if delay > DUST:
        tally[LATE] += call.quantity
        return float(price * call.quantity * (1 + LATER_STILL * delay))
    return price * call.quantity * CLOSE_CALL * (1 + delay / margin) ** 2 if delay > -margin and margin else 0.0


@compiled_in_place
def settle(day: Day, state: State, trial: State, work: Scratch) -> None:
    """Make an allocation keep the limits: the least urgent calls give way, and go wherever they then cost least."""
    spots = state.spots
    for r in range(len(day.rooms)):
        i, state.cost[r] = len(spots), room_cost(day, state, work, r)
        while state.cost[r] == math.inf:
            i -= 1
            while spots[i, ROOM] != r:
                i -= 1
            lift(spots, i)
            state.cost[r] = room_cost(day, state, work, r)
    for i in range(len(spots)):
        if spots[i, ROOM] == NONE:
            best, least = NONE, math.inf
            for n in range(day.calls[i].options * day.terms[0].waves):
                _copy(state, trial)
                r = _put(day, trial.spots, i, n)
                extra = room_cost(day, trial, work, r) - state.cost[r]
                if extra < least:
                    best, least = n, extra
            if best != NONE:
                r = _put(day, spots, i, best)
                state.cost[r] = room_cost(day, state, work, r)


@compiled_in_place
def _put(day: Day, spots: Ints, i: int, n: int) -> int:
    """Give a call a trip of its own, at its option and wave of this number. Return the room."""
    option = day.options[i, n // day.terms[0].waves]
    spots[i, ROOM], spots[i, WAY], spots[i, WAVE] = option // WAYS, option % WAYS, n % day.terms[0].waves
    return int(option // WAYS)


@compiled_in_place
def anneal(day: Day, best: State, state: State, trial: State, work: Scratch, effort: float, seed: int) -> None:
    """Improve `best`, until about `effort` calls have been played through."""
    np.random.seed(seed)  # noqa: NPY002  (numba's own stream)
    _copy(best, state)
    cost = least = _total(day, state)
    work.tally[WORK] = 0.0
    while work.tally[WORK] < effort:
        work.tally[WORK] += 2 + len(day.calls) / 50
        _copy(state, trial)
        work.changed[:] = 0
        _move(day, trial, work)
        for turn in (1, 2):  # A room that loses load frees its trucks first.
            for r in range(len(day.rooms)):
                if work.changed[r] == turn:
                    trial.cost[r] = room_cost(day, trial, work, r)
        temperature = day.terms[0].scale * HOT * (COLD / HOT) ** (work.tally[WORK] / effort)
        new = _total(day, trial)
        if new < cost - temperature * math.log(1 - _uniform()):
            _copy(trial, state)
            cost = new
            if cost < least - DUST:
                least = cost
                _copy(state, best)


@compiled_in_place
def _move(day: Day, state: State, work: Scratch) -> None:
    """Change the allocation at random, and mark the rooms that are touched."""
    spots, terms, kind = state.spots, day.terms[0], _uniform()
    i = int(_uniform() * len(spots))
    j, old = day.neighbours[i, int(_uniform() ** 2 * day.neighbours.shape[1])], spots[i, ROOM]
    if old != NONE:
        work.changed[old] = 1
    if kind < 0.03 and old != NONE:
        _save_a_truck(day, state, work, old)
    elif kind < 0.3:
        j = j if kind < 0.2 else int(_uniform() * len(spots))
        if i != j and _may_replace(day, spots, i, j) and _may_replace(day, spots, j, i):
            _exchange(spots, i, j)
            _mark(work, spots[i, ROOM])
    elif kind < 0.7 and i != j and spots[j, ROOM] != NONE and (terms.tours or day.calls[i].node == day.calls[j].node):
        if spots[j, WAY] != LOCKER and _may_replace(day, spots, i, j):
            lift(spots, i)
            _join(spots, i, j, kind < 0.5)
            _mark(work, spots[i, ROOM])
    else:
        lift(spots, i)
        n = int(_uniform() ** 2 * day.calls[i].options) * terms.waves + int(_uniform() * terms.waves)
        r = _put(day, spots, i, n)
        _mark(work, r)
        if kind > 0.85 and r != old:  # It pushes out another, who goes anywhere.
            j = int(_uniform() * len(spots))
            while spots[j, ROOM] != r:
                j = (j + 1) % len(spots)
            lift(spots, j)
            if old != NONE or kind > 0.93:
                _mark(work, _put(day, spots, j, int(_uniform() ** 2 * day.calls[j].options) * terms.waves))


@compiled_in_place
def _save_a_truck(day: Day, state: State, work: Scratch, r: int) -> None:
    """Move the load of a room's last truck into the space on other rooms' trucks.

    If calls are waiting, the truck goes to one of their rooms instead, and what finds no space waits.
    """
    calls, spots, spare, freed = day.calls, state.spots, work.spare, 0.0
    for room in range(len(spare)):
        spare[room] = 0.0
        for s in range(day.sources.shape[1]):
            trucks = state.trucks[room, 0, s] + state.trucks[room, 1, s]
            if trucks:
                spare[room] += trucks * day.sources[room, s].filled
                freed = day.sources[room, s].filled if room == r else freed
    start, needy = int(_uniform() * len(calls)), NONE
    for n in range(len(calls)):
        i = (start + n) % len(calls)
        if spots[i, ROOM] == NONE:
            needy = day.options[i, 0] // WAYS
    spare[r] -= freed
    if needy != NONE:
        spare[needy] += freed
    for room in range(len(spare)):
        spare[room] = min(spare[room], day.rooms[room].capacity)
    for i in range(len(calls)):
        if spots[i, ROOM] != NONE:
            spare[spots[i, ROOM]] -= calls[i].quantity
    for n in range(len(calls)):
        i = (start + n) % len(calls) if needy == NONE else len(calls) - 1 - n
        if spare[r] < -DUST and spots[i, ROOM] == r and (_rehouse(day, spots, work, i) or needy != NONE):
            spare[r] += calls[i].quantity
            if spots[i, ROOM] == r:
                lift(spots, i)
    for i in range(len(calls)):
        if spots[i, ROOM] == NONE:
            _rehouse(day, spots, work, i)


@compiled_in_place
def _rehouse(day: Day, spots: Ints, work: Scratch, i: int) -> bool:
    """Move a call to the nearest other room with space to spare, if there is one."""
    for n in range(day.calls[i].options):
        r = day.options[i, n] // WAYS
        if r != spots[i, ROOM] and work.spare[r] >= day.calls[i].quantity - DUST:
            lift(spots, i)
            _mark(work, _put(day, spots, i, n * day.terms[0].waves))
            work.spare[r] -= day.calls[i].quantity
            return True
    return False


@compiled_in_place
def _may_replace(day: Day, spots: Ints, i: int, j: int) -> bool:
    return bool(spots[j, ROOM] == NONE or day.allowed[i, spots[j, ROOM] * WAYS + spots[j, WAY]])


@compiled_in_place
def _mark(work: Scratch, r: int) -> None:
    if r != NONE and not work.changed[r]:
        work.changed[r] = 2


@compiled_in_place
def lift(spots: Ints, i: int) -> None:
    """Take a call off its trip, and let it wait."""
    before, after = spots[i, PREVIOUS], spots[i, NEXT]
    if before != NONE:
        spots[before, NEXT] = after
    if after != NONE:
        spots[after, PREVIOUS] = before
    spots[i, ROOM] = spots[i, NEXT] = spots[i, PREVIOUS] = NONE


@compiled_in_place
def _join(spots: Ints, i: int, j: int, after: bool) -> None:
    """Put the waiting call i on the trip of j, just after it or just before."""
    ahead, behind = (NEXT, PREVIOUS) if after else (PREVIOUS, NEXT)
    for column in (ROOM, WAY, WAVE, ahead):
        spots[i, column] = spots[j, column]
    spots[i, behind], spots[j, ahead] = j, i
    if spots[i, ahead] != NONE:
        spots[spots[i, ahead], behind] = i


@compiled_in_place
def _exchange(spots: Ints, i: int, j: int) -> None:
    for column in range(spots.shape[1]):
        spots[i, column], spots[j, column] = spots[j, column], spots[i, column]
    for call, other in ((i, j), (j, i)):
        for column in (NEXT, PREVIOUS):
            if spots[call, column] == call:  # They were next to each other.
                spots[call, column] = other
    for call in (i, j):
        for ahead, behind in ((NEXT, PREVIOUS), (PREVIOUS, NEXT)):
            if spots[call, ahead] != NONE:
                spots[spots[call, ahead], behind] = call


@compiled_in_place
def _total(day: Day, state: State) -> float:
    total = 0.0
    for cost in state.cost:
        total += cost
    for i in range(len(day.calls)):
        if state.spots[i, ROOM] == NONE:
            total += day.calls[i].wait_price
    return total


@compiled_in_place
def _copy(source: State, target: State) -> None:
    for n in range(source.spots.size):
        target.spots.flat[n] = source.spots.flat[n]
    for n in range(source.trucks.size):
        target.trucks.flat[n] = source.trucks.flat[n]
    for n in range(len(source.free)):
        target.free[n] = source.free[n]
    for n in range(len(source.cost)):
        target.cost[n] = source.cost[n]


@compiled_in_place
def _uniform() -> float:
    return np.random.random()  # noqa: NPY002
