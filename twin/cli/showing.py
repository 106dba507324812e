"""How a command shows a plan, a study's result or an imported case."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import twin
from twin.cli.output import INTERRUPTED, Output
from twin.shell import command_line, shell_word

if TYPE_CHECKING:
    from twin.imports.imported import Imported
    from twin.results import Check, Comparison, Simulation
    from twin.study import Study


def show(output: Output, result: "Check | Simulation | Comparison | Study") -> None:
    from twin.phrases import foremost
    from twin.reports import report

    on_one_screen = sys.stdout.isatty() and sys.stderr.isatty()
    first = foremost(result.warnings)
    warnings = [*first, *(warning for warning in result.warnings if warning not in first)]
    output.result(result.to_dict(), report(result, warned=on_one_screen), warnings)


def show_stored(output: Output, result: "twin.Run | Comparison | Study", runs: Path | None) -> None:
    show(output, result)
    if not output.as_json:
        output.note("See it with: twin dashboard" + (f" --runs {shell_word(runs)}" if runs else ""), "dim")


def show_plan(output: Output, case: "twin.Case[Any]", found: "twin.Plan") -> None:
    from twin.reports.plans import plan_report
    from twin.results import plan_summary, records, screening_summary
    from twin.stops import planned_stops

    warnings = case.warnings + found.warnings
    stops = {"stops": records(planned_stops(case, found))} if output.as_json and len(case.depots) else {}
    output.result(plan_summary(found) | screening_summary(case) | stops, plan_report(case, found), warnings)


@contextmanager
def interruptible(output: Output, case: "twin.Case[Any]") -> Iterator[None]:
    """After Ctrl-C, shows the plan that was kept and says how to go on."""
    from twin.studies.planning import InterruptedRun

    try:
        yield
    except InterruptedRun as stop:
        show_plan(output, case, stop.plan)
        if stop.path is None:
            output.fail(INTERRUPTED, f"Interrupted. {stop}")
        if stop.plan.stopped != "interrupt":  # the journal has it too, so the command needs nothing added
            output.fail(INTERRUPTED, f"Interrupted. The plan is in {stop.path}")
        output.fail(INTERRUPTED, f"Interrupted. To go on with this plan, add: --plan {shell_word(stop.path)}")


def show_imported(output: Output, imported: "Imported", out: Path) -> None:
    from twin.plain import text

    lines = [
        f"Read {imported.case.name}: {', '.join(f'{name} {_plain(value)}' for name, value in imported.read.items())}.",
        *([f"Dropped {dropped.what}: {dropped.why}." for dropped in imported.dropped] or ["Dropped nothing."]),
        *imported.notes,
        f"Wrote a {imported.case.model} case. Plan it with: {command_line('plan', out)}",
    ]
    output.result({"out": str(out), **imported.to_dict()}, map(text, lines), imported.case.warnings)


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    return "not given" if value is None else str(value)
