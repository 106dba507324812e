"""The commands that write files for people and for other programs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import twin
from twin.cli import options as opt
from twin.cli.output import reporting
from twin.shell import command_line

# Spelt out, because the registry is slow to import.
MODEL_HELP = "hub-median, hub-tours, hybrid-ltl, intermodal, metro-taxi, micro-hubs or vrptw."


def new(
    model: Annotated[str, Argument(metavar="MODEL", help=MODEL_HELP)],
    out: Annotated[Path, Argument(metavar="DIR", help="A new folder, or a new workbook that ends in .xlsx.")],
    as_json: opt.Json = False,
) -> None:
    """Write a small, commented case to start from. Its data is generated."""
    with reporting(as_json) as output:
        from twin.exports.starter import write_starter
        from twin.plain import text

        write_starter(model, out)
        said = f"Wrote a generated {model} case to {out}. Run it with: {command_line('run', out)}"
        output.result({"model": model, "out": str(out)}, [text(said)])


def export(
    run: opt.RunId,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="F.xlsx, F.geojson, or for CSV files a new folder or F.zip.")
    ] = None,
    format: Annotated[str | None, Option(help="xlsx, csv or geojson. Default: as --out implies, else xlsx.")] = None,
    runs: opt.Runs = None,
    as_json: opt.Json = False,
) -> None:
    """Write a stored run as a workbook, CSV files or GeoJSON."""
    with reporting(as_json) as output:
        from twin.exports import formats
        from twin.plain import text

        out, format = formats.export(twin.load_run(run, runs=runs), out, format)
        output.result({"run": run, "format": format, "out": str(out)}, [text(f"Wrote {out}.")])
