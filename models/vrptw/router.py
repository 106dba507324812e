"""Routing each morning's orders afresh, from the plan's routes, with the trucks that the plan owns and then by hire."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from models.daily import DayPlan, Morning, Part, Round, Router
from models.last_mile.routes import Kind, Problem, Shift, Timing, Visit
from models.last_mile.traffic import Traffic
from models.last_mile.triage import route_morning
from models.plan import Plan, Service, owned_vehicles
from models.vrptw.conversion import Planned, planned_shifts, service_facts
from models.vrptw.day import Day, load_sizes
from models.vrptw.greedy import in_turns
from models.vrptw.orders import Contents, cut_orders, joined_orders
from models.vrptw.parameters import VrptwCase

Timed = tuple[Shift, Sequence[Timing]]


def router(case: VrptwCase, plan: Plan) -> Router:
    return DailyRouter(Day(case), plan)


class DailyRouter:
    """A `Router`. It remembers nothing from one morning to the next."""

    def __init__(self, day: Day, plan: Plan) -> None:
        self._day, self._padding = day, plan.dispatch.padding
        shifts = planned_shifts(day, plan)
        self._planned = [shift for shift in shifts if (shift[0].kind.name, shift[0].kind.depot) in day.kinds]
        self._usual = defaultdict(list)
        """By customer, the quantities of the plan's visits."""
        for visit in (visit for shift in self._planned for planned in shift for visit in planned.load):
            self._usual[visit.node].append(visit.quantity)
        for quantities in self._usual.values():
            quantities.sort(reverse=True)
        owned = owned_vehicles(plan)
        self._own = {base: self._own_kinds(kind, owned) for base, kind in day.kinds.items()}

    def __call__(self, morning: Morning) -> DayPlan:
        problem, joined = self._problem(morning), joined_orders(self._day, morning)
        best, most = DayPlan((), ()), 0.0
        for attempt, visits in self._attempts(problem, joined, morning.piece) if problem.kinds and joined else ():
            routed = self._route(attempt, visits, morning.seed)
            if (taken := sum(part.quantity for part in routed.parts)) > most:
                best, most = routed, taken
            if math.isclose(most, morning.quantity.sum()):
                break
        return best

    def _attempts(
        self, problem: Problem, joined: Mapping[Visit, Contents], piece: float
    ) -> Iterator[tuple[Problem, dict[Visit, Contents]]]:
        """Yield the morning's problem, and then ways to take more: scarce hire kept for large trucks, smaller loads."""
        own = [kind for kind in problem.kinds if not kind.hired]
        largest = max((kind.capacity for kind in problem.kinds if kind.hired), default=0.0)
        large = tuple(kind for kind in problem.kinds if not kind.hired or kind.capacity == largest)
        tried: list[list[float]] = []
        for whole, size in (*load_sizes(own or problem.kinds), *load_sizes(problem.kinds)):
            visits = cut_orders(joined, whole, size, piece, {} if tried else self._usual)
            if (quantities := [visit.quantity for visit in visits]) not in tried:
                tried.append(quantities)
                yield problem, visits
                if problem.hire and large != problem.kinds:
                    yield replace(problem, kinds=large), visits

    def _route(self, problem: Problem, visits: Mapping[Visit, Contents], seed: int) -> DayPlan:
        start = self._start(visits)
        if self._is_average(start, visits):
            as_planned = [_at_planned_times(problem, shift, planned) for shift, planned in start]
            if all(as_planned):
                services = [its.service for _, planned in start for its in planned]
                return self._day_plan([*filter(None, as_planned)], visits, services)
            if not any(problem.appraise(shift).misfit for shift, _ in start):
                return self._day_plan([(shift, problem.schedule(shift)) for shift, _ in start], visits)
        return self._day_plan(route_morning(problem, [*visits], [shift for shift, _ in start], seed), visits)

    def _own_kinds(self, kind: Kind, owned: Mapping[tuple[str, str], int]) -> dict[int, Kind]:
        """Return the trucks of a kind that need no hire, by how many of them take turns at a shift.

        A type without a fleet has a truck for each of the plan's loads.
        """
        day, shifts = self._day, [shift for shift in self._planned if shift[0].kind is kind]
        kind = self._splitting(kind)
        if not day.has_fleet(kind):
            return {1: replace(kind, count=sum(map(len, shifts)))}
        spare = owned.get((kind.name, day.case.ids[kind.depot]), kind.count or 0)
        sizes = Counter[int]()
        for turns in sorted(map(_turns, shifts), reverse=True):
            if 1 < turns <= spare:
                sizes[turns] += 1
                spare -= turns
        sizes[1] = spare
        paid_for = replace(kind, per_vehicle=0.0)
        return {turns: in_turns(paid_for, turns, count, day.problem.period_hours) for turns, count in sizes.items()}

    def _splitting(self, kind: Kind) -> Kind:
        """Return a kind that takes parts of orders if no type does: one above every capacity must still go."""
        return kind if any(truck.split for truck in self._day.types.values()) else replace(kind, split=True)

    def _problem(self, morning: Morning) -> Problem:
        hire, kinds = morning.hire.get("truck"), [kind for own in self._own.values() for kind in own.values()]
        if hire != 0:
            kinds += [self._for_hire(kind, morning.hire_from) for kind in self._day.kinds.values()]
        present = tuple(kind for kind in kinds if kind.count != 0)
        traffic = Traffic(self._day.case.settings.traffic.speed_factor, morning.clock)
        return replace(self._day.problem, traffic=traffic, kinds=present, padding=self._padding, hire=hire)

    def _for_hire(self, kind: Kind, hire_from: float) -> Kind:
        """Return trucks for one load each. Beyond a fleet they cost `spot_factor` times as much."""
        hired = replace(self._splitting(kind), hired=True, count=None, reload=False, opens=max(kind.opens, hire_from))
        if not self._day.has_fleet(kind):
            return hired
        factor = self._day.case.settings.operations.spot_factor
        return replace(
            hired,
            fixed=factor * (kind.fixed + self._day.based[kind.name, kind.depot].per_vehicle),
            per_distance=factor * kind.per_distance,
            per_hour=factor * kind.per_hour,
            idle_per_hour=factor * kind.idle_per_hour,
            per_vehicle=0.0,
        )

    def _start(self, visits: Mapping[Visit, Contents]) -> list[tuple[Shift, list[Planned]]]:
        """Return those of the plan's shifts that have a truck, each with today's visit to each of its customers."""
        waiting, start, used = defaultdict(list), [], Counter[Kind]()
        for visit in visits:
            waiting[visit.node].append(visit)
        for planned in self._planned:
            first = planned[0].kind
            own, has_fleet = self._own[first.name, first.depot], self._day.has_fleet(first)
            kind = own.get(_turns(planned), own[1])
            for its in [planned] if has_fleet else [[each] for each in planned]:
                if used[kind] < (kind.count or 0):
                    used[kind] += 1
                    loads = tuple(tuple(_todays(each, waiting)) for each in its)
                    start.append((Shift(kind, loads), its))
        return start

    def _is_average(self, start: Sequence[tuple[Shift, list[Planned]]], visits: Mapping[Visit, Contents]) -> bool:
        """Return whether the visits are the plan's own, deadlines and ready times aside."""
        todays = [visit for shift, _ in start for visit in shift.visits]
        usual = [visit for _, planned in start for its in planned for visit in its.load]
        return (
            len(todays) == len(usual) == len(visits)
            and all(load for shift, _ in start for load in shift.loads)
            and all(map(_is_like, todays, usual))
        )

    def _day_plan(
        self, shifts: Sequence[Timed], visits: Mapping[Visit, Contents], services: Sequence[Service] = ()
    ) -> DayPlan:
        """Return a round for each load. Where the plan's routes stand, they keep their `services`."""
        contents = defaultdict(list)
        for visit, orders in visits.items():
            contents[visit.order, visit.quantity].append(orders)
        rounds: list[Round] = []
        parts: list[Part] = []
        for driver, ((kind, loads), timings) in enumerate(shifts, start=1):
            has_fleet = self._day.has_fleet(kind)
            pool = f"{kind.name} {driver}" if has_fleet and not kind.hired else None
            for load, timing in zip(loads, timings, strict=True):
                number, stops = len(rounds), [[*its] for _, its in groupby(load, lambda visit: visit.order)]
                for position, stop in enumerate(stops, start=1):
                    aboard = Counter[int]()
                    for visit in stop:
                        aboard.update(dict(contents[visit.order, visit.quantity].pop()))
                    parts += [Part(order, quantity, ((number, position),)) for order, quantity in aboard.items()]
                service = services[number] if services else self._service(number, kind, stops, timing, pool)
                earliest = (*(stop[0].earliest for stop in stops), None)
                rounds.append(Round(service, timing.leaves, earliest, hired=kind.hired and has_fleet))
        return DayPlan(tuple(rounds), tuple(parts))

    def _service(self, number: int, kind: Kind, stops: list[list[Visit]], timing: Timing, pool: str | None) -> Service:
        ids, calls = self._day.case.ids, tuple(stop[0] for stop in stops)
        driven = [visit is stop[0] for stop in stops for visit in stop]
        hours = [hours for hours, is_driven in zip(timing.hours, [*driven, True], strict=True) if is_driven]
        return Service(
            id=f"load {number + 1}",
            stops=tuple(ids[node] for node in (kind.depot, *(visit.node for visit in calls), kind.depot)),
            pool=pool,
            fleet=kind.turns if pool else None,
            **service_facts(self._day, kind, calls, hours),
        )


def _turns(shift: Sequence[Planned]) -> int:
    return max(planned.service.fleet or 1 for planned in shift)


def _todays(planned: Planned, waiting: Mapping[int, list[Visit]]) -> Iterator[Visit]:
    """Take from those that wait, for each of a planned load's visits, the customer's that is nearest in quantity."""
    for usual in planned.load:
        if its := waiting.get(usual.node):
            its.remove(visit := min(its, key=lambda visit: abs(visit.quantity - usual.quantity)))
            yield visit


def _is_like(visit: Visit, usual: Visit) -> bool:
    same_stop = visit.stop_hours == usual.stop_hours or (math.isnan(visit.stop_hours) and math.isnan(usual.stop_hours))
    return same_stop and visit.earliest == usual.earliest and math.isclose(visit.quantity, usual.quantity, rel_tol=1e-6)


def _at_planned_times(problem: Problem, shift: Shift, planned: Sequence[Planned]) -> Timed | None:
    """Return a shift as it is driven from the plan's departure times, or None if it then breaks a rule."""
    calls, timings, now = [problem.calls(shift.kind, load) for load in shift.loads], [], -math.inf
    for load, its_calls, its in zip(shift.loads, calls, planned, strict=True):
        timings.append(problem.drive(its_calls, max(now, its.leaves, *(visit.ready for visit in load))))
        now = timings[-1].returns
    if next(problem.misfits(shift, calls, timings), None):
        return None
    return shift, [timing._replace(leaves=its.leaves) for timing, its in zip(timings, planned, strict=True)]
