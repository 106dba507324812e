"""What the simulation teaches a hybrid-ltl case: slower roads, longer stops, and weight breaks that slip."""

from collections.abc import Iterator

from models.feedback import (
    NEGLIGIBLE,
    Measurements,
    Redesign,
    busy_day,
    changed,
    slow_trip,
    with_longer_minutes,
    with_parameters,
)
from models.hybrid_ltl.parameters import HybridLtlCase


def slowed(case: HybridLtlCase, share: float) -> HybridLtlCase:
    truck = case.parameters.truck
    speed = truck.vehicle(case.settings.units).speed
    return with_parameters(with_longer_minutes(case, share), truck=changed(truck, speed=speed / (1 + share)))


def redesigns(case: HybridLtlCase, measured: Measurements) -> Iterator[Redesign]:
    p = case.parameters
    if measured.hours_late:
        # A pair that goes direct has no faster way, so a buffer at the stops always leaves it a route.
        for quantile in (0.5, 0.9):
            late = sorted(measured.hours_late.values())
            hours = round(late[int(quantile * len(late))], 1) or 0.1
            stops = with_parameters(case, transfer_hours=p.transfer_hours + hours)
            yield Redesign(f"planned with {hours:g} h in hand at each stop", stops)
    if p.discounts and measured.markup("truck") >= 1 + NEGLIGIBLE:
        for deviations in (0.5, 1.0):
            if (share := busy_day(case, measured, deviations)) >= NEGLIGIBLE:
                breaks = tuple((start * (1 + share), factor) for start, factor in p.discounts)
                words = f"planned to clear each weight break by {share:.0%}"
                yield Redesign(words, with_parameters(case, discounts=breaks))
    if measured.hours_late and (share := slow_trip(case, 0.5)) >= NEGLIGIBLE:
        yield Redesign(f"planned for road trips {share:.0%} longer", slowed(case, share))
