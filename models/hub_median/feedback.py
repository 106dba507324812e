"""What the simulation teaches a hub-median case: the rate that each kind of leg really costs."""

from collections.abc import Iterator

from models.feedback import NEGLIGIBLE, Measurements, Redesign, with_parameters
from models.hub_median.parameters import HubMedianCase


def redesigns(case: HubMedianCase, measured: Measurements) -> Iterator[Redesign]:
    """Freight pays by the unit, so legs cost more only as they carry more. The model has nothing to buffer."""
    for weight in (1.0, 0.5):
        markups = {role: measured.markup(role) ** weight for role in case.parameters.rates}
        if any(abs(markup - 1) >= NEGLIGIBLE for markup in markups.values()):
            rates = {role: rate * markups[role] for role, rate in case.parameters.rates.items()}
            prices = ", ".join(f"{role} at {markup:.0%}" for role, markup in markups.items())
            yield Redesign(f"planned with {prices} of the case's rates", with_parameters(case, **rates))
