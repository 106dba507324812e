"""What the simulation teaches a metro-taxi case: the taxis that really come, and what trucks really cost."""

from collections.abc import Iterator

from models.feedback import Measurements, Redesign, changed, with_parameters
from models.metro_taxi.parameters import MetroTaxiCase


def redesigns(case: MetroTaxiCase, measured: Measurements) -> Iterator[Redesign]:
    p = case.parameters
    for share in (0.6, 0.4):
        fewer = with_parameters(case, taxi=changed(p.taxi, capacity=p.taxi.capacity * share))
        yield Redesign(f"planned for {share:.0%} of the room in taxis", fewer)
