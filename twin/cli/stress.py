"""The command that finds where a plan breaks."""

from pathlib import Path
from typing import Annotated

from typer import Option

import twin
from twin.cli import options as opt
from twin.cli.output import reporting
from twin.cli.studies import interruptible, load, point_to_dashboard, show


def stress(
    case: opt.CaseName,
    plan: Annotated[Path | None, Option(help="Take this plan instead of optimising.")] = None,
    on_time: Annotated[str, Option(metavar="SHARE", help="The plan breaks below this share on time.")] = "95%",
    hubs: Annotated[int | None, Option(help="Close this many of the busiest hubs. Default: by case size.")] = None,
    method: opt.Method = "auto",
    time_limit: opt.TimeLimit = None,
    replications: Annotated[int | None, Option(help="Of each simulation. Default: 10, or 4 on a large case.")] = None,
    days: Annotated[int | None, Option(help="Periods measured. Default: all that a closure can touch.")] = None,
    warmup: opt.Warmup = None,
    precision: opt.Precision = None,
    seed: opt.Seed = 0,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
    runs: opt.Runs = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Rank what hurts a plan, and find how much of each it takes."""
    with reporting(as_json) as output:
        with interruptible(output, loaded := load(case, overrides, opened, shut)):
            result = twin.stress(
                loaded,
                plan,
                on_time=on_time,
                hubs=hubs,
                method=method,
                time_limit=time_limit,
                replications=replications,
                days=days,
                warmup=warmup,
                precision=precision,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                runs=runs,
                progress=True,
            )
        show(output, result)
        if not as_json:
            point_to_dashboard(output, runs)
