"""The method `search`: rounds of simulated annealing, with a price on lateness that adapts."""

import math

import numpy as np

from models.budget import Budget
from models.hub_tours.annealing import Layout, anneal
from models.hub_tours.bound import least_cost
from models.hub_tours.conversion import seconds_to_finish, to_plan
from models.hub_tours.network import Network, Tours, cheapest_modes, cost_of, network_of
from models.hub_tours.obstacles import none_found, refuse_the_impossible
from models.hub_tours.parameters import HubToursCase
from models.plan import Plan

NEIGHBOURS = 12
LONGEST_ROUND = 8_000_000
"""In moves. A round makes 1,000 n² of them, up to this."""
LEAST_MOVES = 2_500_000
"""A small case gets as many rounds as make this up."""
MORE_WORK_GIVEN_A_LIMIT = 10
MOVES_AT_ONE_TEMPERATURE = 10_000
HOT, COLD = 1.0, 0.01
"""Temperatures, as shares of what tours and trunks cost for each node."""
PENALTY_STEP = 1.1


def solve(case: HubToursCase, budget: Budget) -> Plan:
    net = network_of(case)
    refuse_the_impossible(case, net)
    search = Search(net, budget, seconds_to_finish(case, budget))
    moves = min(1000 * len(case.ids) ** 2, LONGEST_ROUND)
    rounds = min(math.ceil(LEAST_MOVES / moves), 4 * len(case.ids))
    search.run(rounds if budget.seconds is None else MORE_WORK_GIVEN_A_LIMIT * rounds, moves)
    if not search.on_time:
        raise none_found(case, net, search.tours)
    modes = cheapest_modes(net, search.tours)
    return to_plan(case, search.tours, modes, cost_of(net, search.tours, modes), search.bound)


class Search:
    """Keeps the best tours seen: the cheapest that are on time, or else the least late."""

    def __init__(self, net: Network, budget: Budget, reserve: float) -> None:
        self.net, self.budget, self.reserve = net, budget, reserve
        self.bound = least_cost(net)
        self._rng = np.random.default_rng(budget.seed)
        self._near = np.argsort(net.length + net.length.T, kind="stable")[:, : NEIGHBOURS + 1].copy()
        self._best = self._random_start()
        self._record = np.full(2, np.inf)
        self._anneal(self._random_start(), 0, 0.0, 0.0)

    @property
    def on_time(self) -> bool:
        return bool(self._record[0] == 0)

    @property
    def tours(self) -> Tours:
        return [stops[:size].tolist() for stops, size in zip(*self._best, strict=True)]

    def run(self, rounds: int, moves: int) -> None:
        for _ in range(rounds):
            if self.budget.spent(self.reserve):
                return
            self._cool(moves)

    def _cool(self, moves: int) -> None:
        """One round, from a new start. If time is short, it cools by the clock and so still ends cold."""
        net, budget, layout = self.net, self.budget, self._random_start()
        seconds = max(budget.remaining - self.reserve, 1e-9)
        step = min(MOVES_AT_ONE_TEMPERATURE, moves // 100)
        usual_penalty = penalty = self._cost_a_node() * len(net.lead) / net.lead.mean()
        for made in range(0, moves, step):
            if budget.spent(self.reserve):
                return
            by_clock = 0.0 if budget.seconds is None else 1 - (budget.remaining - self.reserve) / seconds
            temperature = self._cost_a_node() * HOT * (COLD / HOT) ** max(made / moves, by_clock)
            on_time = self._anneal(layout, step, temperature, penalty)
            penalty *= PENALTY_STEP if on_time < 0.3 else 1 / PENALTY_STEP
            penalty = min(max(penalty, usual_penalty / 1e3), usual_penalty * 1e4)

    def _anneal(self, layout: Layout, moves: int, temperature: float, penalty: float) -> float:
        before = tuple(self._record)
        on_time = anneal(self.net, self._near, layout, self._best, self._record, self._rng, moves, temperature, penalty)
        if self.on_time and tuple(self._record) < before:
            self.budget.report(float(self._record[1]), self.bound)
        return on_time

    def _cost_a_node(self) -> float:
        """In the best plan so far, leaving out what any hubs would cost."""
        net = self.net
        avoidable = self._record[1] - net.hubs * net.hub_cost[net.candidate].min()
        return float(max(avoidable, 1e-3 * self._record[1], 1e-9)) / len(net.lead)

    def _random_start(self) -> Layout:
        """Random hubs; each calls at the nodes that are nearest to it, always going on to the nearest."""
        net, nodes = self.net, len(self.net.lead)
        hubs = np.lexsort((self._rng.random(nodes), ~net.candidate, ~net.forced))[: net.hubs]
        tour_of = net.drive[hubs].argmin(axis=0)
        tour_of[hubs] = -1
        layout = Layout(np.zeros((net.hubs, nodes), np.int64), np.zeros(net.hubs, np.int64))
        for t, hub in enumerate(hubs):
            tour, waiting = [hub], np.flatnonzero(tour_of == t).tolist()
            while waiting:
                tour.append(waiting.pop(net.drive[tour[-1], waiting].argmin()))
            layout.stops[t, : len(tour)], layout.size[t] = tour, len(tour)
        return layout
