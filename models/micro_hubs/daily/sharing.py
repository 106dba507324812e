"""One morning's calls, shared among the rooms: its tables, its start from the plan, and its search."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.case import Floats, Ints
from models.daily import Morning
from models.last_mile.traffic import Traffic
from models.micro_hubs.daily import kernels
from models.micro_hubs.daily.calls import Call, take
from models.micro_hubs.daily.kernels import BIKE, CART, DUST, LOCKER, NEXT, NONE, PREVIOUS, ROOM, Day, Scratch, State
from models.micro_hubs.daily.resources import NO_LIMIT, WAYS, Resources

EFFORT_A_CALL, MOST_EFFORT = 5000, 4e6
"""In calls played through."""
NEIGHBOURS = 16
FAR_HOURS = 1e5
"""Stands in for no deadline."""
UNSTATED_LATE = 10.0
"""Where the case has no penalty for it, a late unit counts as so many times the plan's mean cost of a unit."""
WAITING = 1e3
"""A piece that waits counts as so many of the dearest trucks, so that nothing waits to save money."""

CALL = np.dtype(
    [(name, np.int64) for name in ("node", "ready", "options")]
    + [(name, float) for name in ("quantity", "earliest", "deadline", "service", "wait_price")]
)
SOURCE = np.dtype([("pool", np.int64), ("capacity", float), ("filled", float), ("price", float)])
"""`filled` is what a truck is sure to take if it is not the last, since it takes whole pieces."""
TERMS = np.dtype(
    [(name, np.int64) for name in ("most_customers", "tours", "waves")]
    + [(name, float) for name in ("cart_load", "bike_load", "unload_hours", "locker_price", "late_price")]
    + [(name, float) for name in ("hire_from", "scale")]
)


class Supplies:
    """The morning's trucks, by room and source. The sources are each kind's own trucks, and then its further ones."""

    def __init__(self, fixed: Resources, morning: Morning, exact_fit: bool) -> None:
        kinds, spot_factor = len(fixed.stock), fixed.case.settings.operations.spot_factor
        reopens = [morning.closed.get(hub, -math.inf) for hub in fixed.hubs.tolist()]
        self.opens: Floats = np.maximum(fixed.opens, reopens)
        self.is_open = self.opens < fixed.records["closes"]
        self.opens = np.where(self.is_open, self.opens, fixed.opens)
        self._traffic = Traffic(fixed.case.settings.traffic.speed_factor, morning.clock)
        self._drive = np.tile(fixed.free_hours * (1 + fixed.plan.dispatch.padding), 2)
        on_time = self._traffic.arrivals(self.opens[:, None], -self._drive)
        self.leaves: Floats = np.maximum(on_time, np.repeat([-math.inf, morning.hire_from], kinds))
        self.stock = np.append(fixed.stock, min(morning.hire.get("truck", NO_LIMIT), NO_LIMIT)).astype(np.int64)

        self.records = np.zeros(self.leaves.shape, SOURCE)
        self.records["pool"] = np.minimum(np.arange(2 * kinds), kinds)
        load, pieces = np.tile(fixed.truck_load, 2), morning.quantity / morning.piece
        whole = np.floor(load / morning.piece + DUST) * morning.piece
        self.records["capacity"] = load
        has_rests = np.abs(pieces - pieces.round()).max(initial=0.0) > DUST
        largest = min(morning.piece, morning.quantity.max())
        sure = np.where(load >= largest, np.maximum(load - largest, load / 2), 0.0) if has_rests else whole
        self.records["filled"] = load if exact_fit else sure
        own = fixed.trip_cost + (fixed.idle_price - fixed.idle_price.min(initial=math.inf)) * fixed.truck_load
        per_vehicle = np.array([truck.per_vehicle for truck, _ in fixed.offer.kinds])
        further = np.where(fixed.has_fleet, spot_factor * (own + per_vehicle), own)
        # Of two trucks at one price, the one that needs no call goes, and else the one that comes sooner.
        delay = (self.leaves - on_time) * fixed.records["overtime_rent"][:, None]
        self.records["price"] = np.hstack([own, further * (1 + 1e-6) + 1e-6]) + delay
        self.spot_records = self.records.copy()
        self.spot_records["price"] = np.tile(spot_factor * (own + per_vehicle), 2) + delay
        self.spot_records["filled"][:, :kinds] = 0.0

    def arrival(self, ready: Floats) -> Floats:
        """Return when unloading can start, for goods that are ready at each of these times."""
        there = self._traffic.arrivals(np.maximum(self.leaves, ready[:, None, None]), self._drive)
        return np.ascontiguousarray(np.maximum(there, self.opens[:, None]))


class Sharing:
    """An allocation that keeps every limit. It needs a call, and a room that is open."""

    def __init__(self, fixed: Resources, morning: Morning, supplies: Supplies, calls: Sequence[Call]) -> None:
        self.fixed, self.morning, self.supplies = fixed, morning, supplies
        self._tabulate(sorted(calls, key=lambda call: call.deadline))
        self.state = self._planned(self.day.allowed.reshape(len(calls), -1, len(WAYS)))
        kernels.settle(self.day, self.state, self._copy(), self._work)

    def _tabulate(self, calls: list[Call]) -> None:
        fixed, supplies, self.calls = self.fixed, self.supplies, calls
        ready = np.array([call.ready for call in calls])
        times, ready_rank = np.unique(np.maximum(ready, supplies.leaves.min()), return_inverse=True)
        records, terms = self._records(ready_rank), self._terms(times)
        allowed = self._allowed(records, terms[0])
        nodes, records["options"] = records["node"], allowed.sum(axis=(1, 2))
        hours = np.zeros(allowed.shape)
        hours[:, :, : len(fixed.hours)] = fixed.hours[:, fixed.hubs[:, None], nodes].T
        ranking = np.where(allowed, hours, math.inf).reshape(len(calls), -1)
        nearest = np.argsort(fixed.hours[CART][np.ix_(nodes, nodes)], axis=1, kind="stable")
        self.day = Day(
            calls=records,
            rooms=fixed.records.copy(),
            sources=supplies.records,
            spot_sources=supplies.spot_records,
            arrival=supplies.arrival(times),
            allowed=allowed.reshape(len(calls), -1),
            options=np.ascontiguousarray(np.argsort(ranking, axis=1, kind="stable")),
            neighbours=np.ascontiguousarray(nearest[:, :NEIGHBOURS]),
            hours=fixed.hours,
            ride_cost=fixed.ride_cost,
            terms=terms,
        )
        self._work = self._scratch()

    def improve(self, share: float = 1.0) -> None:
        """Anneal, with this share of the usual work."""
        effort = share * min(EFFORT_A_CALL * len(self.calls), MOST_EFFORT)
        kernels.anneal(self.day, self.state, self._copy(), self._copy(), self._work, effort, self.morning.seed % 2**31)

    def with_couriers(self, r: int, hired: int) -> tuple[float, float, float]:
        """Set a room's hired couriers. Return its cost without their pay, its late quantity and its overtime."""
        self.day.rooms["hired"][r] = hired
        self.state.cost[r] = cost = kernels.room_cost(self.day, self.state, self._work, r)
        return cost, self._work.tally.item(kernels.LATE), self._work.tally.item(kernels.OVERTIME)

    def waiting(self) -> Ints:
        return np.flatnonzero(self.state.spots[:, ROOM] == NONE)

    def overflow(self) -> bool:
        """Let hired trucks bring what the rooms' capacity has left waiting. Return whether they bring any."""
        if not (waiting := self.waiting().size) or not self.state.free[-1]:
            return False
        self.day.terms["waves"] = kernels.WAVES
        kernels.settle(self.day, self.state, self._copy(), self._work)
        return self.waiting().size < waiting

    def cut_to_fit(self) -> bool:
        """Cut waiting calls to the space that is left, or that less urgent calls take. Return whether there was any."""
        (spots, trucks, free, cost), sources = self.state, self.day.sources
        quantity, deadline = self.day.calls["quantity"], self.day.calls["deadline"]
        placed = spots[:, ROOM] != NONE
        own, further = np.hsplit(sources["filled"], 2)  # The further trucks of all kinds share one limit.
        spare = own @ free[:-1] + further.max(axis=1) * free[-1]
        carried = (trucks.sum(axis=1) * sources["filled"]).sum(axis=1) + spare
        load = np.bincount(spots[placed, ROOM], quantity[placed], len(cost))
        space = np.maximum(np.minimum(carried, self.day.rooms["capacity"]) - load, 0.0)
        parts = [[call] for call in self.calls]
        for i, call in enumerate(self.calls):
            if spots[i, ROOM] != NONE:
                continue
            rooms = np.flatnonzero(self.day.allowed[i].reshape(-1, len(WAYS)).any(axis=1))
            for j in np.flatnonzero(np.isin(spots[:, ROOM], rooms) & (deadline > deadline[i]))[::-1].tolist():
                if space[rooms].sum() >= quantity[i] - DUST:
                    break
                space[spots[j, ROOM]] += quantity[j]
                kernels.lift(spots, j)
            rest, cut = call.lots, []
            for r in rooms[np.argsort(-space[rooms], kind="stable")].tolist():
                taken, rest = take(rest, space[r], self.morning.piece)
                space[r] -= sum(lot.quantity for lot in taken)
                cut.append(taken)
            parts[i] = [replace(call, lots=lots) for lots in (*cut, rest) if lots]
        if all(len(its) == 1 for its in parts) and (spots[placed, ROOM] != NONE).all():
            return False
        counts = [len(its) for its in parts]
        spots, numbers = np.repeat(spots, counts, axis=0), np.append(np.cumsum(counts) - 1, NONE)
        spots[:, NEXT:] = numbers[spots[:, NEXT:]]
        self._tabulate([part for its in parts for part in its])
        self.state = State(spots, trucks, free, cost)
        kernels.settle(self.day, self.state, self._copy(), self._work)
        return True

    def _records(self, ready_rank: Ints) -> Any:
        records = np.zeros(len(self.calls), CALL)
        for name in ("quantity", "earliest", "deadline"):
            records[name] = [getattr(call, name) for call in self.calls]
        records["node"], records["ready"] = [call.customer for call in self.calls], ready_rank
        records["service"] = [call.service_minutes / 60 for call in self.calls]
        records["deadline"] = np.minimum(records["deadline"], FAR_HOURS)
        deadlines, rank = np.unique(records["deadline"], return_inverse=True)
        dearest = max(self.supplies.records["price"].max(), self._late_price() * self.morning.piece, 1.0)
        records["wait_price"] = (
            WAITING * dearest * records["quantity"] / self.morning.piece * (2 - rank / len(deadlines))
        )
        return records

    def _late_price(self) -> float:
        a_unit = self.fixed.plan.cost / self.fixed.offer.quantity.sum() or 1.0
        stated = self.fixed.case.settings.penalties.late
        return float(max(stated, a_unit) if stated else UNSTATED_LATE * a_unit)

    def _terms(self, ready_times: Floats) -> Any:
        p, offer, terms = self.fixed.case.parameters, self.fixed.offer, np.zeros(1, TERMS)
        terms["most_customers"], terms["tours"] = p.max_customers or NO_LIMIT, p.cart.tours
        terms["waves"] = min(len(ready_times), kernels.OVERFLOW)
        terms["cart_load"] = max(p.cart.capacity or math.inf, self.morning.piece)
        terms["bike_load"] = (p.bike and p.bike.capacity) or math.inf
        terms["unload_hours"], terms["locker_price"] = p.unload_minutes / 60, p.lockers.per_unit if p.lockers else 0.0
        terms["late_price"], terms["hire_from"] = self._late_price(), self.morning.hire_from
        terms["scale"] = self.fixed.plan.cost / len(offer.customers) or 1.0
        return terms

    def _allowed(self, calls: Any, terms: Any) -> Any:
        """Return by call, room and way what the rules allow; or, where that is nothing, any open room."""
        fixed, quantity = self.fixed, calls["quantity"][:, None] - DUST
        fits = np.zeros((len(calls), len(fixed.rooms), len(WAYS)), bool)
        fits[:, :, CART] = quantity <= terms["cart_load"]
        fits[:, :, BIKE] = (quantity <= terms["bike_load"]) & ("bike" in fixed.offer.ways)
        early = calls["earliest"][:, None] > self.supplies.opens
        fits[:, :, LOCKER] = (quantity <= fixed.records["lockers"]) & ~early
        fits &= self.supplies.is_open[:, None]
        allowed = fits & fixed.in_reach[calls["node"]]
        stranded = ~allowed[:, :, :LOCKER].any(axis=(1, 2)) & ~self._lockers_suffice(allowed, calls)
        allowed[stranded, :, :LOCKER] = fits[stranded, :, :LOCKER]
        return allowed

    def _lockers_suffice(self, allowed: Any, calls: Any) -> Any:
        """Return for each call whether some lockers hold it, along with all others that could use only lockers."""
        bound = allowed[:, :, LOCKER] & ~allowed[:, :, :LOCKER].any(axis=(1, 2))[:, None]
        return (bound & (calls["quantity"] @ bound <= self.fixed.records["lockers"] + DUST)).any(axis=1)

    def _planned(self, allowed: Any) -> State:
        """Return the plan's trips and trucks, as far as today's calls and fleets allow. Other calls wait."""
        fixed, calls, terms = self.fixed, self.day.calls, self.day.terms[0]
        spots, at = np.full((len(calls), 5), NONE, np.int64), defaultdict(list)
        quantity = calls["quantity"].tolist()
        for i, call in enumerate(self.calls):
            at[call.customer].append(i)
        for r, room in enumerate(fixed.rooms):
            lockers = fixed.records["lockers"][r]
            for trip in room.trips:
                way, last, load = WAYS.index(trip.way), NONE, 0.0
                most = terms["bike_load" if way == BIKE else "cart_load"]
                for i in (i for customer in trip.customers for i in at[customer] if allowed[i, r, way]):
                    if way == LOCKER:
                        if quantity[i] > lockers + DUST:
                            continue
                        lockers -= quantity[i]
                    elif last != NONE and load + quantity[i] <= most + DUST:
                        spots[last, NEXT], spots[i, PREVIOUS] = i, last
                    else:
                        load = 0.0
                    spots[i, :NEXT], last, load = (r, way, 0), i, load + quantity[i]
        trucks = np.zeros((len(fixed.rooms), kernels.WAVES, self.day.sources.shape[1]), np.int64)
        kept = np.diff(np.minimum(np.cumsum(fixed.planned, axis=0), fixed.stock), axis=0, prepend=0)
        trucks[:, 0, : kept.shape[1]] = kept = kept * np.isin(np.arange(len(kept)), spots[:, ROOM])[:, None]
        return State(spots, trucks, self.supplies.stock - np.append(kept.sum(axis=0), 0), np.zeros(len(trucks)))

    def _copy(self) -> State:
        spots, trucks, free, cost = self.state
        return State(spots.copy(), trucks.copy(), free.copy(), cost.copy())

    def _scratch(self) -> Scratch:
        calls, (rooms, sources) = len(self.calls), self.day.sources.shape
        return Scratch(
            members=np.zeros(calls, np.int64),
            first=np.zeros(calls, np.int64),
            jobs=np.zeros(calls, np.int64),
            latest=np.zeros(calls),
            ready=np.zeros(calls),
            couriers=np.zeros(calls),
            docks=np.zeros(self.day.rooms["docks"].max()),
            seen=np.zeros(len(self.fixed.case.ids), np.int64),
            taken=np.zeros(sources, np.int64),
            changed=np.zeros(rooms, np.int64),
            spare=np.zeros(rooms),
            loads=np.zeros(kernels.WAVES),
            last_ready=np.zeros(kernels.WAVES, np.int64),
            tally=np.zeros(3),
        )
