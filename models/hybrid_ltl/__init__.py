"""Less-than-truckload freight, direct or through hubs, with weight breaks: the model of Wu, Ba and He (2023)."""

import numpy as np

from models.hybrid_ltl.audit import audit
from models.hybrid_ltl.baselines import BASELINES
from models.hybrid_ltl.conversion import restate
from models.hybrid_ltl.feedback import slowed
from models.hybrid_ltl.parameters import TABLES, HybridLtl, HybridLtlCase, problems
from models.model import Model

MOST_ROUTES_FOR_EXACT = 1000


def choose(case: HybridLtlCase) -> str:
    """`exact` while it proves the optimum in seconds."""
    routes = np.count_nonzero(case.demand) * len(case.candidates) ** 2
    return "exact" if routes <= MOST_ROUTES_FOR_EXACT and case.parameters.factors_fall else "search"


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
    audit=audit,
    restate=restate,
    baselines=BASELINES,
    slowed=slowed,
    heeds_traffic=False,
    redesigns="models.hybrid_ltl.feedback:redesigns",
)
