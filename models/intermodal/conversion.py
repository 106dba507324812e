"""From a design to a plan: its lanes, and a routing for each pair."""

from collections.abc import Iterator

import numpy as np

from models.budget import Budget
from models.collector import collector_paused
from models.hubs.parameters import CUT_OFF
from models.hubs.parts import ROUTINGS, facility, lane_id
from models.intermodal.design import Design, Path
from models.intermodal.network import Network
from models.intermodal.offer import deadline_of, restate, vehicles
from models.intermodal.parameters import VAN, IntermodalCase
from models.plan import Plan, Service, Timetable

SECONDS_TO_FINISH_A_PAIR = 3e-5
LEAST_SHARE = 1e-9


def seconds_to_finish(network: Network, budget: Budget) -> float:
    """Return the time to keep for converting, timetabling and checking a design."""
    return budget.reserve(0.1 + SECONDS_TO_FINISH_A_PAIR * np.count_nonzero(network.demand))


@collector_paused()
def to_plan(case: IntermodalCase, design: Design, bound: float | None) -> Plan:
    """Only the decisions and deadlines are set down here. `restate` adds the prices and the timetable."""
    hubs, names = design.hubs.tolist(), [kind.name for kind in case.parameters.vehicles]
    spokes = [(i, hub) for i, hub in enumerate(design.hub_of.tolist()) if i != hub]
    lanes = [
        *(_lane(case, VAN, i, hub) for i, hub in spokes if case.demand[i].any()),
        *(
            _lane(case, names[v], hubs[a], hubs[b], int(design.fleet[a, b, v]))
            for a, b, v in np.argwhere(design.fleet).tolist()
        ),
        *(_lane(case, VAN, hub, j) for j, hub in spokes if case.demand[:, j].any()),
    ]
    decisions = Plan(
        model=case.model,
        cost=design.cost,
        bound=bound,
        release=CUT_OFF,
        vehicles=vehicles(case),
        facilities=tuple(facility(case, hub, (), design.hub_of) for hub in hubs),
        services=tuple(lanes),
        routings=ROUTINGS.validate_python(_routings(case, design)),
    )
    return restate(case, decisions)


def _lane(case: IntermodalCase, vehicle: str, start: int, end: int, count: int | None = None) -> Service:
    stops, leaves = (case.ids[start], case.ids[end]), Timetable(at=CUT_OFF, vehicles=count)
    return Service(id=lane_id(case, vehicle, start, end), vehicle=vehicle, stops=stops, leaves=leaves)


def _routings(case: IntermodalCase, design: Design) -> Iterator[dict[str, object]]:
    """Between two hubs, the pairs with the longest van rides get the quickest paths. Few pairs are split."""
    van, *types = vehicles(case)
    ids, deadline, hub_of = case.ids, deadline_of(case), list(enumerate(design.hub_of.tolist()))
    collection = [(lane_id(case, VAN, i, hub),) if i != hub else () for i, hub in hub_of]
    delivery = [(lane_id(case, VAN, hub, j),) if j != hub else () for j, hub in hub_of]

    # A van's ride is measured by the distance that it would cover in that time at its own speed.
    by_van = np.where(np.isnan(case.road_hours) | (case.distance == 0), case.distance, case.road_hours * van.speed)
    driving = [case.drive_hours(its.speed) if its.road else case.distance / its.speed for its in types]

    def hours(path: Path) -> float:
        changes = len(path) * case.parameters.period_hours / 2  # each waits for a departure
        return changes + sum(driving[v][start, end] for start, end, v in path)

    for (first, last), ways in design.paths().items():
        ways = sorted(ways, key=lambda way: hours(way[0]))
        trunks = [tuple(lane_id(case, types[v].name, start, end) for start, end, v in path) for path, _ in ways]
        served = np.outer(design.hub_of == first, design.hub_of == last)
        pairs = np.argwhere(served & (case.demand > 0))
        pairs = pairs[np.argsort(-by_van[pairs[:, 0], first] - by_van[last, pairs[:, 1]], kind="stable")]
        quantity = case.demand[pairs[:, 0], pairs[:, 1]][:, None]
        # Lay the pairs end to end, and cut the line where each path is full.
        cuts = np.cumsum([0.0, *(carried for _, carried in ways[:-1]), np.inf])
        shares = np.diff(np.clip((cuts - np.cumsum(quantity, axis=0) + quantity) / quantity, 0, 1), axis=1)
        shares[:, 0] += 1 - shares.sum(axis=1)
        for (i, j), split in zip(pairs.tolist(), shares.tolist(), strict=True):
            chains = [
                {"services": collection[i] + trunk + delivery[j], "share": share}
                for trunk, share in zip(trunks, split, strict=True)
                if share > LEAST_SHARE
            ]
            yield {"origin": ids[i], "destination": ids[j], "chains": chains, "within_hours": deadline}
