"""The commands that work on a case."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import twin
from models.errors import InputError
from twin.cli import options as opt
from twin.cli.output import INFEASIBLE, INTERRUPTED, Output, reporting
from twin.defaults import DAYS, REPLICATIONS

if TYPE_CHECKING:
    from twin.results import Check, Comparison, Simulation
    from twin.study import Study

Replay = Annotated[bool, Option("--replay", help="Send the case's order history instead of random demand.")]


def check(
    case: opt.CaseName,
    plan: Annotated[Path | None, Option(help="A plan to price and to test against the case.")] = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Validate a case, and a plan against it."""
    with reporting(as_json) as output:
        show(output, result := twin.check(load(case, overrides, opened, shut), plan))
        if result.violations:
            raise Exit(INFEASIBLE)


def plan(
    case: opt.CaseName,
    method: opt.Method = "auto",
    time_limit: opt.TimeLimit = None,
    out: Annotated[Path | None, Option(help="Save the plan here, as JSON.")] = None,
    seed: opt.Seed = 0,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Optimise a case. Ctrl-C stops with the best plan so far."""
    with reporting(as_json) as output:
        require_somewhere_to_write(out)
        loaded = load(case, overrides, opened, shut)
        found = twin.plan(loaded, method=method, time_limit=time_limit, seed=seed, progress=True)
        if out:
            twin.save_plan(found, out)
        show_plan(output, loaded, found)
        if found.stopped == "interrupt":
            raise Exit(INTERRUPTED)


def simulate(
    case: opt.CaseName,
    plan: Annotated[Path, Option(help="The plan to execute.")],
    replications: opt.Replications = REPLICATIONS,
    days: opt.Days = DAYS,
    warmup: opt.Warmup = None,
    precision: opt.Precision = None,
    causes: opt.CauseNames = "all",
    replay: Replay = False,
    seed: opt.Seed = 0,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Execute a plan on random days."""
    with reporting(as_json) as output:
        result = twin.simulate(
            load(case, overrides, opened, shut),
            plan,
            replications=replications,
            days=days,
            warmup=warmup,
            precision=precision,
            causes=causes,
            replay=replay,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=True,
        )
        show(output, result)


def run(
    case: opt.CaseName,
    plan: Annotated[Path | None, Option(help="Take this plan instead of optimising.")] = None,
    method: opt.Method = "auto",
    time_limit: opt.TimeLimit = None,
    replications: opt.Replications = REPLICATIONS,
    days: opt.Days = DAYS,
    warmup: opt.Warmup = None,
    precision: opt.Precision = None,
    causes: opt.CauseNames = "all",
    replay: Replay = False,
    seed: opt.Seed = 0,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
    runs: opt.Runs = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Plan, simulate, explain the difference, and store the run."""
    with reporting(as_json) as output:
        with interruptible(output, loaded := load(case, overrides, opened, shut)):
            result = twin.run(
                loaded,
                plan,
                method=method,
                time_limit=time_limit,
                replications=replications,
                days=days,
                warmup=warmup,
                precision=precision,
                causes=causes,
                replay=replay,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                runs=runs,
                progress=True,
            )
        show(output, result)
        if not as_json:
            point_to_dashboard(output, runs)


def compare(
    case: opt.CaseName,
    more: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
    plan: Annotated[Path | None, Option(help="Take this plan instead of optimising.")] = None,
    against: Annotated[
        list[str] | None,
        Option(metavar="NAME|P", help="Baselines by name, or plans' files. Default: all of the model's baselines."),
    ] = None,
    method: opt.Method = "auto",
    time_limit: opt.TimeLimit = None,
    replications: opt.Replications = REPLICATIONS,
    days: opt.Days = DAYS,
    warmup: opt.Warmup = None,
    precision: opt.Precision = None,
    causes: opt.CauseNames = "all",
    replay: Replay = False,
    seed: opt.Seed = 0,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
    runs: opt.Runs = None,
    overrides: opt.Overrides = None,
    opened: opt.Open = None,
    shut: opt.Shut = None,
    as_json: opt.Json = False,
) -> None:
    """Simulate a plan and its baselines on the same days, and say which wins."""
    with reporting(as_json) as output:
        # An option takes one word, so the rest of `--against a b c` arrives as arguments.
        if more and not against:
            raise InputError(f'"{more[0]}" is one argument too many. To compare with it, put --against before it.')
        words = [*(against or []), *(more or [])]
        rivals = [part.strip() for word in words for part in ([word] if Path(word).is_file() else word.split(","))]
        with interruptible(output, loaded := load(case, overrides, opened, shut)):
            result = twin.compare(
                loaded,
                plan,
                against=rivals,
                method=method,
                time_limit=time_limit,
                replications=replications,
                days=days,
                warmup=warmup,
                precision=precision,
                causes=causes,
                replay=replay,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                runs=runs,
                progress=True,
            )
        show(output, result)
        if not as_json:
            point_to_dashboard(output, runs)


@contextmanager
def interruptible(output: Output, case: "twin.Case[Any]") -> Iterator[None]:
    """After Ctrl-C, shows the plan that was kept and says how to go on."""
    from twin.studies.planning import InterruptedRun

    try:
        yield
    except InterruptedRun as stop:
        show_plan(output, case, stop.plan)
        if stop.plan.stopped != "interrupt":  # the journal has it too, so the command needs nothing added
            output.fail(INTERRUPTED, f"Interrupted. The plan is in {stop.path}")
        output.fail(INTERRUPTED, f"Interrupted. To go on with this plan, add: --plan {shlex.quote(str(stop.path))}")


def point_to_dashboard(output: Output, runs: Path | None) -> None:
    output.note("See it with: twin dashboard" + (f" --runs {shlex.quote(str(runs))}" if runs else ""), "dim")


def load(
    case: "str | twin.Case[Any]", assignments: list[str] | None, opened: list[str] | None, shut: list[str] | None
) -> "twin.Case[Any]":
    from twin.files.overrides import Addition, parse_assignments

    forced = {f"--{key}": Addition(key, tuple(nodes)) for key, nodes in (("open", opened), ("shut", shut)) if nodes}
    return twin.load(case, parse_assignments(assignments or []) | forced)


def show(output: Output, result: "Check | Simulation | Comparison | Study") -> None:
    from twin.reports import report

    output.result(result.to_dict(), report(result), result.warnings)


def show_plan(output: Output, case: "twin.Case[Any]", found: "twin.Plan") -> None:
    from twin.reports import plan_report
    from twin.results import plan_summary, screening_summary

    output.result(plan_summary(found) | screening_summary(case), plan_report(case, found), case.warnings)


def require_somewhere_to_write(path: Path | None) -> None:
    """Before the work, so that a slip in the name does not cost its result."""
    if path and path.is_dir():
        raise InputError(f"{path}: this is a folder. Give --out a file's name, such as {path / 'plan.json'}.")
    if path and not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
