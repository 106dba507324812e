"""A day of a metro-taxi plan in plain SimPy, with a process for each parcel: the simulator's peer, and a check on it.

It uses no code of `sim`. It is handed the day's parcels, and draws their chains, the taxis and the traffic itself.
It is written to be quick: a parcel waits on one event for each leg, a lane has one alarm however many parcels wait,
no train or taxi is simulated while nothing waits for it, and the garbage collector rests meanwhile.
"""

import heapq
import itertools
import math
import random
from bisect import bisect_left, bisect_right
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import simpy

from benchmarks.plain_routes import Lane, Leg, Orders
from models.case import Case
from models.collector import collector_paused
from models.plan import Passing, Plan, Timetable, WhenFull

Process = Generator[simpy.Event, Any, None]

PATIENCE_HOURS = 2.0
"""A parcel that will be late anyway waits this long for company."""
ROUND_HOURS = 0.25
"""Parcels that would give up on a taxi within this time of one another do so together."""
DRAIN_HOURS = 8 * 24.0
"""The day itself and seven more, beyond the deadline."""
TICK = 1e-7


class Figures(NamedTuple):
    cost: float
    vmt: float
    on_time: float
    """A share of the parcels."""
    delivered: float


@collector_paused()
def simulate_day(case: Case[Any], plan: Plan, parcels: Iterable[tuple[float, int, int]], seed: int) -> Figures:
    """`parcels` are the time of release, the origin and the destination of each, in order of time."""
    if case.model != "metro-taxi" or case.settings.disruptions:
        raise ValueError("the plain model covers metro-taxi cases without disruptions")
    city = City(case, plan, seed)
    city.env.process(city.release(parcels))
    city.env.run(until=DRAIN_HOURS + case.parameters.deadline_hours)
    return Figures(city.cost, city.distance * case.settings.units.miles, city.on_time / city.released, city.delivered)


class Rate:
    """A figure for each hour of the day, such as the speed of traffic."""

    def __init__(self, by_hour: Sequence[float]) -> None:
        self._by_hour, self._totals = by_hour, [0.0, *itertools.accumulate(by_hour)]

    def after(self, time: float, amount: float) -> float:
        """When its integral from `time` reaches `amount`, which may be negative."""
        by_hour, totals = self._by_hour, self._totals
        day, clock = divmod(time, 24)
        hour = int(clock)
        days, rest = divmod(totals[hour] + (clock - hour) * by_hour[hour] + amount, totals[24])
        hour = bisect_right(totals, rest) - 1
        return 24 * (day + days) + hour + (rest - totals[hour]) / by_hour[hour]


@dataclass(slots=True)
class Parcel:
    leg: Leg
    due: float
    moved: simpy.Event
    """Succeeds with True when it is at the leg's far end and can go on, or with False if it must take the backup."""


class City:
    def __init__(self, case: Case[Any], plan: Plan, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        self.spread = spread = case.settings.uncertainty
        self.speed, self.taxis = Rate(case.settings.traffic.speed_factor), Rate(spread.taxi_profile)
        self.caution = 1 + plan.dispatch.margin * math.hypot(spread.travel_cv, spread.traffic_cv)
        self._hold = plan.dispatch.hold
        self._weather: dict[int, float] = {}
        hubs = {case.index[hub.node]: hub for hub in plan.facilities}
        self.crews = {node: simpy.PriorityResource(self.env, hub.crew) for node, hub in hubs.items() if hub.crew}
        self._docks = {
            (node, mode): simpy.Resource(self.env, count)
            for node, hub in hubs.items()
            for mode, count in hub.docks.items()
        }
        self._orders = Orders(case, plan)
        kinds = {Timetable: Platform, Passing: Kerb, WhenFull: Bay}
        self.stops = [kinds[type(lane.service.leaves)](self, lane) for lane in self._orders.lanes.values()]
        self._platforms = {stop.lane: stop for stop in self.stops if isinstance(stop, Platform)}
        for stop in self.stops:
            if stop.lane.fills and isinstance(bay := self.stops[stop.lane.fills.number], Bay):
                bay.kerbs.append(stop)
        self.cost = sum(fee.rate for hub in plan.facilities for fee in hub.fees)
        self.distance = 0.0
        self.released = self.delivered = self.on_time = 0

    def release(self, parcels: Iterable[tuple[float, int, int]]) -> Process:
        env = self.env
        for time, origin, destination in parcels:
            yield env.timeout(max(time - env.now, 0.0))
            legs, shares, hours = self._orders.journeys[origin, destination]
            self.released += 1
            env.process(self._parcel(legs[0] if len(legs) == 1 else self.random.choices(legs, shares)[0], time + hours))

    def _parcel(self, leg: Leg | None, due: float) -> Process:
        env, leave_by, arrived = self.env, None, self.env.now
        while leg:
            now = env.now
            while leg.shunned and leg.backup and self.latest(leg.backup, due, self.caution) >= now:
                leg = leg.backup
            stop = self.stops[leg.lane.number]
            if not stop.holds:
                leave_by = self.latest(leg, due, self.caution)
            elif leave_by is None:  # after a wait for a taxi or a fuller truck, it has had its share
                leave_by = now + self._wait(leg, due, now)
            parcel = Parcel(leg, due, env.event())
            stop.join(parcel, leave_by)
            if (yield parcel.moved):
                leg, leave_by, arrived = parcel.leg.then, None, env.now - parcel.leg.lane.handling_hours
            else:
                leg = parcel.leg.backup
        self.delivered += 1
        self.on_time += arrived <= due + 1e-5

    def latest(self, leg: Leg, due: float, caution: float) -> float:
        """The last moment to start on a leg, if roads take `caution` times their mean."""
        lane = leg.lane
        time = (self.latest(leg.then, due, caution) - lane.handling_hours if leg.then else due) - lane.dock_hours
        if lane.vehicle.road:
            return self.speed.after(time, -lane.hours * caution)
        return self._platforms[lane].last_train(time - lane.hours)

    def _wait(self, leg: Leg, due: float, now: float) -> float:
        """The hours for which a parcel may wait for a taxi or a full truck."""
        longest = leg.lane.longest_wait
        spare = self.latest(leg, due, self.caution) - now
        if spare < -TICK and self.latest(leg, due, 1.0) < now - TICK:
            wait = PATIENCE_HOURS
        else:
            wait = max(spare, 0.0) / leg.sharers
            while leg.backup and (leg.shunned or leg.lane.fills):
                leg = leg.backup
                if (spare := self.latest(leg, due, self.caution) - now) >= 0:
                    wait = min(wait, spare / leg.sharers)
        return min(wait * self._hold, longest)

    def trip(self, lane: Lane, load: list[Parcel], driver: Any = None) -> Process:
        env, hours = self.env, lane.hours
        self.cost += lane.per_trip + lane.per_parcel * len(load)
        if lane.vehicle.road:
            self.distance += lane.distance
            if (day := int(env.now // 24)) not in self._weather:
                self._weather[day] = self._noise(self.spread.traffic_cv)
            hours = self.speed.after(env.now, hours * self._weather[day] * self._noise(self.spread.travel_cv)) - env.now
        if docks := self._docks.get((lane.end, lane.vehicle.mode)):
            yield env.timeout(hours)
            yield (dock := docks.request())
            hours = 0.0
        if lane.dock_hours:
            cv = self.spread.dock_cv
            hours += lane.dock_hours * (self.random.gammavariate(cv**-2, cv**2) if cv else 1.0)
        if docks or driver:
            yield env.timeout(hours)
            hours = 0.0
            if docks:
                docks.release(dock)
            if driver:
                driver.resource.release(driver)
        yield env.timeout(hours + lane.handling_hours)
        for parcel in load:
            parcel.moved.succeed(True)

    def _noise(self, cv: float) -> float:
        variance = math.log1p(cv * cv)
        return self.random.lognormvariate(-variance / 2, math.sqrt(variance))


class Stop:
    """The parcels that wait for one lane, the most urgent first."""

    holds = True
    """Parcels wait here by choice."""

    def __init__(self, city: City, lane: Lane) -> None:
        self.city, self.env, self.lane = city, city.env, lane
        self.waiting: list[tuple[float, float, int, Parcel]] = []
        self._tickets = itertools.count()
        self._alarm = math.inf

    def join(self, parcel: Parcel, leave_by: float) -> None:
        heapq.heappush(self.waiting, (leave_by, parcel.due, next(self._tickets), parcel))

    def send(self, driver: Any = None) -> None:
        count = int(min(len(self.waiting), self.lane.capacity))
        self.env.process(self.city.trip(self.lane, [heapq.heappop(self.waiting)[-1] for _ in range(count)], driver))

    def give_up(self, until: float) -> None:
        while self.waiting and self.waiting[0][0] <= until:
            heapq.heappop(self.waiting)[-1].moved.succeed(False)

    def set_alarm(self) -> None:
        if self.waiting and (time := self.waiting[0][0]) < self._alarm:
            self._alarm = time
            self.env.timeout(max(time - self.env.now, 0.0), time).callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm.value == self._alarm:
            self._alarm = math.inf
            if self.waiting and self.waiting[0][0] <= self.env.now + TICK:
                self.out_of_time()
            self.set_alarm()

    def out_of_time(self) -> None:
        raise NotImplementedError


class Platform(Stop):
    """Trains leave by the timetable."""

    holds = False

    def __init__(self, city: City, lane: Lane) -> None:
        super().__init__(city, lane)
        trains = lane.service.leaves
        assert isinstance(trains, Timetable) and trains.headway_minutes
        (first, end), headway = trains.at, trains.headway_minutes / 60
        self._times = [first + headway * n for n in range(math.ceil(min(end - first, 24) / headway - TICK))]

    def last_train(self, by: float) -> float:
        midnight = (by + TICK - self._times[0]) // 24 * 24
        return midnight + self._times[bisect_right(self._times, by + TICK - midnight) - 1]

    def join(self, parcel: Parcel, leave_by: float) -> None:
        if not self.waiting:
            self.env.process(self._run_trains())
        super().join(parcel, leave_by)

    def _run_trains(self) -> Process:
        env, times, after = self.env, self._times, self.env.now - TICK
        while self.waiting:
            midnight = math.ceil((after - times[-1]) / 24) * 24
            departure = midnight + times[bisect_left(times, after - midnight)]
            yield env.timeout(max(departure - env.now, 0.0) + TICK / 100)
            self.send()
            after = departure + TICK


class Kerb(Stop):
    """Willing taxis pass at random. A parcel that has waited its share goes by truck."""

    def __init__(self, city: City, lane: Lane) -> None:
        super().__init__(city, lane)
        taxi, spread = lane.service.leaves, city.spread
        assert isinstance(taxi, Passing)
        self._rate = taxi.trips * taxi.willing * spread.taxi_scale / sum(spread.taxi_profile)
        self._hailing = False

    def join(self, parcel: Parcel, leave_by: float) -> None:
        super().join(parcel, leave_by)
        self.set_alarm()
        if self._rate and not self._hailing:
            self._hailing = True
            self.env.process(self._hail())

    def _hail(self) -> Process:
        env, city = self.env, self.city
        while self.waiting:
            yield env.timeout(max(city.taxis.after(env.now, city.random.expovariate(self._rate)) - env.now, 0.0))
            if self.waiting:
                self.send()
        self._hailing = False

    def out_of_time(self) -> None:
        self.give_up(self.env.now + ROUND_HOURS)


class Bay(Stop):
    """A truck leaves when it is full or time is up, unless its load is small and can go round."""

    def __init__(self, city: City, lane: Lane) -> None:
        super().__init__(city, lane)
        self.kerbs: list[Stop] = []
        self._crew = city.crews.get(lane.start) if lane.service.crewed else None
        self._called = False

    def join(self, parcel: Parcel, leave_by: float) -> None:
        super().join(parcel, leave_by)
        self._review()

    def _review(self) -> None:
        while not self._called and len(self.waiting) + 1 > self.lane.capacity:
            self._call()
        self.set_alarm()

    def _call(self) -> None:
        """A truck is loaded only once it has a driver, and no other is called for meanwhile."""
        driver = self._crew.request(priority=self.waiting[0][0]) if self._crew else None  # type: ignore[arg-type]
        if driver is None or driver.triggered:
            self.send(driver)
        else:
            self._called = True
            driver.callbacks.append(self._driver_comes)

    def _driver_comes(self, driver: simpy.Event) -> None:
        self._called = False
        self.send(driver)
        self._review()

    def set_alarm(self) -> None:
        if not self._called:
            super().set_alarm()

    def out_of_time(self) -> None:
        if self._called:
            return
        self._top_up()
        small = len(self.waiting) < self.lane.break_even
        if small and all(self._in_time(parcel.leg.backup, parcel) for *_, parcel in self.waiting):
            self.give_up(math.inf)
        else:
            self._call()

    def _top_up(self) -> None:
        """Take the most urgent parcels that wait for a taxi and would fall back on this truck."""
        offers = [(kerb.waiting[0][0], number) for number, kerb in enumerate(self.kerbs) if kerb.waiting]
        heapq.heapify(offers)
        while offers and len(self.waiting) + 1 <= self.lane.capacity:
            leave_by, number = heapq.heappop(offers)
            waiting = self.kerbs[number].waiting
            parcel = waiting[0][-1]
            leg = parcel.leg.backup
            while leg and leg.lane is not self.lane:
                leg = leg.backup
            if leg and self._in_time(leg, parcel):
                heapq.heappop(waiting)
                parcel.leg = leg
                super().join(parcel, leave_by)
                if waiting:
                    heapq.heappush(offers, (waiting[0][0], number))

    def _in_time(self, leg: Leg | None, parcel: Parcel) -> bool:
        return leg is not None and self.city.latest(leg, parcel.due, self.city.caution) >= self.env.now
