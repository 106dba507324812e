"""The commands that work on a case."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import twin
from models.errors import InputError
from twin.cli import options as opt
from twin.cli.inputs import load, require_place_for_plan, rivals_in
from twin.cli.options import EFFORT, KEYWORDS, with_options
from twin.cli.output import INFEASIBLE, INTERRUPTED, Output, reporting
from twin.cli.showing import interruptible, show, show_plan, show_stored
from twin.errors import NotStoredError


@with_options()
def check(
    case: opt.CaseName,
    plan: Annotated[Path | None, Option(help="A plan to price and to test against the case.")] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Validate a case, and a plan against it."""
    with reporting(as_json) as output:
        show(output, result := twin.check(load(case, options), plan))
        if result.violations:
            raise Exit(INFEASIBLE)


@with_options("method", "time_limit", "seed")
def plan(
    case: opt.CaseName,
    out: Annotated[Path | None, Option(help="Save the plan here, as JSON.")] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Optimise a case. Ctrl-C stops with the best plan so far."""
    with reporting(as_json) as output:
        require_place_for_plan(out)
        loaded = load(case, options)
        found = twin.plan(loaded, **options, progress=True)
        _save(output, found, out)
        show_plan(output, loaded, found)
        if found.stopped == "interrupt":
            raise Exit(INTERRUPTED)


@with_options("replications", "days", "causes", "replay", *EFFORT)
def simulate(
    case: opt.CaseName,
    plan: Annotated[Path, Option(help="The plan to execute.")],
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Execute a plan on random days."""
    from twin.workers.local import started_ahead

    workers = None if options["scheduler"] else min(options["workers"] or 1, options["replications"])
    with reporting(as_json) as output, started_ahead(workers):
        loaded = load(case, options)
        show(output, twin.simulate(loaded, plan, **options, progress=True))


@with_options(*KEYWORDS)
def run(case: opt.CaseName, plan: opt.GivenPlan = None, as_json: opt.Json = False, **options: Any) -> None:
    """Plan, simulate, explain the difference, and store the run."""
    with reporting(as_json) as output, interruptible(output, loaded := load(case, options)):
        show_stored(output, twin.run(loaded, plan, **options, progress=True), options["runs"])


@with_options(*KEYWORDS)
def compare(
    case: opt.CaseName,
    more: opt.More = None,
    plan: opt.GivenPlan = None,
    against: Annotated[
        list[str] | None,
        Option(metavar="NAME|P", help="Baselines by name, or plans' files. Default: all of the model's baselines."),
    ] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Simulate a plan and its baselines on the same days, and say which wins."""
    with reporting(as_json) as output:
        if more and not against:
            raise InputError(f'"{more[0]}" is one argument too many. To compare with it, put --against before it.')
        rivals = rivals_in([*(against or []), *(more or [])])
        with interruptible(output, loaded := load(case, options)):
            result = twin.compare(loaded, plan, against=rivals, **options, progress=True)
        show_stored(output, result, options["runs"])


@with_options("method", "time_limit", *EFFORT)
def stress(
    case: opt.CaseName,
    plan: opt.GivenPlan = None,
    on_time: Annotated[str, Option(metavar="SHARE", help="The plan breaks below this share on time.")] = "95%",
    hubs: Annotated[int | None, Option(help="Close this many of the busiest hubs. Default: by case size.")] = None,
    replications: Annotated[int | None, Option(help="Of each simulation. Default: 10, or 4 on a large case.")] = None,
    days: Annotated[int | None, Option(help="Periods measured. Default: all that a closure can touch.")] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Rank what hurts a plan, and find how much of each it takes."""
    with reporting(as_json) as output, interruptible(output, loaded := load(case, options)):
        options |= {"on_time": on_time, "hubs": hubs, "replications": replications, "days": days}
        show_stored(output, twin.stress(loaded, plan, **options, progress=True), options["runs"])


@with_options("method", *EFFORT)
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
    replications: Annotated[
        int | None, Option(help="For the judgement. Default: 10 to 100, by the case's size.")
    ] = None,
    days: Annotated[int | None, Option(help="Periods measured in each replication. Default: 5.")] = None,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Find the plan that costs least in simulation and meets an on-time target."""
    with reporting(as_json) as output:
        require_place_for_plan(out, options["runs"])
        loaded = load(case, options)
        options |= {"time_limit": time_limit, "replications": replications, "days": days}
        try:
            result = twin.harden(loaded, plan, on_time=on_time, worst_days=worst_days, **options, progress=True)
        except NotStoredError as error:
            _save(output, error.result.plan, out)  # it may be on another disk
            raise
        _save(output, result.plan, out)
        show_stored(output, result, options["runs"])


def _save(output: Output, found: "twin.Plan", out: Path | None) -> None:
    if out:
        with output.saving():
            twin.save_plan(found, out)
            output.note(f"Saved the plan to {out}.")
