"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from twin.defaults import DAYS, REPLICATIONS

CaseName = Annotated[str, Argument(metavar="CASE", help="A case's folder or workbook, or a demo's name.")]
RunId = Annotated[str, Argument(metavar="RUN", help="A run, comparison or study, as `twin runs` lists it.")]
GivenPlan = Annotated[Path | None, Option(help="Take this plan instead of optimising.")]
More = Annotated[list[str] | None, Argument(hidden=True, metavar="")]
"""An option takes one word, so the rest of `--against a b c` arrives as arguments."""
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
Days = Annotated[
    int | None,
    Option(
        help=f"Periods measured in each replication. Default: {DAYS}, or as many as a backlog calls for.",
        callback=lambda days: DAYS if days is None else days,
    ),
]
Warmup = Annotated[int | None, Option(help="Periods before those. Default: enough to fill the network.")]
CauseNames = Annotated[
    str, Option(help="all, none, or some of operations, demand, taxis, traffic and disruptions, with commas.")
]
Replay = Annotated[bool, Option("--replay", help="Send the case's order history instead of random demand.")]
Workers = Annotated[int | None, Option(help="Processes for plans and replications. Default: all cores.")]
Precision = Annotated[
    str | None, Option(metavar="SHARE", help="Add replications until the cost is known this closely, such as 1%.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask scheduler's workers instead.")]
Runs = Annotated[Path | None, Option(metavar="DIR", help="The run store. Default: $TWIN_RUNS, else your data folder.")]
Port = Annotated[int | None, Option(min=0, max=65535, help="Default: 8050, or the next free one.")]
NoBrowser = Annotated[bool, Option("--no-browser", help="Only print the address.")]

KEYWORDS: dict[str, tuple[Any, object]] = {
    "method": (Method, "auto"),
    "time_limit": (TimeLimit, None),
    "replications": (Replications, REPLICATIONS),
    "days": (Days, None),
    "warmup": (Warmup, None),
    "precision": (Precision, None),
    "causes": (CauseNames, "all"),
    "replay": (Replay, False),
    "seed": (Seed, 0),
    "workers": (Workers, None),
    "scheduler": (Scheduler, None),
    "runs": (Runs, None),
}
"""The options that are keyword arguments in Python, each with its default."""
OF_THE_CASE = {"overrides": (Overrides, None), "opened": (Open, None), "shut": (Shut, None)}
EFFORT = ("warmup", "precision", "seed", "workers", "scheduler", "runs")
"""Those that every study takes, with one meaning."""

Command = Callable[..., None]


def with_options(*keywords: str) -> Callable[[Command], Command]:
    """A command's `**options` become these of `KEYWORDS`, and those that change its case."""
    added = {name: its for name, its in KEYWORDS.items() if name in keywords} | OF_THE_CASE

    def extend(command: Command) -> Command:
        *own, as_json, _ = inspect.signature(command).parameters.values()
        shared = [as_json.replace(name=name, annotation=kind, default=usual) for name, (kind, usual) in added.items()]
        vars(command)["__signature__"] = inspect.Signature([*own, *shared, as_json])
        return command

    return extend
