"""The compiled inner loops. `relaxation` explains the prices that they all work with."""

import numpy as np

from models.case import Floats, Ints
from models.compiled import compiled
from models.metro_taxi.network import FIRST, LAST, Network

GROWTH = 1.1
DECAY = 0.55


@compiled
def _undercut(best: Floats, choice: Ints, fixed: float, varying: Floats, hub: int) -> None:
    """Choose `hub` wherever `fixed + varying` beats `best`. Without a branch, this runs in vector registers."""
    for n in range(len(best)):
        cost = fixed + varying[n]
        cheaper = cost < best[n]
        choice[n] = hub if cheaper else choice[n]
        best[n] = cost if cheaper else best[n]


@compiled
def cheapest_paths(metro: Floats, price: Floats) -> tuple[Floats, Ints, Ints]:
    """Each pair's least cost and last hub, both [origin, destination]; and first hubs, [last hub, origin]."""
    _, hubs, zones = price.shape
    reach, first = np.full((hubs, zones), np.inf), np.zeros((hubs, zones), np.int64)
    for m in range(hubs):
        for k in range(hubs):
            _undercut(reach[m], first[m], metro[k, m], price[FIRST, k], k)
    cost, last = np.full((zones, zones), np.inf), np.zeros((zones, zones), np.int64)
    for i in range(zones):
        for m in range(hubs):
            _undercut(cost[i], last[i], reach[m, i], price[LAST, m], m)
    return cost, last, first


@compiled
def _buy(network: Network, price: Floats, excess: Floats) -> float:
    """What parcels pay on their cheapest paths. Sets `excess` to the load that they put on each link."""
    cost, last, first = cheapest_paths(network.metro, price)
    demand = network.demand
    excess.fill(0.0)
    paid = 0.0
    for i in range(len(demand)):
        for j in range(len(demand)):
            m = last[i, j]
            paid += demand[i, j] * cost[i, j]
            excess[FIRST, first[m, i], i] += demand[i, j]
            excess[LAST, m, j] += demand[i, j]
    return paid


@compiled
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
) -> tuple[float, float, int]:
    """Iterations of the volume algorithm, until `value` reaches `cutoff`. Returns it, `step`, and the count.

    `price` is the best found, with its `value` (-inf before the first call) and each hub's `loss`. `slope`
    and `weight` are running means of the excess load on each link and of whether each hub is open,
    in which the past counts for `memory`.
    """
    _, hubs, zones = price.shape
    taxi, truck, total = network.taxi, network.truck, network.total
    trial, excess = np.empty(price.shape), np.empty(price.shape)
    trial_loss, opened = np.empty(hubs), np.empty(hubs)
    done = 0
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
        found = _buy(network, trial, excess)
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
    return value, step, done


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
