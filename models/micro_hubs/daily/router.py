"""The daily router: the leases, crews and owned trucks stay, and the morning's orders are shared out again."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from models.daily import COURIERS, DayPlan, Morning
from models.micro_hubs.daily.calls import Call, calls_of
from models.micro_hubs.daily.kernels import DUST, ROOM
from models.micro_hubs.daily.resources import NO_LIMIT, Resources
from models.micro_hubs.daily.rounds import Rounds
from models.micro_hubs.daily.sharing import Sharing, Supplies
from models.micro_hubs.parameters import MicroHubsCase
from models.plan import Plan

SECOND_LOOK = 0.3
"""The share of the usual work for a search that follows a small change."""
MOST_CUTS = 3
"""How often waiting calls are cut to the space that is left."""


class DailyRouter:
    def __init__(self, case: MicroHubsCase, plan: Plan) -> None:
        self._fixed = Resources(case, plan)
        self._rounds = Rounds(self._fixed)
        self._hires = plan.dispatch.hire_crew or case.settings.operations.spot_limit.get(COURIERS, 0) > 0

    def __call__(self, morning: Morning) -> DayPlan:
        fixed = self._fixed
        if not fixed.rooms or not morning.quantity.any():
            return DayPlan((), ())
        average = self._is_average(morning)
        supplies = Supplies(fixed, morning, exact_fit=average)
        calls = calls_of(morning, supplies.leaves.min(axis=1)) if supplies.is_open.any() else []
        if not (calls := [call for call in calls if not self._waits_for_its_room(call.customer, supplies.is_open)]):
            return DayPlan((), ())
        loads = [load for call in calls for load in self._loads(call, supplies.is_open, morning.piece)]
        sharing = Sharing(fixed, morning, supplies, loads)
        if not average or sharing.waiting().size:
            sharing.improve()
            for _ in range(MOST_CUTS):
                if not sharing.cut_to_fit():
                    break
                sharing.improve(SECOND_LOOK)
            if sharing.overflow():
                sharing.improve(SECOND_LOOK)
        if self._hires and self._hire_couriers(sharing) and not average:
            sharing.improve(SECOND_LOOK)
            self._hire_couriers(sharing)
        return self._rounds.of(sharing)

    def _is_average(self, morning: Morning) -> bool:
        """Return whether these are the orders that the plan was made for."""
        offer, release = self._fixed.offer, self._fixed.case.settings.operations.release or self._fixed.plan.release
        ordered = np.bincount(morning.customer, morning.quantity, len(offer.quantity))
        return bool(
            np.allclose(ordered, offer.quantity, rtol=DUST, atol=0.0)
            and np.allclose(morning.deadline, offer.deadline[morning.customer], rtol=0.0, atol=DUST)
            and np.isnan([morning.earliest, morning.service_minutes]).all()
            and morning.ready.max() <= release[-1] + DUST
            and not morning.closed.keys() & set(self._fixed.hubs.tolist())
        )

    def _waits_for_its_room(self, customer: int, is_open: NDArray[np.bool_]) -> bool:
        """Return whether only closed rooms reach a customer, and a trip from an open one would outlast its slot."""
        fixed, hubs = self._fixed, self._fixed.hubs[is_open]
        if is_open.all() or fixed.in_reach[customer, is_open].any() or not fixed.in_reach[customer].any():
            return False
        there_and_back = fixed.hours[:, hubs, customer] + fixed.hours[:, customer, hubs]
        return bool(there_and_back.min() > fixed.case.parameters.slot_hours + DUST)

    def _loads(self, call: Call, is_open: NDArray[np.bool_], piece: float) -> Iterator[Call]:
        """Yield a call in loads for the way that it is likely to go. The search may put them together again."""
        fixed, p, way = self._fixed, self._fixed.case.parameters, self._fixed.ways.get(call.customer)
        cartload, bikeload = p.cart.capacity or math.inf, (p.bike and p.bike.capacity) or math.inf
        if call.quantity <= min(cartload, bikeload) + DUST:
            yield call
            return
        on_foot, by_bike, to_lockers = (ways.any() for ways in fixed.in_reach[call.customer, is_open].T)
        as_planned = call.quantity <= fixed.offer.quantity[call.customer] + DUST and is_open.all()
        if way == "locker" and to_lockers and as_planned and call.earliest == -math.inf:
            yield call
        else:
            yield from call.cut(bikeload if by_bike and (way == "bike" or not on_foot) else cartload, piece)

    def _hire_couriers(self, sharing: Sharing) -> bool:
        """Hire where a courier does most good, for as long as one does any. Return whether any is hired."""
        fixed, hired = self._fixed, sharing.day.rooms["hired"]
        left = sharing.morning.hire.get(COURIERS, NO_LIMIT)
        for r in np.flatnonzero(hired).tolist():
            sharing.with_couriers(r, 0)
        while offers := [offer for r in range(len(fixed.rooms)) for offer in self._worth_hiring(sharing, r, left)]:
            _, r, more = max(offers)
            sharing.with_couriers(r, hired[r] + more)
            left -= more
        return bool(hired.any())

    def _worth_hiring(self, sharing: Sharing, r: int, most: int) -> list[tuple[float, int, int]]:
        """Return each number of further couriers that is worth having in a room, after its gain for each of them.

        They must keep deadlines, or cost less than the overtime that they save. Unless the plan hires to keep
        deadlines, those must also be worth the pay.
        """
        case, room = self._fixed.case, sharing.day.rooms[r]
        pay = case.settings.operations.spot_factor * case.parameters.cart.per_hour * case.parameters.slot_hours
        hired, calls = int(room["hired"]), int((sharing.state.spots[:, ROOM] == r).sum())
        most, offers = min(most, calls - int(room["crew"]) - hired), []
        if most <= 0:
            return []
        cost, late, overtime = sharing.with_couriers(r, hired)
        _, least_late, least_overtime = sharing.with_couriers(r, hired + most)
        for more in range(1, most + 1):
            if least_late >= late - DUST and overtime - least_overtime <= more * pay:
                break
            new_cost, new_late, new_overtime = sharing.with_couriers(r, hired + more)
            gain, keeps = cost - new_cost - more * pay, new_late < late - DUST
            if (keeps and (gain > 0 or self._fixed.plan.dispatch.hire_crew)) or overtime - new_overtime > more * pay:
                offers.append((gain / more, r, more))
            if new_late <= least_late + DUST and new_overtime <= least_overtime + DUST:
                break
        sharing.with_couriers(r, hired)
        return offers
