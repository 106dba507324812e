"""Which column of a file of trips holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from models.errors import InputError
from models.settings import KM_PER_UNIT
from twin.files.findings import did_you_mean, listed
from twin.files.headings import LENGTHS, squeezed, without_unit, words_of

HEADERS = {
    "start": "tpep_pickup_datetime lpep_pickup_datetime pickup_datetime trip_pickup_datetime pickup_time start_time",
    "end": "tpep_dropoff_datetime lpep_dropoff_datetime dropoff_datetime trip_dropoff_datetime dropoff_time end_time",
    "origin": "pulocationid pickup_location_id pickup_zone",
    "destination": "dolocationid dropoff_location_id dropoff_zone",
    "origin_lat": "pickup_latitude pickup_lat start_lat",
    "origin_lon": "pickup_longitude pickup_lon pickup_lng start_lon start_lng",
    "destination_lat": "dropoff_latitude dropoff_lat end_lat",
    "destination_lon": "dropoff_longitude dropoff_lon dropoff_lng end_lon end_lng",
    "distance": "trip_distance trip_miles trip_km",
    "fare": "fare_amount fare_amt base_passenger_fare",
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
    decimal: str | None = None
    dates: str | None = None
    currency: str | None = None
    """Of the fares, if they are used."""

    def __post_init__(self) -> None:
        if unknown := sorted(self.columns.keys() - HEADERS.keys()):
            raise InputError(f'--column: "{unknown[0]}" is not a role. The roles are {", ".join(HEADERS)}.')
        if self.unit not in KM_PER_UNIT:
            raise InputError(f'--length-unit: "{self.unit}" is not one of {listed(list(KM_PER_UNIT))}.')
        if self.decimal not in (None, ".", ","):
            raise InputError(f'--decimal: "{self.decimal}" is not a decimal mark. Give "." or ",".')
        if self.time_zone:
            try:
                ZoneInfo(self.time_zone)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                raise InputError(f'--time-zone: "{self.time_zone}" is not a name such as America/New_York.') from None

    def found_in(self, headers: Sequence[str]) -> dict[str, int]:
        """Return the position of each role's column, for the roles that have one."""
        spelt = {squeezed(header): at for at, header in reversed(list(enumerate(headers)))}
        found = {
            role: headers.index(name) if name in headers else spelt[squeezed(name)]
            for role, name in self.columns.items()
            if squeezed(name) in spelt
        }
        free = {squeezed(without_unit(headers[at])): at for at in spelt.values()} | spelt
        free = {name: at for name, at in free.items() if at not in found.values()}
        for role in HEADERS.keys() - self.columns.keys():
            if matches := [free[name] for name in map(squeezed, [*HEADERS[role].split(), role]) if name in free]:
                found[role] = matches[0]
        return {role: found[role] for role in HEADERS if role in found}

    def roles(self, headers: Sequence[str], name: str, by_id: bool) -> dict[str, int]:
        """Return the columns to read: the times, the zones or the coordinates or both, and what else there is.

        Of zones and coordinates, those that the user names are the ones used. `by_id` says whether zones can be.
        """
        found = self.found_in(headers)
        for role, header in self.columns.items():
            if role not in found:
                raise InputError(f'{name}: there is no column "{header}".{did_you_mean(header, headers)}')
        named = [roles for roles in (ZONES, COORDINATES) if self.columns.keys() & set(roles)]
        whole = [roles for roles in (ZONES, COORDINATES) if found.keys() >= set(roles)]
        places = named or whole or [COORDINATES if found.keys() & set(COORDINATES) else ZONES]
        if not by_id and not named and len(places) > 1:
            places = [COORDINATES]
        if not by_id and ZONES in named:
            raise InputError("--column: origin and destination are zone ids, which no grid can place. Give --zones.")
        needed = [*TIMES, *(role for roles in places for role in roles)]
        if missing := [role for role in needed if role not in found]:
            raise InputError(
                f"{name}: no column gives a trip's {', '.join(missing)}. Name each, as --column {missing[0]}=HEADER. "
                f"The file has: {', '.join(headers)[:300]}."
            )
        roles = {role: at for role, at in found.items() if role in (*needed, "distance", "fare")}
        for role, at in roles.items():
            if headers.count(headers[at]) > 1:
                raise InputError(
                    f'{name}: there are two columns "{headers[at]}". Rename the one that is not the {role}.'
                )
        return roles

    def km_in(self, header: str) -> float:
        """Return the kilometres in a unit of the distances. A header that names its unit outranks `unit`."""
        named = (LENGTHS[word] for word in words_of(header) if word in LENGTHS and word != "m")  # a metre, or a mile
        return KM_PER_UNIT[next(named, self.unit)]
