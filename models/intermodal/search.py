"""The method `search`: annealing proposes designs, a MILP finishes the best of them, and a relaxation bounds them."""

import math
from collections.abc import Callable

import numpy as np

from models.budget import Budget
from models.case import Ints
from models.intermodal import fleets
from models.intermodal.annealing import anneal, greedy_fleet
from models.intermodal.conversion import seconds_to_finish, to_plan
from models.intermodal.design import Design
from models.intermodal.feasibility import none_found, refuse_overloaded_hubs
from models.intermodal.network import Network, network_of
from models.intermodal.parameters import IntermodalCase
from models.intermodal.relaxation import lower_bound, seconds_for_any_bound
from models.intermodal.workspace import State, ground_of, yard_of
from models.plan import OPTIMAL_GAP, Plan

RUNS = 20
STEPS_FOR_EACH_NODE = 1500
STEPS_AT_A_TIME = 10_000
HOT, WARM, COLD = 1e-2, 2e-3, 2e-4
"""Temperatures, as shares of the best cost so far."""
LENIENT = 0.05
"""The share of the penalty for freight left behind with which three in four runs from scratch begin."""
FINALISTS = 4
WORTH_FINISHING = 1.02
"""A design's greedy cost over the best one's, beyond which a better fleet is unlikely to save it."""
LANES_TO_FINISH = 20
"""Over all finalists: a MILP with many lanes is slow, and seldom beats the greedy fleet."""
BRANCHES = 100
MOVERS = 8
SWEEPS = 100
ANNEALING_ENDS, BOUNDING_ENDS = 0.55, 0.85
"""Shares of a time limit."""
USUAL_SECONDS, MOST_EFFORT = 30.0, 10.0
"""A time limit above this buys more runs and sweeps in proportion, up to this many times as many."""


def solve(case: IntermodalCase, budget: Budget) -> Plan:
    network = network_of(case)
    refuse_overloaded_hubs(case, network)
    search = Search(network, budget, reserve=seconds_to_finish(network, budget))
    effort = min(max((budget.seconds or 0.0) / USUAL_SECONDS, 1.0), MOST_EFFORT)
    can_prove = seconds_for_any_bound(network) < (1 - ANNEALING_ENDS) * (budget.remaining - search.reserve)
    search.explore(int(effort * RUNS), until=ANNEALING_ENDS if can_prove else BOUNDING_ENDS)
    search.prove(int(effort * SWEEPS), until=BOUNDING_ENDS)
    search.finish()
    if search.best is None:
        raise none_found(case, "search")
    return to_plan(case, search.best, search.bound)


class Search:
    def __init__(self, network: Network, budget: Budget, reserve: float = 0.0) -> None:
        self.network, self.budget, self.reserve = network, budget, reserve
        self.ground, self.yard = ground_of(network), yard_of(network)
        self.rng = np.random.default_rng(budget.seed)
        self.found: dict[bytes, tuple[float, State]] = {}
        """The best state for each set of hubs, so that the leaders differ, and its cost with the greedy fleet."""
        self.best: Design | None = None
        self.bound: float | None = None
        self.plain = self._plainest_state()
        self._note(self.plain)

    def explore(self, runs: int, until: float = 1.0) -> None:
        """Anneal from scratch for half of the runs, or of the time, and then from the leaders."""
        progress = self._clock(until)
        for run in range(runs):
            if self._out_of_time(until):
                break
            leaders = self._leaders()
            cost = leaders[0][0]
            afresh = max(run / runs, progress()) < 0.5
            start, heat = (self.plain, HOT) if afresh else (leaders[run % len(leaders)][1], WARM)
            state, best = start.copy(), start.copy()
            steps = STEPS_FOR_EACH_NODE * len(state.hub_of) // (1 if run else 8)  # a good plan early
            stages = np.array_split(cost * np.geomspace(heat, COLD, steps), 1 + steps // STEPS_AT_A_TIME)
            # Where docks are tight, every way from few hubs to many leads through designs that overflow them.
            leniency = np.geomspace(LENIENT if run % 4 and afresh else 1.0, 1.0, len(stages) + 1)[1:]
            for temperatures, share in zip(stages, leniency, strict=True):
                ground = self.ground._replace(penalty=float(share * self.ground.penalty))
                anneal(self.network, ground, self.yard, state, best, temperatures, int(self.rng.integers(2**31)))
                if self._out_of_time(until):
                    break
            self._note(best)

    def prove(self, sweeps: int, until: float) -> None:
        needed = seconds_for_any_bound(self.network)
        if self.budget.spent(self.reserve + needed):
            return
        if self.budget.seconds:
            until = min(until, 1 - needed / (self.budget.seconds - self.reserve))
        self.bound = lower_bound(self.network, sweeps, self._clock(until))
        if self.best:
            self.budget.report(self.best.cost, self.bound)

    def finish(self) -> None:
        """Buy the leaders their best fleets, then let nodes on the borders between hubs move under the true cost."""
        leaders, lanes = self._leaders(), 0
        for rank, (cost, state) in enumerate(leaders):
            lanes += math.perm(len(np.unique(state.hub_of)), 2)
            promising = cost <= WORTH_FINISHING * leaders[0][0] and (rank == 0 or lanes <= LANES_TO_FINISH)
            if promising or self.best is None:
                self._improve(state.hub_of, greedy_fleet(self.network, self.ground, state)[1], {})
        if self.best and (movers := self._border_nodes(self.best)[:MOVERS]):
            self._improve(self.best.hub_of, self.best.fleet, dict(movers))

    def _improve(self, hub_of: Ints, fleet: Ints | None, movers: dict[int, int]) -> None:
        settled = self.best and self.bound and self.bound >= self.best.cost * (1 - OPTIMAL_GAP)
        if not settled and not self._out_of_time():
            self._offer(fleets.improve(self.network, hub_of, fleet, movers, BRANCHES, self.budget, self.reserve))

    def _border_nodes(self, design: Design) -> list[tuple[int, int]]:
        """Each node with its next best hub if vehicles ran full, those that would lose the least first."""
        network, hubs = self.network, design.hubs
        spokes = np.setdiff1d(np.arange(len(design.hub_of)), hubs)
        if len(hubs) == 1:
            return []
        unit = np.minimum(network.unit_costs().min(axis=2), self.ground.penalty)
        np.fill_diagonal(unit, 0.0)
        cost = network.access + network.demand @ unit.T[design.hub_of] + network.demand.T @ unit[design.hub_of]
        loss = cost[np.ix_(spokes, hubs)] - cost[spokes, design.hub_of[spokes], None]
        loss[design.hub_of[spokes, None] == hubs] = np.inf
        return [(int(spokes[n]), int(hubs[loss[n].argmin()])) for n in np.argsort(loss.min(axis=1), kind="stable")]

    def _plainest_state(self) -> State:
        """Every node at one hub, but for the other forced hubs: the least freight between hubs."""
        network = self.network
        sites = network.forced if len(network.forced) else network.candidates
        costs = network.access.sum(axis=0)[sites]
        hub_of = np.full(len(network.demand), sites[costs.argmin()])
        hub_of[network.forced] = network.forced
        return State(hub_of, self.ground.roomiest.copy())

    def _leaders(self) -> list[tuple[float, State]]:
        return sorted(self.found.values(), key=lambda entry: entry[0])[:FINALISTS]

    def _note(self, state: State) -> None:
        cost, fleet = greedy_fleet(self.network, self.ground, state)
        if cost < self.found.get(key := np.unique(state.hub_of).tobytes(), (math.inf,))[0]:
            self.found[key] = cost, state
            if fleet is not None and (self.best is None or cost < self.best.cost):
                self._offer(fleets.load(self.network, state.hub_of, fleet))

    def _offer(self, design: Design | None) -> None:
        if design and (self.best is None or design.cost < self.best.cost):
            self.best = design
            self.budget.report(design.cost, self.bound)

    def _clock(self, until: float) -> Callable[[], float]:
        """Tells the share that has gone of the time from now to `until`; always 0 without a limit."""
        began, allowed = self.budget.elapsed, max(self.budget.remaining - self._kept_after(until), 1e-9)
        return lambda: 1.0 if self._out_of_time(until) else (self.budget.elapsed - began) / allowed

    def _kept_after(self, share: float) -> float:
        return self.reserve + (1 - share) * max(0.0, (self.budget.seconds or 0.0) - self.reserve)

    def _out_of_time(self, share: float = 1.0) -> bool:
        return self.budget.spent(self._kept_after(share))
