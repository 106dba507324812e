"""`twin import orders`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from twin.cli import options as opt
from twin.cli.output import reporting
from twin.cli.showing import show_imported

ORDERS, PLACES, KEPT = "Columns of the orders, by heading or number", "Places", "Which orders"


def _column(what: str, panel: str = ORDERS) -> Any:
    return Option(metavar="COLUMN", help=what, rich_help_panel=panel)


def _files(what: str) -> Any:
    return Option(metavar="FILE", help=f"{what} Repeat it for several files.", rich_help_panel=PLACES)


def _choice(metavar: str, what: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=what, rich_help_panel=KEPT)


def orders(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="The orders, one in each row.")],
    out: Annotated[Path, Option(metavar="DIR", help="A case to add to, or a new or empty folder.")],
    origin: Annotated[str | None, _column("The id of the place that an order leaves.")] = None,
    destination: Annotated[str | None, _column("The id of the place that it goes to.")] = None,
    quantity: Annotated[str | None, _column("How much. Without one, each order is 1.")] = None,
    date: Annotated[str | None, _column("Its date, with or without a time.")] = None,
    time: Annotated[str | None, _column("Its time of day. For any column, none stops the guess.")] = None,
    earliest: Annotated[str | None, _column("When its window opens: a time, with or without a date.")] = None,
    deadline: Annotated[str | None, _column("When its window closes.")] = None,
    window: Annotated[str | None, _column("Or both in one cell, as 09:00-12:00.")] = None,
    delivery_date: Annotated[str | None, _column("The day of the window. Default: the order's own.")] = None,
    service_minutes: Annotated[str | None, _column("How long its stop takes, as minutes or h:mm.")] = None,
    nodes: Annotated[list[Path] | None, _files("Ids and coordinates. Default: the case's nodes.")] = None,
    sites: Annotated[list[Path] | None, _files("Further places, where hubs may open.")] = None,
    node_id: Annotated[str | None, _column("In those files, the id.", PLACES)] = None,
    node_name: Annotated[str | None, _column("The name.", PLACES)] = None,
    node_lat: Annotated[str | None, _column("The latitude.", PLACES)] = None,
    node_lon: Annotated[str | None, _column("The longitude.", PLACES)] = None,
    node_x: Annotated[str | None, _column("Or x, on a plane.", PLACES)] = None,
    node_y: Annotated[str | None, _column("And y.", PLACES)] = None,
    source: Annotated[
        list[str] | None,
        _choice("ID", "Those of this origin; or all, if they name none. Repeat it for several depots.", "--from"),
    ] = None,
    busiest: Annotated[int | None, _choice("N", "Those among the N busiest places.")] = None,
    since: Annotated[str | None, _choice("DATE", "From this day.")] = None,
    until: Annotated[str | None, _choice("DATE", "Up to and including this day.")] = None,
    dates: Annotated[str | None, Option(metavar="ORDER", help="How to read 01/02/24: dmy, mdy or ymd.")] = None,
    days: Annotated[int | None, Option(help="The days that orders without dates cover. Default: 1.")] = None,
    model: Annotated[str | None, Option(help="Of a new case. Default: vrptw for depots, else hub-median.")] = None,
    unit: Annotated[str | None, Option(help="What the quantity counts, such as kg. Default: parcel.")] = None,
    header: Annotated[bool | None, Option(help="Whether the files have one. Default: as each looks.")] = None,
    sheet: Annotated[str | None, Option(help="The orders' sheet in a workbook.")] = None,
    encoding: Annotated[str | None, Option(help="Such as gbk. Default: as each file looks.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark, where a file leaves it in doubt.")] = None,
    as_json: opt.Json = False,
) -> None:
    """An order history, as demand, its patterns by hour and weekday, and days to replay."""
    with reporting(as_json) as output:
        from twin.imports.orders.importing import import_orders
        from twin.imports.orders.request import Request

        columns = {"origin": origin, "destination": destination, "quantity": quantity, "date": date, "time": time}
        columns |= {"earliest": earliest, "deadline": deadline, "window": window}
        columns |= {"delivery-date": delivery_date, "service-minutes": service_minutes}
        places = {"id": node_id, "name": node_name, "lat": node_lat, "lon": node_lon, "x": node_x, "y": node_y}
        request = Request(
            files,
            nodes or (),
            sites or (),
            columns | {f"node-{key}": name for key, name in places.items()},
            header=header,
            encoding=encoding,
            decimal=decimal,
            sheet=sheet,
            dates=dates,
            since=since,
            until=until,
            days=days,
            source=source,
            busiest=busiest,
            model=model,
            unit=unit,
        )
        show_imported(output, import_orders(request, out).save(out), out)
