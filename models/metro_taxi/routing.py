"""The cheapest flows through given hubs: a linear programme, solved by column generation.

It starts from a greedy routing. A column moves parcels from one of those paths to another path of the same
pair, so the empty programme is already a plan, and HiGHS works only on the little that is wrong with it.
"""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from models.case import Floats, Ints
from models.highs_model import require_accepted, unit_for
from models.metro_taxi import kernels
from models.metro_taxi.network import Flows, Network
from models.metro_taxi.relaxation import Effort

GAP, FAIR_GAP = 1e-9, 5e-5
WORK_ON_LAST_DIGITS = 1e9
"""After this much work a fair gap will do: in a large programme, the last digits take most of the rounds."""
MOST_ROUNDS = 100
WORK_OF_A_ROW = 1e4
SMOOTHING = (0.95, 0.0)
"""Paths are sought at the programme's prices drawn this far toward the best known, which swing less."""


def route_greedily(network: Network, price: Floats) -> Flows:
    return Flows(network, *kernels.route_in_turn(network, price)).balanced()


def route_optimally(start: Flows, price: Floats, effort: Effort) -> tuple[Flows, float]:
    """The best flows, or the best so far; and a lower bound on any through these hubs."""
    network = start.network
    bound, cost = _bound_at(network, price), start.cost()
    if effort.out_of_time():
        return start, bound
    master = _Master(start, effort.out_of_time)
    work = WORK_OF_A_ROW * (len(start.quantity) + price.size)
    for rounds in range(MOST_ROUNDS):
        gap = GAP if rounds * work < WORK_ON_LAST_DIGITS else FAIR_GAP
        if cost - bound <= gap * cost or not master.solve():
            break
        effort.work += work
        cost, duals = master.cost, master.prices()
        for smoothing in SMOOTHING:
            trial = smoothing * price + (1 - smoothing) * duals
            if (found := _bound_at(network, trial)) > bound:
                bound, price = found, trial
            if master.add_savings(_cheapest_paths(start, trial)):
                break
        else:
            break
    return master.flows(), bound


def _bound_at(network: Network, price: Floats) -> float:
    """The relaxation's value, at prices between the taxi's and the truck's."""
    paid = (kernels.cheapest_paths(network.metro, price)[0] * network.demand).sum()
    return float(network.hub_cost.sum() + paid - (network.allowance * (price - network.taxi)).sum())


def _cheapest_paths(flows: Flows, price: Floats) -> Flows:
    """The same parcels, each on its pair's cheapest path."""
    _, first, last = kernels.cheapest_paths(flows.network.metro, price)
    origin, destination = flows.paths[:, 0], flows.paths[:, 3]
    hub = first[origin, destination]
    return flows._replace(paths=np.column_stack([origin, hub, last[hub, destination], destination]))


def _path_prices(flows: Flows, price: Floats) -> Floats:
    return flows.network.metro[flows.paths[:, 1], flows.paths[:, 2]] + price.take(flows.links()).sum(axis=0)


class _Master:
    """Rows: each link's load less its trucks is within the allowance; no more moves off a path than is on it.

    Columns: each link's parcels by truck, at what they cost beyond a taxi's price; then the moves.
    """

    def __init__(self, start: Flows, out_of_time: Callable[[], bool]) -> None:
        network = start.network
        self.start, self.out_of_time = start, out_of_time
        self.links = network.taxi.size
        self.unit, self.price_unit = unit_for([network.demand.max(), network.truck.mean()]).tolist()
        """HiGHS is given quantities and prices in these units."""
        self.sources: Ints = np.empty(0, np.int64)
        self.targets: Ints = np.empty((0, 4), np.int64)
        self.moved = self.duals = np.empty(0)
        self.cost = start.cost()

        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        self.highs.cbSimplexInterrupt += lambda event: event.interrupt(out_of_time())
        room = np.concatenate([(network.allowance - start.load()).ravel(), start.quantity])
        require_accepted(self.highs.addRows(len(room), np.full(len(room), -np.inf), room / self.unit, 0, [], [], []))
        self.offset = float(network.hub_cost.sum() + (_path_prices(start, network.taxi) * start.quantity).sum())
        self._add_columns((network.truck - network.taxi).ravel(), np.arange(self.links)[None], [-1.0])

    def solve(self) -> bool:
        """Whether it got to the optimum. If not, the last solution stands."""
        if self.out_of_time():
            return False
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = self.highs.getSolution()
        self.moved = np.array(solution.col_value)[self.links :] * self.unit
        self.duals = np.array(solution.row_dual) * self.price_unit
        self.cost = self.offset + self.highs.getObjectiveValue() * self.unit * self.price_unit
        return True

    def prices(self) -> Floats:
        taxi, truck = self.start.network.taxi, self.start.network.truck
        return np.clip(taxi - self.duals[: self.links].reshape(taxi.shape), taxi, truck)

    def add_savings(self, other: Flows) -> bool:
        """Add each move to `other`'s path that would save something. Whether there was one."""
        start, price, taxi = self.start, self.prices(), self.start.network.taxi
        saving = _path_prices(start, price) - _path_prices(other, price) + self.duals[self.links :]
        new = np.flatnonzero(saving > 2e-7 * self.price_unit)  # HiGHS takes less than 1e-7 for none.
        if len(new):
            cost = _path_prices(other, taxi) - _path_prices(start, taxi)
            rows = np.vstack([other.links()[:, new], start.links()[:, new], self.links + new])
            self._add_columns(cost[new], rows, [1.0, 1.0, -1.0, -1.0, 1.0])
            self.sources = np.concatenate([self.sources, new])
            self.targets = np.concatenate([self.targets, other.paths[new]])
        return len(new) > 0

    def flows(self) -> Flows:
        start, solved = self.start, len(self.moved)
        stay = start.quantity - np.bincount(self.sources[:solved], self.moved, len(start.quantity))
        paths = np.concatenate([start.paths, self.targets[:solved]])
        return Flows(start.network, paths, np.concatenate([stay, self.moved])).balanced()

    def _add_columns(self, cost: Floats, rows: Ints, coefficients: list[float]) -> None:
        """Column c has `coefficients[n]` in row `rows[n, c]`; those in one row add up."""
        count = len(cost)
        places = (rows.ravel(), np.tile(np.arange(count), len(rows)))
        a = sparse.csc_array((np.repeat(coefficients, count), places))
        a.eliminate_zeros()
        costs, ends = cost / self.price_unit, (np.zeros(count), np.full(count, np.inf))
        require_accepted(self.highs.addCols(count, costs, *ends, a.nnz, a.indptr[:-1], a.indices, a.data))
