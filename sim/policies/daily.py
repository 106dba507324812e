"""Routing afresh each morning, by a router that the engine is given.

A morning's routes depend on the orders, on what earlier mornings put off and on the hubs that are known to be closed,
and never on how the driving went. So all of a replication's mornings are routed before its clock starts.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.case import Case
from models.daily import Morning, Router, asks_for_daily_routes
from models.plan import Plan
from sim.accounting.attribution import Attribution, owned_fleets
from sim.causes import Causes
from sim.chance import Chance, Source
from sim.demand.incidents import Incident
from sim.demand.orders import Orders, in_pieces
from sim.entities.yard import Span
from sim.network.days import Days
from sim.network.lines import Network
from sim.network.queues import Layout
from sim.network.routes import Routes
from sim.policies.deadlines import due_times, first_period
from sim.policies.pieces import PIECE, as_orders, as_releases, dealt
from sim.policies.schedule import OrdersOf, Schedule
from sim.records import NO_ROUTE, NONE, SLACK, Reason, Records

DAYS_TO_CLEAR = 7
"""After the last period, and the last that an order is meant for, what was put off gets so many more mornings."""


def routes_daily(case: Case[Any], plan: Plan, causes: Causes) -> bool:
    """Return whether a plan whose model has a router is routed each morning. On the average day its routes stand."""
    surges = causes.disruptions and any(each.kind == "surge" for each in case.settings.disruptions)
    return asks_for_daily_routes(case, plan) and (causes.demand or surges)


def cut_off(network: Network) -> float:
    """Return the time of day after which an order waits for tomorrow if it can: that of the plan's first departure."""
    departures = [network.timetable(line.planned)[0][0] for line in network.lines if line.planned.bought]
    return max(network.release[0], min(departures, default=network.planned_release))


class DailyRouting:
    def __init__(self, case: Case[Any], plan: Plan, network: Network, routes: Routes, router: Router) -> None:
        self._case, self._plan, self._network, self._router = case, plan, network, router
        self.routes = replace(routes, limits=routes.limits.with_fleets(owned_fleets(case, plan)))
        """The plan's own, with its owned fleets in place of its drivers' pools."""
        self._cut_off, self._opens = cut_off(network), min(network.release[0], network.planned_release)
        customers = np.isin(routes.destination, case.with_role("customer"))
        self._routable = customers & np.isin(routes.origin, case.depots)
        usual = case.by_node("deadline", math.inf)[routes.destination]
        self._by = np.where(routes.by < math.inf, routes.by, usual)
        """A customer with no demand on average has no routing to state its deadline."""

    def schedule(self, orders: OrdersOf, chance: Chance, span: Span, incidents: Sequence[Incident]) -> Schedule:
        days = Days(self._case, self._network, self.routes)
        waiting, settled, put_off = np.zeros(0, PIECE), [], {}
        # The first measured day takes orders over from a warm-up, as the last hands some on. Without one, it pays all.
        last_payer = span.periods - (self._case.settings.uncertainty.replay or not span.warmup)
        last = span.periods - 1
        for day in range(math.ceil(span.horizon / self._network.period)):
            for new in (self._pieces(its, day) for its in orders(day)) if day < span.periods else ():
                settled.append(new[new["reason"] == Reason.NO_ROUTE])
                waiting = np.append(waiting, new[new["reason"] != Reason.NO_ROUTE])
            if day > (last := waiting["morning"].max(initial=last)) + DAYS_TO_CLEAR:
                break
            if (today := waiting["morning"] <= day).any():
                routed = self._route(waiting[today], day, days, chance, incidents, last_payer)
                left = routed["step"] == NO_ROUTE
                settled.append(routed[~left])
                put_off[day] = float(routed["quantity"][left].sum())
                waiting = np.append(routed[left], waiting[~today])
        waiting["reason"][waiting["reason"] == Reason.TIGHT] = Reason.PUT_OFF
        releases = as_releases(np.concatenate([*settled, waiting]))
        attribution = Attribution(self._plan, self._network, self.routes, days, span)
        network, routes = days.joined(attribution.names)
        layout = Layout(network, routes)
        return Schedule(network, routes, layout, releases.__getitem__, put_off=put_off, reported=attribution.restate)

    def _pieces(self, orders: Orders, day: int) -> Records:
        """Return a period's orders as shipments, each with the first morning that may route it."""
        network, routes, start = self._network, self.routes, day * self._network.period
        which, quantity = in_pieces(orders.quantity, network.shipment_size)
        pair, time, terms = orders.pair[which], orders.time[which], orders.terms and orders.terms.of(which)
        due = due_times(routes.within_hours[pair], self._by[pair], time, orders.recorded, terms, network.period)
        earliest, minutes = (terms.earliest, terms.service_minutes) if terms else (np.nan, np.nan)
        afternoon = time > self._cut_off + SLACK
        can_wait = afternoon & (due >= network.period + self._cut_off)
        pieces = np.zeros(len(pair), PIECE)
        pieces["day"], pieces["morning"] = day, day + np.maximum(can_wait, first_period(network, earliest))
        pieces["origin"], pieces["destination"] = routes.origin[pair], routes.destination[pair]
        pieces["time"] = pieces["ready"] = start + time
        pieces["earliest"], pieces["due"], pieces["afternoon"] = start + earliest, start + due, afternoon & ~can_wait
        pieces["quantity"], pieces["service_minutes"] = quantity, minutes
        pieces["number"] = np.where(np.isnan(minutes), NONE, terms.number if terms else NONE)
        pieces["incident"], pieces["step"] = orders.surge.number if orders.surge else NONE, NO_ROUTE
        pieces["reason"] = np.where(self._routable[pair], Reason.TIGHT, Reason.NO_ROUTE)
        return pieces

    def _route(
        self, pieces: Records, day: int, days: Days, chance: Chance, incidents: Sequence[Incident], last_payer: int
    ) -> Records:
        """Return a morning's shipments, each with its depot and first step, or else with why it was put off."""
        network, limits, start = self._network, self.routes.limits, day * self._network.period
        pieces, first = as_orders(pieces, day, start + self._opens)
        known = self._cut_off if len(set(network.release)) > 1 else network.release[0]
        morning = Morning(
            customer=pieces["destination"][first],
            quantity=np.add.reduceat(pieces["quantity"], first),
            ready=np.maximum.reduceat(pieces["ready"], first) - start,
            earliest=pieces["earliest"][first] - start,
            deadline=np.minimum.reduceat(pieces["due"], first) - start,
            service_minutes=pieces["service_minutes"][first],
            piece=network.shipment_size,
            seed=int(chance.stream(Source.ROUTING, day).integers(2**31)),
            hire=limits.spot_limit,
            hire_from=known + limits.lead_hours if limits.lead_hours else -math.inf,
            closed=_closed(incidents, start, self._opens),
            clock=start % 24,
        )
        plan = self._router(morning)
        # A hub that closes before the first vehicle has left is reason to think again, from that moment on.
        leaving = min((its.leaves for its in plan.rounds if its.leaves > -math.inf), default=self._opens)
        closing = [its.start - start for its in incidents if its.disruption.kind == "hub_closed"]
        if (now := max((time for time in closing if self._opens < time <= leaving), default=None)) is not None:
            pieces["ready"] = np.maximum(pieces["ready"], start + now)
            morning = replace(morning, ready=np.maximum(morning.ready, now), closed=_closed(incidents, start, now))
            plan = self._router(morning)
        released, meant_for = (np.minimum.reduceat(pieces[name], first) for name in ("day", "morning"))
        depots, steps = days.add(day, plan, morning, released, payer=np.minimum(meant_for, last_payer))
        pieces, part = dealt(pieces, first, plan.parts)
        routed = part != NONE
        pieces["origin"][routed], pieces["step"][routed] = depots[part[routed]], steps[part[routed]]
        if not routed.all():
            pieces["reason"][~routed] = Reason.NO_HIRE if days.hired_all_it_may(plan) else Reason.PUT_OFF
        return pieces


def _closed(incidents: Sequence[Incident], start: float, now: float) -> dict[int, float]:
    """Return the hubs that are closed at a time, each with when it opens. Both count from a period's `start`."""
    closed: dict[int, float] = {}
    for incident in incidents:
        if incident.disruption.kind == "hub_closed" and incident.start <= start + now < incident.end:
            closed |= {node: max(incident.end - start, closed.get(node, now)) for node in incident.nodes}
    return closed
