"""A list of a folder's files, by which damage to any of them shows. It guards against accidents, not forgery."""

import json
import zlib
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from models.errors import InputError

FILE = "checksums.json"


def seal(folder: Path) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    sums = {path.relative_to(folder).as_posix(): _checksum(path) for path in files}
    (folder / FILE).write_text(json.dumps(sums, indent=1), encoding="utf-8")


def changed(folder: Path) -> list[str] | None:
    """The files that are missing or not as they were sealed. None if the folder was never sealed."""
    if not (path := folder / FILE).exists():
        return None
    try:
        sums = TypeAdapter(dict[str, int]).validate_json(path.read_bytes())
    except (OSError, ValidationError):
        raise InputError(f"{path}: this file is damaged. Remove it to open the run unchecked.") from None
    return [name for name, checksum in sums.items() if _checksum(folder / name) != checksum]


def _checksum(path: Path) -> int | None:
    if not path.is_file():
        return None
    checksum = 0
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                checksum = zlib.crc32(block, checksum)
    except OSError:
        return None
    return checksum
