"""The p-hub median, with single or multiple allocation: the classic problem that the other hub models extend."""

from models.hub_median.audit import audit
from models.hub_median.baselines import BASELINES
from models.hub_median.offer import restate
from models.hub_median.parameters import TABLES, HubMedian, HubMedianCase, problems
from models.hubs.size import origins_and_pairs, single_allocation_size
from models.model import Model

MOST_FLOWS_FOR_EXACT = 2000


def choose(case: HubMedianCase) -> str:
    """`exact` where it has a proof in about a second and `search` may have none."""
    small = len(case.ids) * len(case.candidates) ** 2 <= MOST_FLOWS_FOR_EXACT
    return "exact" if small and case.parameters.allocation == "single" else "search"


def exact_size(case: HubMedianCase) -> float:
    if case.parameters.allocation == "single":
        return single_allocation_size(case)
    (origins, pairs), hubs = origins_and_pairs(case), len(case.candidates)
    return hubs * (3 * origins * hubs + 5 * pairs)


MODEL = Model(
    name="hub-median",
    parameters=HubMedian,
    tables=TABLES,
    problems=problems,
    methods={"exact": "models.hub_median.exact:solve", "search": "models.hub_median.search:solve"},
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines=BASELINES,
    heeds_traffic=False,
    heeds_minutes=False,
    redesigns="models.hub_median.feedback:redesigns",
)
