"""One period's freight: how much, when it appears, and which of its pair's chains it takes."""

from dataclasses import dataclass

import numpy as np

from models.case import Floats, Ints
from sim.chance import Chance, DailyCurve, Source, lognormal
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


def release(network: Network, routes: Routes, chance: Chance, day: int) -> Release:
    """How much each pair sends, and when, is drawn without a look at the plan."""
    causes, size = network.causes, network.shipment_size
    if causes.operations:
        counts = _counts(network, routes, chance, day)
        time = _times(network, chance.stream(Source.RELEASE, day).random(counts.sum()))
        chain = _deal(routes, counts, chance.stream(Source.ROUTING, day).random(len(counts)))
        order = np.argsort(time, kind="stable")
        return Release(chain[order], np.full(len(order), size), time[order])

    by_pair = _counts(network, routes, chance, day) * size if causes.demand else routes.quantity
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
        counts = rng.poisson(mean * network.settings.uncertainty.demand_scale)
    else:
        counts = _rounded(mean, rng)
    time, chain = _times(network, rng.random(counts.sum())), _deal(routes, counts, rng.random(len(counts)))
    order = np.argsort(time, kind="stable")
    clock = day * network.period + time[order]
    order = order[(incident.start <= clock) & (clock < incident.end)]
    time = time[order] if network.causes.operations else np.full(len(order), network.release[0])
    return Release(chain[order], np.full(len(order), network.shipment_size), time, incident.number)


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
    usual = mean / factor * common * by_origin[routes.origin]
    # Thinned or added to, a count is still Poisson, and each pair's luck is the same at any scale of demand.
    counts, scale = rng.poisson(usual), factor * spread.demand_scale
    return rng.binomial(counts, scale) if scale < 1 else counts + rng.poisson(usual * (scale - 1))


def _times(network: Network, quantiles: Floats) -> Floats:
    start, end = network.release[0], network.release[-1]
    if start == end:
        return np.full(len(quantiles), start)
    days = max(1, int(network.period // 24))  # in a longer period, the window opens every day
    day, quantiles = np.divmod(quantiles * days, 1.0)
    profile = DailyCurve(network.settings.uncertainty.demand_profile)
    if network.causes.demand and profile.between(start, end) > 0:
        return 24 * day + profile.times(start, end, quantiles)
    return 24 * day + start + quantiles * (end - start)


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
