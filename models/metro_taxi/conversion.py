"""From flows on paths to a plan."""

from collections import defaultdict

import numpy as np

from models.case import Floats, Ints
from models.collector import collector_paused
from models.metro_taxi.network import FIRST, LAST, Flows, Network
from models.metro_taxi.offer import Offer
from models.plan import Chain, Plan, Routing, Service

RELEASE = (8.0, 18.0)
DUST = 1e-10


def seconds_to_finish(network: Network) -> float:
    """The time to keep in hand for the conversion and for the check that follows it."""
    return 0.02 + 4.5e-5 * np.count_nonzero(network.demand)


@collector_paused()
def to_plan(offer: Offer, flows: Flows, bound: float | None) -> Plan:
    case, network = offer.case, flows.network
    paths, by_taxi, quantity = _split_by_mode(flows)
    origin, destination = paths[:, 0], paths[:, 3]
    first, last = network.nodes[paths[:, 1]], network.nodes[paths[:, 2]]
    hubs = sorted(network.nodes.tolist())

    taxi_links = _links(origin, first, by_taxi[FIRST]) | _links(last, destination, by_taxi[LAST])
    truck_links = _links(origin, first) | _links(last, destination) | _links_to_cheapest_hub(network)
    lanes: dict[tuple[str, int, int], Service] = {
        **{("metro", a, b): offer.metro_lane(a, b) for a in hubs for b in hubs if a != b},
        **{("taxi", a, b): offer.taxi_lane(a, b, set(hubs)) for a, b in sorted(taxi_links)},
        **{("truck", a, b): offer.truck_lane(a, b) for a, b in sorted(truck_links)},
    }

    # Between two hubs, a first leg alone and a last leg alone are one chain: hence the sum.
    shares: dict[tuple[int, int], dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))
    modes = np.where(by_taxi, "taxi", "truck")
    columns = (origin, first, last, destination, *modes, quantity / network.demand[origin, destination])
    for i, k, m, j, collect, deliver, share in zip(*(column.tolist() for column in columns), strict=True):
        legs = ((collect, i, k), ("metro", k, m), (deliver, m, j))
        shares[i, j][tuple([lanes[leg].id for leg in legs if leg[1] != leg[2]])] += share

    ids, due, cost = case.ids, case.parameters.deadline_hours, flows.cost()
    return Plan(
        model="metro-taxi",
        cost=cost,
        bound=None if bound is None else min(bound, cost),
        release=RELEASE,
        vehicles=offer.vehicles(),
        facilities=tuple(map(offer.hub, hubs)),
        services=tuple(lanes.values()),
        routings=tuple(
            Routing(
                origin=ids[i],
                destination=ids[j],
                chains=tuple([Chain(services=chain, share=share) for chain, share in chains.items()]),
                within_hours=due,
            )
            for (i, j), chains in shares.items()
        ),
    )


def _split_by_mode(flows: Flows) -> tuple[Ints, np.ndarray, Floats]:
    """Paths in order of origin and destination, whether [role, path] goes by taxi, and their quantities.

    A path is cut where either of its legs runs out of taxis, so into three parts at most.
    """
    allowance = flows.network.allowance.ravel()
    taxis = np.array([_in_turn(allowance, link, flows.quantity) for link in flows.links()])
    cuts = np.array([np.zeros_like(flows.quantity), taxis.min(axis=0), taxis.max(axis=0), flows.quantity])
    part, path = np.nonzero(np.diff(cuts, axis=0) > 0)
    order = np.lexsort((flows.paths[path, 3], flows.paths[path, 0]))
    part, path = part[order], path[order]
    start, end = cuts[part, path], cuts[part + 1, path]
    return flows.paths[path], end <= taxis[:, path], end - start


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
