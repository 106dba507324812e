"""What the simulation teaches an intermodal case: room for a busy day, and what vans really cost."""

from collections.abc import Iterator

from models.budget import Budget
from models.feedback import NEGLIGIBLE, Measurements, Redesign, busy_day, changed, with_parameters
from models.hubs.parts import allocation_of
from models.intermodal import fleets
from models.intermodal.audit import audit
from models.intermodal.conversion import to_plan
from models.intermodal.network import network_of
from models.intermodal.parameters import IntermodalCase

BRANCHES = 20
MOST_HUBS_TO_REFIT = 8
"""With more, buying a fleet takes as long as a whole search."""


def redesigns(case: IntermodalCase, measured: Measurements) -> Iterator[Redesign]:
    """Only the trunks are given room: the vans follow from the true demand, whatever a plan was made for."""
    shares = [busy_day(case, measured, deviations / 2) for deviations in measured.deviations]
    shares = [share for share in shares if share >= NEGLIGIBLE]
    hub_of = allocation_of(case, measured.plan)
    if len(measured.plan.hubs) <= MOST_HUBS_TO_REFIT and not audit(case, measured.plan).violations:
        for share in shares:
            if design := fleets.improve(network_of(_with_room(case, share)), hub_of, None, {}, BRANCHES, Budget()):
                plan = to_plan(case, design, None)
                words = f"a fleet with room for {share:.0%} more freight between the same hubs"
                yield Redesign(words, case, measured.successor(plan, audit(case, plan)))

    access, markup = case.parameters.access, measured.markup("access")
    priced = with_parameters(case, access=changed(access, per_distance=access.per_distance * markup))
    vans = f", with vans at {markup:.0%} of their price" if abs(markup - 1) >= NEGLIGIBLE else ""
    for share in shares[:2]:
        yield Redesign(f"planned with room for {share:.0%} more freight between hubs{vans}", _with_room(priced, share))


def _with_room(case: IntermodalCase, share: float) -> IntermodalCase:
    vehicles = (changed(kind, capacity=kind.capacity / (1 + share)) for kind in case.parameters.vehicles)
    return with_parameters(case, vehicles=tuple(vehicles))
