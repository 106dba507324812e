"""The `twin` command. Whatever is slow to import is imported by the command that needs it."""

import os
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import twin
from twin.cli import imports, studies, sweep, trace, trips, views, writing
from twin.cli.output import BAD_INPUT


class _Overview(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        """In plain text: importing what draws panels would nearly double the time of `twin --help`."""
        self.rich_markup_mode = None
        super().format_help(ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:  # Typer's `no_args_is_help` shows only a help that draws itself
            typer.echo(ctx.get_help())
            raise typer.Exit(BAD_INPUT)
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Overview,
    name="twin",
    help="Plan a freight network, simulate it, and see why the two differ. Start with: twin demo",
    epilog="Exit status: 0 done, 2 bad input or usage, 3 no feasible plan, 130 interrupted.",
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
    app.command(short_help=command.__doc__)(command)  # or the list cuts it short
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
