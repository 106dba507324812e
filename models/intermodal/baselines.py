"""What an intermodal plan is measured against."""

import math
from collections.abc import Mapping

from models.budget import Budget
from models.intermodal.network import network_of
from models.intermodal.parameters import ROAD, IntermodalCase
from models.model import Baseline

TRIAL_RUNS = 3


def one_vehicle(case: IntermodalCase) -> Mapping[str, object]:
    """Levels that admit one road type only: the one that does best in a short search. Any type, if none is road."""
    from models.intermodal.search import Search  # compiled, and so imported on use

    p, network = case.parameters, network_of(case)

    def cost_with(name: str) -> float:
        admitted = [kind.name == name for kind in p.vehicles]
        search = Search(network._replace(berths=network.berths * admitted), Budget())
        search.explore(TRIAL_RUNS)
        return search.best.cost if search.best else math.inf

    names = [kind.name for kind in p.vehicles if kind.mode == ROAD] or [kind.name for kind in p.vehicles]
    best = min(names, key=cost_with)
    only = [{name: most for name, most in level.max_vehicles.items() if name == best} for level in p.levels]
    return {"levels": [level.model_dump() | {"max_vehicles": kept} for level, kept in zip(p.levels, only, strict=True)]}


BASELINES = {"one-vehicle": Baseline(overrides=one_vehicle)}
