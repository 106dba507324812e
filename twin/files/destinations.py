"""Where a command may write: not in the run store, and not over a file of another kind.

Commands ask before their long work, so that a slip in a name does not cost its result.
"""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from models.errors import InputError
from twin.files.atomic import require_empty, require_file, writing

if TYPE_CHECKING:
    from twin.files.kinds import Kind

_STORES_OWN = re.compile(r"\.journal-.*|\.uploads|\.draft-.*|\d{8}-\d{4}-.*[0-9a-f]{6}(-plan\.json)?")
"""The names that the run store gives to what it holds."""


def store_folder(runs: str | Path | None = None) -> Path:
    """Return the run store's folder: `runs`, or else the default."""
    return Path(runs or os.environ.get("TWIN_RUNS") or _data_folder()).expanduser().absolute()


def require_place_for_file(path: Path, kind: "Kind", runs: str | Path | None = None) -> None:
    """Raise an `InputError` unless a file of this kind may be written at `path`. An empty file may be replaced."""
    require_outside_store(path, runs)
    with writing(path):
        target = require_file(path)
        if target.exists() and target.stat().st_size and not kind.includes(target):
            raise InputError(f"{path}: this file is not {kind.name}, so it is not replaced. Give another name.")


def require_place_for_folder(path: Path, runs: str | Path | None = None) -> None:
    """Raise an `InputError` unless a new folder may be written at `path`."""
    require_outside_store(path, runs)
    with writing(path):
        require_empty(path)


def require_outside_store(path: Path, runs: str | Path | None = None) -> None:
    """Raise an `InputError` if `path` leads into a stored run, the store `runs` or the default store."""
    require_outside_runs(path)
    with writing(path):
        target = _real(path)
        for store in map(_real, {store_folder(runs), store_folder(), _data_folder()}):
            entries = [target, *target.parents]
            if (depth := next((n for n, entry in enumerate(entries) if _same(entry, store)), None)) is None:
                continue
            if not _is_shared(store) or (depth and _STORES_OWN.fullmatch(entries[depth - 1].name)):
                raise InputError(f"{path}: nothing may be written in the run store, {store}. Name a place outside it.")


def require_outside_runs(path: Path) -> None:
    """Raise an `InputError` if `path` leads into a stored run, in whichever store."""
    with writing(path):
        target = _real(path)
        if run := next(filter(_is_run, [target, *target.parents]), None):
            raise InputError(f"{path}: nothing may be written in the stored run {run.name}. Name a place outside it.")


def _data_folder() -> Path:
    return platformdirs.user_data_path("freight-twin") / "runs"


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises a RuntimeError at a loop of links


def _same(one: Path, other: Path) -> bool:
    """Tell whether two paths name one folder, as they may in another case of letters or through another drive."""
    try:
        return one == other or one.samefile(other)
    except OSError:
        return False


def _is_run(folder: Path) -> bool:
    try:
        with (folder / "run.json").open("rb") as file:
            start = file.read(4096)
    except OSError:
        return False
    return b'"simulated_cost"' in start or ((folder / "checksums.json").exists() and (folder / "case").is_dir())


def _is_shared(store: Path) -> bool:
    """Tell whether the store is also a folder that the user works in, as after `--runs .`."""
    if Path.cwd().is_relative_to(store):
        return True
    shown = store.glob("[!.]*")
    return any(not _STORES_OWN.fullmatch(entry.name) and not _is_run(entry) for entry in shown)
