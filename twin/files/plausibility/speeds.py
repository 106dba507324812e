"""Speeds that no vehicle has. Every parameter named `speed` is tested, so a new model needs no line here."""

from collections.abc import Iterator
from typing import Any

from models.case import Case
from models.schema import Record
from models.settings import KM_PER_UNIT
from twin.files.records import KeyPath, dotted

KM_PER_HOUR = {
    ("cart",): ("a courier on foot", 1, 15),
    ("bike",): ("a bike", 3, 50),
    ("truck", "taxi", "van", "access", "road"): ("a road vehicle", 4, 140),
    ("metro",): ("a metro", 8, 160),
    ("rail", "train"): ("a train", 8, 400),
    ("sea", "ship", "barge", "ferry", "water"): ("a ship", 3, 110),
    ("air", "plane"): ("an aircraft", 40, 1200),
}
ANY_VEHICLE = ("a vehicle", 1, 1200)
LARGEST_FACTOR = 3


def unlikely(case: Case[Any]) -> Iterator[str]:
    units, p = case.settings.units, case.parameters
    # Benchmarks give travel times as distances, with a speed of 1.
    if getattr(p, "speed", None) != 1 or case.geographic:
        for path, mode, speed in _speeds(p, ("parameters",)):
            what, least, most = next((its for modes, its in KM_PER_HOUR.items() if mode in modes), ANY_VEHICLE)
            if not least <= (km := speed * units.km) <= most:
                converted = "" if units.distance == "km" else f" ({km:,.3g} km/h)"
                meant = [unit for unit in ("km", "mi") if least <= speed * KM_PER_UNIT[unit] <= most]
                hint = (
                    f" For {speed:g} {meant[0]}/h, write {speed * KM_PER_UNIT[meant[0]] / units.km:,.0f}."
                    if meant
                    else ""
                )
                yield (
                    f"case.toml, {dotted(path)}: {speed:,.6g} {units.distance} an hour{converted} is too "
                    f"{'slow' if km < least else 'fast'} for {what}, which does {least} to {most:,} km/h.{hint}"
                )
    if (factor := max(case.settings.traffic.speed_factor)) > LARGEST_FACTOR:
        yield (
            f"case.toml, traffic.speed_factor: {factor:g} makes a vehicle {factor:g} times as fast as its own speed. "
            "Give shares, such as 0.6, not speeds or percentages."
        )


def _speeds(record: Record, path: KeyPath) -> Iterator[tuple[KeyPath, str, float]]:
    """Each speed with its key and its mode. Where modes scale one speed by a `time_factor`, each has its own."""
    if speed := getattr(record, "speed", None):
        yield (*path, "speed"), str(getattr(record, "mode", "road" if len(path) == 1 else path[-1])).lower(), speed
    for key, value in record:
        if isinstance(value, Record):
            yield from _speeds(value, (*path, key))
        for number, entry in enumerate(value if isinstance(value, tuple) else ()):
            if speed and (factor := getattr(entry, "time_factor", 1)) != 1:
                yield (*path, key, number, "time_factor"), entry.name.lower(), speed / factor
            elif isinstance(entry, Record):
                yield from _speeds(entry, (*path, key, number))
