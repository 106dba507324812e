"""Routing by the plan: which of its pair's chains each shipment takes."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.case import Floats, Ints
from sim.chance import Chance, Source
from sim.demand.incidents import Incident
from sim.demand.orders import Orders, Terms, in_pieces
from sim.entities.trips import Appointment
from sim.entities.yard import Release, Span
from sim.network.lines import Network
from sim.network.queues import Layout
from sim.network.routes import Routes
from sim.policies.deadlines import due_times, first_period
from sim.policies.schedule import OrdersOf, Schedule
from sim.records import NONE


class PlannedRouting:
    """Shares each day's orders among the plan's chains, in the plan's proportions."""

    def __init__(self, network: Network, routes: Routes) -> None:
        self._network, self._routes, self.layout = network, routes, Layout(network, routes)
        pair = routes.chain_pair
        first, total = np.searchsorted(pair, pair), np.cumsum(routes.chain_share)
        self._is_first = first == np.arange(len(pair))
        self._through = total - (total - routes.chain_share)[first]
        self._through[np.append(pair[1:] != pair[:-1], True)] = 1.0
        columns = (routes.chain_origin, routes.destination[pair], routes.chain_step)
        self._by_chain: list[Any] = [column.astype(np.int32) for column in columns]
        causes = network.causes
        self._divided = (causes.demand or causes.taxis) and any(line.rationed for line in network.lines)

    def schedule(self, orders: OrdersOf, chance: Chance, span: Span, incidents: Sequence[Incident]) -> Schedule:
        appointments: dict[tuple[int, int], Appointment] = {}

        def releases(day: int) -> Iterator[Release]:
            return map(partial(self._route, chance=chance, day=day, appointments=appointments), orders(day))

        return Schedule(self._network, self._routes, self.layout, releases, appointments)

    def _route(
        self, orders: Orders, chance: Chance, day: int, appointments: dict[tuple[int, int], Appointment]
    ) -> Release:
        """Return a period's orders as the yard takes them in, and add what they ask for to the appointments."""
        network, routes, terms = self._network, self._routes, None
        if network.causes.operations or orders.surge or orders.terms:
            chain, quantity, time, terms = self._dealt(orders, chance, day)
        else:
            chain, quantity = self._shared(orders)
            time = np.full(len(chain), float(network.release[0]))
        # A large city has millions, so each column is made once, and in place where it can be.
        within_hours, by = routes.within_hours[routes.chain_pair], routes.by[routes.chain_pair]
        due = due_times(within_hours[chain], by[chain], time, orders.recorded, terms, network.period)
        due += day * network.period
        time += day * network.period
        origin, destination, step = (column[chain] for column in self._by_chain)
        surge = orders.surge.number if orders.surge else NONE
        release = Release(day, origin, destination, quantity, time, due, step, surge)
        return self._booked(release, terms, appointments) if terms and network.has_depots else release

    def _booked(self, release: Release, terms: Terms, appointments: dict[tuple[int, int], Appointment]) -> Release:
        """Keep each shipment until the period of its window. A customer's one call waits for the last to open."""
        network = self._network
        period = release.day + first_period(network, terms.earliest)
        asked = pd.DataFrame({"period": period, "node": release.destination, **terms._asdict()})
        calls = asked.drop_duplicates("number").groupby(["period", "node"])
        earliest = calls["earliest"].max() + release.day * network.period
        for call, *own in zip(earliest.index, earliest, calls["service_minutes"].sum(min_count=1), strict=True):
            appointments[call] = Appointment(*np.fmax(own, appointments.get(call, np.nan)).tolist())
        opens = np.where(period > release.day, period * network.period + network.planned_release, -np.inf)
        order = np.argsort(ready := np.maximum(release.time, opens), kind="stable")
        columns = {name: column[order] for name, column in release._asdict().items() if np.ndim(column)}
        return release._replace(**columns, ready=ready[order])

    def _dealt(self, orders: Orders, chance: Chance, day: int) -> tuple[Ints, Floats, Floats, Terms | None]:
        """Return each whole shipment's chain, quantity, time and terms, in order of time."""
        terms = orders.terms
        pair, quantity, time, size = orders.pair, orders.quantity, orders.time, self._network.shipment_size
        if quantity.max(initial=0.0) > size:
            whose, quantity = in_pieces(quantity, size)
            pair, time, terms = pair[whose], time[whose], terms and terms.of(whose)
        chain, pairs = pair, len(self._routes.origin)
        if len(self._through) > pairs:
            rng = chance.stream(Source.ROUTING, day, *(orders.surge.key if orders.surge else ()))
            chain = self._deal(np.bincount(pair, minlength=pairs), rng.random(pairs))
            if orders.recorded:  # shuffled, lest one chain get all the early ones
                chain[np.lexsort((rng.random(len(pair)), pair))] = chain.copy()
        order = _in_order(time)
        return chain[order], quantity[order], time[order], terms and terms.of(order)

    def _deal(self, counts: Ints, offsets: Floats) -> Ints:
        """Return each shipment's chain. Systematic sampling keeps every chain within one shipment of its share."""
        pair = self._routes.chain_pair
        upto = np.minimum(np.floor(self._through * counts[pair] + offsets[pair]).astype(np.int64), counts[pair])
        return np.repeat(np.arange(len(pair)), upto - np.where(self._is_first, 0, np.roll(upto, 1)))

    def _shared(self, orders: Orders) -> tuple[Ints, Floats]:
        """Return the chains and the quantities of divisible freight."""
        routes = self._routes
        quantity = np.bincount(orders.pair, orders.quantity, len(routes.origin))[routes.chain_pair] * routes.chain_share
        chain = np.flatnonzero(quantity)
        if not self._divided:
            return chain, quantity[chain]
        # A taxi or an allowance may take only part of a chain's freight.
        pieces = np.ceil(quantity[chain] / self._network.shipment_size).astype(np.int64)
        return np.repeat(chain, pieces), np.repeat(quantity[chain] / pieces, pieces)


def _in_order(time: Floats) -> Ints:
    """Return a stable sort's order. Random times seldom tie, and then a much quicker sort gives the same."""
    order = np.argsort(time)
    return order if np.diff(time[order]).all() else np.argsort(time, kind="stable")
