"""The method `vns`: the reduced variable neighbourhood search of Serper and Alumur (their section 3).

Each step draws one neighbour from each of six neighbourhoods and moves to the best of them, even if it is worse.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.budget import Budget
from models.case import Floats, Ints
from models.errors import InputError
from models.hubs.parameters import hub_costs
from models.intermodal import fleets
from models.intermodal.assignment import assign_vehicles
from models.intermodal.conversion import seconds_to_finish, to_plan
from models.intermodal.feasibility import none_found, refuse_overloaded_hubs
from models.intermodal.network import Network, network_of
from models.intermodal.parameters import IntermodalCase
from models.plan import Plan

SOLUTIONS = 12_000
"""Without a time limit."""
DRAWS_FOR_A_NEW_NEIGHBOUR = 10
MOST_VEHICLES = 1e8
PATIENCE = 50
"""Steps without gain, after which the walk goes back to the best solution. Left alone on a large case, it drifts
uphill for good."""


class Layout(NamedTuple):
    hub_of: Ints
    deleted: frozenset[tuple[int, int]] = frozenset()
    """Arcs that the hub network lacks."""


class Solution(NamedTuple):
    layout: Layout
    hubs: Ints
    cost: float
    fleet: Ints
    flow: Floats
    rerouted: Floats


def solve(case: IntermodalCase, budget: Budget) -> Plan:
    network = network_of(case)
    refuse_overloaded_hubs(case, network)
    _refuse_countless_vehicles(network)
    walk, reserve = Walk(network, budget.seed), seconds_to_finish(network, budget)
    best = current = walk.initial(case)
    steps = last_gain = 0
    while (budget.seconds or steps < SOLUTIONS) and not budget.spent(reserve):
        steps += 1
        astray = best.cost < math.inf and (steps - last_gain) % PATIENCE == 0
        current = (None if astray else walk.step(current)) or walk.restart(best)
        if current.cost < best.cost:
            best, last_gain = current, steps
            budget.report(best.cost, None)
    if best.cost == math.inf or not (design := fleets.load(network, best.layout.hub_of, best.fleet)):
        raise none_found(case, "vns")
    return to_plan(case, design, None)


def _refuse_countless_vehicles(network: Network) -> None:
    if (most := network.useful_berths().max(initial=0)) > MOST_VEHICLES:
        raise InputError(
            f"method: `vns` loads vehicles one by one, and a hub of this case could need {most:,.0f}. "
            "Give capacities and quantities in the same unit, or use the method `search`."
        )


class Walk:
    def __init__(self, network: Network, seed: int) -> None:
        self.network, self.random = network, random.Random(seed)
        self.most = network.berths.max(axis=1, initial=0)
        self.candidates, self.forced = set(network.candidates.tolist()), set(network.forced.tolist())
        self.seen: set[int] = set()
        self.neighbourhoods: tuple[Callable[[Solution], Layout | None], ...] = (
            self._reallocate,
            self._interchange,
            self._swap,
            self._insert_hub,
            self._remove_hub,
            self._delete_arc,
        )

    def initial(self, case: IntermodalCase) -> Solution:
        """The √n − 2 hubs that cost least for their own freight; fewer, if their docks overflow."""
        network = self.network
        own_freight = np.maximum(network.demand.sum(axis=0) + network.demand.sum(axis=1), 1e-12)
        unit_cost = hub_costs(case) / own_freight
        ranked = sorted(self.candidates, key=lambda k: (k not in self.forced, unit_cost[k]))
        fewest = max(1, len(self.forced))
        for count in range(max(fewest, math.isqrt(len(own_freight)) - 2), fewest - 1, -1):
            hubs = np.array(ranked[:count])
            hub_of = hubs[network.distance[:, hubs].argmin(axis=1)]
            hub_of[hubs] = hubs
            if (solution := self._evaluate(Layout(hub_of))).cost < math.inf:
                break
        return solution

    def step(self, current: Solution) -> Solution | None:
        """The best of six new neighbours. One that overflows its docks is taken only while the present one does."""
        neighbours = []
        for neighbourhood in self.neighbourhoods:
            for _ in range(DRAWS_FOR_A_NEW_NEIGHBOUR):
                if not (layout := neighbourhood(current)):
                    break
                if (key := hash((*layout.hub_of.tolist(), layout.deleted))) not in self.seen:
                    self.seen.add(key)
                    neighbours.append(self._evaluate(layout))
                    break
        best = min(neighbours, key=lambda solution: solution.cost, default=None)
        return best if best and (best.cost < math.inf or current.cost == math.inf) else None

    def restart(self, best: Solution) -> Solution:
        """The paper does not say what follows a dead end."""
        self.seen.clear()
        return best

    def _evaluate(self, layout: Layout) -> Solution:
        hubs, deleted = np.unique(layout.hub_of), np.zeros(self.network.demand.shape, bool)
        for arc in layout.deleted:
            deleted[arc] = True
        priced = assign_vehicles(self.network, self.most, layout.hub_of, hubs, deleted, self.random.getrandbits(31))
        return Solution(layout, hubs, *priced)

    def _spokes(self, solution: Solution) -> list[int]:
        return [i for i, hub in enumerate(solution.layout.hub_of.tolist()) if i != hub]

    def _reallocate(self, solution: Solution) -> Layout | None:
        if len(solution.hubs) < 2 or not (spokes := self._spokes(solution)):
            return None
        hub_of, node = solution.layout.hub_of.copy(), self.random.choice(spokes)
        hub_of[node] = self.random.choice([hub for hub in solution.hubs.tolist() if hub != hub_of[node]])
        return Layout(hub_of, solution.layout.deleted)

    def _interchange(self, solution: Solution) -> Layout | None:
        """A node takes the place of its hub."""
        hub_of = solution.layout.hub_of
        if not (able := [i for i in self._spokes(solution) if i in self.candidates and hub_of[i] not in self.forced]):
            return None
        node = self.random.choice(able)
        return Layout(np.where(hub_of == hub_of[node], node, hub_of))

    def _swap(self, solution: Solution) -> Layout | None:
        if len(solution.hubs) < 2 or len(spokes := self._spokes(solution)) < 2:
            return None
        hub_of, (i, j) = solution.layout.hub_of.copy(), self.random.sample(spokes, 2)
        hub_of[i], hub_of[j] = hub_of[j], hub_of[i]
        return Layout(hub_of, solution.layout.deleted)

    def _insert_hub(self, solution: Solution) -> Layout | None:
        if not (able := [i for i in self._spokes(solution) if i in self.candidates]):
            return None
        hub_of, node = solution.layout.hub_of.copy(), self.random.choice(able)
        hub_of[node] = node
        return Layout(hub_of, solution.layout.deleted)

    def _remove_hub(self, solution: Solution) -> Layout | None:
        if len(solution.hubs) < 2 or not (able := [k for k in solution.hubs.tolist() if k not in self.forced]):
            return None
        hub_of, hub = solution.layout.hub_of, self.random.choice(able)
        others = solution.hubs[solution.hubs != hub]
        return Layout(np.where(hub_of == hub, others[self.network.distance[:, others].argmin(axis=1)], hub_of))

    def _delete_arc(self, solution: Solution) -> Layout | None:
        """The thinnest arc that carries no rerouted freight."""
        flow = np.where((solution.flow > 0) & (solution.rerouted == 0), solution.flow, np.inf)
        if len(solution.hubs) < 3 or flow.min() == np.inf:
            return None
        start, end = solution.hubs[list(np.unravel_index(flow.argmin(), flow.shape))].tolist()
        return Layout(solution.layout.hub_of, solution.layout.deleted | {(start, end)})
