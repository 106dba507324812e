"""What a sweep, a stress test and a hardening have in common: each is a typed view of what the store keeps of it."""

import pkgutil
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from models.case import Case
from models.plan import Plan
from twin.results import Readable, Simulation

if TYPE_CHECKING:
    from rich.console import RenderableType

KINDS = {
    "sweep": "twin.studies.sweeping.result:Sweep",
    "stress": "twin.studies.stressing.result:Stress",
    "harden": "twin.studies.hardening.result:Hardening",
}
"""Each command, and the class of its result."""


@dataclass(frozen=True, eq=False)
class Contents:
    """All that is stored of a study. The keys of its tables, plans and simulations become files' names."""

    verdict: str
    """What it found, in a sentence or two."""
    options: tuple[str, ...]
    """What follows `twin KIND CASE` in the command that repeats it. "@NAME" stands for the file of a stored plan."""
    facts: dict[str, Any] = field(default_factory=dict)
    """As JSON holds them."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    plans: Mapping[str, Plan] = field(default_factory=dict)
    simulations: Mapping[str, Simulation] = field(default_factory=dict)
    """Under the study's own case. Each is stored with its plan."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Study(Readable):
    kind: ClassVar[str]

    case: Case[Any]
    contents: Contents
    id: str
    created: str
    """ISO 8601, with its offset from UTC."""
    versions: dict[str, str]
    folder: Path

    @property
    def verdict(self) -> str:
        return self.contents.verdict

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.contents.warnings

    @property
    def command(self) -> str:
        """The command that repeats this study."""
        stored = {f"@{name}": plan_of(self.folder, name) for name in (*self.contents.plans, *self.contents.simulations)}
        words = [self.kind, self.folder / "case", *(stored.get(word, word) for word in self.contents.options)]
        return shlex.join(["twin", *map(str, words)])

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "warnings": list(self.warnings), "run": self.id}

    def report(self) -> "Iterable[RenderableType]":
        """From the `report` module beside the result's own."""
        package = type(self).__module__.rpartition(".")[0]
        return pkgutil.resolve_name(f"{package}.report:report")(self)


def plan_of(folder: Path, name: str) -> Path:
    return folder / name / f"{name}.json"
