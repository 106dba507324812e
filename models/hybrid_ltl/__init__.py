"""Less-than-truckload freight, direct or through hubs, with weight breaks: the model of Wu, Ba and He (2023)."""

import numpy as np

from models.hybrid_ltl.audit import audit
from models.hybrid_ltl.baselines import BASELINES
from models.hybrid_ltl.conversion import restate
from models.hybrid_ltl.feedback import slowed
from models.hybrid_ltl.network import network_of
from models.hybrid_ltl.parameters import TABLES, HybridLtl, HybridLtlCase, problems
from models.model import Model

MOST_ROUTES_FOR_EXACT = 1000
PAIRS_SAMPLED = 100


def choose(case: HybridLtlCase) -> str:
    """`exact` while it proves the optimum in seconds."""
    routes = np.count_nonzero(case.demand) * len(case.candidates) ** 2
    return "exact" if routes <= MOST_ROUTES_FOR_EXACT and case.parameters.factors_fall else "search"


def exact_size(case: HybridLtlCase) -> float:
    """Return the size of the routes that are in time, each with a ride in every tier, from a sample of the pairs."""
    net, hubs = network_of(case), case.candidates
    sample = np.random.default_rng(0).permutation(net.pairs)[:PAIRS_SAMPLED]
    legs = net.hours + net.transfer_hours * (1 - np.eye(len(net.hours)))
    trunks = legs[np.ix_(hubs, hubs)] - net.transfer_hours  # one stop fewer than legs
    routes = sum(np.count_nonzero(legs[i, hubs, None] + trunks + legs[hubs, j] <= net.limit[i, j]) for i, j in sample)
    for_a_pair = int(routes) / max(len(sample), 1)
    tiers = int(net.tier(net.demand.sum() * for_a_pair / len(hubs) ** 2)) + 1  # that a trunk's freight could reach
    return len(net.pairs) * (for_a_pair * (3 + 3 * tiers) + 1 + 3 * tiers)  # the direct way is tied to no hub


MODEL = Model(
    name="hybrid-ltl",
    parameters=HybridLtl,
    tables=TABLES,
    problems=problems,
    methods={
        "exact": "models.hybrid_ltl.exact:solve",
        "search": "models.hybrid_ltl.search:solve",
        "afsa": "models.hybrid_ltl.afsa:solve",
    },
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines=BASELINES,
    slowed=slowed,
    heeds_traffic=False,
    redesigns="models.hybrid_ltl.feedback:redesigns",
)
