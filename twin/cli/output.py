"""What every command prints, and its exit status."""

import errno
import io
import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from models.errors import BoundWarning, InfeasibleError, InputError
from twin.errors import NO_ROOM, NotStoredError, no_room

if TYPE_CHECKING:
    from rich.console import RenderableType

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130


class Output:
    """Results go to standard output, as a report or as JSON. Everything else goes to standard error."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._answered = False
        self._unwritten: list[str] = []

    @contextmanager
    def saving(self) -> Iterator[None]:
        """If the block cannot write its file, the command goes on to show its result, and fails after that."""
        try:
            yield
        except InputError as error:
            self._unwritten += error.problems

    def result(self, facts: dict[str, Any], report: "Iterable[RenderableType]", warnings: Iterable[str] = ()) -> None:
        from rich.console import Console

        self._answered = True
        for warning in warnings:
            self.note(f"Warning: {warning}", "yellow")
        if self.as_json:
            errors = {"errors": self._unwritten} if self._unwritten else {}
            print(json.dumps(facts | errors, indent=2, allow_nan=False), flush=True)
        else:
            console = Console(highlight=False, width=None if sys.stdout.isatty() else 120)
            for part in report:
                console.print(part)
        if self._unwritten:
            self.fail(BAD_INPUT, *self._unwritten)

    def unstored(self, error: NotStoredError) -> None:
        """Show the result that the run store could not take, and fail."""
        from twin.reports import report

        self._unwritten += error.problems
        self.result(error.result.to_dict() | {"run": None}, report(error.result), error.result.warnings)

    def note(self, message: str, style: str = "") -> None:
        from rich.console import Console

        from twin.plain import text

        with suppress(OSError):  # a log on a full disk is no reason to withhold the result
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
        try:
            yield output
        except NotStoredError as error:
            output.unstored(error)
    except OSError as error:
        if error.errno in NO_ROOM:  # for a temporary file, or for standard output itself
            output.fail(BAD_INPUT, no_room(error))
        if error.errno == errno.ENAMETOOLONG:
            output.fail(BAD_INPUT, f"{error.filename}: this name is too long for a file.")
        raise
    except InputError as error:
        output.fail(BAD_INPUT, *error.problems)
    except InfeasibleError as error:
        output.fail(INFEASIBLE, f"No feasible plan: {error}")
    except KeyboardInterrupt:
        output.fail(INTERRUPTED, "Interrupted.")
