"""Writes that either finish or leave nothing behind."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models.errors import InputError
from twin.errors import NO_ROOM, WriteError, write_error

PROBE_BYTES = 2**16


def write_text(path: str | Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: str | Path, data: bytes) -> None:
    """Writes so that a reader sees the old file or the new one, never a part of either."""
    with writing(path):
        target = require_file(path)
        draft = _draft_in(target.parent)
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def new_folder(path: str | Path) -> Iterator[Path]:
    """Yields a folder to fill, whose files are in `path` once the block succeeds. Missing parents are made."""
    with writing(path):
        existed = (target := require_empty(path)).exists()
        # An empty folder is filled, not replaced: a shell may stand in it, or it may be a mounted volume.
        draft = _draft_in(target if existed else target.parent)
        draft.mkdir(parents=True)
    try:
        with writing(path):
            yield draft
            if not existed:
                draft.rename(target)
            elif list(target.iterdir()) != [draft]:
                raise _taken(path)
            else:
                for entry in list(draft.iterdir()):
                    entry.rename(target / entry.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def writing(path: str | Path) -> Iterator[None]:
    """Turns the system's refusal to write `path` into an `InputError`."""
    try:
        yield
    except WriteError as error:  # of a file in a draft, whose name would mean nothing to the user
        raise write_error(path, error.reason, error.full) from None
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written, as there is no folder {Path(path).parent}.") from None
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise write_error(path, reason, error.errno in NO_ROOM) from None


def require_file(path: str | Path) -> Path:
    """Return the file that `path` leads to through any links, if a file can be written there."""
    target = _followed(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written, as it is a folder or a device. Name a file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"{path}: cannot be written, as it is read-only.")
    if not target.parent.exists():
        raise FileNotFoundError
    return target


def require_empty(path: str | Path) -> Path:
    """Return the folder that `path` leads to through any links, if it is new or empty."""
    target = _followed(path)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise _taken(path)
    return target


def probe(folder: Path) -> None:
    """Write a small file in the folder and remove it, so that a full or read-only disk shows before the work."""
    draft = _draft_in(folder)
    try:
        draft.write_bytes(os.urandom(PROBE_BYTES))  # zeros would take no room on a disk that compresses
    finally:
        draft.unlink(missing_ok=True)


def _followed(path: str | Path) -> Path:
    try:
        return Path(path).resolve()
    except RuntimeError:
        raise InputError(f"{path}: cannot be written, as its links lead in a circle.") from None


def _taken(path: str | Path) -> InputError:
    return InputError(f"{path}: already exists. Name a new or empty folder.")


def _draft_in(folder: Path) -> Path:
    # Near its target, because a rename is atomic only within one file system; and not from `tempfile`, whose
    # files nobody else may read.
    return folder / f".draft-{uuid.uuid4().hex}"
