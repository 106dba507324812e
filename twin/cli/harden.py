"""The command that finds a plan that holds."""

from pathlib import Path
from typing import Annotated

from typer import Option

import twin
from twin.cli import options as opt
from twin.cli.output import reporting
from twin.cli.studies import load, require_somewhere_to_write, show


def harden(
    case: opt.CaseName,
    on_time: Annotated[
        str | None,
        Option(
            metavar="SHARE", help="The target, such as 0.98 or 98%. Default: 95%, and no less than the nominal plan."
        ),
    ] = None,
    worst_days: Annotated[
        bool, Option("--worst-days", help="Make the cost of the worst 5% of days least, instead of the mean.")
    ] = False,
    plan: Annotated[Path | None, Option(help="Take this as the nominal plan instead of optimising.")] = None,
    out: Annotated[Path | None, Option(help="Save the hardened plan here, as JSON.")] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="For the whole study. Default: a count of work, so a seed repeats."),
    ] = None,
    method: opt.Method = "auto",
    replications: Annotated[
        int | None, Option(help="For the judgement. Default: 10 to 100, by the case's size.")
    ] = None,
    days: Annotated[int | None, Option(help="Periods measured in each replication. Default: 5.")] = None,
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
    """Find the plan that costs least in simulation and meets an on-time target."""
    with reporting(as_json) as output:
        require_somewhere_to_write(out)
        result = twin.harden(
            load(case, overrides, opened, shut),
            plan,
            on_time=on_time,
            worst_days=worst_days,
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
        if out:
            twin.save_plan(result.plan, out)
        show(output, result)
