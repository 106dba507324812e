"""Which of its pair's chains each shipment takes, and when it is due."""

from typing import Any

import numpy as np

from models.case import Floats, Ints
from sim.chance import Chance, Source
from sim.demand.orders import Orders, in_pieces
from sim.entities.yard import Release
from sim.network.lines import Network
from sim.network.routes import Routes
from sim.records import NONE


class PlannedRouting:
    """Shares each day's orders among the plan's chains, in the plan's proportions."""

    def __init__(self, network: Network, routes: Routes) -> None:
        self._network, self._routes = network, routes
        pair = routes.chain_pair
        first, total = np.searchsorted(pair, pair), np.cumsum(routes.chain_share)
        self._is_first = first == np.arange(len(pair))
        self._through = total - (total - routes.chain_share)[first]
        self._through[np.append(pair[1:] != pair[:-1], True)] = 1.0
        columns = (routes.origin[pair], routes.destination[pair], routes.chain_step)
        self._by_chain: list[Any] = [column.astype(np.int32) for column in columns]
        causes = network.causes
        self._divided = (causes.demand or causes.taxis) and any(line.rationed for line in network.lines)

    def route(self, orders: Orders, chance: Chance, day: int) -> Release:
        """Return a period's orders as the yard takes them in."""
        network = self._network
        if network.causes.operations or orders.surge:
            chain, quantity, time = self._dealt(orders, chance, day)
        else:
            chain, quantity = self._shared(orders)
            time = np.full(len(chain), float(network.release[0]))
        # A large city has millions, so each column is made once, and in place where it can be.
        due = self._due(chain, time, orders.recorded)
        due += day * network.period
        time += day * network.period
        origin, destination, step = (column[chain] for column in self._by_chain)
        return Release(
            day, origin, destination, quantity, time, due, step, orders.surge.number if orders.surge else NONE
        )

    def _due(self, chain: Ints, time: Floats, recorded: bool) -> Floats:
        routes, period = self._routes, self._network.period
        due, by = routes.within_hours[routes.chain_pair][chain], routes.by[routes.chain_pair][chain]
        if recorded:  # Nobody promises noon today to an order placed at three.
            by += np.ceil(np.maximum(time - by, 0.0) / period) * period
        due += time
        return np.minimum(due, by, out=due)

    def _dealt(self, orders: Orders, chance: Chance, day: int) -> tuple[Ints, Floats, Floats]:
        """Return each whole shipment's chain, quantity and time, in order of time."""
        pair, quantity, time, size = orders.pair, orders.quantity, orders.time, self._network.shipment_size
        if quantity.max(initial=0.0) > size:
            whose, quantity = in_pieces(quantity, size)
            pair, time = pair[whose], time[whose]
        chain, pairs = pair, len(self._routes.origin)
        if len(self._through) > pairs:
            rng = chance.stream(Source.ROUTING, day, *(orders.surge.key if orders.surge else ()))
            chain = self._deal(np.bincount(pair, minlength=pairs), rng.random(pairs))
            if orders.recorded:  # shuffled, lest one chain get all the early ones
                chain[np.lexsort((rng.random(len(pair)), pair))] = chain.copy()
        order = _in_order(time)
        return chain[order], quantity[order], time[order]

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
