"""What the simulation teaches a micro-hubs case: what couriers and rooms really cost, and time in hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.feedback import (
    NEGLIGIBLE,
    Measurements,
    Redesign,
    busy_day,
    changed,
    delays,
    with_columns,
    with_longer_minutes,
    with_more_demand,
    with_parameters,
)
from models.micro_hubs.offer import Offer
from models.micro_hubs.parameters import MicroHubsCase

MOST_OF_THE_SLACK = 0.5
"""The part of a customer's greatest possible spare time that a buffer may take."""


def slowed(case: MicroHubsCase, share: float) -> MicroHubsCase:
    p = case.parameters

    def slower(vehicle: Any) -> Any:
        return vehicle and changed(vehicle, speed=vehicle.speed / (1 + share))

    for table in ("distances", "walks", "rides"):
        case = with_longer_minutes(case, share, table)
    vehicles = {name: slower(getattr(p, name)) for name in ("truck", "cart", "bike")}
    return with_parameters(case, trucks=tuple(map(slower, p.trucks)), **vehicles)


def redesigns(case: MicroHubsCase, measured: Measurements) -> Iterator[Redesign]:
    priced, words = _at_measured_prices(case, measured)
    buffered = _with_time_in_hand(priced, measured)
    sooner = f", and with {len(measured.hours_late)} late customers due sooner" if measured.hours_late else ""
    yield Redesign(f"planned with {words}{sooner}", buffered)
    for deviations in measured.deviations:
        if (share := busy_day(case, measured, deviations)) >= NEGLIGIBLE:
            more = with_more_demand(buffered, share)
            yield Redesign(f"planned for {share:.0%} more demand, with {words}{sooner}", more)
    if sooner:
        yield Redesign(f"planned with {words}", priced)


def _at_measured_prices(case: MicroHubsCase, measured: Measurements) -> tuple[MicroHubsCase, str]:
    """A crew is paid for its whole slot, and a room for its overtime."""
    p, couriers, rent = case.parameters, measured.markup("couriers"), measured.plan.costs.get("leases")
    leases = 1 + measured.costs.get("overtime", 0.0) / rent if rent else 1.0
    priced = with_parameters(
        case, cart=changed(p.cart, per_hour=p.cart.per_hour * couriers), hub_cost_factor=p.hub_cost_factor * leases
    )
    rooms = f" and leases at {leases:.0%}" if leases >= 1 + NEGLIGIBLE else ""
    return priced, f"couriers at {couriers:.0%}{rooms} of their price"


def _with_time_in_hand(case: MicroHubsCase, measured: Measurements) -> MicroHubsCase:
    """Each late customer is due sooner, but never so soon that no lease could serve it."""
    offer, slack = Offer(case), np.zeros(len(case.ids))
    for lease in offer.leases:
        for way in offer.ways:
            allowed = np.isfinite(offer.prices(way, lease))
            slack = np.maximum(slack, np.where(allowed, -offer.shortfalls(way, lease)["deadline"], 0.0))
    buffer = np.minimum(delays(case, measured), MOST_OF_THE_SLACK * slack)
    return with_columns(case, deadline=case.nodes["deadline"].to_numpy(float) - buffer)
