"""`twin sweep`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from models.errors import InputError
from twin.cli import options as opt
from twin.cli.output import Output, reporting
from twin.cli.studies import load, point_to_dashboard
from twin.defaults import DAYS, REPLICATIONS


def sweep(
    case: Annotated[
        str | None, Argument(metavar="CASE", help="A case's folder, or a demo's name. Default: the study's demo.")
    ] = None,
    more: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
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
    method: opt.Method = "auto",
    time_limit: opt.TimeLimit = None,
    replications: Annotated[
        int | None, Option(help=f"Independent simulations at each point. Default: {REPLICATIONS}, or the study's.")
    ] = None,
    days: opt.Days = DAYS,
    warmup: opt.Warmup = None,
    precision: opt.Precision = None,
    causes: opt.CauseNames = "all",
    seed: opt.Seed = 0,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
    runs: opt.Runs = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Vary some settings, plan and simulate each point on the same days, and find where plans break even."""
    from twin.studies.sweeping import running
    from twin.studies.sweeping.grid import parse_axes
    from twin.studies.sweeping.ready import ready

    with reporting(as_json) as output:
        if list_studies:
            return _list(output)
        # An option takes one word, so the rest of `--vary a=1,2 b=3,4` or `--against a b` arrives as arguments.
        axes = [word for word in more or [] if "=" in word and not Path(word).is_file()]
        others = [word for word in more or [] if word not in axes]
        if others and not against:
            raise InputError(f'"{others[0]}" is one argument too many. Put commas between values, and no spaces.')
        words = [*(against or []), *others]
        case = case or (ready(study).demo if study else None)
        result = running.sweep(
            load(case, overrides, opened, shut) if case else None,
            parse_axes([*(vary or []), *axes]),
            together=together,
            plan=plan,
            against=[part.strip() for word in words for part in ([word] if Path(word).is_file() else word.split(","))],
            study=study,
            show=",".join(show or []),
            method=method,
            time_limit=time_limit,
            replications=replications,
            days=days,
            warmup=warmup,
            precision=precision,
            causes=causes,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            runs=runs,
            progress=True,
        )
        output.result(result.to_dict(), result.report(), result.warnings)
        if not as_json:
            point_to_dashboard(output, runs)


def _list(output: Output) -> None:
    from twin.studies.sweeping.ready import PAPERS, STUDIES
    from twin.studies.sweeping.report import studies_report

    studies = [{"name": name, "paper": PAPERS[its.demo]} | asdict(its) for name, its in STUDIES.items()]
    output.result({"studies": studies}, studies_report())
