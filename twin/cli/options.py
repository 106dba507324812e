"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CaseName = Annotated[str, Argument(metavar="CASE", help="A case's folder or workbook, or a demo's name.")]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override case.toml, such as taxi.willing=0.25."),
]
Open = Annotated[list[str] | None, Option("--open", metavar="NODE", help="Force this hub open, by id or name.")]
Shut = Annotated[list[str] | None, Option("--shut", metavar="NODE", help="Force this hub shut, by id or name.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Method = Annotated[str, Option(help="auto, exact, search, or the paper's heuristic, such as ga.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Stop planning then, with the best plan so far.")]
Seed = Annotated[int, Option(help="The same seed gives the same plan and the same days.")]
Replications = Annotated[int, Option(help="Independent simulations.")]
Days = Annotated[int, Option(help="Periods measured in each replication.")]
Warmup = Annotated[int | None, Option(help="Periods before those. Default: enough for the longest deadline.")]
CauseNames = Annotated[str, Option(help="all, none, or some of operations,demand,taxis,traffic,disruptions.")]
Workers = Annotated[int | None, Option(help="Processes for plans and replications. Default: all cores.")]
Precision = Annotated[
    str | None, Option(metavar="SHARE", help="Add replications until the cost is known this closely, such as 1%.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask scheduler's workers instead.")]
Runs = Annotated[Path | None, Option(metavar="DIR", help="The run store. Default: $TWIN_RUNS, else your data folder.")]
Port = Annotated[int | None, Option(min=0, max=65535, help="Default: 8050, or the next free one.")]
NoBrowser = Annotated[bool, Option("--no-browser", help="Only print the address.")]
