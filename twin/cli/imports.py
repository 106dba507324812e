"""`twin import KIND`. A new kind is a function here, with its own flags, and a place in `KINDS`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from twin.cli import networks, orders, trips
from twin.cli import options as opt
from twin.cli.output import Output, reporting
from twin.cli.showing import show_imported

if TYPE_CHECKING:
    from twin.imports.imported import Imported

File = Annotated[Path, Argument(metavar="FILE", help="The instance.")]
Out = Annotated[Path, Option(metavar="DIR", help="A new or empty folder for the case.")]
Rounding = Annotated[
    str | None,
    Option(help="Of distances: tenths, nearest or none. Default: as in the published solutions."),
]
Hubs = Annotated[int | None, Option(help="How many to open. Default: the file's own for AP, 3 for CAB.")]
Allocation = Annotated[str | None, Option(help="single or multiple. Default: single.")]
Transfer = Annotated[float | None, Option(help="The rate between hubs. Default: the file's own for AP, 0.4 for CAB.")]


def solomon(file: File, out: Out, rounding: Rounding = None, as_json: opt.Json = False) -> None:
    """A VRPTW instance in Solomon's format, as a vrptw case."""
    with reporting(as_json) as output:
        from twin.imports.routing import import_solomon

        _save(output, import_solomon(file, rounding), out)


def vrplib(file: File, out: Out, rounding: Rounding = None, as_json: opt.Json = False) -> None:
    """A vehicle routing instance in VRPLIB's format, as a vrptw case."""
    with reporting(as_json) as output:
        from twin.imports.routing import import_vrplib

        _save(output, import_vrplib(file, rounding), out)


def ap(
    file: File,
    out: Out,
    hubs: Hubs = None,
    allocation: Allocation = None,
    transfer: Transfer = None,
    as_json: opt.Json = False,
) -> None:
    """An Australia Post (AP) hub location instance, as a hub-median case."""
    with reporting(as_json) as output:
        from twin.imports.hubs import import_ap

        _save(output, import_ap(file, hubs, allocation, transfer), out)


def cab(
    file: File,
    out: Out,
    hubs: Hubs = None,
    allocation: Allocation = None,
    transfer: Transfer = None,
    as_json: opt.Json = False,
) -> None:
    """The CAB hub location data, in either layout, as a hub-median case."""
    with reporting(as_json) as output:
        from twin.imports.hubs import import_cab

        _save(output, import_cab(file, hubs, allocation, transfer), out)


def _save(output: Output, imported: "Imported", out: Path) -> None:
    imported.save(out)
    show_imported(output, imported, out)


KINDS = (
    *(orders.orders, trips.taxi_trips, networks.gtfs, networks.tntp, networks.osm, networks.osrm),
    *(solomon, vrplib, ap, cab),
)

HELP = "Write a case, or add to one, from files in another format."

app = Typer(name="import", help=HELP, short_help=HELP, no_args_is_help=True)
for kind in KINDS:
    app.command()(kind)
