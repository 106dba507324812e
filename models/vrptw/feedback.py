"""What the simulation teaches a vrptw case: room in each truck, and time in hand on the road."""

from collections.abc import Iterator

from models.feedback import (
    NEGLIGIBLE,
    Measurements,
    Redesign,
    busy_day,
    changed,
    demand_buffers,
    slow_trip,
    with_longer_minutes,
    with_more_demand,
    with_parameters,
)
from models.vrptw.parameters import VrptwCase


def slowed(case: VrptwCase, share: float) -> VrptwCase:
    p = case.parameters
    truck, *trucks = (its and changed(its, speed=its.speed / (1 + share)) for its in (p.truck, *p.trucks))
    return with_longer_minutes(with_parameters(case, truck=truck, trucks=tuple(trucks)), share)


def redesigns(case: VrptwCase, measured: Measurements) -> Iterator[Redesign]:
    if measured.hours_late and (longer := slow_trip(case, measured.deviations[0])) >= NEGLIGIBLE:
        slow, more = slowed(case, longer), busy_day(case, measured, measured.deviations[0])
        if more >= NEGLIGIBLE:
            words = f"planned for {more:.0%} more demand and road trips {longer:.0%} longer"
            yield Redesign(words, with_more_demand(slow, more))
        yield Redesign(f"planned for road trips {longer:.0%} longer", slow)
    yield from demand_buffers(case, measured)
