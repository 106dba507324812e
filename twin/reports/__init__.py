"""Results as short tables, for a terminal or a notebook."""

import html
import io
from collections.abc import Callable
from typing import Any

from rich.console import Console

from twin.phrases import foremost
from twin.plain import Report, text
from twin.reports.comparisons import comparison_report
from twin.reports.hardenings import hardening_report
from twin.reports.plans import check_report
from twin.reports.simulations import simulation_report
from twin.reports.stresses import stress_report
from twin.reports.sweeps import sweep_report
from twin.results import Check, Comparison, Readable, Run, Simulation
from twin.studies.hardening.result import Hardening
from twin.studies.stressing.result import Stress
from twin.studies.sweeping.result import Sweep

_REPORTS: dict[type, Callable[[Any], Report]] = {
    Check: check_report,
    Simulation: simulation_report,
    Run: simulation_report,
    Comparison: comparison_report,
    Sweep: sweep_report,
    Stress: stress_report,
    Hardening: hardening_report,
}


def report(result: Readable, warned: bool = False) -> Report:
    """Yield a result's report. Unless its reader has just been `warned`, that begins with any growing backlog."""
    for warning in foremost(() if warned else getattr(result, "warnings", ())):
        yield text(f"{warning}\n", "bold red")
    yield from _REPORTS[type(result)](result)


def as_text(result: Readable) -> str:
    console = Console(file=(page := io.StringIO()), width=100, color_system=None, force_jupyter=False)
    for part in report(result):
        console.print(part)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def as_html(result: Readable) -> str:
    return f"<pre>{html.escape(as_text(result))}</pre>"
