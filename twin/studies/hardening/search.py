"""The search: round by round, race the leader's neighbours, combine the moves that win, and take a new leader."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import reduce

from models.checker import reprice
from models.feedback import Redesign
from models.plan import Plan
from twin.fingerprints import of_case, of_plan
from twin.results import Check, Simulation
from twin.studies.daily import is_routed_daily
from twin.studies.hardening.allowance import Allowance
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.levers import moves
from twin.studies.hardening.moves import Move
from twin.studies.hardening.racing import MOST_REPLICATIONS, Contender, Race
from twin.studies.hardening.redesign import redesigns
from twin.studies.hardening.staffing import curve_moves, owned
from twin.studies.lab import Lab

MOST_ROUNDS = 12
SHARE_A_ROUND = 0.4
"""Of the work that is left."""
LAST_ROUND_REPLICATIONS = 22
"""With work for no more than this, a round takes it all."""
SHARE_FOR_SINGLE_MOVES, SHARE_FOR_FIRST_RUNG = 0.65, 0.45
SHARE_FOR_DESIGNS, DESIGNS_A_ROUND = 0.45, 4
SHARE_OF_A_PLAN = 0.2
"""What a model spends on the redesigns that it makes itself."""
SHARE_FOR_FRONTIER, FRONTIER_REPLICATIONS = 0.08, 16
SHARE_FOR_A_CURVE = 0.2
COMBINATIONS = 3
PRICES_OF_PUNCTUALITY = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 1e4)
"""The whole of the freight on time, as a multiple of the leader's cost."""


@dataclass(frozen=True)
class Gain:
    """What one step from the leader did."""

    entrant: Contender
    move: Move | None
    """None for another design."""
    cost: float
    slack: float


class Search:
    def __init__(self, lab: Lab, goal: Goal, allowance: Allowance, nominal: Contender, method: str) -> None:
        self._lab, self._allowance, self._method, self._case = lab, allowance, method, nominal.check.case
        self.race = Race(lab, goal, allowance, nominal)
        self._entered = {of_plan(nominal.plan): nominal}
        self._offered: dict[Contender, list[Redesign]] = {}
        self._solved: set[str] = set()
        self._lost: set[str] = set()
        """The words of the moves that did no good on the leader's design."""
        self._fixed_by_model: set[str] = set()
        """Levers that restating a plan puts back."""
        self._idle: Counter[str] = Counter()
        """For each lever, the moves that made no difference at all."""
        self._work_for_designs = self._work_for_frontier = self._work_for_curves = 0.0
        self.curves: dict[str, list[Simulation]] = {}
        """For the vehicles and for the couriers of a last mile, plans that own more or fewer, on the same days."""

    @property
    def raced(self) -> list[Contender]:
        """The nominal plan first."""
        return [entrant for entrant in self._entered.values() if entrant.replications]

    def run(self, with_curves: Sequence[str] = ()) -> Contender:
        race, leaders = self.race, [self.race.nominal]
        race.extend([race.nominal], 2)
        self._work_for_designs = SHARE_FOR_DESIGNS * self._allowance.left
        self._work_for_frontier = SHARE_FOR_FRONTIER * self._allowance.left
        self._work_for_curves = SHARE_FOR_A_CURVE * len(with_curves) * self._allowance.left
        for number in range(1, MOST_ROUNDS + 1):
            race.label = f"Hardening, round {number}"
            if self._left < 2 * self._work_to_enter or not self._round():
                break
            leaders.append(race.leader)
        for done, resource in enumerate(with_curves):
            race.label = f"Owning or hiring {resource}"
            self._draw_curve(resource, (self._left + self._work_for_curves) / (len(with_curves) - done))
            leaders.append(race.leader)
        race.label = "Drawing the frontier"
        self._firm_up_frontier()
        # More days may have shown a leader to be less punctual than it seemed, or another plan to be cheaper.
        leaders += [its for its in race.frontier(self.raced) if its.replications >= race.leader.replications]
        return race.best([entrant for entrant in leaders if not entrant.check.violations] or leaders)

    @property
    def _left(self) -> float:
        return self._allowance.left - self._work_for_frontier - self._work_for_curves

    @property
    def _work_to_enter(self) -> float:
        """To check a plan and simulate it once."""
        return self._allowance.prices.replication + 4 * self._allowance.prices.reading

    def _round(self) -> bool:
        """Whether there is reason for another."""
        race, allowance, leader = self.race, self._allowance, self.race.leader
        with allowance.spending(2 * allowance.prices.reading, paced=False):
            (measured,) = self._lab.simulate([leader.check], replications=leader.replications, label=race.label)
        designs = self._designs(measured)

        work = max(SHARE_A_ROUND * self._left, min(self._left, LAST_ROUND_REPLICATIONS * self._work_to_enter))
        places = max(2, int(SHARE_FOR_FIRST_RUNG * work / self._work_to_enter) - len(designs) // 2)
        before = allowance.left
        steps: dict[Contender, Move | None] = dict.fromkeys(designs)
        steps |= self._neighbours(measured, places)
        finalists = race.run(list(steps), SHARE_FOR_SINGLE_MOVES * work - (before - allowance.left))[:2]

        gains = self._gains(steps)
        self._lost |= {gain.move.words for gain in gains if gain.move and self._is_a_loss(gain)}
        self._idle.update(gain.move.lever for gain in gains if gain.move and abs(gain.cost) + abs(gain.slack) < 1e-9)
        if combined := list(self._combinations(gains)):
            finalists = race.run([*finalists, *combined], (1 - SHARE_FOR_SINGLE_MOVES) * work)
        if ahead := [entrant for entrant in finalists if race.overtakes(entrant)]:
            race.leader = race.best(ahead)
            if race.leader.design != leader.design:
                self._lost = set()
        return bool(steps)

    def _draw_curve(self, resource: str, work: float) -> None:
        """Race the leader with a few more and a few fewer of a resource. One of those may take the lead."""
        race, leader, prices = self.race, self.race.leader, self._allowance.prices
        (measured,) = self._lab.simulate([leader.check], replications=leader.replications, label=race.label)
        steps = curve_moves(measured, resource)
        entered = [self._enter(move.edit(leader.plan), leader.design, (*leader.moves, move)) for move in steps]
        points = [its for its in dict.fromkeys([leader, *entered]) if its]
        race.set_against_leader(points)

        def work_for(count: int) -> float:
            return sum(max(count - its.replications, 0) for its in points) * prices.replication

        count = max((count for count in range(1, MOST_REPLICATIONS + 1) if work_for(count) <= work), default=1)
        race.extend(points, count)
        count = min(count, leader.replications)
        points = [its for its in points if its.replications >= count]
        if ahead := [its for its in points if its is not leader and race.overtakes(its)]:
            race.leader = race.best(ahead)
        by_number = {owned(its.plan, resource): its for its in [*points, race.leader]}
        checks = [its.check for its in by_number.values()]
        self.curves[resource] = self._lab.simulate(checks, replications=count, label=race.label)

    def _firm_up_frontier(self) -> None:
        """A plan that was dropped early may be on the frontier by the luck of few days. It gets twice as many."""
        race = self.race
        enough = min(race.leader.replications, FRONTIER_REPLICATIONS)
        while doubtful := [entrant for entrant in race.frontier(self.raced) if entrant.replications < enough]:
            fewest = min(entrant.replications for entrant in doubtful)
            if not race.extend([its for its in doubtful if its.replications == fewest], min(2 * fewest, enough)):
                break

    def _neighbours(self, measured: Simulation, places: int) -> dict[Contender, Move]:
        """The leader with one move each, for as many moves as there are places."""
        leader, found = self.race.leader, dict[Contender, Move]()
        for move in sorted(moves(measured), key=lambda move: self._idle[move.lever]):
            if len(found) >= places or self._allowance.left < (len(found) + 1) * self._work_to_enter:
                break
            if move.lever in self._fixed_by_model or move.words in self._lost:
                continue
            if (edited := move.edit(leader.plan)) == leader.plan:
                continue
            entrant = self._enter(edited, leader.design, (*leader.moves, move))
            if entrant is leader:
                self._fixed_by_model.add(move.lever)
            elif entrant is None:
                self._lost.add(move.words)
            elif not entrant.replications:
                found[entrant] = move
        return found

    def _designs(self, measured: Simulation) -> list[Contender]:
        """Plans for what the leader's simulation measured, each run by the leader's general rules."""
        offered = self._offers(measured)
        designs = [*self._solve([its for its in offered if not its.plan]), *(its for its in offered if its.plan)]
        rules, entrants = tuple(move for move in self.race.leader.moves if move.general), []
        for design in designs:
            if design.plan and self._allowance.left > self._work_to_enter:
                entrants.append(self._enter(_edited(design.plan, rules), design.words, rules))
        return [entrant for entrant in dict.fromkeys(entrants) if entrant and not entrant.replications]

    def _offers(self, measured: Simulation) -> list[Redesign]:
        """The model is asked once for each leader. Where it answers with plans, that is work too."""
        leader, work = self.race.leader, SHARE_OF_A_PLAN * self._allowance.prices.plan
        if leader not in self._offered and leader.plan.model and min(self._work_for_designs, self._left) > work:
            offers = [Redesign("planned afresh", self._case)] if leader.check.violations else []
            # Without hubs, daily routing leaves nothing of a design but its fleets, which have their own levers.
            if leader.plan.facilities or not is_routed_daily(self._case, leader.plan):
                offers += redesigns(self._case, measured)
            self._offered[leader] = [its for its in offers if not its.plan]
            with self._designing(work * any(its.plan for its in offers)):
                return offers
        return self._offered.get(leader, [])

    def _solve(self, offered: Sequence[Redesign]) -> list[Redesign]:
        """The first few that have not been solved before, with their plans. Those that have none are left out."""
        allowance = self._allowance
        each = allowance.plan_seconds or allowance.prices.plan
        fresh = {key: its for its in offered if (key := of_case(its.case)) not in self._solved}
        affordable = int(max(0.0, min(self._work_for_designs, self._left / 2)) / each) if fresh else 0
        keys = list(fresh)[: min(DESIGNS_A_ROUND, affordable)]
        self._solved.update(keys)
        with self._designing(each * len(keys)):
            cases = [fresh[key].case for key in keys]
            plans = self._lab.plan(cases, self._method, allowance.plan_seconds, label="Planning with what was measured")
        return [replace(fresh[key], plan=plan) for key, plan in zip(keys, plans, strict=True) if isinstance(plan, Plan)]

    def _designing(self, work: float) -> AbstractContextManager[None]:
        self._work_for_designs -= work
        return self._allowance.spending(work, paced=False)

    def _gains(self, steps: dict[Contender, Move | None]) -> list[Gain]:
        base = self.race.standing(self.race.leader)
        standings = {entrant: self.race.standing(entrant) for entrant in steps if entrant.replications}
        return [
            Gain(entrant, steps[entrant], its.cost - base.cost + its.cost_error / 2, its.slack - base.slack)
            for entrant, its in standings.items()
        ]

    def _is_a_loss(self, gain: Gain) -> bool:
        """Such a move makes way for others. One that trades cost for punctuality may yet have its use."""
        return gain.cost >= 0 and (gain.slack <= 0 or self.race.beaten(gain.entrant))

    def _combinations(self, gains: Sequence[Gain]) -> Iterator[Contender]:
        """The best sets of steps if their gains added up, found by putting one price after another on punctuality.

        So a step that saves money and loses punctuality is paired with one that buys it back for less.
        """
        race, base = self.race, self.race.standing(self.race.leader)
        on_this_design = [gain for gain in gains if gain.move]
        on_any_design = [gain for gain in gains if not gain.move or gain.move.general]
        sets = dict.fromkeys(
            _best_of_each_lever(choice, price * base.cost)
            for price in PRICES_OF_PUNCTUALITY
            for choice in (on_this_design, on_any_design)
        )

        def promise(chosen: Sequence[Gain]) -> tuple[bool, float]:
            return race.rank(base.cost + sum(g.cost for g in chosen), base.slack + sum(g.slack for g in chosen))

        hopeful = sorted((chosen for chosen in sets if len(chosen) > 1), key=promise)
        for chosen in hopeful[:COMBINATIONS]:
            if self._allowance.left > self._work_to_enter:
                start = next((gain.entrant for gain in chosen if not gain.move), race.leader)
                more = tuple(gain.move for gain in chosen if gain.move)
                entrant = self._enter(_edited(start.plan, more), start.design, (*start.moves, *more))
                if entrant and not entrant.replications:
                    yield entrant

    def _enter(self, plan: Plan, design: str, made_by: tuple[Move, ...]) -> Contender | None:
        """The plan under the true case; None if it breaks a rule there. A plan that was met before is the same one."""
        with self._allowance.spending(2 * self._allowance.prices.reading, paced=False):
            priced, violations = reprice(self._case, plan.model_copy(update={"bound": None}))
        if violations:
            return None
        entrant = Contender(Check(self._case, priced, (), self._case.warnings), design, made_by)
        entrant = self._entered.setdefault(of_plan(priced), entrant)
        if not entrant.replications:
            entrant.rival = self.race.leader
        return entrant


def _best_of_each_lever(gains: Sequence[Gain], price: float) -> tuple[Gain, ...]:
    best: dict[tuple[str, str] | None, Gain] = {}
    for gain in sorted(gains, key=lambda gain: gain.cost - price * gain.slack):
        if gain.cost - price * gain.slack < 0:
            best.setdefault((gain.move.lever, gain.move.place) if gain.move else None, gain)
    return tuple(gain for gain in gains if gain in best.values())


def _edited(plan: Plan, by: Iterable[Move]) -> Plan:
    return reduce(lambda edited, move: move.edit(edited), by, plan)
