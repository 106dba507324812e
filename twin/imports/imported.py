"""What every importer returns, and how it is saved."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from models.case import Case
from models.errors import InputError
from twin.files.atomic import new_folder
from twin.files.cases import build_case, write_case
from twin.files.destinations import require_outside_store


@dataclass(frozen=True)
class Dropped:
    what: str
    why: str


@dataclass
class Remarks:
    """What an import has to tell, gathered as it goes."""

    dropped: list[Dropped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unread: dict[tuple[Path, str], list[str]] = field(default_factory=dict)
    """The headings that nothing has read, by file and table."""


@dataclass(frozen=True)
class Imported:
    case: Case[Any]
    read: dict[str, Any]
    """What the files held, as counts and figures by name."""
    dropped: tuple[Dropped, ...] = ()
    notes: tuple[str, ...] = ()
    """The choices that the importer made, such as units."""

    def save(self, folder: str | Path) -> None:
        """All of the case or none of it, and never over anything."""
        require_outside_store(Path(folder))
        with new_folder(folder) as draft:
            write_case(self.case, draft)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.case.name,
            "model": self.case.model,
            "read": self.read,
            "dropped": [asdict(dropped) for dropped in self.dropped],
            "notes": list(self.notes),
            "warnings": list(self.case.warnings),
        }


def case_from(path: Path, settings: dict[str, Any], tables: Mapping[str, dict[str, Any]]) -> Case[Any]:
    """`build_case`, with its faults laid to the file that the data came from."""
    try:
        return build_case(settings, tables)
    except InputError as error:
        raise InputError(*(f"{path}: as a case, {problem}" for problem in error.problems)) from None
