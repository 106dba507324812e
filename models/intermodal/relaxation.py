"""A lower bound: the Lagrangian dual of the model with fractional vehicles.

Three families of constraints are priced. A berth has a price, so a unit of freight between two hubs simply takes
the cheapest path. Each node pays a share of each hub's cost in place of assign[i,k] ≤ assign[k,k]. And each pair
chooses its own first and last hub, at prices that push the pairs of one node to agree.

Any prices give a bound. Good ones come from block ascent on a smoothed dual, in which each minimum is a soft minimum
at a falling temperature: a node's step is then two matrix products, as in Sinkhorn's algorithm. The bound itself is
always worked out with true minima.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, sparse

from models.case import Floats
from models.hubs.algebra import product
from models.intermodal.network import Network

HOT, COLD = 0.05, 0.008
"""Temperatures, as shares of the mean cost of a unit between two candidates."""
SWEEPS_BETWEEN_BOUNDS = 25
LEAST_EXPONENT = -340.0
"""Keeps a product of two factors clear of underflow."""
SECONDS_A_PAIR, SECONDS_A_ROUTE = 5e-5, 5e-9
"""For the last LP; and for a last sweep and the true minima, over each pair and each two candidates."""


def seconds_for_any_bound(network: Network) -> float:
    """Return the time of the work that ends a bound, which cannot be cut short."""
    return network.demand.size * max(SECONDS_A_PAIR, SECONDS_A_ROUTE * len(network.candidates) ** 2)


def lower_bound(network: Network, sweeps: int, progress: Callable[[], float]) -> float:
    """`progress` is the share of the allowed time that has gone: the cooling keeps up with it, and ends at 1."""
    dual, best = _Dual(network), 0.0
    for sweep in range(1, sweeps + 1):
        done = max(sweep / sweeps, progress())
        if done >= 1:
            break
        dual.ascend(dual.scale * HOT * (COLD / HOT) ** done)
        if done > 0.6 and sweep % SWEEPS_BETWEEN_BOUNDS == 0:
            best = max(best, dual.value())
    return max(best, dual.value())


class _Dual:
    def __init__(self, network: Network) -> None:
        self.network, hubs = network, network.candidates
        nodes, count = len(network.demand), len(hubs)
        self.demand = network.demand * (1 - np.eye(nodes))
        weight = self.demand.sum(axis=0) + self.demand.sum(axis=1)
        self.weight = np.maximum(weight, 1e-6 * weight.max() or 1.0)[:, None]
        self.own = np.arange(nodes)[:, None] == hubs
        self.barred = np.isin(np.arange(nodes), network.forced)[:, None] & ~self.own
        self.access = network.access[:, hubs]
        self.unit_costs = network.unit_costs()[np.ix_(hubs, hubs)]
        possible = self.unit_costs.min(axis=2)[np.isfinite(self.unit_costs.min(axis=2))]
        self.scale = float(possible.mean()) if possible.any() else 1.0
        self.dearest = 10 * float(possible.max(initial=self.scale))
        """Stands for a lane that no vehicle can run. Any finite figure keeps the bound true."""

        self.first = np.zeros((nodes, nodes, count))
        """[i, j, k]: what a unit from i to j pays to start at hub k."""
        self.last = np.zeros((nodes, nodes, count))
        self.share = np.zeros((nodes, count))
        """[i, k]: what node i pays towards hub k. A hub is paid all that the others pay."""
        self.berth = np.zeros((2, count, len(network.mode)))
        """[leaving or arriving, k, v]: the price of a berth."""
        self.stride = np.full_like(self.berth, 0.01 * self.scale) * network.capacity
        self.heading = np.zeros_like(self.berth)

    def ascend(self, temperature: float) -> None:
        lanes = self._lanes()
        kernel = _exp(-self._paths(lanes) / temperature)
        backwards = kernel.T.copy()
        fixed = self.access + self.own * self._docks()[0]
        belief = np.empty_like(fixed)
        for i in range(len(fixed)):
            onward = _soft_min_plus(self.last[i], backwards, temperature)
            inward = _soft_min_plus(self.first[:, i], kernel, temperature)
            total = fixed[i] + self.share[i] + self.demand[i] @ onward + self.demand[:, i] @ inward
            belief[i] = total / self.weight[i]
            belief[i] += self.barred[i] * (np.ptp(belief[i]) + self.dearest)
            belief[i] -= belief[i].min()
            self.first[i], self.last[:, i] = belief[i] - onward, belief[i] - inward
        likelihood = -belief / temperature
        likelihood -= np.log(_exp(likelihood).sum(axis=1, keepdims=True))
        self._price_berths(lanes, kernel, np.exp(likelihood[self.network.candidates].diagonal()), temperature)
        self._share_hubs(likelihood, temperature)

    def value(self) -> float:
        """The bound at the present prices, each pair's raised as far as they can go."""
        paths = self._paths(self._lanes())
        cost = self.access + self.own * self._docks()[0]
        for i, sent in enumerate(self.demand):
            inward = (self.first[i][:, :, None] + paths).min(axis=1)
            onward = (paths - inward[:, None, :]).min(axis=2)
            cost += sent[:, None] * inward
            cost[i] += sent @ onward
        return _uncapacitated_bound(np.where(self.barred, np.inf, cost), self.own)

    def _lanes(self) -> Floats:
        leaving, arriving = self.berth / self.network.capacity
        return self.unit_costs + leaving[:, None] + arriving

    def _paths(self, lanes: Floats) -> Floats:
        paths = np.minimum(lanes.min(axis=2), self.dearest)
        np.fill_diagonal(paths, 0.0)
        for via in range(len(paths)):
            np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
        return paths

    def _docks(self, temperature: float = 0.0) -> tuple[Floats, Floats]:
        """For each hub if it opens: its best levels' cost less their berths' worth, and those berths."""
        network, hubs = self.network, self.network.candidates
        berths = network.berths[hubs]
        net = network.level_cost[hubs] - np.einsum("kqv,kv->kq", berths, self.berth.sum(axis=0))
        cost, offered = np.zeros(len(hubs)), np.zeros_like(self.berth[0])
        for mode in np.unique(network.level_mode):
            levels = network.level_mode == mode
            least = net[:, levels].min(axis=1, initial=0.0)
            cost += least
            if temperature:
                spread = temperature * max(1.0, (berths[:, levels] @ network.capacity).max())
                odds = _exp((least[:, None] - net[:, levels]) / spread)
                chance = odds / (odds.sum(axis=1) + _exp(least / spread))[:, None]
                offered += np.einsum("kq,kqv->kv", chance, berths[:, levels])
        return cost, offered

    def _price_berths(self, lanes: Floats, kernel: Floats, opened: Floats, temperature: float) -> None:
        """Raise the price where more berths are used than offered, in strides that grow until the sign turns."""
        first, last = (
            _exp((side.min(axis=2, keepdims=True) - side) / temperature).reshape(-1, len(kernel))
            for side in (self.first, self.last)
        )
        scaled = self.demand.ravel() / (product(first, kernel) * last).sum(axis=1)
        flow = kernel * product((first * scaled[:, None]).T, last) * (1 - np.eye(len(kernel)))
        odds = _exp((np.minimum(lanes.min(axis=2, keepdims=True), self.dearest) - lanes) / temperature)
        vehicles = flow[:, :, None] * odds / odds.sum(axis=2, keepdims=True) / self.network.capacity
        used = np.stack([vehicles.sum(axis=1), vehicles.sum(axis=0)])
        heading = np.sign(used - opened[:, None] * self._docks(temperature)[1])
        self.stride *= np.where(heading == self.heading, 1.2, 0.5)
        self.stride = np.clip(self.stride, *np.outer([0.005, 0.3], temperature * self.network.capacity))
        self.berth, self.heading = np.maximum(self.berth + heading * self.stride, 0.0), heading

    def _share_hubs(self, likelihood: Floats, temperature: float) -> None:
        """Charge the nodes that use a hub more than it is open, until they do not. A bisection for all hubs at once."""
        heat = temperature * self.weight
        unpriced = likelihood + self.share / heat
        low, high = unpriced.T[self.own.T], unpriced.max(axis=0)
        for _ in range(50):
            middle = (low + high) / 2
            share = heat * np.where(self.own, unpriced - middle, np.maximum(unpriced - middle, 0.0))
            too_low = share.sum(axis=0) > 0
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        others = share * ~self.own
        self.share = others - self.own * others.sum(axis=0)


def _uncapacitated_bound(cost: Floats, own: np.ndarray) -> float:
    """With the pairs and berths priced, what is left is facility location, whose LP finds the best shares."""
    nodes, count = cost.shape
    cells = np.arange(cost.size).reshape(cost.shape)
    spokes, hubs = cells[~own], np.broadcast_to(cells.T[own.T], cost.shape)[~own]
    identity = sparse.identity(cost.size, format="csr")
    usable = np.isfinite(cost).ravel()
    solved = optimize.linprog(
        np.where(usable, cost.ravel(), 0.0),
        A_ub=identity[spokes] - identity[hubs],
        b_ub=np.zeros(len(spokes)),
        A_eq=sparse.kron(sparse.identity(nodes), np.ones((1, count))),
        b_eq=np.ones(nodes),
        bounds=np.column_stack([np.zeros(cost.size), usable]),
    )
    return float(solved.fun if solved.success else cost.min(axis=1).sum())


def _exp(exponent: Floats) -> Floats:
    return np.exp(np.maximum(exponent, LEAST_EXPONENT))


def _soft_min_plus(prices: Floats, kernel: Floats, temperature: float) -> Floats:
    """[j, l]: the soft minimum over k of prices[j, k] + cost[k, l], where the kernel is exp(−cost / temperature)."""
    least = prices.min(axis=1, keepdims=True)
    return least - temperature * np.log(product(_exp((least - prices) / temperature), kernel))
