"""From a morning's allocation to the rounds that the simulator executes."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from models.daily import DayPlan, Part, Round
from models.micro_hubs.conversion import courier_service, locker_service, truck_service
from models.micro_hubs.daily.calls import Call, Lot, take
from models.micro_hubs.daily.kernels import DUST, LOCKER, NEXT, NONE, OVERFLOW, PREVIOUS, ROOM, WAVE, WAY
from models.micro_hubs.daily.resources import WAYS, Resources
from models.micro_hubs.daily.sharing import Sharing
from models.micro_hubs.offer import Convoy, Trip
from models.plan import OnDemand, Service

SERVICES_KEPT = 20_000


class Rounds:
    """It keeps the services that it makes, since most of them come again on other days."""

    def __init__(self, fixed: Resources) -> None:
        self._fixed = fixed
        self._last_leg = lru_cache(SERVICES_KEPT)(self._new_last_leg)
        self._trucks = lru_cache(SERVICES_KEPT)(self._new_trucks)

    def of(self, sharing: Sharing) -> DayPlan:
        spots, calls = sharing.state.spots.tolist(), sharing.calls
        rounds: list[Round] = []
        onward: dict[int, tuple[int, int]] = {}
        aboard = defaultdict(list)
        for i, spot in enumerate(spots):
            if spot[ROOM] == NONE:
                continue
            aboard[spot[ROOM], spot[WAVE]].append(i)
            if spot[PREVIOUS] == NONE:
                stops = [list(at) for _, at in itertools.groupby(_trip(spots, i), lambda j: calls[j].customer)]
                onward |= {j: (len(rounds), position) for position, at in enumerate(stops, 1) for j in at}
                rounds.append(self._to_doors(sharing, spot[ROOM], spot[WAY], [[calls[j] for j in at] for at in stops]))
        parts = []
        for (r, wave), members in sorted(aboard.items()):
            owners = [(lot.order, onward[i]) for i in members for lot in calls[i].lots]
            lots = [Lot(n, lot.quantity) for n, lot in enumerate(lot for i in members for lot in calls[i].lots)]
            ready = [sharing.morning.ready.item(order) for order, _ in owners]
            for trucks, load in self._to_room(sharing, r, wave, lots, ready):
                parts += [Part(owners[n][0], quantity, ((len(rounds), 1), owners[n][1])) for n, quantity in load]
                rounds.append(trucks)
        hired = zip(self._fixed.hubs.tolist(), sharing.day.rooms["hired"].tolist(), strict=True)
        return DayPlan(tuple(_named_apart(rounds)), tuple(parts), {hub: count for hub, count in hired if count})

    def _to_room(
        self, sharing: Sharing, r: int, wave: int, lots: Sequence[Lot], ready: Sequence[float]
    ) -> Iterator[tuple[Round, list[Lot]]]:
        """Yield a wave's rounds with their loads. A truck that its shift keeps from filling up is a round by itself.

        Each truck waits until all of its lots are `ready`, since no other is there to bring the rest.
        """
        fixed, supplies, trucks = self._fixed, sharing.supplies, sharing.state.trucks[r, wave]
        to_come = int(trucks.sum())
        loads: dict[tuple[Round, int], list[Lot]] = defaultdict(list)
        for source in np.repeat(np.arange(len(trucks)), trucks).tolist():
            further, kind = divmod(source, len(fixed.stock))
            capacity, to_come = fixed.truck_load[r, kind], to_come - 1
            load, lots = take(lots, capacity if to_come else math.inf, sharing.morning.piece)
            service = self._trucks(r, kind, supplies.opens.item(r))
            hired = bool(further and (fixed.has_fleet[kind] or wave == OVERFLOW))
            leaves = max([supplies.leaves.item(r, source), *(ready[lot.order] for lot in load)])
            trip = Round(service, leaves, hired=hired)
            loads[trip, to_come if capacity < fixed.full_load[kind] else 0] += load
        yield from ((trip, load) for (trip, _), load in loads.items() if load)

    def _to_doors(self, sharing: Sharing, r: int, way: int, stops: list[list[Call]]) -> Round:
        hub, customers = self._fixed.hubs.item(r), tuple(at[0].customer for at in stops)
        if way == LOCKER:
            return Round(self._last_leg(hub, way, customers, ()))
        minutes = tuple(max(call.service_minutes for call in at) for at in stops)
        service = self._last_leg(hub, way, customers, minutes if any(minutes) else ())
        windows = [max(call.earliest for call in at) for at in stops]
        if max(windows) <= (opens := sharing.supplies.opens.item(r)):
            return Round(service)
        hops = self._fixed.hours[way][(hub, *customers[:-1]), customers]
        soonest = (opens + np.cumsum(hops)).tolist()
        earliest = [start if start > there + DUST else None for start, there in zip(windows, soonest, strict=True)]
        leaves = -math.inf if earliest[0] is None else earliest[0] - hops.item(0)
        return Round(service, leaves, (*earliest, None) if any(start is not None for start in earliest) else None)

    def _new_last_leg(self, hub: int, way: int, customers: tuple[int, ...], minutes: tuple[float, ...]) -> Service:
        if way == LOCKER:  # A round waits for all of its freight, so each customer has its own.
            lockers = locker_service(self._fixed.offer, hub, customers)
            return lockers.model_copy(update={"id": f"{lockers.id}→{lockers.stops[1]}", "leaves": OnDemand()})
        service = courier_service(self._fixed.offer, hub, Trip(WAYS[way], customers))
        return service.model_copy(update={"stop_minutes": (*minutes, 0.0)}) if minutes else service

    def _new_trucks(self, r: int, kind: int, opens: float) -> Service:
        """Where traffic is not simulated, the drive out takes no longer than the time that is allowed for it."""
        fixed, lease = self._fixed, self._fixed.rooms[r].lease
        supply = lease.supplies[kind]
        service = truck_service(fixed.offer, lease, Convoy(supply, fixed.planned.item(r, kind) or 1, {}))
        allowed = opens - fixed.traffic.arrival(opens, -fixed.free_hours.item(r, kind))
        slower = supply.hours_out > allowed + DUST
        return service.model_copy(update={"hours": (allowed, supply.hours_back)}) if slower else service


def _trip(spots: list[list[int]], i: int) -> Iterator[int]:
    while i != NONE:
        yield i
        i = spots[i][NEXT]


def _named_apart(rounds: list[Round]) -> Iterator[Round]:
    """Number the rounds that have the id of an earlier one."""
    seen: Counter[str] = Counter()
    for its in rounds:
        seen[name := its.service.id] += 1
        again = f"{name} ({seen[name]})"
        yield its if seen[name] == 1 else its._replace(service=its.service.model_copy(update={"id": again}))
