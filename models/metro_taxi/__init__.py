"""Parcels by taxi, truck and metro: the hub location model of Ji et al. (2020)."""

from models.hubs.size import origins_and_pairs
from models.metro_taxi.audit import audit
from models.metro_taxi.baselines import BASELINES
from models.metro_taxi.parameters import TABLES, MetroTaxi, MetroTaxiCase, problems
from models.metro_taxi.restating import restate
from models.model import Model

MOST_FLOWS_FOR_EXACT = 1500


def choose(case: MetroTaxiCase) -> str:
    """`exact` while its formulation is small enough to solve in about a second."""
    zones, candidates = len(case.ids), len(case.candidates)
    return "exact" if zones * candidates * (zones + candidates) <= MOST_FLOWS_FOR_EXACT else "search"


def exact_size(case: MetroTaxiCase) -> float:
    """Return the size of the flows between hubs, the deliveries and the access links."""
    origins, pairs = origins_and_pairs(case)
    hubs = len(case.forced if len(case.forced) == case.parameters.hubs else case.candidates)
    return hubs * (3 * origins * hubs + 3 * pairs + 16 * origins)


MODEL = Model(
    name="metro-taxi",
    parameters=MetroTaxi,
    tables=TABLES,
    problems=problems,
    methods={
        "exact": "models.metro_taxi.exact:solve",
        "search": "models.metro_taxi.search:solve",
        "ga": "models.metro_taxi.ga:solve",
    },
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines=BASELINES,
    heeds_traffic=False,
    heeds_minutes=False,
    redesigns="models.metro_taxi.feedback:redesigns",
)
