"""A case as the arrays that the solvers work on. Nodes are i and j, hubs k and l, vehicle types v, and levels q."""

from typing import NamedTuple

import numpy as np

from models.case import Floats, Ints
from models.hubs.parameters import hub_costs
from models.intermodal.parameters import ACCESS, IntermodalCase

ROUNDING = 1e-9
"""A count that misses a whole number by this much is that number."""
DUST = 1e-9
"""A quantity up to this is no freight."""
AMPLE_BERTHS = 10_000
MOST_BERTHS = 1e17
"""More would overflow a whole number."""


class Network(NamedTuple):
    demand: Floats
    distance: Floats
    candidates: Ints
    forced: Ints
    access: Floats
    """[i, k]: the vans and handling of node i at hub k; on the diagonal, the hub's own cost too."""
    capacity: Floats
    """[v]: at most all the demand, or else a load could round to no vehicle at all."""
    mode: Ints
    """[v]"""
    price: Floats
    """[k, l, v]: of one vehicle."""
    handling: Floats
    """[l, v]: for each unit that arrives."""
    level_mode: Ints
    """[q]"""
    level_cost: Floats
    """[k, q]"""
    berths: Ints
    """[k, q, v]: vehicles that may leave, or arrive; none where the hub lacks the mode."""

    def unit_costs(self) -> Floats:
        """[k, l, v]: of a unit on a full vehicle; infinite where either end cannot take the type."""
        takes = self.berths.sum(axis=1) > 0
        return np.where(takes[:, None] & takes, self.price / self.capacity + self.handling, np.inf)

    def useful_berths(self) -> Floats:
        """Return `berths` without the vast room that no fleet could fill, which HiGHS would refuse."""
        vehicles = np.ceil(self.demand.sum() / self.capacity) + len(self.candidates)
        return np.minimum(self.berths, np.maximum(vehicles, AMPLE_BERTHS))

    def between_hubs(self, hub_of: Ints) -> Floats:
        """[a, b]: the demand from the a-th open hub's nodes to the b-th's."""
        belongs = (hub_of[:, None] == np.unique(hub_of)).astype(float)
        return belongs.T @ self.demand @ belongs

    def levels_for(self, hub: int, vehicles: Ints) -> list[int]:
        """For each mode in use, the cheapest level that takes so many vehicles of each type, if any does."""
        levels = []
        for mode in np.unique(self.mode[vehicles > 0]):
            fits = (self.berths[hub] >= vehicles * (self.mode == mode)).all(axis=1)
            if fits.any():
                levels.append(int(np.where(fits, self.level_cost[hub], np.inf).argmin()))
        return levels


def network_of(case: IntermodalCase) -> Network:
    p, distance = case.parameters, case.distance
    handling_factor = case.by_node("handling_factor", 1.0)
    sent, received = case.demand.sum(axis=1), case.demand.sum(axis=0)
    vans_out, vans_in = (np.ceil(total / p.access.capacity * (1 - ROUNDING))[:, None] for total in (sent, received))
    access = (vans_out * distance + vans_in * distance.T) * p.access.per_distance
    access += np.outer(sent, handling_factor) * p.handling.get(ACCESS, 0.0) + np.diag(hub_costs(case))

    levels = [level for level in p.levels if level.mode in p.modes]
    listed = np.array([[level.max_vehicles.get(kind.name, 0) for kind in p.vehicles] for level in levels], float)
    berths = np.floor(listed.reshape(-1, len(p.vehicles)) * p.hub_capacity_factor + ROUNDING)
    berths = np.minimum(berths, MOST_BERTHS).astype(np.int64)
    has = np.array([[kind.mode in (cell.split() or p.modes) for kind in p.vehicles] for cell in case.nodes["modes"]])
    return Network(
        demand=case.demand.copy(),
        distance=np.array(distance, order="C"),
        candidates=case.candidates,
        forced=case.forced,
        access=np.ascontiguousarray(access),
        capacity=np.minimum([float(kind.capacity) for kind in p.vehicles], case.demand.sum() or np.inf),
        mode=np.array([p.modes.index(kind.mode) for kind in p.vehicles], np.int64),
        price=np.stack([kind.fixed + kind.per_distance * distance for kind in p.vehicles], axis=-1).copy(),
        handling=np.outer(handling_factor, [p.handling.get(kind.mode, 0.0) for kind in p.vehicles]),
        level_mode=np.array([p.modes.index(level.mode) for level in levels], np.int64),
        level_cost=np.outer(case.by_node("level_factor", 1.0), [level.cost for level in levels]),
        berths=berths * has[:, None, :],
    )
