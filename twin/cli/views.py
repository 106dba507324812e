"""The commands that show stored runs."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import twin
from twin.cli import options as opt
from twin.cli.inputs import load
from twin.cli.options import with_options
from twin.cli.output import Output, reporting
from twin.cli.showing import show

LOOPBACK = "127.0.0.1"
AnyRun = Annotated[str | None, Argument(metavar="[RUN]", help="A run's id, as `twin runs` lists it.")]


@with_options("seed", "workers", "runs")
def demo(
    name: Annotated[
        str, Argument(help="A built-in case: city, downtown, coast, region, country or post. All are generated.")
    ] = "city",
    port: opt.Port = None,
    no_browser: opt.NoBrowser = False,
    as_json: opt.Json = False,
    **options: Any,
) -> None:
    """Run a built-in case, and open it in the dashboard."""
    with reporting(as_json) as output:
        from twin.demos import COMPARED, demo_case

        case = load(demo_case(name), options)
        run = twin.run(case, **options, progress=True)
        result: twin.Run | twin.Comparison = run
        if name in COMPARED:
            result = twin.compare(case, run.plan, **options, progress=True)
        show(output, result)
        _serve(output, options["runs"], port, result.id, no_browser)


def runs(run: AnyRun = None, runs: opt.Runs = None, as_json: opt.Json = False) -> None:
    """List the stored runs, or show one again."""
    with reporting(as_json) as output:
        from twin.reports.listing import runs_report
        from twin.results import records

        if run is None:
            listing = twin.runs(runs=runs)
            output.result({"runs": records(listing)}, runs_report(listing))
            return
        show(output, result := twin.load_run(run, runs=runs))
        output.note(f"Repeat it with: {result.command}", "dim")


def dashboard(
    run: AnyRun = None,
    port: opt.Port = None,
    no_browser: opt.NoBrowser = False,
    runs: opt.Runs = None,
    host: Annotated[str, Option(help="The address to listen on. Any other needs a token.")] = LOOPBACK,
    token: Annotated[
        str | None, Option(envvar="TWIN_TOKEN", help="What a browser must show: 16 characters or more.")
    ] = None,
) -> None:
    """Serve the stored runs to a browser."""
    with reporting(as_json=False) as output:
        _serve(output, runs, port, run, no_browser, host, token)


def report(
    run: opt.RunId,
    out: Annotated[Path | None, Option(metavar="F.html", help="Default: RUN.html, here.")] = None,
    runs: opt.Runs = None,
    as_json: opt.Json = False,
) -> None:
    """Write a stored run as one HTML file that opens offline and prints well."""
    with reporting(as_json) as output:
        from dashboard.app import open_services
        from dashboard.report import write_report
        from twin.plain import text
        from twin.store import Store

        with open_services(Store(runs), warm=False) as services:
            out = write_report(services, run, out)
        output.result({"run": run, "out": str(out)}, [text(f"Wrote {out}.")])


def _serve(
    output: Output,
    runs: Path | None,
    port: int | None,
    run: str | None,
    no_browser: bool,
    host: str = LOOPBACK,
    token: str | None = None,
) -> None:
    from dashboard.access import Access
    from dashboard.server import serve
    from twin.store import Store

    access = Access(host, token)
    serve(
        Store(runs), port, run, not no_browser, lambda url: output.note(f"Dashboard at {url} (Ctrl-C stops it)"), access
    )
