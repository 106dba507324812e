"""A what-if as it is asked: which stored plan, what changes, and the command that asks the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dashboard.text import whole_number
from models.case import Case
from models.errors import InputError
from models.registry import model_named
from sim.causes import CAUSES
from twin.files.overrides import parse_value
from twin.results import Simulation
from twin.shell import command_line
from twin.studies.inputs import load

MOST_REPLICATIONS = 200
USUAL_SECONDS, MOST_SECONDS = 60, 3600


@dataclass(frozen=True)
class Question:
    """It is small and plain, so that it can travel to a worker and be kept by a browser."""

    run: str
    plan: str
    changes: dict[str, str]
    """As typed, by their keys for `--set`."""
    replications: int
    seconds: int
    """The limit on a new plan's search."""
    replan: bool = False

    def case(self, stored: Simulation) -> Case[Any]:
        return load(stored.case, {key: parse_value(text) for key, text in self.changes.items()})

    def command(self, stored: Simulation, folder: Path, plan_file: Path, model: str) -> str:
        """`model` is that of the case in `folder`, which a compared plan need not share."""
        changes = self.changes
        if self.replan:
            words = ["run", folder / "case", "--method", method_of(stored), "--time-limit", self.seconds]
            changes = changes if stored.case.model == model else {"model": stored.case.model} | changes
        else:
            words = ["simulate", folder / "case", "--plan", plan_file]
        words += [word for key, text in changes.items() for word in ("--set", f"{key}={text}")]
        words += ["--seed", stored.seed, "--replications", self.replications, "--days", stored.days]
        words += ["--warmup", stored.warmup]
        if stored.switched_on != CAUSES:
            words += ["--causes", ",".join(stored.switched_on) or "none"]
        return command_line(*words)


def read_question(
    run: str, plan: str, stored: Mapping[str, str], typed: Mapping[str, object], replan: bool = False
) -> Question:
    """From what is `typed` in the form, whose controls began as `stored`. An empty control changes nothing."""
    texts = {key: "" if typed.get(key) is None else str(typed[key]).strip() for key in stored}
    texts = {key: text or stored[key] for key, text in texts.items()}
    replications = _whole("replications", texts.pop("replications"), MOST_REPLICATIONS)
    seconds = _whole("time-limit", texts.pop("time-limit"), MOST_SECONDS)
    changes = {key: text for key, text in texts.items() if text != stored[key]}
    return Question(run, plan, changes, replications, seconds, replan)


def method_of(stored: Simulation) -> str:
    """The stored plan's own if it has one, so that a difference is the changes' doing and not the method's."""
    method = stored.plan.method or ""
    return method if method in model_named(stored.case.model).methods else "auto"


def _whole(key: str, text: str, most: int) -> int:
    if not (count := whole_number(text)) or count > most:
        raise InputError(f"--{key} {text}: give a whole number from 1 to {most:,}.")
    return count
