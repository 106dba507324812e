"""`twin import gtfs`, `tntp`, `osm` and `osrm`: a city's transit and road networks, as a new case or added to one."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from twin.cli import options as opt
from twin.cli.output import reporting
from twin.cli.showing import show_imported

Out = Annotated[Path, Option(metavar="DIR", help="A case to add to, or a new or empty folder.")]
Date = Annotated[
    datetime | None,
    Option(formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help="The day to take. Default: a typical weekday."),
]
Modes = Annotated[
    str | None,
    Option(help="Any of metro, rail, tram, bus, ferry and so on, with commas; or all. Default: all on rails."),
]
Radius = Annotated[float, Option(min=0, help="Metres from a station within which a case's node stays a candidate.")]
Walk = Annotated[float, Option(min=0, max=2000, help="Metres between platforms within which freight can change.")]
LengthUnit = Annotated[str | None, Option(help="Of links: mi, km, m or ft. Default: the header's, else mi.")]
TimeUnit = Annotated[str | None, Option(help="Of free-flow times: min, h or s. Default: the header's, else min.")]
Encoding = Annotated[str | None, Option(help="Of the files, where it is not UTF-8 and cannot be told.")]


def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A zip file or a folder.")],
    out: Out,
    date: Date = None,
    modes: Modes = None,
    radius: Radius = 800,
    walk: Walk = 250,
    encoding: Encoding = None,
    as_json: opt.Json = False,
) -> None:
    """A GTFS transit feed: stations as candidates, rides, headways, service hours and lines."""
    with reporting(as_json) as output:
        from twin.imports.gtfs.importer import import_gtfs
        from twin.imports.revision import case_in

        day = date.date() if date else None
        revision = import_gtfs(feed, case_in(out), date=day, modes=modes, radius=radius, walk=walk, encoding=encoding)
        show_imported(output, revision.save(out), out)


def tntp(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="The net, trips and node files, in any order.")],
    out: Out,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    hubs: Annotated[int | None, Option(min=1, help="How many to open. Default for a new case: 3.")] = None,
    as_json: opt.Json = False,
) -> None:
    """A TNTP road network: demand, and shortest distances and times between its zones."""
    with reporting(as_json) as output:
        from twin.imports.revision import case_in
        from twin.imports.tntp import import_tntp

        revision = import_tntp(files, case_in(out), length_unit=length_unit, time_unit=time_unit, hubs=hubs)
        show_imported(output, revision.save(out), out)


def osm(
    extract: Annotated[Path, Argument(metavar="EXTRACT", help="A .osm.pbf, .osm, .osm.gz or .osm.bz2 file.")],
    out: Annotated[Path, Option(metavar="DIR", help="The case, whose nodes have lat and lon.")],
    height: Annotated[float, Option(min=0, help="Of the road vehicles, in metres.")] = 2.0,
    weight: Annotated[float, Option(min=0, help="Of the road vehicles, in tonnes.")] = 2.0,
    keep_left: Annotated[bool, Option("--keep-left", help="Traffic keeps left, so right turns take longer.")] = False,
    walk_speed: Annotated[float, Option(min=1, max=15, help="Of carts, in km/h.")] = 5.0,
    ride_speed: Annotated[float, Option(min=3, max=50, help="Of cargo bikes, in km/h.")] = 15.0,
    no_steps: Annotated[bool, Option("--no-steps", help="Keep carts off steps that have no ramp.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Road, walking and cycling distances and times, and a street map, from an OpenStreetMap extract."""
    with reporting(as_json) as output:
        from twin.imports.osm.importer import import_osm
        from twin.imports.osm.travellers import Cyclist, Driver, Walker
        from twin.imports.revision import case_in

        travellers = Driver(height, weight, keep_left), Walker(walk_speed, not no_steps), Cyclist(ride_speed)
        show_imported(output, import_osm(extract, case_in(out), *travellers).save(out), out)


def osrm(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Saved JSON replies of OSRM's table service.")],
    out: Annotated[Path, Option(metavar="DIR", help="The case whose nodes were asked for.")],
    by_order: Annotated[bool, Option("--by-order", help="Take rows and columns in the order of nodes.csv.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Road distances and times from OSRM's table service, for a case's nodes."""
    with reporting(as_json) as output:
        from twin.imports.osrm import import_osrm
        from twin.imports.revision import case_in

        show_imported(output, import_osrm(files, case_in(out), by_order=by_order).save(out), out)
