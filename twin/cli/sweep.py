"""`twin sweep`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import twin
from models.errors import InputError
from twin.cli import options as opt
from twin.cli.inputs import load, rivals_in
from twin.cli.options import EFFORT, with_options
from twin.cli.output import Output, reporting
from twin.cli.showing import show_stored
from twin.defaults import REPLICATIONS


@with_options("method", "time_limit", "days", "causes", *EFFORT)
def sweep(
    case: Annotated[
        str | None, Argument(metavar="CASE", help="A case's folder, or a demo's name. Default: the study's demo.")
    ] = None,
    more: opt.More = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,C", help="A key of --set and its values, or a range: hubs=4,6,8 or hubs=4:8:2."),
    ] = None,
    together: Annotated[bool, Option("--together", help="Take the lists in step, not in every combination.")] = False,
    plan: Annotated[Path | None, Option(help="Hold this plan at every point instead of planning each.")] = None,
    against: Annotated[
        list[str] | None, Option(metavar="NAME|P", help="Baselines by name, plans' files, or all, to run alongside.")
    ] = None,
    study: Annotated[str | None, Option(metavar="NAME", help="Run one of the papers' experiments.")] = None,
    list_studies: Annotated[bool, Option("--list", help="List those experiments.")] = False,
    show: Annotated[
        list[str] | None, Option(metavar="MEASURE", help="Also print costs, carried, trips, routes, truck_trips, …")
    ] = None,
    replications: Annotated[
        int | None, Option(help=f"Independent simulations at each point. Default: {REPLICATIONS}, or the study's.")
    ] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Vary some settings, plan and simulate each point on the same days, and find where plans break even."""
    from twin.studies.sweeping.grid import parse_axes
    from twin.studies.sweeping.ready import ready

    with reporting(as_json) as output:
        if list_studies:
            return _list(output)
        axes = [word for word in more or [] if "=" in word and not Path(word).is_file()]
        others = [word for word in more or [] if word not in axes]
        if others and not against:
            raise InputError(f'"{others[0]}" is one argument too many. Put commas between values, and no spaces.')
        if not (case := case or (ready(study).demo if study else None)):
            raise InputError("Name a case to sweep, or a ready --study, which --list shows.")
        loaded = load(case, options)
        result = twin.sweep(
            loaded,
            parse_axes([*(vary or []), *axes]),
            together=together,
            plan=plan,
            against=rivals_in([*(against or []), *others]),
            study=study,
            show=",".join(show or []),
            replications=replications,
            **options,
            progress=True,
        )
        show_stored(output, result, options["runs"])


def _list(output: Output) -> None:
    from twin.reports.sweeps import studies_report
    from twin.studies.sweeping.ready import PAPERS, STUDIES

    studies = [{"name": name, "paper": PAPERS[its.demo]} | asdict(its) for name, its in STUDIES.items()]
    output.result({"studies": studies}, studies_report())
