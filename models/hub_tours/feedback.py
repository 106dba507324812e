"""What the simulation teaches a hub-tours case: slower roads, time in hand, and the price of extra tours."""

from collections.abc import Iterator

import numpy as np

from models.feedback import (
    NEGLIGIBLE,
    Measurements,
    Redesign,
    changed,
    delays,
    slow_trip,
    with_columns,
    with_longer_minutes,
    with_parameters,
)
from models.hub_tours.parameters import HubToursCase, lead_hours

MOST_OF_A_LEAD_TIME = 0.15
"""The largest buffer: beyond it there is seldom a feasible plan."""


def slowed(case: HubToursCase, share: float) -> HubToursCase:
    return with_parameters(with_longer_minutes(case, share), speed=case.parameters.speed / (1 + share))


def redesigns(case: HubToursCase, measured: Measurements) -> Iterator[Redesign]:
    """Vehicles have no capacity here, so more demand would buy nothing."""
    p = case.parameters
    if measured.hours_late:
        lead = lead_hours(case)
        sooner = lead - np.minimum(delays(case, measured), MOST_OF_A_LEAD_TIME * lead)
        words = f"planned to reach {len(measured.hours_late)} late places up to {(lead - sooner).max():.1f} h sooner"
        yield Redesign(words, with_columns(case, lead_hours=sooner))
        for deviations in measured.deviations:
            if (share := slow_trip(case, deviations)) >= NEGLIGIBLE:
                yield Redesign(f"planned for road trips {share:.0%} longer", _with_slow_roads(case, share))
    tours, trunks = measured.markup("tours"), measured.markup("trunks")
    if max(abs(tours - 1), abs(trunks - 1)) >= NEGLIGIBLE:
        priced = with_parameters(case, tour_cost=p.tour_cost * tours, flow_cost=p.flow_cost * trunks)
        yield Redesign(f"planned with tours at {tours:.0%} and trunks at {trunks:.0%} of their price", priced)


def _with_slow_roads(case: HubToursCase, share: float) -> HubToursCase:
    """The other modes keep their times."""
    modes = (m if m.road else changed(m, time_factor=m.time_factor / (1 + share)) for m in case.parameters.modes)
    return with_parameters(slowed(case, share), modes=tuple(modes))
