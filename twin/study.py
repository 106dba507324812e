"""What a sweep, a stress test and a hardening have in common: each is a typed view of what the store keeps of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from models.case import Case
from models.plan import Plan
from twin.results import Simulation, Stored
from twin.shell import command_line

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
class Study(Stored):
    kind: ClassVar[str]

    case: Case[Any]
    _contents: Contents

    @property
    def verdict(self) -> str:
        return self._contents.verdict

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._contents.warnings

    @property
    def command(self) -> str:
        """The command that repeats this study."""
        names = (*self._contents.plans, *self._contents.simulations)
        stored = {f"@{name}": plan_of(self.folder, name) for name in names}
        options = (stored.get(word, word) for word in self._contents.options)
        return command_line(self.kind, self.folder / "case", *options)

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "warnings": list(self.warnings), "run": self.id}


def contents_of(study: Study) -> Contents:
    """For reports and exports. It is no attribute, since its keys are not promised to users."""
    return study._contents


def plan_of(folder: Path, name: str) -> Path:
    return folder / name / f"{name}.json"
