"""What every importer returns, and how it is saved."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from models.case import Case
from twin.files.atomic import new_folder
from twin.files.cases import write_case


@dataclass(frozen=True)
class Dropped:
    what: str
    why: str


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
