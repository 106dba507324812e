"""Hubs, one tour each, and a mode for each trunk: the location-routing model of Zameni and Razmi."""

from models.hub_tours.audit import audit
from models.hub_tours.feedback import slowed
from models.hub_tours.offer import restate
from models.hub_tours.parameters import TABLES, HubTours, HubToursCase, problems
from models.hubs.size import single_allocation_size
from models.model import Baseline, Model

MOST_NODES_FOR_EXACT = 6


def choose(case: HubToursCase) -> str:
    """`exact` while it proves the optimum in about a second."""
    return "exact" if len(case.ids) <= MOST_NODES_FOR_EXACT else "search"


def exact_size(case: HubToursCase) -> float:
    """Return the size of the allocation, and of each hub's tour over every arc."""
    nodes = len(case.ids)
    return single_allocation_size(case) + nodes * (nodes - 1) * (7 * len(case.candidates) + 10)


MODEL = Model(
    name="hub-tours",
    parameters=HubTours,
    tables=TABLES,
    problems=problems,
    methods={
        "exact": "models.hub_tours.exact:solve",
        "search": "models.hub_tours.search:solve",
        "ga": "models.hub_tours.ga:solve",
    },
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines={"trucks-only": Baseline(overrides=lambda case: {"road_only": True})},
    slowed=slowed,
    heeds_traffic=False,
    redesigns="models.hub_tours.feedback:redesigns",
)
