"""Which column of a file of trips holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from models.errors import InputError
from models.settings import KM_PER_UNIT
from twin.files.findings import did_you_mean, listed
from twin.files.headings import squeezed

HEADERS = {
    "start": "tpep_pickup_datetime lpep_pickup_datetime pickup_datetime trip_pickup_datetime pickup_time start_time",
    "end": "tpep_dropoff_datetime lpep_dropoff_datetime dropoff_datetime trip_dropoff_datetime dropoff_time end_time",
    "origin": "pulocationid pickup_location_id pickup_zone",
    "destination": "dolocationid dropoff_location_id dropoff_zone",
    "origin_lat": "pickup_latitude pickup_lat start_lat",
    "origin_lon": "pickup_longitude pickup_lon pickup_lng start_lon start_lng",
    "destination_lat": "dropoff_latitude dropoff_lat end_lat",
    "destination_lon": "dropoff_longitude dropoff_lon dropoff_lng end_lon end_lng",
    "distance": "trip_distance",
    "fare": "fare_amount fare_amt",
}
"""For each role, the headers that have it, besides the role's own name."""
TIMES = ("start", "end")
ZONES = ("origin", "destination")
COORDINATES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")


@dataclass(frozen=True)
class Layout:
    """What the user says of the files, where they differ from the TLC's."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """Headers by role."""
    unit: str = "mi"
    date_format: str | None = None
    time_zone: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if unknown := sorted(self.columns.keys() - HEADERS.keys()):
            raise InputError(f'--column: "{unknown[0]}" is not a role. The roles are {", ".join(HEADERS)}.')
        if self.unit not in KM_PER_UNIT:
            raise InputError(f'--length-unit: "{self.unit}" is not one of {listed(list(KM_PER_UNIT))}.')
        if self.time_zone:
            try:
                ZoneInfo(self.time_zone)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                raise InputError(f'--time-zone: "{self.time_zone}" is not a name such as America/New_York.') from None

    def found_in(self, headers: Sequence[str]) -> dict[str, str]:
        """The header of each role that has one."""
        spelt = {squeezed(header): header for header in reversed(headers)}
        found = {}
        for role, usual in HEADERS.items():
            names = [self.columns[role]] if role in self.columns else [*usual.split(), role]
            if matches := [spelt[name] for name in map(squeezed, names) if name in spelt]:
                found[role] = matches[0]
        return found

    def roles(self, headers: Sequence[str], name: str) -> dict[str, str]:
        """The columns to read: the times, the zones or the coordinates or both, and what else there is."""
        found = self.found_in(headers)
        for role, header in self.columns.items():
            if role not in found:
                raise InputError(f'{name}: there is no column "{header}".{did_you_mean(header, headers)}')
        places = [roles for roles in (ZONES, COORDINATES) if found.keys() >= set(roles)]
        nearest = COORDINATES if found.keys() & set(COORDINATES) else ZONES
        if missing := [role for role in (*TIMES, *(() if places else nearest)) if role not in found]:
            raise InputError(
                f"{name}: no column gives a trip's {', '.join(missing)}. Name each, as --column {missing[0]}=HEADER. "
                f"The file has: {', '.join(headers)[:300]}."
            )
        wanted = {*TIMES, "distance", "fare", *(role for roles in places for role in roles)}
        return {role: header for role, header in found.items() if role in wanted}
