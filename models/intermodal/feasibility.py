"""Why a case has no plan. One hub needs no docks, so only forcing several open can leave it without one."""

import numpy as np

from models.errors import InfeasibleError
from models.intermodal.network import Network
from models.intermodal.parameters import IntermodalCase

ADVICE = "Force fewer hubs open, or raise the levels' max_vehicles."


def refuse_overloaded_hubs(case: IntermodalCase, network: Network) -> None:
    """Freight between two forced hubs must cross their docks, whatever else is decided."""
    forced = network.forced
    between = network.demand[np.ix_(forced, forced)] * (1 - np.eye(len(forced)))
    for hub, sent, received in zip(forced, between.sum(axis=1), between.sum(axis=0), strict=True):
        by_level = network.berths[hub] @ network.capacity
        room = sum(by_level[network.level_mode == mode].max() for mode in np.unique(network.level_mode))
        needed, duty = max((sent, "send {:g} to"), (received, "receive {:g} from"))
        if needed > room * (1 + 1e-9):
            raise InfeasibleError(
                f"hub {case.ids[hub]} must {duty.format(needed)} the other hubs that are forced open, but its largest "
                f"docks take {room:g}, which is {needed - room:g} too little. {ADVICE}"
            )


def proved_impossible(case: IntermodalCase) -> InfeasibleError:
    return InfeasibleError(f"no fleet that {_joins(case)} exists, whatever other hubs open. {ADVICE}")


def none_found(case: IntermodalCase, method: str) -> InfeasibleError:
    return InfeasibleError(
        f"`{method}` found no fleet that {_joins(case)}, which does not prove that there is none. "
        f"`exact` settles it, given the time. {ADVICE}"
    )


def _joins(case: IntermodalCase) -> str:
    hubs = ", ".join(case.ids[hub] for hub in case.forced)
    return f"carries the freight between the forced hubs {hubs} within their modes and docks"
