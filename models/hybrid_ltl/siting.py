"""The search over sets of hubs: scout many with a short annealing, and give the best of them ever longer ones."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise, takewhile

import numpy as np

from models.budget import Budget
from models.hybrid_ltl import annealing
from models.hybrid_ltl.conversion import seconds_to_finish
from models.hybrid_ltl.network import ROUNDING, Design, Network
from models.hybrid_ltl.parameters import HybridLtlCase

Hubs = tuple[int, ...]

# A sweep is one move for each pair; or, without direct routes, for each node.
SCOUTING_SWEEPS = 40
FIRST_CONTEST_SWEEPS = 150
SCOUTED_IN_A_ROUND = 30
CONTESTANTS = 4
FEWEST_IN_A_SWEEP, MOST_IN_A_SWEEP = 100, 2500
"""A small case can afford more moves for each pair, and a large one must do with fewer."""
# Temperatures, as shares of the mean cost of a pair's direct freight.
HOT, COLD = 0.04, 0.002
EXTRA_HEAT = 8.0
"""Each annealing starts up to this many times hotter, since the best start differs from case to case."""
SHARE_FOR_ESTIMATES = 0.5
"""Of the time that is left, the most that goes on ranking sets of hubs before one is annealed."""

STEPS_BETWEEN_POLLS = 3_000_000


class Siting:
    """Keeps the best design found for each set of hubs, with its score."""

    def __init__(self, case: HybridLtlCase, network: Network, budget: Budget) -> None:
        self.network, self.budget, self.reserve = network, budget, seconds_to_finish(network, budget)
        self.forced: Hubs = tuple(case.forced.tolist())
        self.free: list[int] = np.setdiff1d(case.candidates, case.forced).tolist()
        self.scores: dict[Hubs, float] = {}
        self.designs: dict[Hubs, Design] = {}
        self.bound: float | None = None
        self._alone = network.price * network.factor(network.demand)
        self._mean_cost = float((self._alone * network.demand).sum()) / max(len(network.pairs), 1) or 1.0
        self._random = np.random.default_rng(budget.seed)
        annealing.seed(int(self._random.integers(2**32)))
        self._anneal(self._greedy_hubs(case.parameters.hubs), SCOUTING_SWEEPS)

    @property
    def score(self) -> float:
        return min(self.scores.values())

    @property
    def best(self) -> Design:
        return self.designs[self._ranked()[0]]

    @property
    def feasible(self) -> bool:
        return self.score < 0.75 * self.network.fine

    def play_round(self, number: int) -> None:
        for hubs in islice(self._unscouted(), SCOUTED_IN_A_ROUND):
            self._anneal(hubs, SCOUTING_SWEEPS)
        ranked = self._ranked()
        # One outsider joins the contest, in case its scouting was unlucky.
        for hubs in ranked[:CONTESTANTS] + ranked[CONTESTANTS + number :][:1]:
            if not self.spent():
                self._anneal(hubs, FIRST_CONTEST_SWEEPS * (number + 1))
        if not self.spent():
            self._anneal(self._ranked()[0], 2 * FIRST_CONTEST_SWEEPS * (number + 1))

    def spent(self) -> bool:
        return self.budget.spent(self.reserve)

    def _ranked(self) -> list[Hubs]:
        return sorted(self.scores, key=self.scores.__getitem__)

    def _unscouted(self) -> Iterator[Hubs]:
        """Sets one swap from the best set that still has any, the most promising first."""
        waiting: dict[Hubs, list[Hubs]] = {}
        while not self.spent():
            for leader in self._ranked():
                if leader not in waiting:
                    waiting[leader] = self._most_promising(self._swaps(leader), SHARE_FOR_ESTIMATES)
                if fresh := next((hubs for hubs in waiting[leader] if hubs not in self.scores), None):
                    yield fresh
                    break
            else:
                return

    def _swaps(self, hubs: Hubs) -> list[Hubs]:
        leaving, entering = sorted(set(hubs) - set(self.forced)), sorted(set(self.free) - set(hubs))
        return [tuple(sorted({*hubs, new} - {old})) for old in leaving for new in entering]

    def _greedy_hubs(self, count: int) -> Hubs:
        """Add the most promising hub until there are `count`. Those that cut access the most are tried first."""
        net, hubs = self.network, self.forced
        access = net.demand.sum(axis=1)[:, None] * net.price + net.demand.sum(axis=0)[:, None] * net.price.T
        while len(hubs) < count:
            nearest = access[:, list(hubs)].min(axis=1, keepdims=True, initial=np.inf)
            cost = (net.hub_cost + np.minimum(access, nearest).sum(axis=0)).tolist()
            choices = [
                tuple(sorted((*hubs, new))) for new in sorted(self.free, key=cost.__getitem__) if new not in hubs
            ]
            hubs = self._most_promising(choices, SHARE_FOR_ESTIMATES / (count - len(hubs)))[0]
        return hubs

    def _most_promising(self, choices: list[Hubs], share: float) -> list[Hubs]:
        """Rank as many choices by their sketches as this share of the time left allows. The rest follow as they are."""
        left = max(self.budget.remaining - self.reserve, 0.0) if self.budget.seconds else 0.0
        in_time = takewhile(lambda _: not self.budget.spent(self.reserve + (1 - share) * left), choices)
        ranked = sorted((self._sketch(hubs)[0], hubs) for hubs in in_time)
        return [hubs for _, hubs in ranked] + choices[len(ranked) :]

    def _sketch(self, hubs: Hubs) -> tuple[float, Design]:
        """Each node at its nearest hub, each pair routed as if hubs won the best discount; and the cost if they did."""
        net, sites = self.network, np.array(hubs)
        hub_of = sites[(net.hours[:, sites] + net.hours[sites].T).argmin(axis=1)]
        hub_of[sites] = sites
        nodes = np.arange(len(hub_of))
        unit = net.price[nodes, hub_of][:, None] + net.price[hub_of][:, hub_of] + net.price[hub_of, nodes]
        unit *= net.best_factor
        by_hubs = unit < self._alone if net.direct else np.full(unit.shape, True)
        cost = (net.demand * np.where(by_hubs, unit, self._alone)).sum() + net.hub_cost[sites].sum()
        return float(cost), Design(hub_of, by_hubs)

    def _anneal(self, hubs: Hubs, sweeps: int) -> None:
        net = self.network
        if hubs not in self.designs:
            self.designs[hubs], self.scores[hubs] = self._sketch(hubs)[1], math.inf
        design, before = self.designs[hubs], self.score
        nodes, state = len(design.hub_of), annealing.state_of(design)
        if net.direct:
            moves, steps = sweeps * min(max(len(net.pairs), FEWEST_IN_A_SWEEP), MOST_IN_A_SWEEP), nodes
            hot = HOT * EXTRA_HEAT ** self._random.random()
        else:
            # Every move reroutes all of a node's pairs. With no direct route to fall back on, fines can wall a
            # design in, so the start is hot enough to climb over them.
            moves, steps = sweeps * max(nodes, FEWEST_IN_A_SWEEP // 3), 20 * nodes
            hot = 5 * net.fine / self._mean_cost
        stages = math.ceil(moves * steps / STEPS_BETWEEN_POLLS)
        for start, end in pairwise(self._mean_cost * np.geomspace(hot, COLD, stages + 1)):
            self.scores[hubs] = annealing.anneal(net, state, design, self.scores[hubs], start, end, moves // stages)
            if self.spent():
                break
        if self.score < before * (1 - ROUNDING) and self.feasible:
            self.budget.report(self.score, self.bound)
