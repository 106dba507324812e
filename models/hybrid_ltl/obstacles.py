"""Why a case has no plan."""

import numpy as np

from models.case import Floats, Ints
from models.errors import InfeasibleError
from models.hubs.algebra import min_plus
from models.hybrid_ltl.audit import audit
from models.hybrid_ltl.conversion import to_plan
from models.hybrid_ltl.network import Design, Network
from models.hybrid_ltl.parameters import HybridLtlCase

MOST_SHOWN = 3


def refuse_pairs_out_of_reach(case: HybridLtlCase, network: Network) -> None:
    """Raises if some pair is late by every route, whichever hubs are open."""
    quickest = _quickest_by_hubs(network, case.candidates)
    if network.direct:
        quickest = np.minimum(quickest, network.hours)
    over = np.where(network.demand > 0, quickest - network.limit, 0.0)
    if late := np.count_nonzero(over > 0):
        i, j = np.unravel_index(over.argmax(), over.shape)
        others = f" It is the worst of {late:,} such pairs." if late > 1 else ""
        quicker = " or truck.speed" if np.isnan(case.road_hours[i, j]) else ", or check the minutes in distances.csv"
        raise InfeasibleError(
            f"freight from {case.ids[i]} to {case.ids[j]} must arrive within {network.limit[i, j]:g} h, but its "
            f"quickest route{'' if network.direct else ' by hubs'} takes {quickest[i, j]:.2f} h.{others} "
            f"Raise time_limits{quicker}."
        )


def no_plan(case: HybridLtlCase, network: Network, nearest: Design, *, proved: bool) -> InfeasibleError:
    """In terms of the rules that the nearest design breaks."""
    plan = to_plan(case, network, nearest)
    broken = audit(case, plan).violations
    verdict = (
        "no choice of hubs and routes keeps both the time limits and the hubs' capacities."
        if proved
        else "the search found none, which does not prove that there is none; the method `exact` can, given time."
    )
    more = f" And {len(broken) - MOST_SHOWN:,} more." if len(broken) > MOST_SHOWN else ""
    return InfeasibleError(
        f"{verdict} The nearest found, with hubs {', '.join(plan.hubs)}, fails thus. "
        f"{' '.join(broken[:MOST_SHOWN])}{more}"
    )


def _quickest_by_hubs(network: Network, hubs: Ints) -> Floats:
    legs = network.hours + network.transfer_hours
    np.fill_diagonal(legs, 0.0)
    to_last = min_plus(legs[:, hubs], legs[np.ix_(hubs, hubs)])
    return min_plus(to_last, legs[hubs]) - network.transfer_hours  # one stop fewer than legs
