"""What every command prints, and its exit status."""

import io
import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from models.errors import BoundWarning, InfeasibleError, InputError

if TYPE_CHECKING:
    from rich.console import RenderableType

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130


class Output:
    """Results go to standard output, as a report or as JSON. Everything else goes to standard error."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._answered = False

    def result(self, facts: dict[str, Any], report: "Iterable[RenderableType]", warnings: Iterable[str] = ()) -> None:
        from rich.console import Console

        self._answered = True
        for warning in warnings:
            self.note(f"Warning: {warning}", "yellow")
        if self.as_json:
            print(json.dumps(facts, indent=2, allow_nan=False), flush=True)
            return
        console = Console(highlight=False, width=None if sys.stdout.isatty() else 120)
        for part in report:
            console.print(part)

    def note(self, message: str, style: str = "") -> None:
        from rich.console import Console

        from twin.plain import text

        Console(stderr=True, soft_wrap=True).print(text(message, style))

    def fail(self, status: int, *problems: str) -> NoReturn:
        for problem in problems:
            self.note(problem, "red")
        if self.as_json and not self._answered:
            print(json.dumps({"errors": problems}, indent=2))
        raise typer.Exit(status)


@contextmanager
def reporting(as_json: bool) -> Iterator[Output]:
    """Turns what a user can cause into a message and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal's code page lacks is no reason to fail
    warnings.filterwarnings("ignore", category=BoundWarning, append=True)  # the result says it, among its own warnings
    output = Output(as_json)
    try:
        yield output
    except InputError as error:
        output.fail(BAD_INPUT, *error.problems)
    except InfeasibleError as error:
        output.fail(INFEASIBLE, f"No feasible plan: {error}")
    except KeyboardInterrupt:
        output.fail(INTERRUPTED, "Interrupted.")
