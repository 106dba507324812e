"""One period's freight: how much, when it appears, and which of its pair's chains it takes."""

from dataclasses import dataclass

import numpy as np

from models.case import Floats, Ints
from sim.chance import Chance, DailyCurve, Source, lognormal
from sim.history import History
from sim.incidents import Incident
from sim.network import Network
from sim.records import NONE
from sim.routes import Routes


@dataclass(frozen=True, eq=False)
class Release:
    """Shipments in order of time, counted from the period's start."""

    chain: Ints
    quantity: Floats
    time: Floats
    incident: int = NONE
    """The surge that they come of."""
    grace: Floats | float = 0.0
    """Hours added to a deadline that is a time of day."""


def release(network: Network, routes: Routes, chance: Chance, day: int) -> Release:
    """How much each pair sends, and when, is drawn without a look at the plan."""
    causes, size = network.causes, network.shipment_size
    if causes.operations:
        counts = _counts(network, routes, chance, day)
        time = _times(network, chance, day, chance.stream(Source.RELEASE, day).random(counts.sum()))
        chain = _deal(routes, counts, chance.stream(Source.ROUTING, day).random(len(counts)))
        order = _in_order(time)
        return Release(chain[order], np.full(len(order), size), time[order])

    by_pair = _counts(network, routes, chance, day) * size if causes.demand else routes.quantity
    return _in_bulk(network, routes, np.asarray(by_pair, float))


def replay(network: Network, routes: Routes, chance: Chance, history: History, period: int) -> Release:
    """A measured period's orders as they were placed, each as whole shipments and one for the rest."""
    orders, size, nodes = history.during(period), network.shipment_size, len(network.ids)
    ends = history.origin[orders] * nodes + history.destination[orders]
    pair, ordered = np.searchsorted(routes.origin * nodes + routes.destination, ends), history.quantity[orders]
    if not network.causes.operations:
        return _in_bulk(network, routes, np.bincount(pair, ordered, len(routes.origin)).astype(float))

    day = max(period, 0)
    usual = _in_window(network, chance.stream(Source.RELEASE, day).random(len(pair)))
    placed = history.midnight[orders] + np.where(np.isnan(history.time[orders]), usual, history.time[orders])
    pieces = np.ceil(ordered / size * (1 - 1e-12)).astype(np.int64)
    quantity = np.full(pieces.sum(), size)
    quantity[np.cumsum(pieces)[pieces > 0] - 1] = (ordered - (pieces - 1) * size)[pieces > 0]
    pair, time = np.repeat(pair, pieces), np.repeat(np.maximum(placed, 0.0), pieces)

    rng, chain = chance.stream(Source.ROUTING, day), np.empty_like(pair)
    dealt = _deal(routes, np.bincount(pair, minlength=len(routes.origin)), rng.random(len(routes.origin)))
    chain[np.lexsort((rng.random(len(pair)), pair))] = dealt  # shuffled, lest one chain get all the early ones
    # Nobody promises noon today to an order placed at three.
    grace = np.ceil(np.maximum(time - routes.by[pair], 0.0) / network.period) * network.period
    order = _in_order(time)
    return Release(chain[order], quantity[order], time[order], grace=grace[order])


def _in_bulk(network: Network, routes: Routes, by_pair: Floats) -> Release:
    """Divisible freight, all at once."""
    causes, size = network.causes, network.shipment_size
    quantity = by_pair[routes.chain_pair] * routes.chain_share
    chain = np.flatnonzero(quantity)
    quantity = quantity[chain]
    if (causes.demand or causes.taxis) and any(line.rationed for line in network.lines):
        # A taxi or an allowance may take only part of a chain's freight.
        pieces = np.ceil(quantity / size).astype(np.int64)
        chain, quantity = np.repeat(chain, pieces), np.repeat(quantity / pieces, pieces)
    return Release(chain, quantity, np.full(len(chain), network.release[0]))


def surge(network: Network, routes: Routes, chance: Chance, day: int, incident: Incident) -> Release:
    """What a surge adds to a period. It has its own stream, so the period's other freight is as it would have been."""
    rng = chance.stream(Source.SURGE, day, *incident.key)
    mean = routes.quantity / network.shipment_size * ((incident.disruption.factor or 1.0) - 1)
    if incident.nodes:
        mean = mean * np.isin([routes.origin, routes.destination], list(incident.nodes)).any(axis=0)
    if network.causes.demand:
        counts = rng.poisson(mean * network.settings.uncertainty.demand_scale * _weekdays(network, chance, day).mean())
    else:
        counts = _rounded(mean, rng)
    time = _times(network, chance, day, rng.random(counts.sum()))
    chain = _deal(routes, counts, rng.random(len(counts)))
    order = _in_order(time)
    clock = day * network.period + time[order]
    order = order[(incident.start <= clock) & (clock < incident.end)]
    time = time[order] if network.causes.operations else np.full(len(order), network.release[0])
    return Release(chain[order], np.full(len(order), network.shipment_size), time, incident.number)


def _in_order(time: Floats) -> Ints:
    """A stable sort's order. Random times seldom tie, and then a sort that is several times quicker gives the same."""
    order = np.argsort(time)
    return order if np.diff(time[order]).all() else np.argsort(time, kind="stable")


def _rounded(mean: Floats, rng: np.random.Generator) -> Ints:
    """Up or down, so that the mean is kept."""
    return np.floor(mean + rng.random(len(mean))).astype(np.int64)


def _counts(network: Network, routes: Routes, chance: Chance, day: int) -> Ints:
    """Shipments for each pair."""
    rng = chance.stream(Source.DEMAND, day)
    mean = routes.quantity / network.shipment_size
    if not network.causes.demand:
        return _rounded(mean, rng)
    spread, factor = network.settings.uncertainty, network.settings.parameters.demand_factor
    common = lognormal(rng, spread.demand_cv, 1)
    by_origin = lognormal(rng, spread.origin_cv, len(network.ids))
    usual = mean / factor * common * by_origin[routes.origin] * _weekdays(network, chance, day).mean()
    # Thinned or added to, a count is still Poisson, and each pair's luck is the same at any scale of demand.
    counts, scale = rng.poisson(usual), factor * spread.demand_scale
    return rng.binomial(counts, scale) if scale < 1 else counts + rng.poisson(usual * (scale - 1))


def _weekdays(network: Network, chance: Chance, period: int) -> Floats:
    """Demand on each day of a period, over that of an average day.

    Each replication starts on a weekday drawn for it alone. So the replications stay independent, and their mean is
    that of a whole week however few days they last.
    """
    factors, days = np.array(network.settings.uncertainty.weekday_factor), max(1, int(network.period // 24))
    if not network.causes.demand or not np.ptp(factors):
        return np.ones(days)
    first = chance.stream(Source.DEMAND).integers(7) + int(period * network.period // 24)
    return factors[(first + np.arange(days)) % 7] / factors.mean()


def _times(network: Network, chance: Chance, period: int, quantiles: Floats) -> Floats:
    """In a period of several days, a window opens on each."""
    if network.release[0] == network.release[-1]:
        return _in_window(network, quantiles)
    weights = _weekdays(network, chance, period)
    passed = np.append(0.0, np.cumsum(weights))
    reached = quantiles * passed[-1]
    day = np.searchsorted(passed, reached, side="right") - 1
    return _in_window(network, (reached - passed[day]) / weights[day], 24 * day)


def _in_window(network: Network, quantiles: Floats, midnight: Ints | int = 0) -> Floats:
    start, end = network.release[0], network.release[-1]
    profile = DailyCurve(network.settings.uncertainty.demand_profile)
    if network.causes.demand and profile.between(start, end) > 0:
        return midnight + profile.times(start, end, quantiles)
    return midnight + start + quantiles * (end - start)


def _deal(routes: Routes, counts: Ints, offsets: Floats) -> Ints:
    """Each shipment's chain. Systematic sampling keeps every chain within one shipment of its share."""
    pair = routes.chain_pair
    first = np.searchsorted(pair, pair)
    total = np.cumsum(routes.chain_share)
    through = total - (total - routes.chain_share)[first]
    through[np.append(pair[1:] != pair[:-1], True)] = 1.0
    upto = np.minimum(np.floor(through * counts[pair] + offsets[pair]).astype(np.int64), counts[pair])
    dealt = upto - np.where(first == np.arange(len(pair)), 0, np.roll(upto, 1))
    return np.repeat(np.arange(len(pair)), dealt)
