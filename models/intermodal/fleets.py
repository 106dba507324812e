"""The model with its hubs fixed: a small MILP that buys and loads the fleet, and may move a few nodes.

It is solved many times in a search, so it goes straight to HiGHS, in this process.
"""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import highspy
import numpy as np

from models.budget import Budget
from models.case import Ints
from models.highs_model import DEAREST, beyond_highs, unit_for
from models.intermodal.design import Design
from models.intermodal.network import DUST, Network

RELATIVE_GAP = 1e-6


def load(network: Network, hub_of: Ints, fleet: Ints) -> Design | None:
    """The cheapest loading of a given fleet, if it can carry everything."""
    problem = _Problem(network, hub_of, {})
    for (a, b, v), bought in problem.fleet.items():
        problem.highs.changeColBounds(bought.index, fleet[a, b, v], fleet[a, b, v])
    return problem.solve()


def improve(
    network: Network,
    hub_of: Ints,
    fleet: Ints | None,
    movers: Mapping[int, int],
    nodes: int,
    budget: Budget,
    reserve: float = 0.0,
) -> Design | None:
    """The best design within so many branch-and-bound `nodes`, from a `fleet` if one is known.

    Each of `movers` may stay where it is or go to the other hub named.
    """
    problem = _Problem(network, hub_of, movers)
    if fleet is not None:
        problem.start_from(fleet)
    problem.highs.setOptionValue("mip_max_nodes", nodes)
    # HiGHS does not call back from within its heuristics, which can take seconds, but they heed its own limit.
    problem.highs.setOptionValue("time_limit", max(0.0, budget.remaining - reserve))
    problem.highs.cbMipInterrupt += lambda event: event.interrupt(budget.spent(reserve))
    found = problem.solve()
    budget.spent(reserve)  # which marks the plan as cut short, if it was
    # Loading it again clears away what the tolerance on whole numbers lets through.
    return found and load(network, found.hub_of, found.fleet)


class _Problem:
    """The nodes that stay at a hub send one commodity together, and each mover sends its own."""

    def __init__(self, network: Network, hub_of: Ints, movers: Mapping[int, int]) -> None:
        self.network, self.hub_of, self.movers = network, hub_of, movers
        self.hubs, self.unit = np.unique(hub_of), float(unit_for(min(network.demand.max(), network.capacity.max())))
        self.berths = network.useful_berths()
        self.lanes = list(permutations(range(len(self.hubs)), 2))
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", RELATIVE_GAP)
        self.highs.setOptionValue("mip_allow_restart", False)
        self.highs.setOptionValue("mip_pscost_minreliable", 0)  # strong branching would take most of the time
        self.highs.changeObjectiveOffset(network.access[np.arange(len(hub_of)), hub_of].sum())
        self._buy_vehicles()
        self._fit_the_docks()
        self._route_the_freight()

    def _whole(self, most: float, cost: float) -> Any:
        return self.highs.addVariable(ub=most, obj=np.clip(cost, -DEAREST, DEAREST), type=highspy.HighsVarType.kInteger)

    def _require(self, constraint: Any) -> None:
        try:
            self.highs.addConstr(constraint)
        except Exception as error:  # highspy raises no narrower kind
            raise beyond_highs("refused the figures of this case") from error

    def _buy_vehicles(self) -> None:
        network, most = self.network, self.berths.max(axis=1, initial=0)
        self.fleet, self.load, room = {}, {}, network.capacity / self.unit
        for a, b in self.lanes:
            start, end = self.hubs[a], self.hubs[b]
            for v in np.flatnonzero(most[start] * most[end]).tolist():
                self.fleet[a, b, v] = self._whole(min(most[start, v], most[end, v]), network.price[start, end, v])
                self.load[a, b, v] = self.highs.addVariable(obj=min(network.handling[end, v] * self.unit, DEAREST))
                self._require(self.load[a, b, v] <= room[v] * self.fleet[a, b, v])

    def _fit_the_docks(self) -> None:
        network, highs = self.network, self.highs
        self.level = {}
        for a, hub in enumerate(self.hubs):
            levels = [self._whole(1, cost) for cost in network.level_cost[hub]]
            self.level[int(hub)] = levels
            for mode in np.unique(network.level_mode):
                self._require(highs.qsum(levels[q] for q in np.flatnonzero(network.level_mode == mode)) <= 1)
            for v, berths in enumerate(self.berths[hub].T.tolist()):
                room = highs.qsum(count * level for count, level in zip(berths, levels, strict=True) if count)
                for end in (0, 1):
                    if there := [bought for leg, bought in self.fleet.items() if leg[end] == a and leg[2] == v]:
                        self._require(highs.qsum(there) <= room)

    def _route_the_freight(self) -> None:
        network, highs, count = self.network, self.highs, len(self.hubs)
        self.moves = {
            i: self._whole(1, network.access[i, other] - network.access[i, self.hub_of[i]])
            for i, other in self.movers.items()
        }
        group = np.searchsorted(self.hubs, self.hub_of)
        group[list(self.movers)] = count + np.arange(len(self.movers))
        belongs = np.eye(count + len(self.movers))[group]
        demand = belongs.T @ network.demand @ belongs / self.unit

        self.flow = {(c, a, b): highs.addVariable() for c in range(len(demand)) for a, b in self.lanes if b != c}
        for c, sent in enumerate(demand):
            supply = -sent
            supply[c] += sent.sum()
            for a, hub in enumerate(self.hubs):
                balance = highs.qsum(self.flow[c, a, b] for b in range(count) if (c, a, b) in self.flow)
                balance -= highs.qsum(self.flow[c, b, a] for b in range(count) if (c, b, a) in self.flow)
                for (i, other), amount in zip(self.movers.items(), supply[count:].tolist(), strict=True):
                    if abs(amount) > DUST and hub in (other, self.hub_of[i]):
                        balance -= amount * (self.moves[i] if hub == other else 1 - self.moves[i])
                if a:  # the first hub's row follows from the others
                    self._require(balance == float(supply[a]))
        for a, b in self.lanes:
            carried = highs.qsum(self.load[a, b, v] for v in range(len(network.mode)) if (a, b, v) in self.load)
            self._require(highs.qsum(self.flow[c, a, b] for c in range(len(demand)) if c != b) == carried)

    def start_from(self, fleet: Ints) -> None:
        """HiGHS is given the whole numbers, and works out the flows."""
        busiest = np.maximum(fleet.sum(axis=0), fleet.sum(axis=1))
        values = {bought.index: fleet[leg] for leg, bought in self.fleet.items()}
        values |= {move.index: 0 for move in self.moves.values()}
        for (hub, levels), vehicles in zip(self.level.items(), busiest, strict=True):
            taken = self.network.levels_for(hub, vehicles)
            values |= {level.index: q in taken for q, level in enumerate(levels)}
        self.highs.setSolution(len(values), np.array(list(values), np.int32), np.array(list(values.values()), float))

    def solve(self) -> Design | None:
        count, types = len(self.hubs), len(self.network.mode)
        fleet, carried, flow = np.zeros((count, count, types)), np.zeros((count, count, types)), np.zeros((count,) * 3)
        hub_of = self.hub_of.copy()
        if self.lanes:
            self.highs.run()
            if self.highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
                return None
            x = self.highs.getSolution().col_value
            for array, variables in ((fleet, self.fleet), (carried, self.load), (flow, self.flow)):
                for index, variable in variables.items():
                    if index[0] < count:  # a mover's own flow is worked out again by `load`
                        array[index] = max(x[variable.index], 0.0)
            for i, move in self.moves.items():
                if x[move.index] > 0.5:
                    hub_of[i] = self.movers[i]
        return Design(self.network, hub_of, fleet.round().astype(np.int64), carried * self.unit, flow * self.unit)
