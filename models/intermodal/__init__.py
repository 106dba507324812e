"""Hubs, docks and a fleet: the capacitated intermodal hub network of Serper and Alumur."""

from models.hubs.size import single_allocation_size
from models.intermodal.audit import audit
from models.intermodal.baselines import BASELINES
from models.intermodal.offer import restate
from models.intermodal.parameters import TABLES, Intermodal, IntermodalCase, problems
from models.model import Model

MOST_FLOWS_FOR_EXACT = 400


def choose(case: IntermodalCase) -> str:
    """`exact` while its formulation is small enough to solve in a few seconds."""
    return "exact" if len(case.ids) * len(case.candidates) ** 2 <= MOST_FLOWS_FOR_EXACT else "search"


def exact_size(case: IntermodalCase) -> float:
    """Return the size of the allocation, and of each lane's flows and fleet."""
    hubs = len(case.candidates)
    return single_allocation_size(case) + hubs * (hubs - 1) * (3 * hubs + 7 * len(case.parameters.vehicles))


MODEL = Model(
    name="intermodal",
    parameters=Intermodal,
    tables=TABLES,
    problems=problems,
    methods={
        "exact": "models.intermodal.exact:solve",
        "search": "models.intermodal.search:solve",
        "vns": "models.intermodal.vns:solve",
    },
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines=BASELINES,
    heeds_traffic=False,
    heeds_minutes=False,
    redesigns="models.intermodal.feedback:redesigns",
)
