"""The method `exact`: the formulation on HiGHS, from a short search."""

from itertools import pairwise

import numpy as np

from models import milp
from models.budget import Budget
from models.errors import InputError
from models.hubs.allocation import allocation_in, start_from
from models.hybrid_ltl.bound import rising_bounds
from models.hybrid_ltl.conversion import to_plan
from models.hybrid_ltl.formulation import formulate
from models.hybrid_ltl.network import Design, Network, cost_of, loads, network_of
from models.hybrid_ltl.obstacles import no_plan, refuse_pairs_out_of_reach
from models.hybrid_ltl.parameters import HybridLtlCase
from models.hybrid_ltl.siting import Siting
from models.plan import Plan

ROUNDS_FOR_A_START = 2


def solve(case: HybridLtlCase, budget: Budget) -> Plan:
    if not case.parameters.factors_fall:
        raise InputError(
            "case.toml, parameters.discounts: a factor rises with weight, which the method `exact` cannot price. "
            "Use the method `search`."
        )
    network = network_of(case)
    refuse_pairs_out_of_reach(case, network)
    siting = Siting(case, network, budget)
    for number in range(ROUNDS_FOR_A_START):
        siting.play_round(number)
    designs = [siting.best] if siting.feasible else []
    bound = next(rising_bounds(case, network))

    arguments = (network, case.candidates.tolist(), case.parameters.hubs, case.forced.tolist())
    start = _values_of(siting.best, network) if designs else None
    result = milp.minimise(formulate, arguments, budget, start=start, reserve=siting.reserve)
    if result.values is not None:
        designs.append(_design_of(result.values, network))
    if not designs:
        raise no_plan(case, network, siting.best, proved=result.infeasible)
    best = min(designs, key=lambda design: cost_of(network, design))
    return to_plan(case, network, best, max(bound, result.bound or 0.0))


def _values_of(design: Design, network: Network) -> milp.Values:
    hub, tier = design.hub_of.tolist(), network.tier(loads(network, design)[0])
    pairs = [(i, j) for i, j in network.pairs.tolist()]
    direct = {pair: 1.0 for pair in pairs if network.direct and not design.by_hubs[pair]}
    return {
        "assign": start_from(design.hub_of)["assign"],
        "direct": direct,
        "via": {(i, hub[i], hub[j], j): 1.0 for i, j in pairs if (i, j) not in direct},
        "tier": {(*link, int(t)): 1.0 for link, t in np.ndenumerate(tier)},
        "ride": {(*pair, *link, int(tier[link])): 1.0 for pair in pairs for link in pairwise(design.path(*pair))},
    }


def _design_of(values: milp.Values, network: Network) -> Design:
    by_hubs = network.demand > 0
    for pair in values.get("direct", {}):
        by_hubs[pair] = False
    return Design(allocation_in(values), by_hubs)
