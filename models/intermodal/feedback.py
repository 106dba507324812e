"""What the simulation teaches an intermodal case: room for a busy day, and what vans really cost."""

from collections.abc import Iterator

from models.feedback import DEVIATIONS, NEGLIGIBLE, Measurements, Redesign, busy_day, changed, with_parameters
from models.intermodal.parameters import IntermodalCase


def redesigns(case: IntermodalCase, measured: Measurements) -> Iterator[Redesign]:
    """Only the trunks are given room: the vans follow from the true demand, whatever a plan was made for."""
    p, markup = case.parameters, measured.markup("access")
    access = changed(p.access, per_distance=p.access.per_distance * markup)
    vans = f", with vans at {markup:.0%} of their price" if abs(markup - 1) >= NEGLIGIBLE else ""
    for deviations in DEVIATIONS:
        if (share := busy_day(case, measured, deviations)) >= NEGLIGIBLE:
            vehicles = tuple(changed(kind, capacity=kind.capacity / (1 + share)) for kind in p.vehicles)
            roomy = with_parameters(case, access=access, vehicles=vehicles)
            yield Redesign(f"planned with room for {share:.0%} more freight between hubs{vans}", roomy)
