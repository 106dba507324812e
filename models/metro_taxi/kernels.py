"""The compiled inner loops. `relaxation` explains the prices that they all work with."""

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled, compiled_in_place, vectorised
from models.metro_taxi.network import FIRST, LAST, Network

GROWTH = 1.1
DECAY = 0.55


@compiled_in_place
def _undercut(best: Floats, choice: Ints, fixed: float, varying: Floats, hub: int) -> None:
    """Choose `hub` wherever `fixed + varying` beats `best`. Without a branch, this runs in vector registers."""
    for n in range(len(best)):
        cost = fixed + varying[n]
        cheaper = cost < best[n]
        choice[n] = hub if cheaper else choice[n]
        best[n] = cost if cheaper else best[n]


@compiled_in_place
def _choose_hubs(access: Floats, rest: Floats, dearest_ride: Floats, best: Floats, choice: Ints) -> int:
    """For each column of `rest`, the least `access[hub] + rest[hub]` and its hub. Returns how many hubs were tried.

    A hub cannot win if its access costs more than another's together with that one's `dearest_ride`.
    """
    most = np.inf
    for hub in range(len(access)):
        most = min(most, access[hub] + dearest_ride[hub])
    best[:] = np.inf
    tried = 0
    for hub in range(len(access)):
        if access[hub] <= most:
            _undercut(best, choice, access[hub], rest[hub], hub)
            tried += 1
    return tried


@compiled
def _onward(metro: Floats, price: Floats) -> tuple[Floats, Ints, Floats, int]:
    """The least cost from a first hub to a destination and its last hub, both [hub, zone]; the dearest ride from or
    to each hub; and the work done."""
    _, hubs, zones = price.shape
    arriving, dearest_ride = np.empty((hubs, hubs)), np.zeros(hubs)
    for k in range(hubs):
        for m in range(hubs):
            arriving[m, k] = metro[k, m]
            dearest_ride[k] = max(dearest_ride[k], metro[k, m], metro[m, k])
    onward, last = np.empty((hubs, zones)), np.empty((hubs, zones), np.int64)
    best, choice, work = np.empty(hubs), np.zeros(hubs, np.int64), 0
    for j in range(zones):
        work += hubs * _choose_hubs(price[LAST, :, j], arriving, dearest_ride, best, choice)
        for k in range(hubs):
            onward[k, j], last[k, j] = best[k], choice[k]
    return onward, last, dearest_ride, work


@compiled
def cheapest_paths(metro: Floats, price: Floats) -> tuple[Floats, Ints, Ints]:
    """Each pair's least cost and first hub, both [origin, destination]; and last hubs, [first hub, destination]."""
    zones = price.shape[2]
    onward, last, dearest_ride, _ = _onward(metro, price)
    cost, first = np.empty((zones, zones)), np.zeros((zones, zones), np.int64)
    for i in range(zones):
        _choose_hubs(price[FIRST, :, i], onward, dearest_ride, cost[i], first[i])
    return cost, first, last


@compiled
def buy(network: Network, price: Floats, excess: Floats) -> tuple[float, int]:
    """What parcels pay on their cheapest paths, and the work done. Sets `excess` to their load on each link."""
    _, hubs, zones = price.shape
    onward, last, dearest_ride, work = _onward(network.metro, price)
    cost, first, through = np.empty(zones), np.zeros(zones, np.int64), np.zeros((hubs, zones))
    sent = np.empty(hubs)
    for i in range(zones):
        work += zones * _choose_hubs(price[FIRST, :, i], onward, dearest_ride, cost, first)
        demand = network.demand[i]
        sent.fill(0.0)
        for j in range(zones):
            hub = np.uint64(first[j])  # An index that cannot be negative needs no test.
            sent[hub] += demand[j]
            through[hub, j] += demand[j]
        for k in range(hubs):
            excess[FIRST, k, i] = sent[k]
    excess[LAST].fill(0.0)
    paid = 0.0
    for k in range(hubs):
        for j in range(zones):
            excess[LAST, last[k, j], j] += through[k, j]
            paid += excess[FIRST, k, j] * price[FIRST, k, j] + through[k, j] * onward[k, j]
    return paid, work


@vectorised
def _sell(
    network: Network, price: Floats, forced: int, count: int, excess: Floats, loss: Floats, opened: Floats
) -> float:
    """The loss of the `count` hubs that lose least by selling access at `price`, the first `forced` among
    them. Takes what they sell off `excess`, and fills in each hub's `loss` and whether it is `opened`."""
    _, hubs, zones = price.shape
    taxi, truck, allowance, total = network.taxi, network.truck, network.allowance, network.total
    for k in range(hubs):
        profit = 0.0
        for role in range(2):
            for i in range(zones):
                by_taxi, asked = allowance[role, k, i], price[role, k, i]
                profit += by_taxi * (asked - taxi[role, k, i])
                profit += (total[role, i] - by_taxi) * max(asked - truck[role, k, i], 0.0)
        loss[k] = network.hub_cost[k] - profit

    opened.fill(0.0)
    lost = 0.0
    for rank in range(count):
        k = rank
        if rank >= forced:
            least = np.inf
            for other in range(forced, hubs):
                if not opened[other] and loss[other] < least:
                    k, least = other, loss[other]
        opened[k] = 1.0
        lost += loss[k]
        for role in range(2):
            for i in range(zones):
                trucks_pay = price[role, k, i] > truck[role, k, i]
                excess[role, k, i] -= total[role, i] if trucks_pay else allowance[role, k, i]
    return lost


@compiled
def ascend(
    network: Network,
    forced: int,
    count: int,
    price: Floats,
    slope: Floats,
    loss: Floats,
    weight: Floats,
    value: float,
    step: float,
    memory: float,
    iterations: int,
    cutoff: float,
) -> tuple[float, float, int, int]:
    """Iterations of the volume algorithm, until `value` reaches `cutoff`. Returns it, `step`, the count, and
    the work of the searches for paths.

    `price` is the best found, with its `value` (-inf before the first call) and each hub's `loss`. `slope`
    and `weight` are running means of the excess load on each link and of whether each hub is open,
    in which the past counts for `memory`.
    """
    _, hubs, zones = price.shape
    taxi, truck, total = network.taxi, network.truck, network.total
    trial, excess = np.empty(price.shape), np.empty(price.shape)
    trial_loss, opened = np.empty(hubs), np.empty(hubs)
    done = work = 0
    while done < iterations and value < cutoff:
        done += 1
        for role in range(2):
            for k in range(hubs):
                for i in range(zones):
                    # A step in proportion to the zone's own size moves small zones as fast as large ones.
                    asked = price[role, k, i] + step * slope[role, k, i] / (total[role, i] + 1e-300)
                    # Below the taxi's price nothing is sold; above the truck's, an open hub sells all.
                    asked = max(asked, taxi[role, k, i])
                    trial[role, k, i] = min(asked, truck[role, k, i]) if k < forced else asked
        found, searched = buy(network, trial, excess)
        work += searched
        found += _sell(network, trial, forced, count, excess, trial_loss, opened)

        kept = memory if value > -np.inf else 0.0
        better = found > value
        for k in range(hubs):
            weight[k] = kept * weight[k] + (1 - kept) * opened[k]
            loss[k] = trial_loss[k] if better else loss[k]
            for role in range(2):
                for i in range(zones):
                    slope[role, k, i] = kept * slope[role, k, i] + (1 - kept) * excess[role, k, i]
                    price[role, k, i] = trial[role, k, i] if better else price[role, k, i]
        # A long memory turns the slope slowly, so it gets more tries before the step is much shorter.
        step *= GROWTH if better else 1 - DECAY * (1 - memory)
        value = max(value, found)
    return value, step, done, work


@compiled
def route_in_turn(network: Network, price: Floats) -> tuple[Ints, Floats]:
    """Paths and quantities. Each pair takes its cheapest path, where a link costs its `price` until its taxis
    are full and the truck's price from then on."""
    _, hubs, zones = price.shape
    demand, metro, truck = network.demand, network.metro, network.truck
    price, left = price.copy(), network.allowance.copy()
    # Every path either completes a pair or fills a link.
    paths = np.empty((demand.size + price.size, 4), np.int64)
    quantity = np.empty(len(paths))
    reach, first = np.empty(hubs), np.zeros(hubs, np.int64)
    found = 0
    for i in range(zones):
        stale = True
        for j in range(zones):
            waiting = demand[i, j]
            while waiting > 0:
                if stale:
                    reach.fill(np.inf)
                    for k in range(hubs):
                        _undercut(reach, first, price[FIRST, k, i], metro[k], k)
                m = 0
                for other in range(hubs):
                    if reach[other] + price[LAST, other, j] < reach[m] + price[LAST, m, j]:
                        m = other
                k = first[m]
                links = ((FIRST, k, i), (LAST, m, j))
                sent = waiting
                for link in links:
                    if left[link] > 0:
                        sent = min(sent, left[link])
                stale = left[FIRST, k, i] == sent
                for link in links:
                    left[link] -= sent
                    if left[link] <= 0:
                        price[link] = truck[link]
                paths[found, 0], paths[found, 1], paths[found, 2], paths[found, 3] = i, k, m, j
                quantity[found] = sent
                found += 1
                waiting -= sent
    return paths[:found], quantity[:found]
