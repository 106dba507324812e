"""From flows on paths to a plan."""

from collections.abc import Iterator
from itertools import groupby, permutations
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from models.budget import Budget
from models.case import Floats, Ints
from models.collector import collector_paused
from models.hubs.parts import ROUTINGS
from models.metro_taxi.network import FIRST, LAST, Flows, Network
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.plan import Plan, Service

RELEASE = (8.0, 18.0)
DUST = 1e-10

Lanes = dict[tuple[str, int, int], Service]
"""By mode, start and end."""


def seconds_to_finish(network: Network, budget: Budget) -> float:
    """Return the time to keep for the conversion and for the check that follows it."""
    return budget.reserve(0.02 + 3e-5 * np.count_nonzero(network.demand))


class Journeys(NamedTuple):
    """Parcels on paths, each with one mode for each leg, in order of origin and destination. Hubs are nodes here."""

    origin: Ints
    first: Ints
    last: Ints
    destination: Ints
    by_taxi: np.ndarray
    """[role, journey]"""
    share: Floats
    """Of the pair's demand."""


@collector_paused()
def to_plan(offer: Offer, flows: Flows, bound: float | None) -> Plan:
    journeys = _split_by_mode(flows)
    lanes = _lanes(offer, flows.network, journeys)
    return Plan(
        model="metro-taxi",
        cost=flows.cost(),
        bound=bound,
        release=RELEASE,
        vehicles=offer.vehicles(),
        facilities=tuple(map(offer.hub, sorted(flows.network.nodes.tolist()))),
        services=tuple(lanes.values()),
        routings=ROUTINGS.validate_python(_routings(offer.case, lanes, journeys)),
    )


def _lanes(offer: Offer, network: Network, journeys: Journeys) -> Lanes:
    origin, first, last, destination, by_taxi, _ = journeys
    hubs = set(network.nodes.tolist())
    taxi_links = _links(origin, first, by_taxi[FIRST]) | _links(last, destination, by_taxi[LAST])
    truck_links = _links(origin, first) | _links(last, destination) | _links_to_cheapest_hub(network)
    return {
        **{("metro", a, b): offer.metro_lane(a, b) for a, b in permutations(sorted(hubs), 2)},
        **{("taxi", a, b): offer.taxi_lane(a, b, hubs) for a, b in sorted(taxi_links)},
        **{("truck", a, b): offer.truck_lane(a, b) for a, b in sorted(truck_links)},
    }


def _routings(case: MetroTaxiCase, lanes: Lanes, journeys: Journeys) -> Iterator[dict[str, Any]]:
    ids, due = case.ids, case.parameters.deadline_hours
    names = {leg: lane.id for leg, lane in lanes.items()}
    rows = zip(*(column.tolist() for column in (*journeys[:4], *journeys.by_taxi, journeys.share)), strict=True)
    for (i, j), pair in groupby(rows, itemgetter(0, 3)):
        # Between two hubs, a first leg alone and a last leg alone are one chain: hence the sum.
        shares: dict[tuple[str, ...], float] = {}
        for _, k, m, _, collect, deliver, share in pair:
            legs = (("taxi" if collect else "truck", i, k), ("metro", k, m), ("taxi" if deliver else "truck", m, j))
            chain = tuple([names[leg] for leg in legs if leg[1] != leg[2]])
            shares[chain] = shares.get(chain, 0.0) + share
        chains = [{"services": chain, "share": share} for chain, share in shares.items()]
        yield {"origin": ids[i], "destination": ids[j], "chains": chains, "within_hours": due}


def _split_by_mode(flows: Flows) -> Journeys:
    """A path is cut where either of its legs runs out of taxis, so into three parts at most."""
    allowance = flows.network.allowance.ravel()
    taxis = np.array([_in_turn(allowance, link, flows.quantity) for link in flows.links()])
    cuts = np.array([np.zeros_like(flows.quantity), taxis.min(axis=0), taxis.max(axis=0), flows.quantity])
    part, path = np.nonzero(np.diff(cuts, axis=0) > 0)
    order = np.lexsort((flows.paths[path, 3], flows.paths[path, 0]))
    part, path = part[order], path[order]
    start, end = cuts[part, path], cuts[part + 1, path]
    origin, first, last, destination = flows.paths[path].T
    nodes, share = flows.network.nodes, (end - start) / flows.network.demand[origin, destination]
    return Journeys(origin, nodes[first], nodes[last], destination, end <= taxis[:, path], share)


def _in_turn(allowance: Floats, link: Ints, quantity: Floats) -> Floats:
    """What each path gets of its link's allowance, first come first served: a link splits one path only."""
    left, given = allowance.tolist(), []
    for on, wanted in zip(link.tolist(), quantity.tolist(), strict=True):
        if left[on] >= wanted * (1 - DUST):
            given.append(wanted)
        else:
            given.append(left[on] if left[on] > wanted * DUST else 0.0)
        left[on] -= given[-1]
    return np.array(given)


def _links(start: Ints, end: Ints, where: np.ndarray | bool = True) -> set[tuple[int, int]]:
    driven = (start != end) & where
    return set(zip(start[driven].tolist(), end[driven].tolist(), strict=True))


def _links_to_cheapest_hub(network: Network) -> set[tuple[int, int]]:
    """A truck to and from every zone, used or not, so that a dispatcher always has another route."""
    zones = np.arange(len(network.demand))
    hub = network.nodes[network.truck.sum(axis=0).argmin(axis=0)]
    return _links(zones, hub) | _links(hub, zones)
