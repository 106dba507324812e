"""From what a form holds to a study that is ready to start, with the command that does the same."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import twin
from dashboard.pages.studies.keys import keys_of
from dashboard.text import whole_number
from dashboard.views import Visit
from models.case import Case
from models.errors import InputError
from models.registry import model_named
from twin.files.findings import listed
from twin.shell import command_line
from twin.studies.arguments import as_share
from twin.studies.sweeping.grid import parse_axes, points_of, written
from twin.studies.sweeping.points import prepare
from twin.studies.sweeping.ready import ready

Filled = Mapping[str, str]
"""A form's fields by name, as the address holds them: several choices have commas between."""
MOST_REPLICATIONS = 1000


@dataclass(frozen=True)
class Order:
    kind: str
    """The command, and the function of `twin`."""
    options: dict[str, Any]
    """That function's arguments. The only paths among them are the store's own."""

    @property
    def command(self) -> str:
        return command_line(self.kind, *(word for pair in self.options.items() for word in _words(*pair)))


def order_of(kind: str, visit: Visit, filled: Filled) -> Order:
    """Raises InputError. It is quick enough to follow the typing; `vet` does the rest."""
    options: dict[str, Any] = {
        "case": visit.subject.folder / "case",
        "plan": visit.plan_file if visit.simulations else None,
    }
    options |= _READERS[kind](visit.subject.case, filled)
    if kind in ("compare", "sweep") and visit.simulations:
        options["days"] = visit.simulation.days
    if visit.simulations and visit.simulation.seed:
        options["seed"] = visit.simulation.seed
    return Order(kind, {name: value for name, value in options.items() if value is not None and value != []})


def ready_order(study: str) -> Order:
    ready(study)
    return Order("sweep", {"study": study})


def vet(order: Order, case: Case[Any]) -> None:
    """What a sweep's own first step would refuse, said beside the form that can mend it."""
    if "vary" in order.options:
        grid = points_of(order.options["vary"], together=False)
        prepare(case, grid, case.model, None, order.options.get("against", []), "auto")


def carry_out(order: Order, runs: Path) -> str:
    """In a worker. Returns the id of what it stored."""
    options = dict(order.options)
    if (file := options.get("plan")) and file.stem == "plan":
        options["plan"] = twin.load_plan(file)  # so that it is called after its model, and not "plan"
    return getattr(twin, order.kind)(**options, workers=1, runs=runs, progress=True).id


def baselines_of(case: Case[Any]) -> list[str]:
    return list(model_named(case.model).baselines)


def _compare(case: Case[Any], filled: Filled) -> dict[str, Any]:
    if not (against := _against(case, filled)):
        raise InputError("Tick a baseline to compare with.")
    return {"against": against, "time_limit": _seconds(filled), "replications": _replications(filled)}


def _sweep(case: Case[Any], filled: Filled) -> dict[str, Any]:
    known, assignments = keys_of(case), []
    for key, values in ((filled["key"], filled["values"]), (filled["key2"], filled["values2"])):
        if key and key not in known:
            raise InputError(f'"{key}" is not a setting of this case. Choose one from the list.')
        if key and not values.strip():
            raise InputError(f"Give the values of {key}, such as 1, 2, 4, or a range as first:last:step.")
        assignments += [f"{key}={values}"] * bool(key)
    if not assignments:
        raise InputError("Choose a setting to vary.")
    points_of(vary := parse_axes(assignments), together=False)
    options = {"vary": vary, "against": _against(case, filled), "time_limit": _seconds(filled)}
    return options | {"replications": _replications(filled)} | ({} if filled["plan"] == "hold" else {"plan": None})


def _stress(case: Case[Any], filled: Filled) -> dict[str, Any]:
    return {
        "on_time": _target(filled),
        "hubs": _whole(filled["hubs"], "Hubs to close", 0, 10_000),
        "replications": _replications(filled),
    }


def _harden(case: Case[Any], filled: Filled) -> dict[str, Any]:
    return {"on_time": _target(filled), "time_limit": _seconds(filled), "worst_days": filled["cost"] == "worst" or None}


_READERS: dict[str, Callable[[Case[Any], Filled], dict[str, Any]]] = {
    "compare": _compare,
    "sweep": _sweep,
    "stress": _stress,
    "harden": _harden,
}


def _against(case: Case[Any], filled: Filled) -> list[str]:
    """The studies would take any other word for the path of a plan."""
    names, known = list(dict.fromkeys(filter(None, filled["against"].split(",")))), baselines_of(case)
    if unknown := [name for name in names if name not in known]:
        choices = f"Choose {listed(known, 'or')}." if known else "It has none."
        raise InputError(f'"{unknown[0]}" is not a baseline of the {case.model} model. {choices}')
    return names


def _target(filled: Filled) -> str | None:
    if not (percent := filled["target"].strip().removesuffix("%").strip()):
        return None
    if not 0.01 < as_share(f"{percent}%") <= 1:  # 0.95 is meant as a share, and would be met by any plan
        raise InputError(f'On-time target: give a percentage above 1 and up to 100, such as 95, not "{percent}".')
    return f"{percent}%"


def _seconds(filled: Filled) -> float | None:
    if not (text := filled["seconds"].strip()):
        return None
    try:
        if 0 < (seconds := float(text)) < math.inf:
            return seconds
    except ValueError:
        pass
    raise InputError(f'Time limit: give a number of seconds above 0, or leave it empty, not "{text}".')


def _replications(filled: Filled) -> int | None:
    return _whole(filled["replications"], "Replications", 1, MOST_REPLICATIONS)


def _whole(given: str, label: str, least: int, most: int) -> int | None:
    if not (text := given.strip()):
        return None
    if (count := whole_number(text)) is None or not least <= count <= most:
        raise InputError(f'{label}: give a whole number from {least} to {most:,}, not "{text}".')
    return count


def _words(name: str, value: Any) -> Iterator[str]:
    flag = f"--{name.replace('_', '-')}"
    if name == "case":
        yield str(value)
    elif name == "vary":
        for key, values in value.items():
            yield from (flag, f"{key}={','.join(map(written, values))}")
    elif value is True:
        yield flag
    else:
        yield from (flag, ",".join(value) if isinstance(value, list) else str(value).removesuffix(".0"))
