"""`twin import taxi-trips` and `twin validate`, which read the same files."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from models.errors import InputError
from twin.cli import options as opt
from twin.cli.inputs import load
from twin.cli.output import reporting
from twin.cli.showing import show_imported

if TYPE_CHECKING:
    from twin.imports.trips.layout import Layout

OWN = "For files unlike the TLC's"

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Trip records, as CSV, Parquet or a workbook.")]
Zones = Annotated[Path | None, Option(metavar="FILE", help="The zones' outlines, as GeoJSON.")]
ZoneId = Annotated[str | None, Option(metavar="PROPERTY", help="Holds a zone's id. Default: LocationID or id.")]
Within = Annotated[
    str | None, Option(metavar="LENGTH", help="How far a trip may end from a node of the case, such as 800m.")
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="ROLE=HEADER", help="Name a column, such as start=Pickup.", rich_help_panel=OWN),
]
Unit = Annotated[str, Option("--length-unit", help="Of the records' distances: mi, km, m or ft.", rich_help_panel=OWN)]
DateFormat = Annotated[str | None, Option(metavar="FORM", help='Such as "%d/%m/%Y %H:%M".', rich_help_panel=OWN)]
TimeZone = Annotated[
    str | None, Option(metavar="NAME", help="The city's, for times that are marked as UTC.", rich_help_panel=OWN)
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Of the files, such as cp1250.", rich_help_panel=OWN)]
Decimal = Annotated[str | None, Option(metavar="MARK", help="Where a file leaves it in doubt.", rich_help_panel=OWN)]
Dates = Annotated[
    str | None, Option(metavar="ORDER", help="How to read 01/02/24: dmy, mdy or ymd.", rich_help_panel=OWN)
]


def taxi_trips(
    files: Files,
    out: Annotated[Path, Option(metavar="DIR", help="A new folder, or a case to add to.")],
    zones: Zones = None,
    zone_id: ZoneId = None,
    grid: Annotated[str | None, Option(metavar="LENGTH", help="Square zones of this side, such as 1km.")] = None,
    busiest: Annotated[int | None, Option(metavar="N", help="Keep this many zones at most. Default: 300.")] = None,
    daily_trips: Annotated[float | None, Option(metavar="N", help="Real trips a day, if these are a sample.")] = None,
    parcels: Annotated[float | None, Option(metavar="N", help="Parcels a day to assume. Default: 20,000.")] = None,
    within: Within = None,
    columns: Columns = None,
    unit: Unit = "mi",
    currency: Annotated[str, Option(help="Of the records' fares.", rich_help_panel=OWN)] = "USD",
    date_format: DateFormat = None,
    time_zone: TimeZone = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    dates: Dates = None,
    as_json: opt.Json = False,
) -> None:
    """Taxi trip records, as flows, speeds by hour and a fare: a new metro-taxi case, or added to a case."""
    with reporting(as_json) as output:
        from twin.imports.revision import case_in
        from twin.imports.trips.importing import Records, new_case, revised_case
        from twin.imports.trips.outlines import read_outlines
        from twin.imports.trips.places import Grid, kilometres

        records = Records(
            files, _layout(columns, unit, date_format, time_zone, encoding, decimal, dates), daily_trips, currency
        )
        guesses: list[str] = []
        outlines = read_outlines(zones, zone_id, encoding, guesses.append) if zones else None
        if case := case_in(out):
            _refuse(f"{out} is a case, and keeps its nodes and demand", grid=grid, busiest=busiest, parcels=parcels)
            revision = revised_case(records, case, outlines, kilometres(within, "--within") if within else None)
        else:
            _refuse(f"{out} is not a case yet, so it has no nodes to be near", within=within)
            if outlines:
                _refuse("The zones have outlines", grid=grid)
            elif not grid:
                raise InputError("A new case needs zones: give --zones FILE.geojson, or for coordinates --grid 1km.")
            areas = outlines or Grid(kilometres(str(grid), "--grid"))
            revision = new_case(records, areas, out.resolve().name, busiest, parcels)
        show_imported(output, replace(revision, notes=(*revision.notes, *guesses)).save(out), out)


def validate(
    case: opt.CaseName,
    files: Files,
    zones: Zones = None,
    zone_id: ZoneId = None,
    within: Within = None,
    speed: Annotated[float | None, Option(help="Distance an hour. Default: the case's taxi's, or truck's.")] = None,
    overrides: opt.Overrides = None,
    columns: Columns = None,
    unit: Unit = "mi",
    date_format: DateFormat = None,
    time_zone: TimeZone = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    dates: Dates = None,
    as_json: opt.Json = False,
) -> None:
    """Test the simulator's travel times against real trips that the case was not fitted to."""
    with reporting(as_json) as output:
        from twin.imports.trips import validation
        from twin.imports.trips.outlines import read_outlines
        from twin.imports.trips.places import kilometres

        guesses: list[str] = []
        result = validation.validate(
            loaded := load(case, {"overrides": overrides}),
            files,
            _layout(columns, unit, date_format, time_zone, encoding, decimal, dates),
            read_outlines(zones, zone_id, encoding, guesses.append) if zones else None,
            kilometres(within, "--within") if within else None,
            speed,
        )
        output.result(result.to_dict(), result.report(), (*loaded.warnings, *guesses))


def _layout(
    columns: list[str] | None,
    unit: str,
    date_format: str | None,
    time_zone: str | None,
    encoding: str | None,
    decimal: str | None,
    dates: str | None,
) -> "Layout":
    from twin.imports.trips.layout import Layout

    if malformed := [column for column in columns or () if "=" not in column]:
        raise InputError(f'--column: write "{malformed[0]}" as ROLE=HEADER, such as start=Pickup.')
    return Layout(
        dict(column.split("=", 1) for column in columns or ()), unit, date_format, time_zone, encoding, decimal, dates
    )


def _refuse(reason: str, **flags: object) -> None:
    if given := [f"--{flag}" for flag, value in flags.items() if value is not None]:
        raise InputError(f"{reason}: leave out {' and '.join(given)}.")
