"""The `twin` command. Whatever is slow to import is imported by the command that needs it."""

import os
from typing import Annotated

import typer

import twin
from twin.cli import imports, studies, sweep, trace, trips, views, writing

app = typer.Typer(
    name="twin",
    help="Plan a freight network, simulate it, and see why the two differ. Start with: twin demo",
    epilog="Exit status: 0 done, 2 bad input or usage, 3 no feasible plan, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    views.demo,
    writing.new,
    studies.run,
    studies.compare,
    sweep.sweep,
    studies.stress,
    studies.harden,
    studies.check,
    trips.validate,
    studies.plan,
    studies.simulate,
    views.runs,
    trace.trace,
    writing.export,
    views.report,
    views.dashboard,
):
    app.command()(command)
app.add_typer(imports.app)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"freight-twin {twin.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Cores go to replications. Threads inside numpy gain nothing at these sizes, and stall on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app(prog_name="twin")
