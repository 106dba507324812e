"""Routing afresh each morning, by a router that the engine is given.

A morning's routes depend on the orders, on what earlier mornings put off and on the hubs that are known to be closed,
and never on how the driving went. So all of a replication's mornings are routed before its clock starts.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Floats, Ints
from models.daily import DayPlan, Morning, Router
from models.plan import Plan
from sim.accounting.attribution import Attribution, owned_fleets
from sim.causes import Causes
from sim.chance import Chance, Source
from sim.demand.incidents import Incident
from sim.demand.orders import Orders, in_pieces
from sim.entities.yard import Release, Span
from sim.network.days import Days
from sim.network.lines import Network
from sim.network.queues import Layout
from sim.network.routes import Routes
from sim.policies.deadlines import due_times, first_period
from sim.policies.schedule import OrdersOf, Schedule
from sim.records import NO_ROUTE, NONE, SLACK, Reason

DAYS_TO_CLEAR = 7
"""After the last period, what was put off gets so many more mornings."""
ONE_ORDER = ["destination", "number", "earliest", "due", "afternoon"]
"""Shipments that agree in these are routed as one order."""


def routes_daily(case: Case[Any], plan: Plan, causes: Causes) -> bool:
    """Return whether a plan whose model has a router is routed each morning. On the average day its routes stand."""
    surges = causes.disruptions and any(each.kind == "surge" for each in case.settings.disruptions)
    return case.settings.operations.routes == "daily" and not plan.dispatch.fixed_routes and (causes.demand or surges)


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
        waiting, settled, put_off = self._shipments([], 0), [], {}
        for day in range(span.periods + DAYS_TO_CLEAR):
            if day < span.periods:
                new = self._shipments(list(orders(day)), day)
                settled.append(new[new["reason"] == Reason.NO_ROUTE])
                waiting = pd.concat([waiting, new[new["reason"] != Reason.NO_ROUTE]], ignore_index=True)
            today = waiting["morning"] <= day
            if today.any():
                routed = self._route(waiting[today], day, days, chance, incidents)
                left = routed["step"] == NO_ROUTE
                settled.append(routed[~left])
                put_off[day] = float(routed["quantity"][left].sum())
                waiting = pd.concat([routed[left], waiting[~today]], ignore_index=True)
        never = waiting.assign(reason=waiting["reason"].replace(Reason.TIGHT.value, Reason.PUT_OFF.value))
        releases = _releases(pd.concat([*settled, never], ignore_index=True))
        attribution = Attribution(self._plan, self._network, self.routes, days, span)
        network, routes = days.joined(attribution.names)
        layout = Layout(network, routes)
        return Schedule(network, routes, layout, releases.__getitem__, put_off=put_off, reported=attribution.restate)

    def _shipments(self, orders: Sequence[Orders], day: int) -> pd.DataFrame:
        """Return a period's orders in pieces, with times from the replication's start, and the morning of each."""
        nothing = Orders(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
        return pd.concat([self._pieces(its, day) for its in orders or [nothing]], ignore_index=True)

    def _pieces(self, orders: Orders, day: int) -> pd.DataFrame:
        network, routes, start = self._network, self.routes, day * self._network.period
        which, quantity = in_pieces(orders.quantity, network.shipment_size)
        pair, time, terms = orders.pair[which], orders.time[which], orders.terms and orders.terms.of(which)
        due = due_times(routes.within_hours[pair], self._by[pair], time, orders.recorded, terms, network.period)
        earliest, minutes = (terms.earliest, terms.service_minutes) if terms else (np.nan, np.nan)
        afternoon = time > self._cut_off + SLACK
        can_wait = afternoon & (due >= network.period + self._cut_off)
        table = {
            "day": day,
            "origin": routes.origin[pair],
            "destination": routes.destination[pair],
            "quantity": quantity,
            "time": start + time,
            "ready": start + time,
            "due": start + due,
            "earliest": start + earliest,
            "service_minutes": minutes,
            "number": np.where(np.isnan(minutes), NONE, terms.number if terms else NONE),
            "afternoon": afternoon & ~can_wait,
            "morning": day + np.maximum(can_wait, first_period(network, earliest)),
            "incident": orders.surge.number if orders.surge else NONE,
            "reason": np.where(self._routable[pair], Reason.TIGHT.value, Reason.NO_ROUTE.value),
            "step": NO_ROUTE,
        }
        return pd.DataFrame(table)

    def _route(
        self, shipments: pd.DataFrame, day: int, days: Days, chance: Chance, incidents: Sequence[Incident]
    ) -> pd.DataFrame:
        """Return a morning's shipments, each with its depot and first step, or else with why it was put off."""
        start, limits = day * self._network.period, self.routes.limits
        older = shipments["day"] < day
        overdue = older & (shipments["due"] < start + self._opens)
        shipments = shipments.assign(
            ready=shipments["ready"].mask(older, shipments["ready"].clip(lower=start + self._opens)),
            earliest=shipments["earliest"].mask(overdue),
            afternoon=shipments["afternoon"] & ~older,
        )
        keys = shipments[ONE_ORDER].assign(due=shipments["due"].mask(overdue))
        shipments = shipments.assign(order=keys.groupby(ONE_ORDER, dropna=False).ngroup())
        orders = shipments.groupby("order")
        known = start + (self._cut_off if len(set(self._network.release)) > 1 else self._network.release[0])
        morning = Morning(
            customer=orders["destination"].first().to_numpy(np.int64),
            quantity=orders["quantity"].sum().to_numpy(float),
            ready=orders["ready"].max().to_numpy(float) - start,
            earliest=orders["earliest"].max().to_numpy(float) - start,
            deadline=orders["due"].min().to_numpy(float) - start,
            service_minutes=orders["service_minutes"].max().to_numpy(float),
            piece=self._network.shipment_size,
            seed=int(chance.stream(Source.ROUTING, day).integers(2**31)),
            hire=limits.spot_limit,
            hire_from=known - start + limits.lead_hours if limits.lead_hours else -math.inf,
            closed={node: end - start for node, end in _closed(incidents, start + self._cut_off).items()},
        )
        plan = self._router(morning)
        depots, steps = days.add(day, plan, morning, carried_over=orders["day"].min().to_numpy() < day)
        shipments = shipments.sort_values(["order", "time"], kind="stable")
        row, part, quantity = _dealt(shipments["order"].to_numpy(), shipments["quantity"].to_numpy(), plan)
        shipments = shipments.iloc[row].drop(columns="order").reset_index(drop=True)
        why = Reason.NO_HIRE if days.hired_all_it_may(plan) else Reason.PUT_OFF
        return shipments.assign(
            quantity=quantity,
            origin=np.where(part == NONE, shipments["origin"], np.append(depots, NONE)[part]),
            step=np.append(steps, NO_ROUTE)[part],
            reason=shipments["reason"].mask(part == NONE, why.value),
        )


def _closed(incidents: Sequence[Incident], now: float) -> dict[int, float]:
    closed: dict[int, float] = {}
    for incident in incidents:
        if incident.disruption.kind == "hub_closed" and incident.start <= now < incident.end:
            closed |= {node: max(incident.end, closed.get(node, now)) for node in incident.nodes}
    return closed


def _dealt(order: Ints, quantity: Floats, plan: DayPlan) -> tuple[Ints, Ints, Floats]:
    """Deal shipments, which are sorted by order, to the parts of their orders. One that straddles two parts is cut.

    Returns each piece's shipment, its part (or NONE if it is left over), and its quantity.
    """
    parts: dict[int, list[int]] = defaultdict(list)
    for number, part in enumerate(plan.parts):
        parts[part.order].append(number)
    dealt = []
    for rows in np.split(np.arange(len(order)), np.flatnonzero(np.diff(order)) + 1):
        own = parts[order.item(rows[0])]
        ends, limits = np.cumsum(quantity[rows]), np.cumsum([plan.parts[number].quantity for number in own])
        if limits.size and limits[-1] > ends[-1] * (1 + 1e-6):
            raise ValueError("a router sent more than was ordered")
        cuts = np.union1d(ends, [limit for limit in limits if np.abs(ends - limit).min() > 1e-9 * ends[-1]])
        cuts = cuts[cuts <= ends[-1]]
        sizes = quantity[rows] if len(cuts) == len(rows) else np.diff(cuts, prepend=0.0)
        middles = cuts - sizes / 2
        taken = np.array([*own, NONE])[np.searchsorted(limits, middles)]
        dealt.append((rows[np.searchsorted(ends, middles).clip(max=len(rows) - 1)], taken, sizes))
    row, taken, sizes = map(np.concatenate, zip(*dealt, strict=True))
    return row, taken, sizes


def _releases(shipments: pd.DataFrame) -> dict[int, list[Release]]:
    releases: dict[int, list[Release]] = defaultdict(list)
    for release in _by_day_and_surge(shipments.sort_values("ready", kind="stable")):
        releases[release.day].append(release)
    return releases


def _by_day_and_surge(shipments: pd.DataFrame) -> Iterator[Release]:
    for _, rows in shipments.groupby(["day", "incident"]):
        columns = {name: rows[name].to_numpy() for name in Release._fields}
        once = {name: columns.pop(name).item(0) for name in ("day", "incident")}
        yield Release(**columns, **once)
