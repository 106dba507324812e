"""An import as changes to a case's folder: some keys and some tables. All else stays as the user left it."""

import shutil
import tempfile
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit
from tomlkit.exceptions import TOMLKitError

from models.case import Case
from models.errors import InputError
from models.registry import model_named
from twin.files.atomic import new_folder, writing
from twin.files.case_toml import toml_text
from twin.files.cases import read_case
from twin.files.destinations import require_outside_store, require_place_for_folder
from twin.files.folders import table_files
from twin.files.formulas import defused_table
from twin.files.sheets import SUFFIXES
from twin.files.tables import sheet_of
from twin.imports.imported import Dropped, Imported

SETTINGS = "case.toml"


def case_in(folder: str | Path) -> Case[Any] | None:
    """The case that an import would add to, if there is one."""
    require_outside_store(Path(folder))
    if Path(folder).is_file():
        raise InputError(f"{folder}: this is a file. Give --out a case's folder, or a new one.")
    if Path(folder, SETTINGS).exists():
        return read_case(folder)
    require_place_for_folder(Path(folder))
    return None


def nodes_of(case: Case[Any]) -> pd.DataFrame:
    """The nodes table as text, with the user's own columns: to change, and to hand to a `Revision`."""
    sheet = sheet_of(case.nodes, model_named(case.model).tables[0], case.ids)
    nodes = pd.DataFrame(dict(zip(sheet.header, sheet.columns, strict=True)), dtype=object)
    return pd.concat([nodes, case.spare.reset_index(drop=True)], axis=1)


@dataclass(frozen=True)
class Revision:
    settings: Mapping[str, object]
    """By dotted path from the top of case.toml. For a new case, all that it needs."""
    tables: Mapping[str, pd.DataFrame]
    """Each replaces the case's table of that name. Nodes are named by id."""
    read: dict[str, Any] = field(default_factory=dict)
    dropped: tuple[Dropped, ...] = ()
    notes: tuple[str, ...] = ()

    def save(self, folder: str | Path) -> Imported:
        """Nothing is written unless the result is a valid case. The files that it replaces are kept."""
        folder, notes = Path(folder), self.notes
        require_outside_store(folder)
        if not (folder / SETTINGS).exists():
            with new_folder(folder) as draft:
                case = self._apply(draft, "format = 1\n")
            return Imported(case, self.read, self.dropped, notes)

        with writing(folder), tempfile.TemporaryDirectory(dir=folder, prefix=".draft-") as scratch:
            case = self._revised(folder, draft := Path(scratch))
            new = [draft / SETTINGS, *(draft / f"{name}.csv" for name in self.tables)]
            kept = _swap([folder / SETTINGS, *self._replaced(folder)], new, folder)
        return Imported(case, self.read, self.dropped, (*notes, f"The files that this replaces are in {kept}."))

    def preview(self, folder: Path) -> Case[Any]:
        """Return the case that `save` would make, and leave the folder as it is."""
        with tempfile.TemporaryDirectory() as scratch:
            if (folder / SETTINGS).exists():
                return self._revised(folder, Path(scratch))
            return self._apply(Path(scratch), "format = 1\n")

    def _replaced(self, folder: Path) -> list[Path]:
        return [path for name in self.tables for path in table_files(folder, name)]

    def _revised(self, folder: Path, draft: Path) -> Case[Any]:
        files = {path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES}
        for path in files - set(self._replaced(folder)):
            shutil.copyfile(path, draft / path.name)
        return self._apply(draft, toml_text(folder / SETTINGS))

    def _apply(self, draft: Path, toml: str) -> Case[Any]:
        (draft / SETTINGS).write_text(self._edited(toml), encoding="utf-8")
        for name, table in self.tables.items():
            cells = table.apply(lambda cells: cells.map({True: "yes", False: "no"}) if cells.dtype == bool else cells)
            defused_table(cells).to_csv(draft / f"{name}.csv", index=False, encoding="utf-8-sig", lineterminator="\n")
        try:
            return read_case(draft)
        except InputError as error:
            raise InputError("Nothing was written, since the case would not be valid:", *error.problems) from None

    def _edited(self, toml: str) -> str:
        """With its comments and its order kept."""
        try:
            document = tomlkit.parse(toml)
        except TOMLKitError as error:
            raise InputError(f"{SETTINGS}: an import can change only strict TOML: {error}.") from None
        for key, value in self.settings.items():
            *sections, last = key.split(".")
            holder: MutableMapping[str, Any] = document
            for section in sections:
                holder = holder.setdefault(section, {})
            holder[last] = value.tolist() if hasattr(value, "tolist") else value
        return tomlkit.dumps(document)


def _swap(old: list[Path], new: list[Path], folder: Path) -> Path:
    """Puts the new files in the folder and the old in a subfolder, which it returns; or leaves all as it was."""
    kept = next(path for number in count(1) if not (path := folder / "replaced" / str(number)).exists())
    kept.mkdir(parents=True)
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in (*((path, kept / path.name) for path in old), *((p, folder / p.name) for p in new)):
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise
    return kept
