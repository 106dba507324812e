"""Why a case has no plan."""

from itertools import permutations

import numpy as np

from models.errors import InfeasibleError
from models.hub_tours.network import Network, Tours, hours_left_for_trunks
from models.hub_tours.parameters import HubToursCase


def refuse_the_impossible(case: HubToursCase, net: Network) -> None:
    """Raises `InfeasibleError` where modes or lead times plainly rule out every plan."""
    trunk = _least_longest_trunk(case, net)
    way = net.drive
    for via in range(len(way)):  # a tour can be quicker than the straight road, where distances are not metric
        way = np.minimum(way, way[:, via, None] + way[via])
    round_trip = (way + way.T + np.diag(np.full(len(way), np.inf)))[net.candidate].min(axis=0)
    # At best, the candidates that are furthest from any other become the hubs.
    on_tours = [*round_trip[~net.candidate], *np.sort(round_trip[net.candidate & ~net.forced])]
    tour = max(on_tours[: len(way) - net.hubs], default=0.0)
    along = way[net.candidate].min(axis=0)
    late = tour + trunk + along - net.lead
    if late[node := int(late.argmax())] > 1e-6:
        raise InfeasibleError(
            f"node {case.ids[node]} has a lead time of {net.lead[node]:g} h, which is at least {late[node]:.3g} h too "
            f"short: whatever the hubs, the longest tour takes {tour:.4g} h or more, the longest trunk {trunk:.4g} h, "
            f"and the way from its hub {along[node]:.4g} h."
        )


def _least_longest_trunk(case: HubToursCase, net: Network) -> float:
    """Each hub needs trunks to and from p − 1 other candidates, and to every hub that is forced open."""
    hours = net.trunk_hours.min(axis=2)
    hours = np.maximum(hours, hours.T)
    for a, b in permutations(case.forced, 2):
        if np.isinf(hours[a, b]):
            raise InfeasibleError(f"hubs {case.ids[a]} and {case.ids[b]} are forced open, but share no allowed mode.")
    as_hub = np.sort(hours[:, net.candidate])[:, net.hubs - 1]
    as_hub = np.maximum(as_hub, hours[:, net.forced].max(axis=1, initial=0.0))
    least = max([np.sort(as_hub[net.candidate])[net.hubs - 1], *as_hub[net.forced]])
    if np.isinf(least):
        raise InfeasibleError(
            f"every two hubs must share an allowed mode, and no choice of {net.hubs} hubs does. "
            "Ask for fewer hubs, or give the candidates more modes."
        )
    return float(least)


def none_found(case: HubToursCase, net: Network, nearest: Tours, *, proved: bool = False) -> InfeasibleError:
    """The error for a method whose best tours still break a rule."""
    trunks = {(a, b): net.trunk_hours[a, b].min() for a, b in permutations([tour[0] for tour in nearest], 2)}
    if unjoined := [pair for pair, hours in trunks.items() if np.isinf(hours)]:
        fault = "hubs {} and {} share no allowed mode".format(*(case.ids[hub] for hub in unjoined[0]))
    else:
        late = max(trunks.values(), default=0.0) - hours_left_for_trunks(net, nearest)
        node = int(late.argmax())
        fault = f"node {case.ids[node]} misses its lead time of {net.lead[node]:g} h by {late[node]:.3g} h"
    if proved:
        return InfeasibleError(f"it is proved that no hubs and tours keep every rule. In the nearest found, {fault}.")
    return InfeasibleError(
        f"none was found, which does not prove that there is none. In the nearest, {fault}. "
        "Allow more time, longer lead times or more hubs; on a small case, the method `exact` settles it."
    )
