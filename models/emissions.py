"""The CO₂ that a vehicle is assumed to emit where a case does not say, in kilograms a kilometre."""

from models.settings import Units

TAXI = 0.17
VAN = 0.3
"""Any van or light truck."""
LINE_HAUL = 0.8


def co2(stated: float | None, usual_per_km: float, units: Units) -> float:
    """Kilograms for each of the case's units of distance."""
    return usual_per_km * units.km if stated is None else stated
